//! BC7, one block to a lane, compiled once for each mode.
//!
//! A block's endpoints are read at once, and become the start and the step of a ramp. Then each
//! channel is interpolated for eight texels at a time:
//!
//! ```text
//! ramps      [R R, G G, B B, A A]        a word a subset; three subsets take two vectors
//! one ramp   [R R R R R R R R]           a word a texel, picked by its subset
//! weights    [w w w w w w w w]           start + step * w has the texel in its high byte
//! ```

use std::{array::from_fn, sync::LazyLock};

use fearless_simd::prelude::*;

use super::{
    Rows,
    bits::BitFields,
    by_mode::{Run, Shape, Sorted, groups, pick, runs, weight_table},
};
use crate::{
    bc::{
        bc7::{ALPHA, MODES, Mode},
        partition::Partition,
    },
    lanes::{hidden, high_bytes, repeat_words, zip},
};

#[inline(always)]
pub fn decode<S: Simd>(simd: S, src: &[u8], rows: Rows) {
    let (tables, mut sorted) = (&*TABLES, Sorted::<KINDS>::new());
    for mut run in runs(src, rows) {
        for (kind, places) in sorted.sort(run.blocks, &tables.kinds) {
            let Some(layout) = tables.layouts.get(kind) else {
                clear(simd, &mut run, places);
                continue;
            };
            let (shapes, run) = (&tables.shapes[layout.mode], &mut run);
            match layout.mode {
                0 => in_mode::<S, 0>(simd, layout, shapes, run, places),
                1 => in_mode::<S, 1>(simd, layout, shapes, run, places),
                2 => in_mode::<S, 2>(simd, layout, shapes, run, places),
                3 => in_mode::<S, 3>(simd, layout, shapes, run, places),
                4 => in_mode::<S, 4>(simd, layout, shapes, run, places),
                5 => in_mode::<S, 5>(simd, layout, shapes, run, places),
                6 => in_mode::<S, 6>(simd, layout, shapes, run, places),
                _ => in_mode::<S, 7>(simd, layout, shapes, run, places),
            }
        }
    }
}

/// A block with no mode is transparent black.
#[inline(always)]
fn clear<S: Simd>(simd: S, run: &mut Run<16>, places: &[u8]) {
    for group in groups::<S>(places) {
        for y in 0..4 {
            run.store::<S>(group, y, 0, S::u8s::splat(simd, 0));
        }
    }
}

#[inline(always)]
fn in_mode<S: Simd, const NUMBER: usize>(
    simd: S,
    layout: &Layout,
    shapes: &[Shape],
    run: &mut Run<16>,
    places: &[u8],
) {
    let mode = const { MODES[NUMBER] };
    let tables = hidden([weight_table(simd, mode.index), weight_table(simd, mode.second_index)]);
    let widen = [repeat_words(simd, layout.widen[0]), repeat_words(simd, layout.widen[1])];
    for group in groups::<S>(places) {
        let blocks = run.load(simd, group);
        let of_lanes = run.shapes(group, shapes, |block| {
            block as usize >> (NUMBER + 1) & const { (1 << MODES[NUMBER].partition) - 1 }
        });
        let ramps = [
            layout.ramps::<S>(mode, blocks, 0, widen[0]),
            layout.ramps::<S>(mode, blocks, 1, widen[1]),
        ];
        for half in 0..2 {
            let subsets = match mode.subsets {
                1 => S::u16s::splat(simd, 0x0100).to_bytes(),
                _ => Shape::subsets(simd, of_lanes, half),
            };
            let first_set = Shape::weights::<S>(of_lanes, half, blocks, tables[0]);
            let mut channels = [S::u16s::splat(simd, 0xff00); 4];
            for channel in 0..if mode.alpha == 0 { 3 } else { 4 } {
                let weights = match mode.second_index > 0 && layout.uses_second_set[channel] {
                    true => Shape::weights::<S>([&shapes[1]; 4], half, blocks, tables[1]),
                    false => first_set,
                };
                let (vector, word) = place_of(mode, channel);
                let ([start, step], pattern) = (ramps[vector], subsets + 2 * word as u8);
                channels[channel] = pick::<S>(start, pattern) + pick::<S>(step, pattern) * weights;
            }
            let [red, green, blue, alpha] = channels;
            let [upper, lower] =
                zip::<S, S::u16s>(high_bytes::<S>(red, green), high_bytes::<S>(blue, alpha));
            run.store::<S>(group, 2 * half, 0, upper);
            run.store::<S>(group, 2 * half + 1, 0, lower);
        }
    }
}

/// The vector and the word where a channel has its first subset.
#[inline(always)]
fn place_of(mode: Mode, channel: usize) -> (usize, usize) {
    let word = channel * if mode.subsets == 3 { 4 } else { 2 };
    (word / 8, word % 8)
}

/// How to read the endpoints of one mode with one value of its selectors.
#[derive(Default)]
struct Layout {
    mode: usize,
    /// For each vector, the first and the second endpoints, at the top of words.
    endpoints: [[BitFields; 2]; 2],
    /// The P-bits, just below those.
    low_bits: [[BitFields; 2]; 2],
    /// Multiplying by this repeats an endpoint's top bits below it.
    widen: [[u16; 8]; 2],
    uses_second_set: [bool; 4],
}

impl Layout {
    fn new(number: usize, selectors: usize) -> Self {
        let (mode, mut layout) = (MODES[number], Self { mode: number, ..Self::default() });
        let (rotation, swaps_sets) = (selectors & 3, selectors >> 2 == 1);
        let low_bit = mode.low_bits.min(1);
        for channel in 0..if mode.alpha == 0 { 3 } else { 4 } {
            // A rotation trades alpha for one of the colours.
            let stored = match rotation.checked_sub(1) {
                Some(traded) if channel == traded => ALPHA,
                Some(traded) if channel == ALPHA => traded,
                _ => channel,
            };
            layout.uses_second_set[channel] = (stored == ALPHA) != swaps_sets;
            let (vector, first_word) = place_of(mode, channel);
            for endpoint in 0..2 * mode.subsets {
                let (word, (from, bits)) =
                    (first_word + endpoint / 2, mode.endpoint(number, endpoint, stored));
                layout.endpoints[vector][endpoint % 2].place(word, from, bits, 16 - bits);
                let from = mode.low_bit(number, endpoint);
                layout.low_bits[vector][endpoint % 2].place(word, from, low_bit, 15 - bits);
                layout.widen[vector][word] = 256 + (256 >> (bits + low_bit));
            }
        }
        layout
    }

    /// Starts and steps, scaled so that `start + step * weight` has the rounded result in its high
    /// byte.
    #[inline(always)]
    fn ramps<S: Simd>(
        &self,
        mode: Mode,
        blocks: S::u8s,
        vector: usize,
        widen: S::u16s,
    ) -> [S::u16s; 2] {
        let mut endpoints = [widen; 2];
        for (i, endpoint) in endpoints.iter_mut().enumerate() {
            let mut stored = self.endpoints[vector][i].read::<S>(blocks);
            if mode.low_bits > 0 {
                stored |= self.low_bits[vector][i].read::<S>(blocks);
            }
            *endpoint = ((stored >> 8) * widen) >> 8;
        }
        [endpoints[0] << 8 | 128, (endpoints[1] - endpoints[0]) << 2]
    }
}

/// The modes with each value of their selectors, and then no mode.
const KINDS: usize = 6 + 8 + 4 + 1;

struct Tables {
    /// By a block's first byte.
    kinds: [u8; 256],
    layouts: Vec<Layout>,
    /// For each mode, by partition. The shape of a second set of indices comes after the first.
    shapes: [Vec<Shape>; 8],
}

static TABLES: LazyLock<Tables> = LazyLock::new(|| {
    let (mut kinds, mut layouts) = ([KINDS as u8 - 1; 256], Vec::new());
    for (number, mode) in MODES.into_iter().enumerate() {
        for selectors in 0..1 << mode.selectors {
            let prefix = 1 << number | selectors << (number + 1);
            for byte in (prefix..256).step_by(1 << (number + 1 + mode.selectors)) {
                kinds[byte] = layouts.len() as u8;
            }
            layouts.push(Layout::new(number, selectors));
        }
    }
    let shapes = from_fn(|number| {
        let (mode, [first, second]) = (MODES[number], MODES[number].index_starts());
        let partition = |number| Partition { subsets: mode.subsets, number };
        let of_first =
            (0..1 << mode.partition).map(|number| Shape::new(partition(number), first, mode.index));
        let of_second =
            (mode.second_index > 0).then(|| Shape::new(partition(0), second, mode.second_index));
        of_first.chain(of_second).collect()
    });
    Tables { kinds, layouts, shapes }
});
