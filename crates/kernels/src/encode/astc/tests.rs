//! Every mode, on blocks that are made to call for it, as `texture2ddecoder` reads the result.

use std::{array::from_fn, collections::BTreeMap};

use fastrand::Rng;
use fearless_simd::{Fallback, Level, i16x8, prelude::*};

use super::{bc1, modes, pack};
use crate::Bcn;

type Block = [[u8; 4]; 16];

fn decoded(packed: &[u8; 16]) -> Block {
    let mut texels = [0; 16];
    texture2ddecoder::decode_astc_block(packed, 4, 4, &mut texels);
    texels.map(u32::to_le_bytes).map(|[b, g, r, a]| [r, g, b, a])
}

fn squared_error(a: &Block, b: &Block) -> u32 {
    a.as_flattened()
        .iter()
        .zip(b.as_flattened())
        .map(|(a, b)| u32::from(a.abs_diff(*b)).pow(2))
        .sum()
}

fn packed(blocks: &[Block]) -> Vec<[u8; 16]> {
    let rows: [Vec<[u8; 16]>; 4] =
        from_fn(|y| blocks.iter().map(|block| bytemuck::cast::<_, [_; 4]>(*block)[y]).collect());
    let mut packed = vec![[0; 16]; blocks.len()];
    pack(Level::new(), rows.each_ref().map(Vec::as_slice), None, &mut packed);
    packed
}

/// Two endpoints that are any colours, shades of one, or greys, at any distance.
fn line(rng: &mut Rng, is_opaque: bool) -> [[f32; 4]; 2] {
    let (first, reach) = (from_fn(|_| 255.0 * rng.f32()), rng.f32().powi(2));
    let second = first.map(|start| start + reach * (255.0 * rng.f32() - start));
    let [[r, g, b, a], [.., other_a]] = [first, second];
    let mut endpoints = match rng.u8(..3) {
        0 => [first, second],
        1 => [first, [r * (1.0 - reach), g * (1.0 - reach), b * (1.0 - reach), other_a]],
        _ => [[r, r, r, a], [second[0], second[0], second[0], other_a]],
    };
    endpoints.iter_mut().filter(|_| is_opaque).for_each(|endpoint| endpoint[3] = 255.0);
    endpoints
}

/// Texels on one line, on one with a channel that goes its own way, or on two that lie side by side.
fn block(rng: &mut Rng) -> Block {
    let (is_opaque, shape, own) = (rng.bool(), rng.u8(..3), rng.usize(..4));
    let lines = [line(rng, is_opaque), line(rng, is_opaque)];
    from_fn(|texel| {
        let [from, to] = lines[usize::from(shape == 2 && texel % 4 >= 2)];
        let (common, apart) = (rng.f32(), rng.f32());
        from_fn(|c| {
            let share = if shape == 1 && c == own { apart } else { common };
            (from[c] + share * (to[c] - from[c])).round() as u8
        })
    })
}

/// The bits that tell a block's weights, shape and kinds of endpoints.
fn signature(packed: &[u8; 16]) -> u32 {
    let [bits, ..]: [u32; 4] = bytemuck::cast(*packed);
    u32::from_le(bits) & if packed[1] & 8 == 0 { 0x1_ffff } else { 0x1f80_1fff }
}

#[test]
fn every_mode_is_used_and_comes_back_near_to_its_texels() {
    let mut rng = Rng::with_seed(1);
    let blocks = Vec::from_iter((0..20_000).map(|_| block(&mut rng)));
    let mut counts = BTreeMap::<_, u32>::new();
    for (block, packed) in blocks.iter().zip(packed(&blocks)) {
        let (found, signature) = (decoded(&packed), signature(&packed));
        // Four weights on the longest line miss by a sixth of it, and the coarsest endpoints by 9. With
        // a bit out of place, a block would miss by about its whole extent, or be magenta.
        let extent = |c: usize| {
            let values = block.map(|texel| u32::from(texel[c]));
            values.iter().max().unwrap() - values.iter().min().unwrap()
        };
        let allowed: u32 = (0..4).map(|c| 16 * (extent(c) / 6 + 2).pow(2)).sum();
        assert!(squared_error(block, &found) <= allowed, "{signature:#x}: {block:?} is {found:?}");
        if block.iter().all(|texel| texel[3] == 255) {
            assert!(found.iter().all(|texel| texel[3] == 255), "{signature:#x} is not opaque");
        }
        *counts.entry(signature).or_default() += 1;
    }
    let tables = [modes::ONE_LINE, modes::TWO_PLANES, modes::TWO_LINES];
    let modes = tables.as_flattened().iter().flat_map(|modes| modes.iter());
    // Beside the modes, there are flat blocks, and those with offsets.
    let with_offsets = |signature: &u32| match signature & 0x800 {
        0 => [9, 13].contains(&(signature >> 13)),
        _ => [9 << 2, 13 << 2].contains(&(signature >> 23)),
    };
    counts.retain(|signature, _| signature & 0x1ff != 0x1fc);
    assert_eq!(
        counts.keys().filter(|key| !with_offsets(key)).count(),
        modes.count(),
        "{counts:x?}"
    );
    assert!(counts.keys().filter(|key| with_offsets(key)).count() >= 3, "{counts:x?}");
}

#[test]
fn a_block_comes_out_the_same_whatever_its_neighbours() {
    let mut rng = Rng::with_seed(2);
    let blocks = Vec::from_iter((0..1000).map(|_| block(&mut rng)));
    let alone = Vec::from_iter(blocks.iter().flat_map(|block| packed(&[*block])));
    assert!(packed(&blocks) == alone);
}

#[test]
fn two_opaque_colours_that_lie_near_each_other_are_exact() {
    let mut rng = Rng::with_seed(3);
    let blocks = Vec::from_iter((0..1000).map(|_| -> Block {
        let first = [rng.u8(..248), rng.u8(..248), rng.u8(..248)];
        let colors =
            [first, first.map(|value| value + rng.u8(..8))].map(|[r, g, b]| [r, g, b, 255]);
        from_fn(|_| colors[rng.usize(..2)])
    }));
    for (block, packed) in blocks.iter().zip(packed(&blocks)) {
        assert_eq!(decoded(&packed), *block);
    }
}

#[test]
fn soft_edges_of_one_colour_on_transparent_white_are_nearer_than_from_astcenc() {
    let mut rng = Rng::with_seed(5);
    let blocks = Vec::from_iter((0..2000).map(|_| -> Block {
        let [r, g, b] = from_fn(|_| rng.u8(..200));
        let [across, down, middle] = from_fn(|_| rng.f32() - 0.5);
        from_fn(|texel| {
            let (x, y) = ((texel % 4) as f32 - 1.5, (texel / 4) as f32 - 1.5);
            match (255.0 * (0.5 + middle + across * x + down * y)) as u8 {
                0 => [255, 255, 255, 0],
                alpha => [r, g, b, alpha],
            }
        })
    }));
    let errors = blocks.iter().zip(packed(&blocks)).map(|(a, b)| squared_error(a, &decoded(&b)));
    let mean = errors.sum::<u32>() / 2000;
    // `astcenc -fastest` has 1,130 on these blocks.
    assert!(mean <= 950, "{mean}");
}

#[test]
fn bc1_is_within_two_steps_in_every_texel_that_shows() {
    let (mut rng, mut stored) = (Rng::with_seed(4), vec![[0; 8]; 5001]);
    rng.fill(stored.as_flattened_mut());
    // Without the fourth index, a block of three colours has no cut-out.
    for block in stored.iter_mut().step_by(2) {
        block[4..].iter_mut().for_each(|row| *row &= !(*row >> 1 & 0x55));
    }
    let mut packed = vec![[0; 16]; stored.len()];
    bc1::transcode(Level::new(), stored.as_flattened(), packed.as_flattened_mut());
    for (stored, packed) in stored.iter().zip(packed) {
        let mut expected: Block = [[0; 4]; 16];
        Bcn::Bc1.decode(Level::new(), stored, expected.as_flattened_mut());
        for (found, expected) in decoded(&packed).into_iter().zip(expected) {
            let is_near = (0..3).all(|c| found[c].abs_diff(expected[c]) <= 2);
            assert!(found[3] == expected[3] && (is_near || found[3] == 0), "{stored:02x?}");
        }
    }
}

#[test]
fn every_range_rounds_to_a_level_about_as_near_as_any_and_keeps_its_own() {
    let tables = [modes::ONE_LINE, modes::TWO_PLANES, modes::TWO_LINES];
    for range in tables.as_flattened().iter().flat_map(|modes| modes.iter()).map(|mode| mode.range)
    {
        let round = |fine: i16| {
            let (level, index) = range.round::<Fallback>(i16x8::splat(Fallback::new(), fine));
            (level[0], index[0])
        };
        let mut levels = Vec::from_iter((0..512).map(round));
        levels.dedup();
        assert!(levels.iter().map(|(_, index)| *index).eq(0..range.sequence.levels.cast_signed()));
        assert_eq!((levels[0].0, levels[levels.len() - 1].0), (0, 255));
        for fine in 0..512 {
            let miss = |level: i16| level.abs_diff(fine / 2);
            let least = levels.iter().map(|&(level, _)| miss(level)).min().unwrap();
            let allowed = if least == 0 { 0 } else { least + 2 };
            assert!(miss(round(fine).0) <= allowed, "{fine} of {}", range.sequence.levels);
        }
    }
}
