//! Reading DDS: `bytes -> header -> layout -> plan -> pixels -> Image`.

pub mod header;
pub mod pixels;
pub mod plan;
