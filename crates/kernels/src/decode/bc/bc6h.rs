//! BC6H to RGBA of 16-bit floats, one block to a lane.
//!
//! Everything stays in 16-bit words, so that a lane holds eight values:
//!
//! ```text
//! bytes      the scattered bits of the endpoints, gathered into up to 15 bytes
//! endpoints  [R R, G G, B B, - -]    a word a subset; one vector of first and one of second endpoints
//! channel    [R R R R R R R R]       a word a texel, for the upper and then the lower eight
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
        bc6h::{MODES, Mode, OPAQUE},
        partition::Partition,
    },
    lanes::{hidden, repeat, repeat_words, shuffle, zip},
};

#[inline(always)]
pub fn decode<S: Simd, const SIGNED: bool>(simd: S, src: &[u8], rows: Rows) {
    let (tables, mut sorted) = (&*TABLES, Sorted::<KINDS>::new());
    for mut run in runs(src, rows) {
        for (kind, places) in sorted.sort(run.blocks, &tables.kinds) {
            let layout = &tables.layouts[kind];
            if layout.mode.has_one_subset() {
                in_mode::<S, SIGNED, 1>(simd, layout, &tables.shapes, &mut run, places);
            } else {
                in_mode::<S, SIGNED, 2>(simd, layout, &tables.shapes, &mut run, places);
            }
        }
    }
}

#[inline(always)]
fn in_mode<S: Simd, const SIGNED: bool, const SUBSETS: usize>(
    simd: S,
    layout: &Layout,
    shapes: &[Shape; WHOLE + 1],
    run: &mut Run<32>,
    places: &[u8],
) {
    let weight_table = hidden(weight_table(simd, if SUBSETS == 1 { 4 } else { 3 }));
    for group in groups::<S>(places) {
        let blocks = run.load(simd, group);
        let of_lanes = run.shapes(group, shapes, |block| {
            if SUBSETS == 1 { WHOLE } else { (block >> 77) as usize & 31 }
        });
        let bytes = layout.endpoint_bytes::<S>(blocks);
        let first = layout.endpoints::<S, SIGNED>(bytes, 0);
        let second = layout.endpoints::<S, SIGNED>(bytes, 1);
        // The span times a weight needs 23 bits, so its top ten and its low six go separately.
        let coarse = top_ten::<S, SIGNED>(second) - top_ten::<S, SIGNED>(first);
        let fine = (second & 63) - (first & 63);

        for half in 0..2 {
            let weights = Shape::weights::<S>(of_lanes, half, blocks, weight_table);
            let subsets = match SUBSETS {
                1 => S::u16s::splat(simd, 0x0100).to_bytes(),
                _ => Shape::subsets(simd, of_lanes, half),
            };
            let mut channels = [S::u16s::splat(simd, OPAQUE).to_bytes(); 4];
            for (i, channel) in channels[..3].iter_mut().enumerate() {
                let pattern = subsets + 4 * i as u8;
                let rest = (pick::<S>(fine, pattern) * weights + 32).cast_signed() >> 6;
                let value = pick::<S>(first, pattern) + pick::<S>(coarse, pattern) * weights;
                *channel = to_half::<S, SIGNED>(value + rest.cast_unsigned()).to_bytes();
            }
            let red_green = zip::<S, S::u16s>(channels[0], channels[1]);
            let blue_alpha = zip::<S, S::u16s>(channels[2], channels[3]);
            for row in 0..2 {
                let [left, right] = zip::<S, S::u32s>(red_green[row], blue_alpha[row]);
                run.store::<S>(group, 2 * half + row, 0, left);
                run.store::<S>(group, 2 * half + row, 16, right);
            }
        }
    }
}

#[inline(always)]
fn top_ten<S: Simd, const SIGNED: bool>(value: S::u16s) -> S::u16s {
    if SIGNED { (value.cast_signed() >> 6).cast_unsigned() } else { value >> 6 }
}

/// Scaling by 31/32 or 31/64 makes the top of the range the largest finite float.
#[inline(always)]
fn to_half<S: Simd, const SIGNED: bool>(value: S::u16s) -> S::u16s {
    // For any x from 1 up, 31x / 32 rounds down to (x - 1) - (x - 1) / 32.
    let less_one =
        if SIGNED { value.cast_signed().unsigned_abs() } else { value }.saturating_sub(1);
    let scaled = less_one - (less_one >> 5);
    if SIGNED {
        scaled | value.cast_signed().saturating_add(1).cast_unsigned() & 0x8000
    } else {
        scaled >> 1
    }
}

/// How to read the endpoints of one mode.
struct Layout {
    mode: &'static Mode,
    /// Together, the first eight and the other bytes of the endpoints, at the top of a word each.
    pieces: [Vec<BitFields>; 2],
    /// Shuffles that make words of those bytes: the first endpoints, and the second.
    words: [[u8; 16]; 2],
    /// The shuffles for what is added to each endpoint that is stored as a difference.
    bases: [[u8; 16]; 2],
    /// The sign bit of each difference.
    signs: [[u16; 8]; 2],
}

/// No endpoint takes this byte, so it is 0.
const NO_BYTE: u8 = 15;

impl Layout {
    fn new(mode: &'static Mode) -> Self {
        let (mut pieces, mut piece_counts) = ([Vec::new(), Vec::new()], [0; 16]);
        // The place of the low and of the high byte of each endpoint.
        let (mut bytes, mut unused) = ([[NO_BYTE; 2]; 12], 0);
        let mut from = mode.code_bits();
        for &(endpoint, mut low, mut len) in mode.fields {
            while len > 0 {
                let byte = &mut bytes[endpoint as usize][low / 8];
                if *byte == NO_BYTE {
                    (*byte, unused) = (unused, unused + 1);
                }
                let (byte, taken) = (usize::from(*byte), len.min(8 - low % 8));
                let (pieces, count) = (&mut pieces[byte / 8], &mut piece_counts[byte]);
                pieces.resize(pieces.len().max(*count + 1), BitFields::default());
                pieces[*count].place(byte % 8, from, taken, 8 + low % 8);
                (*count, from, low, len) = (*count + 1, from + taken, low + taken, len - taken);
            }
        }
        // A word's channel, and which of that channel's four endpoints it holds.
        let held = |endpoint: usize, word: usize| ((word / 2).min(2), word % 2 * 2 + endpoint);
        let delta_bits =
            |(channel, endpoint): (usize, usize)| mode.deltas.get(channel).filter(|_| endpoint > 0);
        let byte_of = |(channel, endpoint): (usize, usize), byte: usize| match bytes
            [4 * channel + endpoint][byte % 2]
        {
            place @ ..8 => 2 * place,
            place => 2 * (place - 8) + 1,
        };
        let base = |endpoint: usize, byte: usize| match held(endpoint, byte / 2) {
            (channel, endpoint) if delta_bits((channel, endpoint)).is_some() => {
                byte_of((channel, 0), byte)
            }
            _ => NO_BYTE,
        };
        Self {
            mode,
            pieces,
            words: from_fn(|endpoint| from_fn(|byte| byte_of(held(endpoint, byte / 2), byte))),
            bases: from_fn(|endpoint| from_fn(|byte| base(endpoint, byte))),
            signs: from_fn(|endpoint| {
                from_fn(|word| delta_bits(held(endpoint, word)).map_or(0, |bits| 1 << (bits - 1)))
            }),
        }
    }

    #[inline(always)]
    fn endpoint_bytes<S: Simd>(&self, blocks: S::u8s) -> S::u8s {
        let mut halves = [S::u16s::splat(blocks.token(), 0); 2];
        for (half, pieces) in halves.iter_mut().zip(&self.pieces) {
            for piece in pieces {
                *half |= piece.read::<S>(blocks);
            }
        }
        (halves[0] >> 8 | halves[1]).to_bytes()
    }

    /// The first or the second endpoint of each subset, scaled to 16 bits.
    #[inline(always)]
    fn endpoints<S: Simd, const SIGNED: bool>(&self, bytes: S::u8s, endpoint: usize) -> S::u16s {
        let simd = bytes.token();
        let stored = S::u16s::from_bytes(shuffle::<S>(bytes, repeat(simd, self.words[endpoint])));
        let base = S::u16s::from_bytes(shuffle::<S>(bytes, repeat(simd, self.bases[endpoint])));
        let signs = repeat_words(simd, self.signs[endpoint]);
        // The shift drops what the sum carried, and brings the sign to the top.
        let spare_bits = 16 - self.mode.bits;
        let value = ((stored ^ signs) - signs + base) << spare_bits;

        // A value stands for the middle of its step, but the smallest and the largest for the limits.
        let (zero, step) = (S::u16s::splat(simd, 0), 1 << spare_bits);
        if !SIGNED {
            let scaled = value.simd_eq(zero).select(zero, value | (step / 2));
            return value.simd_eq(u16::wrapping_neg(step)).select(!zero, scaled);
        }
        if spare_bits == 0 {
            return value;
        }
        let size = value.cast_signed().unsigned_abs();
        let scaled = size.simd_ge(0x8000 - step).select(zero | 0x7fff, size | (step / 2));
        let negative = (value.cast_signed() >> 15).cast_unsigned();
        value.simd_eq(zero).select(zero, (scaled ^ negative) - negative)
    }
}

/// The modes, and then the unassigned codes.
const KINDS: usize = MODES.len() + 1;
/// The shape of the modes that have one subset, after those of the 32 partitions.
const WHOLE: usize = 32;

struct Tables {
    /// By a block's first byte.
    kinds: [u8; 256],
    layouts: [Layout; KINDS],
    shapes: [Shape; WHOLE + 1],
}

static TABLES: LazyLock<Tables> = LazyLock::new(|| Tables {
    kinds: from_fn(|byte| Mode::number_of(byte as u8) as u8),
    layouts: from_fn(|number| Layout::new(MODES.get(number).unwrap_or(&Mode::RESERVED))),
    shapes: from_fn(|number| match number {
        WHOLE => Shape::new(Partition { subsets: 1, number: 0 }, 65, 4),
        _ => Shape::new(Partition { subsets: 2, number }, 82, 3),
    }),
});
