//! BC1, which is also the colour of BC2 and BC3.
//!
//! Each 32 bits of a vector belong to one block. All get a line with four points, and at the highest
//! effort also one with three. Blocks of nearly one colour come from a table instead. Those with texels to
//! cut out are listed, and then get three points for their other texels.

use std::sync::LazyLock;

use fearless_simd::prelude::*;

use super::{
    Effort, Halves,
    bc1_line::{Blocks, Guess},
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
        numbers::nearest,
        texels::{Members, PerTexel, Rows, Texels, block_of_element},
    },
    lanes::out_of_line,
};

const RGB565: Precision =
    Precision { bits: [5, 6, 5, 0], low_bit: LowBit::Own, is_repeated: false };
const FOUR: LineFormat = LineFormat { precision: RGB565, points: Points::exact(4) };
const THREE: LineFormat = LineFormat { precision: RGB565, points: Points::exact(3) };

const EVEN: Guess = [0.22, 0.5, 0.78];
/// A cut outside the texels leaves an endpoint unused, which gives finer colours than an endpoint has.
const OTHER_GUESSES: &[Guess] = &[[0.05, 0.42, 0.77], [0.23, 0.58, 0.95], [-0.1, 0.5, 1.1]];

const QUICK: Search = Search { guesses: &[[0.1, 0.1]], free_turns: 0, rounded_turns: 0 };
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

/// About the squared error of a block from the table, beside its spread, and that of a quick line.
const TABLE_ERROR: f32 = 20.0;
const QUICK_ERROR: f32 = 48.0;

/// Without `least_alpha`, the blocks are for BC2 or BC3, where they always have four colours.
#[inline(always)]
pub fn encode<S: Simd, const IS_QUICK: bool>(
    simd: S,
    rows: Rows,
    effort: Effort,
    least_alpha: Option<u8>,
    mut dst: Halves,
) {
    let (count, mut cut_out, table) = (dst.len(), Vec::new(), &*FLAT);
    for first in (0..count).step_by(S::f32s::LEN) {
        let Texels([red, green, blue, alpha]) =
            Texels::<S, 4>::consecutive(simd, rows, first, count, 0);
        let texels = Texels::<S, 3>([red, green, blue]);
        let blocks = Blocks::new(&texels);
        let (words, error) = match effort {
            _ if IS_QUICK => {
                let indices = blocks.indices(EVEN);
                (
                    in_four_colors::<S>(blocks.fit(&indices).endpoints, &indices),
                    S::f32s::splat(simd, QUICK_ERROR),
                )
            }
            Effort::Best => out_of_line!(simd, search(&texels, least_alpha.is_some())),
            _ => best_guess(&blocks),
        };
        dst.store::<S>(words, first, 0);
        let place = |element| (first + block_of_element::<S>(element)).min(count - 1);
        // Both endpoints of a short line may be rounded to one colour, which would band a gradient.
        let is_nearly_flat =
            blocks.spread.simd_eq(0.0) | (blocks.spread + TABLE_ERROR).simd_lt(error);
        if is_nearly_flat.any_true() {
            let [red, green, blue] = blocks.mean;
            let mean = nearest::<S>(red).1 & 0xff
                | (nearest::<S>(green).1 & 0xff) << 8
                | nearest::<S>(blue).1 << 16;
            for i in set_bits(is_nearly_flat.to_bitmask()) {
                dst.set(place(i), flat(table, mean[i].to_le_bytes(), least_alpha.is_some()));
            }
        }
        if let Some(least @ 1..) = least_alpha {
            let mut lowest = alpha[0];
            for alpha in alpha {
                lowest = lowest.min(alpha);
            }
            let has_holes =
                lowest.simd_lt(i16::from(least)).to_vector().bitcast::<S::i32s>().simd_ne(0);
            for i in set_bits(has_holes.to_bitmask()) {
                cut_out.push(place(i));
            }
        }
    }
    if let (Some(least_alpha), false) = (least_alpha, cut_out.is_empty()) {
        cut_out_holes(simd, rows, &cut_out, effort, least_alpha, dst);
    }
}

#[inline(always)]
fn cut_out_holes<S: Simd>(
    simd: S,
    rows: Rows,
    places: &[usize],
    effort: Effort,
    least_alpha: u8,
    mut dst: Halves,
) {
    out_of_line!(simd, {
        let search = [&QUICK, &DEFAULT, &BEST][effort as usize];
        for group in places.chunks(S::f32s::LEN) {
            let [endpoints, indices] = with_holes(simd, rows, &padded(group), search, least_alpha);
            for (i, &place) in group.iter().enumerate() {
                dst.set(place, u64::from(endpoints[i] as u32) | u64::from(indices[i] as u32) << 32);
            }
        }
    })
}

/// The words of each block, and its squared error.
#[inline(always)]
fn best_guess<S: Simd>(blocks: &Blocks<S>) -> ([S::i32s; 2], S::f32s) {
    let mut line = blocks.fit(&blocks.indices(EVEN));
    for &guess in OTHER_GUESSES {
        line.keep_if_better(&blocks.fit(&blocks.indices(guess)));
    }
    (in_four_colors::<S>(line.endpoints, &blocks.nearest_indices(&line)), line.error)
}

/// The words of each block, and its squared error.
#[inline(always)]
fn search<S: Simd>(texels: &Texels<S, 3>, may_have_three: bool) -> ([S::i32s; 2], S::f32s) {
    let cloud = &Cloud::new(&texels.moments(None));
    let subset = Subset { texels, members: None, cloud, with_alpha: None };
    let Found { endpoints: [first, second], indices, mut error } = subset.find(&FOUR, &BEST, true);
    let mut words =
        in_four_colors::<S>([rgb565(&first).to_float(), rgb565(&second).to_float()], &indices);
    if may_have_three {
        let three = subset.find(&THREE, &DEFAULT, true);
        let wins = three.error.simd_lt(error);
        error = wins.select(three.error, error);
        for (word, other) in words.iter_mut().zip(in_three_colors(three, None)) {
            *word = wins.select(other, *word);
        }
    }
    (words, error)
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
fn in_four_colors<S: Simd>([first, second]: [S::f32s; 2], indices: &PerTexel<S>) -> [S::i32s; 2] {
    let (first, second): (S::i32s, S::i32s) = (first.to_int(), second.to_int());
    let [early, late] = index_bits::pack::<S>(indices, 2);
    let along = (early | late << 16) ^ first.simd_lt(second).to_vector();
    // The indices 0, 1, 2 and 3 along the line are stored as 0, 2, 3 and 1.
    let (low, high) = (along & 0x5555_5555, along >> 1 & 0x5555_5555);
    let stored = ((low ^ high) << 1 | high) & first.simd_ne(second).to_vector();
    [first.max(second) | first.min(second) << 16, stored]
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

/// For red, green and blue, for each byte, and for a block of four colours and of three: that channel's
/// bits of the endpoints whose third colour is nearest, and above those its squared error.
type FlatTable = [[[u64; 2]; 256]; 3];

static FLAT: LazyLock<FlatTable> = LazyLock::new(|| {
    let table = |has_three: bool, codes: u64, channel: usize, shift: u32| {
        // Of equal pairs the closest is kept, which decoders agree on best.
        let mut reached = [None::<[u64; 2]>; 256];
        for (first, second) in
            (0..codes).flat_map(|first| (0..codes).map(move |second| (first, second)))
        {
            // Red's second endpoint is raised, which asks for three colours.
            let block = first << shift | (second << shift | 0x800) << 16;
            let third = color_palette(block, has_three, 0)[2].to_le_bytes()[channel];
            let known = &mut reached[usize::from(third)];
            if known.is_none_or(|[a, b]| first.abs_diff(second) < a.abs_diff(b)) {
                *known = Some([first, second]);
            }
        }
        Vec::from_iter((0..256).map(|byte: u64| {
            let near =
                (0..).zip(reached).filter_map(|(value, pair)| Some((byte.abs_diff(value), pair?)));
            near.min().map_or([0; 2], |(miss, [first, second])| [first | second << 16, miss * miss])
        }))
    };
    let [five, six] = [(32, 2, 0), (64, 1, 5)].map(|(codes, channel, shift)| {
        [false, true].map(|has_three| table(has_three, codes, channel, shift))
    });
    [(&five, 11), (&six, 5), (&five, 0)].map(|(forms, shift)| {
        std::array::from_fn(|byte| {
            forms.each_ref().map(|form| form[byte][0] << shift | form[byte][1] << 32)
        })
    })
});

#[inline(always)]
fn flat(table: &FlatTable, color: [u8; 4], may_have_three: bool) -> u64 {
    let [red, green, blue, _] = color;
    let (red, green, blue) =
        (table[0][red as usize], table[1][green as usize], table[2][blue as usize]);
    let (four, three) = (red[0] + green[0] + blue[0], red[1] + green[1] + blue[1]);
    let has_three = may_have_three && three >> 32 < four >> 32;
    let endpoints = if has_three { three } else { four } as u32;
    let is_swapped = ((endpoints & 0xffff) < endpoints >> 16) != has_three;
    let index = 2 + u64::from(is_swapped && !has_three);
    u64::from(endpoints.rotate_left(16 * u32::from(is_swapped))) | (index * 0x5555_5555) << 32
}
