//! BC1 to BC7 without SIMD, a block at a time. The results equal those of the vector kernels.

mod bc6h;
mod bc7;
mod palette;

use super::{Bcn, Rows};
use crate::bc::partition::{Partition, WEIGHTS};

pub use palette::color_palette;

/// A block's four rows, each of `BYTES`.
type BlockRows<'a, const BYTES: usize> = [&'a mut [u8; BYTES]; 4];

pub fn decode(format: Bcn, src: &[u8], rows: Rows) {
    match format {
        Bcn::Bc1 => each(src, rows, palette::bc1),
        Bcn::Bc2 => each(src, rows, palette::bc2),
        Bcn::Bc3 => each(src, rows, palette::bc3),
        Bcn::Bc4 { signed } => each(src, rows, |block, rows| palette::bc4(block, signed, rows)),
        Bcn::Bc5 { signed } => each(src, rows, |block, rows| palette::bc5(block, signed, rows)),
        Bcn::Bc6h { signed: false } => each(src, rows, bc6h::decode::<false>),
        Bcn::Bc6h { signed: true } => each(src, rows, bc6h::decode::<true>),
        Bcn::Bc7 => each(src, rows, bc7::decode),
    }
}

#[inline(never)]
fn each<const IN: usize, const OUT: usize>(
    src: &[u8],
    rows: Rows,
    decode: impl Fn(&[u8; IN], BlockRows<OUT>),
) {
    let [a, b, c, d] = rows.map(|row| row.as_chunks_mut().0);
    for ((((block, a), b), c), d) in src.as_chunks().0.iter().zip(a).zip(b).zip(c).zip(d) {
        decode(block, [a, b, c, d]);
    }
}

/// What BC6H and BC7 store for each texel of a block.
#[derive(Clone, Copy)]
struct Indices {
    partition: Partition,
    bits: usize,
    all: u64,
}

impl Indices {
    /// Reads indices of `bits` bits from bit `from` on.
    #[inline(always)]
    fn new(partition: Partition, block: u128, from: usize, bits: usize) -> Self {
        Self { partition, bits, all: partition.evenly_spaced((block >> from) as u64, bits) }
    }

    #[inline(always)]
    fn subset(self, texel: usize) -> usize {
        self.partition.subset_of(texel).into()
    }

    #[inline(always)]
    fn weight(self, texel: usize) -> u8 {
        WEIGHTS[self.bits][(self.all >> (self.bits * texel)) as usize & ((1 << self.bits) - 1)]
    }
}

/// Fills a block with what `texel` gives for each number from 0 to 15.
#[inline(always)]
fn fill<const TEXEL: usize, const ROW: usize>(
    [first, second, third, fourth]: BlockRows<ROW>,
    texel: impl Fn(usize) -> [u8; TEXEL],
) {
    // Spelled out, so that each texel's shifts are constants. The loop is not always unrolled.
    fill_row(first, 0, &texel);
    fill_row(second, 4, &texel);
    fill_row(third, 8, &texel);
    fill_row(fourth, 12, &texel);
}

#[inline(always)]
fn fill_row<const TEXEL: usize>(
    row: &mut [u8],
    first: usize,
    texel: &impl Fn(usize) -> [u8; TEXEL],
) {
    for x in 0..4 {
        row[x * TEXEL..][..TEXEL].copy_from_slice(&texel(first + x));
    }
}
