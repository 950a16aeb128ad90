//! ASTC 4x4 from RGBA8, and straight from BC1.
//!
//! Most blocks lie near one line in colour space, so that is fitted first. Only those that it
//! serves badly go on to the costlier shapes: a second plane of weights for one channel, and then
//! two partitions with a line each. Every step works on a vector of blocks, one to each 32 bits.
//!
//! | Module | What it gives |
//! |---|---|
//! | [`fit`](crate::fit) | Sums over the texels, their direction, and the best endpoints |
//! | [`modes`] | The weights and the kind of endpoints that promise the least error |
//! | [`endpoints`], [`ranges`], [`weights`] | Those, rounded to what a block can hold |
//! | [`head`], [`sequence`], [`block`] | Their bits |
//! | [`shapes`] | All these steps in order, for each shape |

pub mod bc1;
mod block;
mod endpoints;
mod head;
mod modes;
mod partitions;
mod ranges;
mod sequence;
mod shapes;
#[cfg(test)]
mod tests;
mod three_colors;
mod weights;

use fearless_simd::{Level, prelude::*};

use crate::{
    fit::texels::Texels,
    lanes::{dispatch, out_of_line},
};
use shapes::Cut;

use crate::fit::texels::Rows;

/// The squared errors of a whole block above which more work is spent on it. They are set so that
/// the real files of the benchmark come out as well as from `astcenc -fastest`.
struct Effort {
    planes: f32,
    /// A second plane leaves only four weights for the line, so its bar rises by this share of the
    /// line's coarseness.
    share: f32,
    /// Colour is a line already, so that only alpha can need a plane.
    only_alpha: bool,
    lines: f32,
    /// All of [`CUTS`] are tried, and not only the first two.
    more_cuts: f32,
}

const OPAQUE: Effort =
    Effort { planes: 64.0, share: 0.04, only_alpha: false, lines: 190.0, more_cuts: 1500.0 };
const WITH_ALPHA: Effort = Effort { planes: 96.0, share: 0.08, lines: 800.0, ..OPAQUE };
const FROM_BC2_OR_BC3: Effort =
    Effort { planes: 96.0, share: 0.0, only_alpha: true, lines: 600.0, more_cuts: 900.0 };

const CUTS: [Cut; 6] = [
    Cut::Beside,
    Cut::LastChannel,
    Cut::Along(0.2),
    Cut::Along(0.5),
    Cut::Along(0.8),
    Cut::AlongLastChannel(0.3),
];

/// `stored` has the blocks that the rows were decoded from, if those are BC2 or BC3.
pub fn pack(level: Level, rows: Rows, stored: Option<&[[u8; 16]]>, dst: &mut [[u8; 16]]) {
    let sorted = dispatch!(for_phones, level, simd => super::sorting::sort(simd, rows, stored.is_some(), block::flat, dst));
    if let Some(stored) = stored {
        dispatch!(for_phones, level, simd => bc1::with_alpha(simd, stored, rows, &sorted.of_one_alpha, dst));
    }
    let effort = if stored.is_some() { &FROM_BC2_OR_BC3 } else { &WITH_ALPHA };
    dispatch!(for_phones, level, simd => fit::<_, 3>(simd, rows, &sorted.opaque, &OPAQUE, dst));
    dispatch!(for_phones, level, simd => fit::<_, 4>(simd, rows, &sorted.others, effort, dst));
    sorted.repeats.into_iter().for_each(|place| dst[place] = dst[place - 1]);
}

/// A block that one line serves badly.
struct Poor {
    place: usize,
    /// The squared error of the best shape so far.
    error: f32,
    wants_planes: bool,
}

#[derive(Clone, Copy)]
enum Attempt {
    Planes { only_alpha: bool },
    Lines(&'static [Cut]),
}

/// Packs the first `N` channels of the blocks at `places`, which fill whole vectors.
#[inline(always)]
fn fit<S: Simd, const N: usize>(
    simd: S,
    rows: Rows,
    places: &[usize],
    effort: &Effort,
    dst: &mut [[u8; 16]],
) {
    let mut poor = out_of_line!(simd, fit_lines::<S, N>(simd, rows, places, effort, dst));
    let blocks = poor.iter_mut().filter(|block| block.wants_planes).collect();
    improve::<S, N>(simd, rows, blocks, Attempt::Planes { only_alpha: effort.only_alpha }, dst);

    let blocks = poor.iter_mut().filter(|block| block.error > effort.lines);
    let (worst, others) = blocks.partition(|block| block.error > effort.more_cuts);
    improve::<S, N>(simd, rows, worst, Attempt::Lines(&CUTS), dst);
    improve::<S, N>(simd, rows, others, Attempt::Lines(&CUTS[..2]), dst);
}

/// Writes each block with one line, and gives those that should have more.
#[inline(always)]
fn fit_lines<S: Simd, const N: usize>(
    simd: S,
    rows: Rows,
    places: &[usize],
    effort: &Effort,
    dst: &mut [[u8; 16]],
) -> Vec<Poor> {
    let mut poor = Vec::with_capacity(places.len());
    for places in places.chunks_exact(S::f32s::LEN) {
        let (found, coarseness) = shapes::one_line(&Texels::<S, N>::gather(simd, rows, places));
        let blocks = found.bits.by_block();
        for (i, &place) in places.iter().enumerate() {
            dst[place] = blocks.get(i);
        }
        let want_planes = found.error.simd_gt(coarseness * effort.share + effort.planes);
        let mut are_poor = (want_planes | found.error.simd_gt(effort.lines)).to_bitmask();
        while are_poor != 0 {
            let i = are_poor.trailing_zeros() as usize % S::f32s::LEN;
            poor.push(Poor {
                place: places[i],
                error: found.error[i],
                wants_planes: want_planes.test(i),
            });
            are_poor &= are_poor - 1;
        }
    }
    poor.dedup_by_key(|block| block.place);
    poor
}

/// Fits another shape to some blocks, and keeps it where it is better.
#[inline(always)]
fn improve<S: Simd, const N: usize>(
    simd: S,
    rows: Rows,
    mut blocks: Vec<&mut Poor>,
    attempt: Attempt,
    dst: &mut [[u8; 16]],
) {
    for group in blocks.chunks_mut(S::f32s::LEN) {
        let places: [usize; 16] = std::array::from_fn(|i| group[i.min(group.len() - 1)].place);
        let texels = out_of_line!(simd, Texels::<S, N>::gather(simd, rows, &places));
        let found = match attempt {
            Attempt::Planes { only_alpha } => {
                out_of_line!(simd, shapes::two_planes(&texels, only_alpha))
            }
            Attempt::Lines(cuts) => out_of_line!(simd, shapes::two_lines(&texels, cuts)),
        };
        let packed = found.bits.by_block();
        for (i, block) in group.iter_mut().enumerate() {
            if found.error[i] < block.error {
                block.error = found.error[i];
                dst[block.place] = packed.get(i);
            }
        }
    }
}
