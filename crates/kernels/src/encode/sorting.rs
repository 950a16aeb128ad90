//! Sorting a row's blocks, so that those in a vector need the same work.

use fearless_simd::{prelude::*, u8x16, u32x4};

use crate::fit::texels::Rows;

/// The places of blocks, by what they need. In all but `repeats`, the last is repeated to fill a
/// vector.
pub struct Sorted {
    /// The blocks that are like the one before.
    pub repeats: Vec<usize>,
    /// Only from BC2 or BC3, whose colour is a line already.
    pub of_one_alpha: Vec<usize>,
    pub opaque: Vec<usize>,
    pub others: Vec<usize>,
}

/// Writes the blocks of one colour, and lists the others.
#[inline(always)]
pub fn sort<S: Simd>(
    simd: S,
    rows: Rows,
    is_bc2_or_bc3: bool,
    flat: impl Fn([u8; 4]) -> [u8; 16],
    dst: &mut [[u8; 16]],
) -> Sorted {
    /// The bits of the alphas among 16 bytes.
    const ALPHAS: u64 = 0x8888;
    let list = || Vec::with_capacity(dst.len());
    let mut sorted =
        Sorted { repeats: list(), of_one_alpha: list(), opaque: list(), others: list() };
    let (rows, mut previous) = (rows.map(|row| &row[..dst.len()]), [u8x16::splat(simd, 0); 4]);
    for (place, packed) in dst.iter_mut().enumerate() {
        let mut texels = previous;
        for (texels, row) in texels.iter_mut().zip(rows) {
            *texels = u8x16::load_array_ref(simd, &row[place]);
        }
        let [r, g, b, a, ..] = rows[0][place];
        let first = u32x4::splat(simd, u32::from_le_bytes([r, g, b, a])).to_bytes();
        let constant = equal_bytes(texels, [first; 4]);
        if constant == 0xffff {
            *packed = flat([r, g, b, a]);
        } else if equal_bytes(texels, previous) == 0xffff {
            sorted.repeats.push(place);
        } else if constant & ALPHAS == ALPHAS && is_bc2_or_bc3 {
            sorted.of_one_alpha.push(place);
        } else if constant & ALPHAS == ALPHAS && a == 0xff {
            sorted.opaque.push(place);
        } else {
            sorted.others.push(place);
        }
        previous = texels;
    }
    for places in [&mut sorted.of_one_alpha, &mut sorted.opaque, &mut sorted.others] {
        let last = places.last().copied().unwrap_or_default();
        places.resize(places.len().next_multiple_of(S::f32s::LEN), last);
    }
    sorted
}

/// A bit for each of 16 bytes that is equal in all four rows.
#[inline(always)]
fn equal_bytes<S: Simd>(a: [u8x16<S>; 4], b: [u8x16<S>; 4]) -> u64 {
    (a[0].simd_eq(b[0]) & a[1].simd_eq(b[1]) & a[2].simd_eq(b[2]) & a[3].simd_eq(b[3])).to_bitmask()
}
