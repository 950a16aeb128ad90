//! ASTC's partitions of a 4x4 block in two. Each has a seed of ten bits, and a bit for each texel.

use std::{collections::VecDeque, sync::LazyLock};

use fearless_simd::prelude::*;

use crate::fit::{
    numbers::sum_of_halves,
    texels::{PerTexel, texel_bits},
};

struct Table {
    /// The texels of the second part, by seed.
    masks: [u16; 1024],
    /// For each way to split the texels with the last in the first part, the nearest one's seed.
    seeds: Box<[u16]>,
}

/// Spreads out from the partitions that exist, one texel at a time.
static TABLE: LazyLock<Table> = LazyLock::new(|| {
    let masks: [u16; 1024] = std::array::from_fn(|seed| from_seed(seed as u32));
    let (mut seeds, mut reached) = (vec![u16::MAX; 1 << 15].into_boxed_slice(), VecDeque::new());
    let mut reach = |mask: u16, seed: u16, reached: &mut VecDeque<_>| {
        if seeds[either_way_round(mask)] == u16::MAX {
            seeds[either_way_round(mask)] = seed;
            reached.push_back((mask, seed));
        }
    };
    for (seed, mask) in (0..).zip(masks).filter(|&(_, mask)| either_way_round(mask) != 0) {
        reach(mask, seed, &mut reached);
    }
    while let Some((mask, seed)) = reached.pop_front() {
        (0..16).for_each(|texel| reach(mask ^ 1 << texel, seed, &mut reached));
    }
    Table { masks, seeds }
});

#[inline(always)]
fn either_way_round(mask: u16) -> usize {
    usize::from(mask.min(!mask))
}

/// The partition that differs from `wanted` in the fewest texels, with its parts either way round:
/// its seed, above a bit for each texel of its second part.
#[inline(always)]
pub fn nearest<S: Simd>(wanted: PerTexel<S>) -> S::i32s {
    let (Table { masks, seeds }, simd) = (&*TABLE, wanted[0].token());
    let mut bits = S::i16s::splat(simd, 0);
    for (i, wanted) in wanted.into_iter().enumerate() {
        bits |= wanted & texel_bits(simd, i);
    }
    let mut partitions = sum_of_halves::<S>(bits);
    for partition in partitions.as_mut_slice() {
        let seed = seeds[either_way_round(*partition as u16)];
        *partition = i32::from(seed) << 16 | i32::from(masks[usize::from(seed) % 1024]);
    }
    partitions
}

/// The specification's generator: two sawtooth waves, the higher of which takes each texel.
fn from_seed(seed: u32) -> u16 {
    let random = hash(seed + 1024);
    let other_shift = if seed & 2 != 0 { 4 } else { 5 };
    let shifts = if seed & 1 != 0 { [other_shift, 5] } else { [5, other_shift] };
    let slope = |nibble: usize| (random >> (4 * nibble) & 15).pow(2) >> shifts[nibble % 2];
    let is_second = |texel: &u32| {
        // Small blocks take every other place of the pattern.
        let (x, y) = (texel % 4 * 2, texel / 4 * 2);
        let wave = |first: usize, phase: u32| {
            (slope(first) * x + slope(first + 1) * y + (random >> phase)) & 63
        };
        wave(0, 14) < wave(2, 10)
    };
    (0..16).filter(is_second).map(|texel| 1 << texel).sum()
}

fn hash(mut bits: u32) -> u32 {
    bits ^= bits >> 15;
    bits = bits.wrapping_mul(0xeede_0891);
    bits ^= bits >> 5;
    bits = bits.wrapping_add(bits << 16);
    bits ^= bits >> 7;
    bits ^= bits >> 3;
    bits ^= bits << 6;
    bits ^ bits >> 17
}
