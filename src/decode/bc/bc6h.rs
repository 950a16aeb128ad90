//! BC6H to RGBA of 16-bit floats, one block to a vector, with no branch on the mode.

mod modes;

use std::{array::from_fn, sync::LazyLock};

use fearless_simd::{i16x32, i32x16, prelude::*, u8x16, u8x64, u16x32};

use super::{
    Rows,
    bits::{BitFields, ByteTable, Vector},
    lanes,
    partition::{Partition, weight},
    repeat, steps,
};
use modes::{MODES, Mode};

/// 1.0 as a 16-bit float.
const OPAQUE: i32 = 0x3c00;

#[inline(always)]
pub fn decode<S: Simd, const SIGNED: bool>(simd: S, src: &[u8], rows: Rows) {
    let tables = &*TABLES;
    for (block, [row0, row1, row2, row3]) in steps::<16, 32>(src, rows) {
        let layout = &tables.layouts[usize::from(tables.layout_of[usize::from(block[0] & 31)])];
        // Bits 77 to 81.
        let partition = usize::from(u16::from_le_bytes([block[9], block[10]]) >> 5 & 31);
        let shape = &tables.shapes[partition.max(layout.first_shape)];
        let block = repeat(simd, *block);

        let endpoints = endpoints::<S, SIGNED>(block, layout);
        let [red, green, blue, _] = lanes(unquantize::<S, SIGNED>(endpoints, layout).to_bytes());

        // Weights are symmetric, so the inverted index finds the first endpoint's.
        let nibbles = (shape.indices.read(block) >> 12).bitcast::<i32x16<S>>() ^ 15;
        let weights =
            repeat(simd, layout.weights).swizzle_dyn_within_blocks(nibbles.to_bytes()).bitcast();
        let subsets = shape.subsets.load(simd);

        let rg = channel::<S, SIGNED>(red, subsets, weights)
            | channel::<S, SIGNED>(green, subsets, weights) << 16;
        let ba = channel::<S, SIGNED>(blue, subsets, weights) | OPAQUE << 16;
        let (upper, lower) = rg.interleave(ba);
        for (texels, [first_row, second_row]) in [(upper, [row0, row1]), (lower, [row2, row3])] {
            let (first, second) = texels.to_bytes().split();
            first.store_array(first_row);
            second.store_array(second_row);
        }
    }
}

/// A lane each for red, green and blue, with the two endpoints of each subset.
#[inline(always)]
fn endpoints<S: Simd, const SIGNED: bool>(block: u8x64<S>, layout: &Layout) -> i32x16<S> {
    let simd = block.simd;
    let mut halves = u16x32::splat(simd, 0);
    for pieces in &layout.pieces {
        halves |= pieces.read(block);
    }
    let joined = repeat(simd, [1, 3, 0, 0, 5, 7, 0, 0, 9, 11, 0, 0, 13, 15, 0, 0]);
    let stored: i32x16<S> = halves.swizzle_dyn_within_blocks(joined).bitcast();

    let first = stored
        .swizzle_dyn_within_blocks(repeat(simd, [0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3]));
    let delta_sign = i32x16::load_array_ref(simd, &layout.delta_signs.0);
    let base = first & i32x16::load_array_ref(simd, &layout.deltas.0);
    let value = ((stored ^ delta_sign) - delta_sign + base) & layout.max;
    if SIGNED { (value ^ layout.sign) - layout.sign } else { value }
}

/// Scales endpoints to the range of an `i16`. Unsigned ones are biased by -32,768 to fit.
#[inline(always)]
fn unquantize<S: Simd, const SIGNED: bool>(value: i32x16<S>, layout: &Layout) -> i32x16<S> {
    let zero = i32x16::splat(value.simd, 0);
    let (size, largest, full) = if SIGNED {
        (value.abs(), layout.largest_signed, 0x7fff)
    } else {
        (value, layout.max, 0xffff)
    };
    let scaled = ((size + size + 1) << layout.spare_bits) >> 1;
    let scaled = size.simd_ge(largest).select(zero + full, scaled);
    let scaled = size.simd_eq(zero).select(zero, scaled);
    if SIGNED { value.simd_lt(zero).select(-scaled, scaled) } else { scaled - 0x8000 }
}

/// One channel of the 16 texels, as the bits of 16-bit floats.
#[inline(always)]
fn channel<S: Simd, const SIGNED: bool>(
    endpoints: u8x16<S>,
    subsets: u8x64<S>,
    weights: i16x32<S>,
) -> i32x16<S> {
    let pairs: i16x32<S> =
        u8x64::block_splat(endpoints).swizzle_dyn_within_blocks(subsets).bitcast();
    let sum = pairs.pairwise_dot_product(weights);
    // Scaling by 31/32 or 31/64 makes the top of the range the largest finite float.
    if SIGNED {
        let value = (sum + 32) >> 6;
        let size = times_31(value.abs()) >> 5;
        size | (value + 1) >> 16 & 0x8000
    } else {
        times_31((sum + (32 + 64 * 0x8000)) >> 6) >> 6
    }
}

#[inline(always)]
fn times_31<S: Simd>(value: i32x16<S>) -> i32x16<S> {
    (value << 5) - value
}

/// No byte of an endpoint is stored in more pieces than this.
const PIECES: usize = 7;
/// The shape of the modes that have one subset, after those of the 32 partitions.
const ONE_SUBSET: usize = 32;

/// How to read the blocks of one mode.
struct Layout {
    /// Together, the low and the high byte of each endpoint, at the top of a word each.
    pieces: [BitFields; PIECES],
    /// All ones for the endpoints that are stored as differences from the first.
    deltas: Vector<[i32; 16]>,
    /// The sign bit of each of those.
    delta_signs: Vector<[i32; 16]>,
    weights: [u8; 16],
    /// All the bits of an endpoint, and the highest of them.
    max: i32,
    sign: i32,
    /// A signed endpoint of this size or more stands for the end of the range.
    largest_signed: i32,
    /// How many bits an endpoint is short of 16.
    spare_bits: u32,
    first_shape: usize,
}

/// What depends on the partition.
struct Shape {
    /// Each texel's index, twice.
    indices: BitFields,
    /// Gives each texel the low words of its subset's two endpoints.
    subsets: ByteTable,
}

struct Tables {
    /// By a block's first five bits.
    layout_of: [u8; 32],
    layouts: Vec<Layout>,
    shapes: [Shape; ONE_SUBSET + 1],
}

static TABLES: LazyLock<Tables> = LazyLock::new(|| Tables {
    layout_of: from_fn(|bits| {
        let is_mode = |mode: &Mode| bits % (1 << mode.code_bits()) == mode.code;
        MODES.iter().position(is_mode).unwrap_or(MODES.len()) as u8
    }),
    layouts: MODES.iter().chain([&Mode::RESERVED]).map(Layout::new).collect(),
    shapes: from_fn(Shape::new),
});

impl Layout {
    fn new(mode: &Mode) -> Self {
        let mut pieces = [BitFields::EMPTY; PIECES];
        let mut used = [0; 32];
        let mut from = mode.code_bits();
        for &(endpoint, mut low, mut len) in mode.fields {
            while len > 0 {
                let word = 2 * endpoint as usize + low / 8;
                let taken = len.min(8 - low % 8);
                pieces[used[word]].place(word, from, taken, 8 + low % 8);
                used[word] += 1;
                (from, low, len) = (from + taken, low + taken, len - taken);
            }
        }
        let delta_bits = |i: usize| mode.deltas.get(i / 4).filter(|_| !i.is_multiple_of(4));
        let sign = 1 << (mode.bits - 1);
        Self {
            pieces,
            deltas: Vector(from_fn(|i| delta_bits(i).map_or(0, |_| -1))),
            delta_signs: Vector(from_fn(|i| delta_bits(i).map_or(0, |bits| 1 << (bits - 1)))),
            weights: from_fn(|nibble| weight(nibble, if mode.has_one_subset() { 4 } else { 3 })),
            max: (1 << mode.bits) - 1,
            sign,
            // With all 16 bits, even -32,768 is taken as it is.
            largest_signed: if mode.bits == 16 { i32::MAX } else { sign - 1 },
            spare_bits: 16 - mode.bits,
            first_shape: if mode.has_one_subset() { ONE_SUBSET } else { 0 },
        }
    }
}

impl Shape {
    fn new(number: usize) -> Self {
        let (subsets, from, bits) = if number == ONE_SUBSET { (1, 65, 4) } else { (2, 82, 3) };
        let partition = Partition { subsets, number };
        let mut indices = BitFields::EMPTY;
        partition.place_indices(&mut indices, 0, from, bits);
        partition.place_indices(&mut indices, 1, from, bits);
        let subsets =
            Vector(from_fn(|byte| 8 * partition.subset_of(byte / 4) + [0, 1, 4, 5][byte % 4]));
        Self { indices, subsets }
    }
}
