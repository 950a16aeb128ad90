//! BC1, which is also the colour of BC2 and BC3.
//!
//! Each 32 bits of a vector belong to one block. All get a line with four points, and at the higher
//! efforts also one with three. Blocks of nearly one colour come from a table instead. Those with texels to
//! cut out are listed, and then get three points for their other texels.

use std::sync::LazyLock;

use fearless_simd::prelude::*;

use super::{
    Effort, Halves,
    endpoints::{Endpoint, LowBit, Precision},
    index_bits, padded,
    search::{Found, LineFormat, Search, Subset},
    set_bits,
};
use crate::{
    decode::bc::color_palette,
    fit::{
        cloud::Cloud,
        indices::Points,
        numbers::choose,
        texels::{Members, Rows, Texels, extent},
    },
    lanes::out_of_line,
};

const RGB565: Precision =
    Precision { bits: [5, 6, 5, 0], low_bit: LowBit::Own, is_repeated: false };
const FOUR: LineFormat = LineFormat { precision: RGB565, points: Points::exact(4) };
const THREE: LineFormat = LineFormat { precision: RGB565, points: Points::exact(3) };

const QUICK: Search = Search { guesses: &[[0.1, 0.1]], free_turns: 0, rounded_turns: 0 };
const ONE_GUESS: Search = Search { guesses: &[[0.1, 0.1]], free_turns: 0, rounded_turns: 1 };
/// A guess that lies a step outside leaves an endpoint unused, which gives finer colours than an endpoint has.
const DEFAULT: Search = Search {
    guesses: &[[0.3, 0.3], [-0.4, 0.2], [0.2, -0.4], [-0.8, -0.8]],
    free_turns: 0,
    rounded_turns: 1,
};
const BEST: Search = Search {
    guesses: &[
        [0.0, 0.0],
        [0.3, 0.3],
        [0.6, 0.6],
        [-0.4, 0.2],
        [0.2, -0.4],
        [0.6, 0.0],
        [0.0, 0.6],
        [-0.4, -0.4],
        [-1.2, 0.2],
        [0.2, -1.2],
        [-1.5, -1.5],
        [-3.0, 0.0],
        [0.0, -3.0],
    ],
    free_turns: 0,
    rounded_turns: 2,
};

/// About the squared error of a block from the table, beside its spread, and the spread below which
/// that as a rule beats one quick line.
const TABLE_ERROR: f32 = 20.0;
const SMALL_SPREAD: f32 = 64.0;

/// Without `least_alpha`, the blocks are for BC2 or BC3, where they always have four colours.
#[inline(always)]
pub fn encode<S: Simd>(
    simd: S,
    rows: Rows,
    effort: Effort,
    least_alpha: Option<u8>,
    mut dst: Halves,
) {
    let (search, search_three) = match effort {
        Effort::Quick => (&QUICK, None),
        Effort::Default => (&DEFAULT, Some(&ONE_GUESS)),
        Effort::Best => (&BEST, Some(&DEFAULT)),
    };
    let (count, mut cut_out) = (dst.len(), Vec::new());
    for first in (0..count).step_by(S::f32s::LEN) {
        let (Texels([red, green, blue, alpha]), places) =
            Texels::<S, 4>::consecutive(simd, rows, first, count, 0);
        let texels = Texels::<S, 3>([red, green, blue]);
        let cloud = Cloud::new(&texels.moments(None));
        let subset = Subset { texels: &texels, members: None, cloud: &cloud, with_alpha: None };
        let four = match effort {
            Effort::Quick => subset.find_here(&FOUR, &QUICK, false),
            _ => subset.find(&FOUR, search, true),
        };
        let (mut words, mut error) = (in_four_colors(four), four.error);
        if let (Some(search), Some(_)) = (search_three, least_alpha) {
            let three = subset.find(&THREE, search, true);
            for (word, other) in words.iter_mut().zip(in_three_colors(three, None)) {
                *word = three.error.simd_lt(four.error).select(other, *word);
            }
            error = three.error.simd_lt(error).select(three.error, error);
        }
        dst.store::<S>(words, &places, 0);
        // Both endpoints of a short line may be rounded to one colour, which would band a gradient.
        let is_nearly_flat = match effort {
            Effort::Quick => cloud.spread.simd_lt(SMALL_SPREAD),
            _ => cloud.spread.simd_eq(0.0) | (cloud.spread + TABLE_ERROR).simd_lt(error),
        };
        for i in set_bits(is_nearly_flat.to_bitmask()) {
            let mean = [0, 1, 2].map(|c| (cloud.mean[c][i] + 0.5) as u8);
            dst.set(places[i], flat(mean, least_alpha.is_some()));
        }
        let has_holes = extent::<S>(&alpha)[0].simd_lt(f32::from(least_alpha.unwrap_or(0)));
        cut_out.extend(set_bits(has_holes.to_bitmask()).map(|i| places[i]));
    }
    for group in cut_out.chunks(S::f32s::LEN) {
        let places = padded(group);
        let words =
            out_of_line!(simd, with_holes(simd, rows, &places, search, least_alpha.unwrap_or(0)));
        dst.store::<S>(words, &places, 0);
    }
}

#[inline(always)]
fn with_holes<S: Simd>(
    simd: S,
    rows: Rows,
    places: &[usize],
    search: &Search,
    least_alpha: u8,
) -> [S::i32s; 2] {
    let Texels([red, green, blue, mut kept]) = Texels::<S, 4>::gather(simd, rows, places);
    for alpha in &mut kept {
        *alpha = alpha.simd_ge(i16::from(least_alpha)).to_vector();
    }
    let texels = Texels::<S, 3>([red, green, blue]);
    let mut moments = texels.moments(Some(&kept));
    moments.count = moments.count.max(1.0);
    let subset = Subset {
        texels: &texels,
        members: Some(&kept),
        cloud: &Cloud::new(&moments),
        with_alpha: None,
    };
    in_three_colors(subset.find(&THREE, search, false), Some(&kept))
}

#[inline(always)]
fn rgb565<S: Simd>(Endpoint { codes: [red, green, blue], .. }: &Endpoint<S, 3>) -> S::i32s {
    (*red * 2048.0 + *green * 32.0 + *blue).to_int()
}

/// The order of the endpoints tells a decoder how many colours a block has.
#[inline(always)]
fn in_four_colors<S: Simd>(Found { endpoints, mut indices, .. }: Found<S, 3>) -> [S::i32s; 2] {
    let (first, second) = (rgb565(&endpoints[0]), rgb565(&endpoints[1]));
    let zero = S::i16s::splat(first.token(), 0);
    let (flip, used) = (
        choose::<S>(first.simd_lt(second), zero + 3, zero),
        choose::<S>(first.simd_eq(second), zero, zero + 3),
    );
    for index in &mut indices {
        // The indices 0, 1, 2 and 3 along the line are stored as 0, 2, 3 and 1.
        let (low, high) = (*index ^ flip, (*index ^ flip) >> 1);
        *index = ((low ^ high) << 1 | high) & used;
    }
    let [low, high] = index_bits::pack::<S>(&indices, 2);
    [first.max(second) | first.min(second) << 16, low | high << 16]
}

#[inline(always)]
fn in_three_colors<S: Simd>(mut found: Found<S, 3>, kept: Members<S>) -> [S::i32s; 2] {
    found.reverse(rgb565(&found.endpoints[0]).simd_gt(rgb565(&found.endpoints[1])), THREE.points);
    for (i, index) in found.indices.iter_mut().enumerate() {
        *index = (*index << 1 | *index >> 1) & 3;
        if let Some(kept) = kept {
            *index |= !kept[i] & 3;
        }
    }
    let [low, high] = index_bits::pack::<S>(&found.indices, 2);
    [rgb565(&found.endpoints[0]) | rgb565(&found.endpoints[1]) << 16, low | high << 16]
}

/// For a block of four colours and of three, for five bits and six, and for each byte: the two codes
/// whose third colour is nearest, and its squared error.
static FLAT: LazyLock<[[[[u8; 3]; 256]; 2]; 2]> = LazyLock::new(|| {
    let table = |has_three: bool, (codes, channel, shift): (u8, usize, u32)| {
        // Of equal pairs the closest is kept, which decoders agree on best.
        let mut reached = [None::<[u8; 2]>; 256];
        for (first, second) in
            (0..codes).flat_map(|first| (0..codes).map(move |second| (first, second)))
        {
            // Red is given the same endpoints in the order that asks for three colours.
            let block = u64::from(first) << shift | (u64::from(second) << shift | 0x800) << 16;
            let known = &mut reached
                [usize::from(color_palette(block, has_three, 0)[2].to_le_bytes()[channel])];
            if known.is_none_or(|[a, b]| first.abs_diff(second) < a.abs_diff(b)) {
                *known = Some([first, second]);
            }
        }
        std::array::from_fn(|byte| {
            let near = (0..256).filter_map(|value| Some((byte.abs_diff(value), reached[value]?)));
            near.min()
                .map_or([0; 3], |(miss, [first, second])| [first, second, (miss * miss) as u8])
        })
    };
    [false, true].map(|has_three| [(32, 2, 0), (64, 1, 5)].map(|field| table(has_three, field)))
});

fn flat([red, green, blue]: [u8; 3], may_have_three: bool) -> u64 {
    let [four, three] = FLAT.each_ref().map(|[five, six]| {
        let [red, green, blue] =
            [five[usize::from(red)], six[usize::from(green)], five[usize::from(blue)]];
        let endpoint =
            |i: usize| u64::from(red[i]) << 11 | u64::from(green[i]) << 5 | u64::from(blue[i]);
        (endpoint(0), endpoint(1), red[2] + green[2] + blue[2])
    });
    let (first, second, index) = match four {
        _ if may_have_three && three.2 < four.2 => (three.0.min(three.1), three.0.max(three.1), 2),
        (first, second, _) if first < second => (second, first, 3),
        (first, second, _) => (first, second, 2),
    };
    first | second << 16 | (index * 0x5555_5555) << 32
}
