//! BC7, in two passes over vectors of blocks, one to each 32 bits.
//!
//! The first [predicts](predict) each mode's error from a block's covariances, and lists the block
//! under the mode that promises the least, and under any that come close. The second takes the lists
//! in turn, so that all blocks of a vector need the same work, and keeps the best of each block.
//! Predicting in place of trying is the method of Basis Universal's `bc7f`.

mod modes;
mod predict;

use fearless_simd::{Level, prelude::*};

use super::{Effort, WIDEST, padded, search::Search};
use crate::{
    encode::sorting,
    fit::texels::{Rows, Texels},
    lanes::dispatch,
    lanes::out_of_line,
};
use predict::{Prospects, SearchLimits};

/// The methods by which a block can be tried. Each has a list.
#[derive(Clone, Copy)]
enum Method {
    Mode0,
    Mode1,
    Mode2,
    Mode3,
    /// With three bits for the indices of the lone channel.
    Mode4,
    Mode5,
    Mode6,
    Mode7,
    /// With three bits for those of the other channels.
    Mode4Swapped,
}

const METHODS: [Method; 9] = {
    use Method::*;
    [Mode6, Mode5, Mode4, Mode4Swapped, Mode3, Mode1, Mode7, Mode2, Mode0]
};

#[derive(Clone, Copy)]
struct Trial {
    place: u16,
    /// The partition, or the rotation.
    variant: u8,
    /// Whether the block is in another list too.
    has_rivals: bool,
    predicted: f32,
}

impl Trial {
    #[inline(always)]
    fn new(place: usize, variant: u8, predicted: f32) -> Self {
        Self { place: place as u16, variant, has_rivals: false, predicted }
    }
}

const ONE_PASS: Search = Search { guesses: &[[0.0, 0.0]], free_turns: 0, rounded_turns: 0 };
const THOROUGH: Search =
    Search { guesses: &[[0.2, 0.2], [-0.4, 0.1], [0.1, -0.4]], free_turns: 0, rounded_turns: 1 };

/// Few enough for their lists and texels to stay in the cache.
const BATCH: usize = 1024;

pub fn encode(level: Level, rows: Rows, effort: Effort, dst: &mut [[u8; 16]]) {
    let (limits, search) = match effort {
        Effort::Quick => (&SearchLimits::QUICK, &ONE_PASS),
        Effort::Default => (&SearchLimits::DEFAULT, &ONE_PASS),
        Effort::Best => (&SearchLimits::BEST, &THOROUGH),
    };
    for (batch, dst) in dst.chunks_mut(BATCH).enumerate() {
        let rows = rows.map(|row| &row[batch * BATCH..]);
        let sorted =
            dispatch!(encoder, level, simd => sorting::sort(simd, rows, false, modes::flat, dst));
        dispatch!(encoder, level, simd => encode_sorted::<_, 3>(simd, rows, &sorted.opaque, limits, search, dst));
        dispatch!(encoder, level, simd => encode_sorted::<_, 4>(simd, rows, &sorted.others, limits, search, dst));
        sorted.repeats.into_iter().for_each(|place| dst[place] = dst[place - 1]);
    }
}

/// Encodes the first `N` channels of the blocks at `places`, which fill whole vectors.
#[inline(always)]
fn encode_sorted<S: Simd, const N: usize>(
    simd: S,
    rows: Rows,
    places: &[usize],
    limits: &SearchLimits,
    search: &Search,
    dst: &mut [[u8; 16]],
) {
    if places.is_empty() {
        return;
    }
    let places = &places[..places.partition_point(|place| Some(place) != places.last()) + 1];
    let lists =
        out_of_line!(simd, Prospects::<S, N>::new(simd, rows, places, dst.len(), limits).lists);
    let mut errors = vec![f32::INFINITY; dst.len()];
    for method in METHODS {
        for trials in lists[method as usize].chunks(S::f32s::LEN) {
            let (mut places, mut variants) = ([0; WIDEST], [0; WIDEST]);
            for (i, trial) in padded(trials)[..S::f32s::LEN].iter().enumerate() {
                (places[i], variants[i]) = (trial.place.into(), trial.variant);
            }
            let texels = Texels::<S, N>::gather(simd, rows, &places);
            let wants_error = trials.iter().any(|trial| trial.has_rivals);
            let job = modes::Job { texels: &texels, variants: &variants, search, wants_error };
            let (blocks, found) = job.run(method);
            for (i, &place) in places[..trials.len()].iter().enumerate() {
                if found[i] < errors[place] {
                    (errors[place], dst[place]) = (found[i], blocks[i]);
                }
            }
        }
    }
}
