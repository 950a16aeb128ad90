//! Kernels from slice to slice. Nothing here knows of Bevy, wgpu or the DDS header.
//!
//! Stored data and results are little-endian, as is every target that Bevy runs on.
#![allow(rustdoc::private_intra_doc_links, reason = "its docs are for those who work on it")]
#![allow(
    clippy::needless_range_loop,
    reason = "an index into several arrays of vectors reads as the formula does"
)]

mod bc;
mod converter;
pub mod decode;
pub mod encode;
mod fit;
mod lanes;
#[cfg(feature = "encode")]
pub mod resample;
#[cfg(feature = "encode")]
pub mod sky;
#[cfg(test)]
mod tests;

use fearless_simd::Level;

pub use converter::{Converter, Output, Strip};
pub use decode::{
    bc::Bcn,
    etc::Etc,
    fields::{Field, Fields},
    narrow::{Narrow, Number},
    shuffle::{Byte, Shuffle},
};
pub use encode::Packer;

/// The smallest unit that a format stores: one texel, a pair, or a compressed block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Block {
    pub width: u32,
    pub height: u32,
    pub bytes: u32,
}

impl Block {
    /// A block of `width` texels in one row.
    pub const fn row(width: u32, bytes: u32) -> Self {
        Self { width, height: 1, bytes }
    }
}

/// Fills its second argument with what the texels in its first become.
pub type RowFn = fn(&[u8], &mut [u8]);

/// A way to turn one row of blocks into rows of texels.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(
    unpredictable_function_pointer_comparisons,
    reason = "at worst, a file is reloaded needlessly"
)]
pub enum Kernel {
    Copy,
    Bc(Bcn),
    Astc,
    /// With the BC that has the same alpha.
    Atc(Bcn),
    Etc(Etc),
    Eac {
        channels: usize,
        signed: bool,
    },
    Fields(Fields),
    Shuffle(Shuffle),
    Narrow(Narrow),
    /// From RGBA of unsigned 16-bit floats.
    SharedExponent,
    /// Indices into [`Converter::palette`]: two to a byte where a block has two texels, and each
    /// followed by alpha where a texel has two bytes.
    Palette,
    Row(RowFn),
    /// A plane of luma, then half as many rows of chroma pairs. The function gets `Y U Y V`.
    Planar(RowFn),
}

/// A kernel, and the size of each texel that it writes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stage {
    pub kernel: Kernel,
    pub texel_bytes: usize,
}

/// Whether `level` can shuffle bytes by a vector of indices, which the vector kernels live on.
/// Imitating that is many times slower than plain code.
#[inline]
fn has_byte_shuffles(level: Level) -> bool {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    if let Level::Sse2(_) = level {
        return false;
    }
    !level.is_fallback()
}
