//! Reading DDS: `bytes -> unpack -> header -> layout -> plan -> pixels -> Image`.

pub mod described;
pub mod header;
pub mod label;
pub mod pixels;
pub mod plan;
pub mod unpack;
