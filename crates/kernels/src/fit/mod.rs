//! Clouds, lines and weights, for any block format, and for a vector of blocks at once.

pub mod cloud;
#[cfg(feature = "encode")]
pub mod indices;
pub mod line;
pub mod numbers;
pub mod steps;
pub mod texels;
