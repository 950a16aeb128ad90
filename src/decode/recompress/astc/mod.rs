//! ASTC 4x4 from RGBA8, and straight from BC1.
//!
//! Most blocks lie near one line in colour space, so that is fitted first. Only those that it
//! serves badly go on to the costlier kinds of block: a second plane of weights for one channel,
//! and then two partitions with a line each.

pub mod bc1;
mod block;
mod ends;
mod fit;
mod line;
mod partitions;
mod ranges;

use fearless_simd::{Level, dispatch, prelude::*};

use block::Fit;
use line::Texels;

/// Four rows of texels, each by block.
type Rows<'a> = [&'a [[u8; 16]]; 4];

/// The ways of fitting.
const ONE_LINE: u8 = 0;
const ALPHA_PLANE: u8 = 1;
const ANY_PLANE: u8 = 2;
const PARTITIONS: u8 = 3;

/// The squared errors of a whole block above which a second plane, and partitions, are tried.
const WORTH_A_PLANE: f32 = 64.0;
const WORTH_PARTITIONS: f32 = 256.0;

/// `stored` has the blocks that the rows were decoded from, if those are BC2 or BC3. Their colour is
/// a line already.
pub fn pack(level: Level, rows: Rows, stored: Option<&[[u8; 16]]>, dst: &mut [[u8; 16]]) {
    const ALPHAS: u128 = 0xff00_0000_ff00_0000_ff00_0000_ff00_0000;
    let (mut fits, mut repeats) = (Vec::with_capacity(dst.len()), Vec::new());
    let mut previous = [0; 4];
    for (place, packed) in dst.iter_mut().enumerate() {
        let row = |y: usize| u128::from_le_bytes(rows[y][place]);
        let texels @ [first, ..] = [row(0), row(1), row(2), row(3)];
        let differences =
            texels.iter().fold(first ^ first.rotate_left(32), |all, row| all | row ^ first);
        match stored {
            _ if differences == 0 => *packed = block::flat(first as u32),
            Some(stored) if differences & ALPHAS == 0 => {
                *packed = bc1::with_alpha(&stored[place], (first >> 24) as u8)
            }
            _ if (0..4).fold(0, |all, y| all | texels[y] ^ previous[y]) == 0 => repeats.push(place),
            _ => fits.push((place, Fit::NONE)),
        }
        previous = texels;
    }
    dispatch!(level, simd => improve::<_, ONE_LINE>(simd, rows, &mut fits, -1.0));
    if stored.is_some() {
        dispatch!(level, simd => improve::<_, ALPHA_PLANE>(simd, rows, &mut fits, WORTH_A_PLANE));
    } else {
        dispatch!(level, simd => improve::<_, ANY_PLANE>(simd, rows, &mut fits, WORTH_A_PLANE));
        dispatch!(level, simd => improve::<_, PARTITIONS>(simd, rows, &mut fits, WORTH_PARTITIONS));
    }
    for (place, fit) in &fits {
        dst[*place] = fit.to_bytes();
    }
    repeats.into_iter().for_each(|place| dst[place] = dst[place - 1]);
}

/// Tries one way of fitting on the blocks whose error is above `bar`, a vector of them at a time.
#[inline(always)]
fn improve<S: Simd, const WAY: u8>(simd: S, rows: Rows, fits: &mut [(usize, Fit)], bar: f32) {
    let mut poor = Vec::with_capacity(fits.len());
    poor.extend(fits.iter_mut().filter(|(_, fit)| fit.error > bar));
    for group in poor.chunks_mut(S::f32s::LEN) {
        let mut places = [group[0].0; 16];
        for (place, (own, _)) in places.iter_mut().zip(group.iter().map(|entry| &**entry)) {
            *place = *own;
        }
        let texels = Texels::gather(simd, rows, &places);
        let found = match WAY {
            ONE_LINE => fit::one_line(&texels),
            ALPHA_PLANE => fit::two_planes(&texels, 3..4),
            ANY_PLANE => fit::two_planes(&texels, 0..if texels.are_opaque { 3 } else { 4 }),
            _ => fit::two_partitions(&texels),
        };
        for (element, (_, fit)) in group.iter_mut().map(|entry| &mut **entry).enumerate() {
            if found.error[element] < fit.error {
                *fit = found.of_element(element);
            }
        }
    }
}
