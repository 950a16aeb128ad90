//! BC1 to BC7, in portable SIMD and without it.

mod bc6h;
mod bc7;
mod bits;
mod by_mode;
mod channel;
mod color;
mod flip;
mod scalar;

use fearless_simd::{Level, Simd};

use crate::{
    has_byte_shuffles,
    lanes::{dispatch, prefetch},
};
pub use color::share;
pub use scalar::color_palette;

/// A block-compressed format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bcn {
    Bc1,
    Bc2,
    Bc3,
    Bc4 { signed: bool },
    Bc5 { signed: bool },
    Bc6h { signed: bool },
    Bc7,
}

/// The four rows of texels that a row of blocks becomes.
type Rows<'a> = [&'a mut [u8]; 4];

/// BC1 to BC5 are given a multiple of this many blocks, which is the most that they take at a time.
const GROUP: usize = 32;

impl Bcn {
    pub const fn block_bytes(self) -> usize {
        match self {
            Self::Bc1 | Self::Bc4 { .. } => 8,
            _ => 16,
        }
    }

    /// The size of a decoded texel.
    pub const fn texel_bytes(self) -> usize {
        match self {
            Self::Bc4 { .. } => 1,
            Self::Bc5 { .. } => 2,
            Self::Bc6h { .. } => 8,
            _ => 4,
        }
    }

    /// Decodes a row of blocks into four tight rows of texels.
    pub fn decode(self, level: Level, src: &[u8], dst: &mut [u8]) {
        if !has_byte_shuffles(level) {
            return scalar::decode(self, src, split_rows(dst));
        }
        if matches!(self, Self::Bc6h { .. } | Self::Bc7) {
            return self.decode_vectors(level, src, split_rows(dst));
        }
        let (grouped, rest) = src.split_at(src.len() - src.len() % (GROUP * self.block_bytes()));
        self.decode_vectors(level, grouped, split_rows(dst));

        if !rest.is_empty() {
            let mut blocks = [0; GROUP * 16];
            let mut texels = [0; GROUP * 16 * 4];
            blocks[..rest.len()].copy_from_slice(rest);
            let padded = &blocks[..GROUP * self.block_bytes()];
            self.decode_vectors(level, padded, split_rows(&mut texels));
            let wanted = rest.len() / self.block_bytes() * 4 * self.texel_bytes();
            for (from, row) in split_rows(&mut texels).into_iter().zip(split_rows(dst)) {
                let start = row.len() - wanted;
                row[start..].copy_from_slice(&from[..wanted]);
            }
        }
    }

    fn decode_vectors(self, level: Level, src: &[u8], rows: Rows) {
        match self {
            Self::Bc1 => dispatch!(decoder, level, simd => color::bc1(simd, src, rows)),
            Self::Bc2 => dispatch!(decoder, level, simd => color::bc2(simd, src, rows)),
            Self::Bc3 => dispatch!(decoder, level, simd => color::bc3(simd, src, rows)),
            Self::Bc4 { signed: false } => {
                dispatch!(decoder, level, simd => channel::bc4::<_, false>(simd, src, rows));
            }
            Self::Bc4 { signed: true } => {
                dispatch!(decoder, level, simd => channel::bc4::<_, true>(simd, src, rows));
            }
            Self::Bc5 { signed: false } => {
                dispatch!(decoder, level, simd => channel::bc5::<_, false>(simd, src, rows));
            }
            Self::Bc5 { signed: true } => {
                dispatch!(decoder, level, simd => channel::bc5::<_, true>(simd, src, rows));
            }
            Self::Bc6h { signed: false } => {
                dispatch!(decoder, level, simd => bc6h::decode::<_, false>(simd, src, rows));
            }
            Self::Bc6h { signed: true } => {
                dispatch!(decoder, level, simd => bc6h::decode::<_, true>(simd, src, rows));
            }
            Self::Bc7 => dispatch!(decoder, level, simd => bc7::decode(simd, src, rows)),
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

/// Pairs each `stored` bytes of blocks with the `written` bytes that they fill in each row.
///
/// The next row of blocks usually goes right after this one, and is cleared first. Its memory is
/// asked for meanwhile, so that the clearing does not wait for it.
#[inline(always)]
fn steps<'a, S: Simd>(
    simd: S,
    src: &'a [u8],
    stored: usize,
    rows: Rows<'a>,
    written: usize,
) -> impl Iterator<Item = (&'a [u8], Rows<'a>)> {
    let to_next = 4 * rows[0].len();
    let [a, b, c, d] = rows;
    let steps =
        src.chunks_exact(stored).zip(a.chunks_exact_mut(written)).zip(b.chunks_exact_mut(written));
    let steps = steps.zip(c.chunks_exact_mut(written)).zip(d.chunks_exact_mut(written));
    steps.map(
        #[inline(always)]
        move |((((blocks, a), b), c), d)| {
            for row in [&a, &b, &c, &d] {
                prefetch(simd, row, to_next);
            }
            (blocks, [a, b, c, d])
        },
    )
}
