//! What BC's decoders and encoders share: the specification's modes and partitions.

pub mod bc6h;
pub mod bc7;
pub mod partition;
