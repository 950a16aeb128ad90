//! BC7, one block to a vector, with no branch on the mode.
//!
//! Texels are interpolated in two halves, as 16-bit words: red with blue, and green with alpha.

use std::{array::from_fn, sync::LazyLock};

use fearless_simd::{prelude::*, u8x64, u16x32};

use super::{
    Rows,
    bits::{BitFields, ByteTable, Vector, WordTable},
    lanes,
    partition::{Partition, weight},
    repeat, steps,
};

#[inline(always)]
pub fn decode<S: Simd>(simd: S, src: &[u8], rows: Rows) {
    let tables = &*TABLES;
    // Flat areas repeat one block. The one of all zeros is transparent black.
    let (mut previous, mut texels) = (0, u8x64::splat(simd, 0));
    for (block, rows) in steps::<16, 16>(src, rows) {
        if u128::from_le_bytes(*block) != previous {
            (previous, texels) = (u128::from_le_bytes(*block), decode_block(simd, tables, block));
        }
        for (texels, row) in lanes(texels).into_iter().zip(rows) {
            texels.store_array(row);
        }
    }
}

#[inline(always)]
fn decode_block<S: Simd>(simd: S, tables: &Tables, block: &[u8; 16]) -> u8x64<S> {
    let head = usize::from(u16::from_le_bytes([block[0], block[1]]));
    let layout = &tables.layouts[usize::from(tables.layout_of[head & 0xff])];
    let partition = head >> layout.partition_shift & layout.partition_mask;
    let shape = &tables.shapes[layout.first_shape + partition];
    let block = repeat(simd, *block);

    let stored =
        layout.endpoints.read(block) | layout.low_bits.read(block) | layout.opaque.load(simd);
    let (first, second) = (((stored >> 8) * layout.widen.load(simd)) >> 8).split();
    // Scaled so that `start + step * weight` has the rounded result in its high byte.
    let ramps = lanes(((first << 8) + 128).combine((second - first) << 2).to_bytes());

    let nibbles = shape.indices.read(block) >> 12 | layout.tags.load(simd);
    let weights = repeat(simd, layout.weights).swizzle_dyn_within_blocks(nibbles.to_bytes());

    let subsets = shape.subsets.load(simd);
    let mut halves = [u16x32::splat(simd, 0); 2];
    for (half, result) in halves.iter_mut().enumerate() {
        let start = pick(u8x64::block_splat(ramps[half]), subsets);
        let step = pick(u8x64::block_splat(ramps[2 + half]), subsets);
        *result = start + step * pick(weights, repeat(simd, layout.channel_weights[half]));
    }
    (halves[0] >> 8 | halves[1] & 0xff00).to_bytes()
}

#[inline(always)]
fn pick<S: Simd>(bytes: u8x64<S>, shuffle: u8x64<S>) -> u16x32<S> {
    bytes.swizzle_dyn_within_blocks(shuffle).bitcast()
}

/// A mode as the specification describes it. Every field but `subsets` counts bits.
#[derive(Clone, Copy)]
struct Mode {
    subsets: usize,
    partition: usize,
    /// The rotation, then in mode 4 the bit that swaps the two sets of indices.
    selectors: usize,
    color: usize,
    alpha: usize,
    /// All the P-bits: one an endpoint, one a subset, or none.
    low_bits: usize,
    index: usize,
    second_index: usize,
}

#[rustfmt::skip]
const MODES: [Mode; 8] = [
    Mode { subsets: 3, partition: 4, selectors: 0, color: 4, alpha: 0, low_bits: 6, index: 3, second_index: 0 },
    Mode { subsets: 2, partition: 6, selectors: 0, color: 6, alpha: 0, low_bits: 2, index: 3, second_index: 0 },
    Mode { subsets: 3, partition: 6, selectors: 0, color: 5, alpha: 0, low_bits: 0, index: 2, second_index: 0 },
    Mode { subsets: 2, partition: 6, selectors: 0, color: 7, alpha: 0, low_bits: 4, index: 2, second_index: 0 },
    Mode { subsets: 1, partition: 0, selectors: 3, color: 5, alpha: 6, low_bits: 0, index: 2, second_index: 3 },
    Mode { subsets: 1, partition: 0, selectors: 2, color: 7, alpha: 8, low_bits: 0, index: 2, second_index: 2 },
    Mode { subsets: 1, partition: 0, selectors: 0, color: 7, alpha: 7, low_bits: 2, index: 4, second_index: 0 },
    Mode { subsets: 2, partition: 6, selectors: 0, color: 5, alpha: 5, low_bits: 4, index: 2, second_index: 0 },
];

const ALPHA: usize = 3;

/// How to read the blocks of one mode with one value of its selectors.
struct Layout {
    /// At the top of words. The lanes are the first endpoints' red and blue, their green and
    /// alpha, then the same of the second endpoints; each has two words a subset.
    endpoints: BitFields,
    /// The P-bits, just below those.
    low_bits: BitFields,
    /// Stands in for alpha in the modes that store none.
    opaque: WordTable,
    /// Multiplying by this repeats an endpoint's top bits below it.
    widen: WordTable,
    /// Sends the 2-bit indices of a block that has two sets to the odd entries of `weights`.
    tags: WordTable,
    weights: [u8; 16],
    /// Shuffles that give red and blue, and green and alpha, the weights of their set of indices.
    channel_weights: [[u8; 16]; 2],
    first_shape: usize,
    partition_shift: usize,
    partition_mask: usize,
}

/// What depends on the partition as well as on the mode.
struct Shape {
    /// Two words a texel: its index in the first set and in the second.
    indices: BitFields,
    /// The shuffle that gives each texel the two words of its subset.
    subsets: ByteTable,
}

struct Tables {
    /// By a block's first byte.
    layout_of: [u8; 256],
    layouts: Vec<Layout>,
    shapes: Vec<Shape>,
}

static TABLES: LazyLock<Tables> = LazyLock::new(|| {
    let mut tables =
        Tables { layout_of: [0; 256], layouts: vec![Layout::RESERVED], shapes: Vec::new() };
    for (number, mode) in MODES.into_iter().enumerate() {
        // A mode's number is told by that many zeros and a one.
        let mode_bits = number + 1;
        for selectors in 0..1 << mode.selectors {
            let prefix = 1 << number | selectors << mode_bits;
            for byte in (prefix..256).step_by(1 << (mode_bits + mode.selectors)) {
                tables.layout_of[byte] = tables.layouts.len() as u8;
            }
            tables.layouts.push(Layout::new(mode, mode_bits, selectors, tables.shapes.len()));
        }
        tables.shapes.extend((0..1 << mode.partition).map(|number| Shape::new(mode, number)));
    }
    tables
});

impl Layout {
    /// A block with no mode is transparent black.
    const RESERVED: Self = Self {
        endpoints: BitFields::EMPTY,
        low_bits: BitFields::EMPTY,
        opaque: Vector([0; 32]),
        widen: Vector([0; 32]),
        tags: Vector([0; 32]),
        weights: [0; 16],
        channel_weights: [[0; 16]; 2],
        first_shape: 0,
        partition_shift: 0,
        partition_mask: 0,
    };

    fn new(mode: Mode, mode_bits: usize, selectors: usize, first_shape: usize) -> Self {
        let mut layout = Self {
            first_shape,
            partition_shift: mode_bits,
            partition_mask: (1 << mode.partition) - 1,
            ..Self::RESERVED
        };
        let (rotation, swaps_indices) = (selectors & 3, selectors >> 2 == 1);
        let endpoints = 2 * mode.subsets;
        let start = mode_bits + mode.partition + mode.selectors;
        let low_bits_start = start + endpoints * (3 * mode.color + mode.alpha);
        let low_bit = mode.low_bits.min(1);

        for channel in 0..4 {
            // A rotation trades alpha for one of the colours.
            let stored = match rotation.checked_sub(1) {
                Some(traded) if channel == traded => ALPHA,
                Some(traded) if channel == ALPHA => traded,
                _ => channel,
            };
            let bits = if stored == ALPHA { mode.alpha } else { mode.color };
            let (half, place) = (channel % 2, channel / 2);
            for endpoint in 0..endpoints {
                let word = 16 * (endpoint % 2) + 8 * half + 2 * (endpoint / 2) + place;
                if bits == 0 {
                    (layout.opaque.0[word], layout.widen.0[word]) = (0xff00, 256);
                    continue;
                }
                let from = start + stored * endpoints * mode.color + endpoint * bits;
                layout.endpoints.place(word, from, bits, 16 - bits);
                let from = low_bits_start + endpoint * mode.low_bits / endpoints;
                layout.low_bits.place(word, from, low_bit, 15 - bits);
                layout.widen.0[word] = 256 + (256 >> (bits + low_bit));
            }
            let set = usize::from(mode.second_index > 0 && (stored == ALPHA) != swaps_indices);
            for (texel, byte) in (0..4).flat_map(|texel| [(4 * texel, 0), (4 * texel, 1)]) {
                layout.channel_weights[half][texel + 2 * place + byte] =
                    (texel + 2 * set + byte) as u8;
            }
        }

        let has_two_sets = mode.second_index > 0;
        layout.tags = Vector(from_fn(|word| u16::from(has_two_sets && word % 2 == 0)));
        layout.weights = from_fn(|nibble| {
            weight(
                nibble,
                if has_two_sets && nibble % 2 == 0 { mode.second_index } else { mode.index },
            )
        });
        layout
    }
}

impl Shape {
    fn new(mode: Mode, number: usize) -> Self {
        let partition = Partition { subsets: mode.subsets, number };
        let mut indices = BitFields::EMPTY;
        // The indices end the block.
        let mut from = 128;
        for (set, bits) in [(1, mode.second_index), (0, mode.index)] {
            if bits > 0 {
                from -= 16 * bits - mode.subsets;
                partition.place_indices(&mut indices, set, from, bits);
            }
        }
        let subsets = Vector(from_fn(|byte| 4 * partition.subset_of(byte / 4) + byte as u8 % 4));
        Self { indices, subsets }
    }
}
