//! From texels to blocks: BC for the files that are written, and ASTC and EAC for phones.
//!
//! Every SIMD level gives the same bytes. To that end, no multiply-add is fused, and what a block
//! becomes never depends on the others in its vector.

pub mod astc;
#[cfg(feature = "encode")]
pub mod bc;
mod eac;
#[cfg(feature = "encode")]
pub mod hidden;
#[cfg(feature = "encode")]
pub mod normals;
pub mod shared_exponent;
mod sorting;
pub mod unit_circle;

use fearless_simd::Level;

use crate::lanes::dispatch;
/// A format with blocks of 4x4 texels, and so what texels it is made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Packer {
    /// From RGBA8.
    Astc,
    /// From one or two channels of 8 bits.
    Eac { channels: usize, signed: bool },
    /// From the X and Y of normals, which stay inside the unit circle.
    EacNormals,
}

/// Rows are padded to a multiple of this many blocks, which is the most that a kernel takes at once.
pub const GROUP: usize = 32;

/// This many blocks at a time fill the kernels' vectors, and their texels stay in the cache.
/// A browser has short vectors, and must be able to stop soon for a frame.
pub const BATCH: usize = if cfg!(target_family = "wasm") { 256 } else { 1024 };

impl Packer {
    pub const fn block_bytes(self) -> usize {
        match self {
            Self::Astc | Self::EacNormals => 16,
            Self::Eac { channels, .. } => 8 * channels,
        }
    }

    /// Fills `dst` with blocks. `texels` has four rows, each padded to whole [`GROUP`]s. Where they
    /// are just what blocks of BC2 or BC3 decode to, giving those too saves work.
    pub fn pack(self, level: Level, texels: &[u8], bc2_or_bc3: Option<&[u8]>, dst: &mut [u8]) {
        let row = texels.len() / 4;
        let rows = [0, 1, 2, 3].map(|y| &texels[y * row..][..row]);
        match self {
            Self::Astc => astc::pack(
                level,
                rows.map(|row| row.as_chunks().0),
                bc2_or_bc3.map(|blocks| blocks.as_chunks().0),
                dst.as_chunks_mut().0,
            ),
            Self::EacNormals => {
                Self::Eac { channels: 2, signed: false }.pack(level, texels, None, dst);
                unit_circle::Pair::Eac.keep_inside(rows, dst);
            }
            Self::Eac { channels: 1, signed } => {
                dispatch!(for_phones, level, simd => eac::pack::<_, 1>(simd, signed, rows, dst))
            }
            Self::Eac { signed, .. } => {
                dispatch!(for_phones, level, simd => eac::pack::<_, 2>(simd, signed, rows, dst))
            }
        }
    }
}
