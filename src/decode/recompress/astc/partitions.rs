//! ASTC's partitions of a 4x4 block in two. Each has a seed of ten bits, and a bit for each texel.

use std::sync::LazyLock;

use fearless_simd::prelude::*;

struct Table {
    by_seed: [u16; 1024],
    /// The different ones that use both parts, padded to whole vectors, and their seeds.
    masks: Vec<u16>,
    seeds: Vec<u16>,
}

static TABLE: LazyLock<Table> = LazyLock::new(|| {
    let by_seed: [u16; 1024] = std::array::from_fn(|seed| from_seed(seed as u32));
    let either_way_round =
        |&seed: &u16| by_seed[usize::from(seed)].min(!by_seed[usize::from(seed)]);
    let mut seeds: Vec<u16> = (0..1024).filter(|seed| either_way_round(seed) != 0).collect();
    seeds.sort_by_key(either_way_round);
    seeds.dedup_by_key(|seed| either_way_round(seed));
    seeds.resize(seeds.len().next_multiple_of(32), seeds[0]);
    Table { by_seed, masks: seeds.iter().map(|&seed| by_seed[usize::from(seed)]).collect(), seeds }
});

pub fn mask_of(seed: u16) -> u16 {
    TABLE.by_seed[usize::from(seed)]
}

/// The mask and the seed of the partition that differs from `wanted` in the fewest texels, with
/// its parts either way round.
#[inline(always)]
pub fn nearest<S: Simd>(simd: S, wanted: u16) -> (u16, u16) {
    let Table { masks, seeds, .. } = &*TABLE;
    let (mut best, mut numbers) =
        (S::u16s::splat(simd, u16::MAX), S::u16s::from_fn(simd, |i| i as u16));
    for masks in masks.chunks_exact(S::u16s::LEN) {
        let wrong = (S::u16s::from_slice(simd, masks) ^ wanted).count_ones();
        best = best.min(wrong.min(S::u16s::splat(simd, 16) - wrong) << 10 | numbers);
        numbers += S::u16s::LEN as u16;
    }
    let number = usize::from(best.reduce_min() & 1023);
    (masks[number], seeds[number])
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
