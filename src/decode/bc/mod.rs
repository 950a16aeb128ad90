//! BC1 to BC7 in portable SIMD.
//!
//! The kernels work on 64-byte vectors, which narrower machines run as two or four registers, and
//! think of a vector as four *lanes* of 16 bytes. They keep to operations that every instruction
//! set has. That is why bytes are shuffled only within a lane, and why a multiplication by a power
//! of two stands wherever each element needs a shift of its own.

mod bc6h;
mod bc7;
mod bits;
mod channel;
mod color;
mod partition;

use fearless_simd::{Level, dispatch, prelude::*, u8x16, u8x64, u32x16};

/// A block-compressed format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bcn {
    Bc1,
    Bc2,
    Bc3,
    /// BC3 that keeps red in alpha.
    Rxgb,
    Bc4 {
        signed: bool,
    },
    Bc5 {
        signed: bool,
    },
    Bc6h {
        signed: bool,
    },
    Bc7,
}

/// The four rows of texels that a row of blocks becomes.
type Rows<'a> = [&'a mut [u8]; 4];

/// The kernels are given a multiple of this many blocks, which BC1 to BC5 decode at a time.
const GROUP: usize = 16;

impl Bcn {
    pub const fn block_bytes(self) -> usize {
        match self {
            Self::Bc1 | Self::Bc4 { .. } => 8,
            _ => 16,
        }
    }

    /// Decodes a row of blocks into four tight rows of texels.
    pub fn decode(self, level: Level, src: &[u8], dst: &mut [u8]) {
        let (grouped, rest) = src.split_at(src.len() - src.len() % (GROUP * self.block_bytes()));
        self.decode_groups(level, grouped, split_rows(dst));

        if !rest.is_empty() {
            let mut blocks = [0; GROUP * 16];
            let mut texels = [0; GROUP * 16 * 8];
            blocks[..rest.len()].copy_from_slice(rest);
            let padded = &blocks[..GROUP * self.block_bytes()];
            self.decode_groups(level, padded, split_rows(&mut texels));
            let wanted = dst.len() / 4 / (src.len() / self.block_bytes())
                * (rest.len() / self.block_bytes());
            for (from, row) in split_rows(&mut texels).into_iter().zip(split_rows(dst)) {
                let start = row.len() - wanted;
                row[start..].copy_from_slice(&from[..wanted]);
            }
        }
        if self == Self::Rxgb {
            for texel in dst.as_chunks_mut::<4>().0 {
                *texel = [texel[3], texel[1], texel[2], 0xff];
            }
        }
    }

    fn decode_groups(self, level: Level, src: &[u8], rows: Rows) {
        match self {
            Self::Bc1 => dispatch!(level, simd => color::bc1(simd, src, rows)),
            Self::Bc2 => dispatch!(level, simd => color::bc2_or_bc3::<_, false>(simd, src, rows)),
            Self::Bc3 | Self::Rxgb => {
                dispatch!(level, simd => color::bc2_or_bc3::<_, true>(simd, src, rows));
            }
            Self::Bc4 { signed } => dispatch!(level, simd => channel::bc4(simd, signed, src, rows)),
            Self::Bc5 { signed } => dispatch!(level, simd => channel::bc5(simd, signed, src, rows)),
            Self::Bc6h { signed: false } => {
                dispatch!(level, simd => bc6h::decode::<_, false>(simd, src, rows));
            }
            Self::Bc6h { signed: true } => {
                dispatch!(level, simd => bc6h::decode::<_, true>(simd, src, rows));
            }
            Self::Bc7 => dispatch!(level, simd => bc7::decode(simd, src, rows)),
        }
    }
}

fn split_rows(texels: &mut [u8]) -> Rows<'_> {
    let row = texels.len() / 4;
    let (first, rest) = texels.split_at_mut(row);
    let (second, rest) = rest.split_at_mut(row);
    let (third, fourth) = rest.split_at_mut(row);
    [first, second, third, fourth]
}

/// Pairs each `IN` bytes of blocks with the `OUT` bytes that they fill in each row.
#[inline(always)]
fn steps<'a, const IN: usize, const OUT: usize>(
    src: &'a [u8],
    rows: Rows<'a>,
) -> impl Iterator<Item = (&'a [u8; IN], [&'a mut [u8; OUT]; 4])> {
    let [a, b, c, d] = rows.map(|row| row.as_chunks_mut().0.iter_mut());
    let steps = src.as_chunks().0.iter().zip(a).zip(b).zip(c).zip(d);
    steps.map(|((((blocks, a), b), c), d)| (blocks, [a, b, c, d]))
}

/// The vector at `index` in `bytes`.
#[inline(always)]
fn load<S: Simd>(simd: S, bytes: &[u8], index: usize) -> u8x64<S> {
    u8x64::from_slice(simd, &bytes[index * 64..][..64])
}

/// Writes the vector at `index` in `bytes`.
#[inline(always)]
fn store<S: Simd>(vector: u8x64<S>, bytes: &mut [u8], index: usize) {
    vector.store_slice(&mut bytes[index * 64..][..64]);
}

/// The same 16 bytes in every lane.
#[inline(always)]
fn repeat<S: Simd>(simd: S, lane: [u8; 16]) -> u8x64<S> {
    u8x64::block_splat(u8x16::load_array(simd, lane))
}

/// The four lanes of a vector.
#[inline(always)]
fn lanes<S: Simd>(vector: u8x64<S>) -> [u8x16<S>; 4] {
    let (low, high) = vector.split();
    let ((a, b), (c, d)) = (low.split(), high.split());
    [a, b, c, d]
}

/// From four vectors with one word of each of 16 blocks, to one block in each lane.
#[inline(always)]
fn words_to_lanes<S: Simd>([a, b, c, d]: [u32x16<S>; 4]) -> [u8x64<S>; 4] {
    let ((ac_low, ac_high), (bd_low, bd_high)) = (a.interleave(c), b.interleave(d));
    let ((a, b), (c, d)) = (ac_low.interleave(bd_low), ac_high.interleave(bd_high));
    [a.to_bytes(), b.to_bytes(), c.to_bytes(), d.to_bytes()]
}

/// The inverse of [`words_to_lanes`].
#[inline(always)]
fn lanes_to_words<S: Simd>([a, b, c, d]: [u8x64<S>; 4]) -> [u32x16<S>; 4] {
    let [a, b, c, d]: [u32x16<S>; 4] = [a.bitcast(), b.bitcast(), c.bitcast(), d.bitcast()];
    let ((ac_low, bd_low), (ac_high, bd_high)) = (a.deinterleave(b), c.deinterleave(d));
    let ((a, c), (b, d)) = (ac_low.deinterleave(ac_high), bd_low.deinterleave(bd_high));
    [a, b, c, d]
}
