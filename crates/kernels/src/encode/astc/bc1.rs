//! BC1 to ASTC, block to block. Both have a line with two endpoints and four weights, so little but the
//! bits has to move.
//!
//! The two formats round the middle colours differently, now and then. Where more texels have such a
//! colour than the endpoint beside it, that endpoint is moved by a step to put it right.

use fearless_simd::{Level, prelude::*};

use super::{
    endpoints::{Kind, darker_first},
    three_colors,
    weights::WEIGHTS_4,
};
use crate::{
    decode::{bc::share, fields::TO_BYTE},
    fit::{
        numbers::{pair, splat_pair},
        texels::Rows,
    },
    lanes::dispatch,
    lanes::{Bits, gather, load, transpose},
};

/// The low bit of each index.
const LOW: i32 = 0x5555_5555;

pub fn transcode(level: Level, src: &[u8], dst: &mut [u8]) {
    dispatch!(for_phones, level, simd => transcode_blocks(simd, src.as_chunks().0, dst.as_chunks_mut().0));
}

#[inline(always)]
fn transcode_blocks<S: Simd>(simd: S, src: &[[u8; 8]], dst: &mut [[u8; 16]]) {
    // Flat areas repeat one block.
    let (mut previous, mut padded) = ((0, three_colors::transcode(0)), [[0; 8]; 16]);
    for (stored, packed) in src.chunks(S::i32s::LEN).zip(dst.chunks_mut(S::i32s::LEN)) {
        let bytes = if stored.len() == S::i32s::LEN {
            stored.as_flattened()
        } else {
            padded[..stored.len()].copy_from_slice(stored);
            padded.as_flattened()
        };
        let (endpoints, indices) = S::i32s::from_bytes(load(simd, bytes, 0))
            .deinterleave(S::i32s::from_bytes(load(simd, bytes, 1)));
        // Those of three colours, and those with one index throughout.
        let is_rare = (endpoints & 0xffff).simd_le(endpoints >> 16 & 0xffff)
            | ((indices ^ indices >> 2) << 2).simd_eq(0);
        if !is_rare.all_true() {
            let blocks = four_colors::<S>(endpoints, indices, S::i32s::splat(simd, 255)).by_block();
            for (i, packed) in (0..S::i32s::LEN).zip(packed.iter_mut()) {
                *packed = blocks.get(i);
            }
        }
        let mut rare = is_rare.to_bitmask() & ((1 << packed.len()) - 1);
        while rare != 0 {
            let i = rare.trailing_zeros() as usize;
            let stored = u64::from_le_bytes(stored[i]);
            if stored != previous.0 {
                previous = (stored, three_colors::transcode(stored));
            }
            (packed[i], rare) = (previous.1, rare & (rare - 1));
        }
    }
}

/// Transcodes the blocks of BC2 or BC3 at `places`, each of which has one alpha in `rows`.
#[inline(always)]
pub fn with_alpha<S: Simd>(
    simd: S,
    stored: &[[u8; 16]],
    rows: Rows,
    places: &[usize],
    dst: &mut [[u8; 16]],
) {
    for places in places.chunks_exact(S::i32s::LEN) {
        let mut blocks = [S::u8s::splat(simd, 0); 4];
        for (i, blocks) in blocks.iter_mut().enumerate() {
            *blocks = gather(simd, |lane| &stored[places[4 * lane + i]]);
        }
        let [_, _, endpoints, indices] = transpose::<S>(blocks);
        let alpha = S::i32s::from_fn(simd, |i| rows[0][places[i]][3].into());
        let blocks =
            four_colors::<S>(S::i32s::from_bytes(endpoints), S::i32s::from_bytes(indices), alpha)
                .by_block();
        for (i, &place) in places.iter().enumerate() {
            dst[place] = blocks.get(i);
        }
    }
}

#[inline(always)]
fn four_colors<S: Simd>(stored: S::i32s, indices: S::i32s, alpha: S::i32s) -> Bits<S> {
    let (low, high) = (indices & LOW, indices >> 1 & LOW);
    // For each endpoint, count the texels at the middle colour beside it, and those that are not at the
    // endpoint. If these are more than 16, the middle colour is the commoner.
    let first = (high & !low | (high | low) << 1).count_ones();
    let second = (high & low | (high | low ^ LOW) << 1).count_ones();
    let prefers_middle = pair::<S>(first, second).simd_gt(16).to_vector();

    let mut endpoints = [prefers_middle; 3];
    for (endpoint, (shift, bits)) in endpoints.iter_mut().zip([(11, 5), (5, 6), (0, 5)]) {
        let (near, (factor, term)) =
            (stored.bitcast::<S::u16s>() >> shift & ((1 << bits) - 1), TO_BYTE[bits]);
        let own = (near * factor + term) >> 8;
        let wanted = ((near + near + other_endpoint::<S>(near)) * share(3, bits) + 128) >> 8;
        // ASTC's middle weights are 21 and 43 of 64.
        let found = (own * 43 + other_endpoint::<S>(own) * 21 + 31) >> 6;
        *endpoint =
            (own.cast_signed() + ((wanted - found).cast_signed() & prefers_middle)).max(0).min(255);
    }

    let (simd, (endpoints, reversed)) = (alpha.token(), darker_first::<S, 3>(endpoints));
    let (mut bits, has_alpha) = (Bits::zero(simd), alpha.simd_ne(255).to_vector());
    let (rgb, rgba) = (Kind::Full.number(3), Kind::Full.number(4));
    bits.put(0, (has_alpha & (rgb ^ rgba) ^ rgb) << 13 | WEIGHTS_4.block_mode);
    for (at, pair) in [17, 33, 49].into_iter().zip(endpoints) {
        bits.put(at, pair.pairwise_dot_product(splat_pair(simd, [1, 256])));
    }
    bits.put(65, (alpha << 8 | alpha) & has_alpha);
    // The indices 0, 2, 3 and 1 are the weights 0 to 3, which are stored backwards.
    bits.0[3] = ((low << 1 | low ^ high) ^ reversed.bitcast::<S::i32s>()).reverse_bits();
    bits
}

#[inline(always)]
fn other_endpoint<S: Simd>(pair: S::u16s) -> S::u16s {
    let both = pair.bitcast::<S::u32s>();
    (both << 16 | both >> 16).bitcast()
}
