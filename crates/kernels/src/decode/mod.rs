//! From stored blocks and rows to texels.

pub mod alpha;
pub mod astc;
pub mod atc;
pub mod bc;
pub mod eac;
pub mod etc;
pub mod fields;
pub mod narrow;
pub mod shuffle;
pub mod texel;
pub mod yuv;
