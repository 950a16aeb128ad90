//! Blocks of one channel, as `texture2ddecoder` reads the result.

use std::array::from_fn;

use fastrand::Rng;
use fearless_simd::Level;

use super::tables::{BEST_SCALES, STEPS};
use crate::{Packer, decode::etc::eac_channel, encode::GROUP};

type Block = [u8; 16];

/// What comes back of each block. Signed values are biased by 128, both ways.
fn round_trip(blocks: &[Block], signed: bool) -> Vec<Block> {
    let (bias, pitch) = (u8::from(signed) << 7, 4 * blocks.len().next_multiple_of(GROUP));
    let (mut texels, mut packed) = (vec![0; 4 * pitch], vec![[0; 8]; blocks.len()]);
    for (place, block) in blocks.iter().enumerate() {
        for (i, value) in block.iter().enumerate() {
            texels[i / 4 * pitch + 4 * place + i % 4] = value ^ bias;
        }
    }
    Packer::Eac { channels: 1, signed }.pack(
        Level::new(),
        &texels,
        None,
        packed.as_flattened_mut(),
    );
    packed.iter_mut().for_each(|block| block[0] ^= bias);
    assert!(!signed || packed.iter().all(|block| block[0] != 0), "a base cannot be -128");
    packed.iter().map(|block| eac_channel(block)).collect()
}

#[test]
fn a_mask_of_only_the_two_limits_is_exact() {
    let mask = |bits: u16| from_fn(|i| if bits >> i & 1 == 0 { 0 } else { 255 });
    let blocks = Vec::from_iter((0..=u16::MAX).step_by(3).map(mask));
    for signed in [false, true] {
        assert!(round_trip(&blocks, signed) == blocks, "signed: {signed}");
    }
}

#[test]
fn values_within_five_of_each_other_are_exact() {
    let mut rng = Rng::with_seed(1);
    let blocks = Vec::from_iter((0..5000).map(|_| -> Block {
        let (low, range) = (rng.u8(1..250), rng.u8(..=5));
        from_fn(|_| low + rng.u8(..=range))
    }));
    assert!(round_trip(&blocks, false) == blocks);
}

#[test]
fn blocks_of_every_range_lose_about_as_much_as_eight_even_levels_would() {
    let mut rng = Rng::with_seed(2);
    for range in 8..=255 {
        let blocks = Vec::from_iter((0..100).map(|_| -> Block {
            let low = rng.u8(..=255 - range);
            from_fn(|_| low + rng.u8(..=range))
        }));
        for signed in [false, true] {
            let found = round_trip(&blocks, signed);
            let misses = found.as_flattened().iter().zip(blocks.as_flattened());
            let squares: f32 = misses.map(|(a, b)| f32::from(a.abs_diff(*b)).powi(2)).sum();
            // Rounding's variance is a twelfth of the step's square. Signed steps differ a little.
            let allowed = (f32::from(range) / 7.0).powi(2) / 12.0 + 1.0;
            assert!(squares / 1600.0 <= allowed, "{range}: {} > {allowed}", squares / 1600.0);
        }
    }
}

#[test]
fn no_scale_that_is_tried_can_overflow_the_sum_of_squared_misses() {
    for (range, scales) in (0..=255).zip(*BEST_SCALES) {
        for scale in scales {
            let levels = STEPS[usize::from(scale & 15)].map(|step| step * (scale >> 4));
            for distance in 0..range / 2 + 2 {
                let miss = levels.map(|level| level.abs_diff(distance)).into_iter().min();
                // At a limit, the base may have to lie half a multiplier off the centre.
                assert!(miss <= Some(63 - 8), "{scale:#x} for a range of {range}");
            }
        }
    }
}
