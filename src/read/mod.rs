//! Reading DDS: `bytes -> unpack -> header -> layout -> plan -> pixels -> Image`.

pub mod header;
pub mod pixels;
pub mod plan;
pub mod unpack;
