//! Clouds, lines and weights, for any block format, and for a vector of blocks at once.

pub mod cloud;
pub mod line;
pub mod numbers;
#[cfg(feature = "encode")]
pub mod ranks;
pub mod steps;
pub mod texels;
