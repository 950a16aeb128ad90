//! BC7, compiled once for each mode. A texel's four channels are 16 bits each of one `u64`.

use super::{BlockRows, Indices, fill};
use crate::bc::{
    bc7::{ALPHA, MODES},
    partition::Partition,
};

/// Where red, green, blue and alpha lie in a `u64`. In this order, one shift packs them as RGBA8.
const PLACES: [usize; 4] = [0, 32, 16, 48];
/// One in each channel.
const ONES: u64 = 0x0001_0001_0001_0001;

#[inline(always)]
pub fn decode(block: &[u8; 16], rows: BlockRows<16>) {
    match block[0].trailing_zeros() {
        0 => in_mode::<0>(block, rows),
        1 => in_mode::<1>(block, rows),
        2 => in_mode::<2>(block, rows),
        3 => in_mode::<3>(block, rows),
        4 => in_mode::<4>(block, rows),
        5 => in_mode::<5>(block, rows),
        6 => in_mode::<6>(block, rows),
        7 => in_mode::<7>(block, rows),
        _ => fill(rows, |_| [0; 4]),
    }
}

#[inline(always)]
fn in_mode<const NUMBER: usize>(block: &[u8; 16], rows: BlockRows<16>) {
    let (mode, block) = (const { MODES[NUMBER] }, u128::from_le_bytes(*block));
    let partition = field(block, NUMBER + 1, mode.partition) as usize;
    let partition = Partition { subsets: mode.subsets, number: partition };
    let selectors = field(block, NUMBER + 1, mode.selectors) as usize;

    // A rotation trades alpha for one of the colours.
    let traded = PLACES[(selectors + ALPHA) % 4];
    let rotated = |texel: u64| {
        let difference = (texel >> traded ^ texel >> PLACES[ALPHA]) & 0xff;
        texel ^ difference << traded ^ difference << PLACES[ALPHA]
    };
    // Scaled so that `start + step * weight` has each rounded channel in its high byte. A negative
    // step borrows from the next channel, which the sum pays back.
    let mut ramps = [(0, 0); 4];
    for (subset, ramp) in ramps[..mode.subsets].iter_mut().enumerate() {
        let first = rotated(endpoint::<NUMBER>(block, 2 * subset));
        let second = rotated(endpoint::<NUMBER>(block, 2 * subset + 1));
        *ramp = ((first << 8) + 128 * ONES, second.wrapping_sub(first) << 2);
    }

    let [first_start, second_start] = mode.index_starts();
    let first = Indices::new(partition, block, first_start, mode.index);
    if mode.second_index == 0 {
        return fill(
            rows,
            #[inline(always)]
            |i| packed(interpolate(&ramps, first, i)),
        );
    }
    let second = Indices::new(partition, block, second_start, mode.second_index);
    let of_second = if selectors >> 2 == 1 { !(0xffff << traded) } else { 0xffff << traded };
    fill(
        rows,
        #[inline(always)]
        |i| {
            packed(
                interpolate(&ramps, first, i) & !of_second
                    | interpolate(&ramps, second, i) & of_second,
            )
        },
    );
}

#[inline(always)]
fn interpolate(ramps: &[(u64, u64); 4], indices: Indices, texel: usize) -> u64 {
    let (start, step) = ramps[indices.subset(texel)];
    start.wrapping_add(step.wrapping_mul(indices.weight(texel).into()))
}

#[inline(always)]
fn field(block: u128, from: usize, len: usize) -> u64 {
    (block >> from) as u64 & ((1 << len) - 1)
}

/// An endpoint, with each channel widened to 8 bits.
#[inline(always)]
fn endpoint<const NUMBER: usize>(block: u128, endpoint: usize) -> u64 {
    let mode = const { MODES[NUMBER] };
    let low_bits = mode.low_bits.min(1);
    let low_bit = field(block, mode.low_bit(NUMBER, endpoint), low_bits);
    let stored = |channel: usize| {
        let (from, len) = mode.endpoint(NUMBER, endpoint, channel);
        field(block, from, len) << PLACES[channel]
    };
    // Repeats the top bits below, in the channels that `ones` marks.
    let widen = |channels: u64, bits: usize, ones: u64| {
        let bits = bits + low_bits;
        let top = ((channels << low_bits) | (low_bit * ones)) << (8 - bits);
        top | top >> bits & (0xff * ones)
    };
    let alpha = match mode.alpha {
        0 => 0xff << PLACES[ALPHA],
        bits => widen(stored(ALPHA), bits, 1 << PLACES[ALPHA]),
    };
    widen(stored(0) | stored(1) | stored(2), mode.color, ONES >> 16) | alpha
}

/// RGBA8 from the high byte of each channel.
#[inline(always)]
fn packed(texel: u64) -> [u8; 4] {
    let high = texel & (0xff00 * ONES);
    (high as u32 >> 8 | (high >> 32) as u32).to_le_bytes()
}
