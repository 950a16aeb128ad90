//! BC6H to RGBA of 16-bit floats. A texel's channels are worked on together, as 16 bits each of one
//! `u64`. Signed values are biased by 32,768 meanwhile, so that none borrows from its neighbour.

use super::{BlockRows, Indices, fill};
use crate::bc::{
    bc6h::{MODES, Mode, OPAQUE},
    partition::Partition,
};

#[inline(always)]
pub fn decode<const SIGNED: bool>(block: &[u8; 16], rows: BlockRows<32>) {
    let block = u128::from_le_bytes(*block);
    let number = Mode::number_of(block as u8);
    let ramps = match number {
        0 => ramps::<SIGNED, 0>(block),
        1 => ramps::<SIGNED, 1>(block),
        2 => ramps::<SIGNED, 2>(block),
        3 => ramps::<SIGNED, 3>(block),
        4 => ramps::<SIGNED, 4>(block),
        5 => ramps::<SIGNED, 5>(block),
        6 => ramps::<SIGNED, 6>(block),
        7 => ramps::<SIGNED, 7>(block),
        8 => ramps::<SIGNED, 8>(block),
        9 => ramps::<SIGNED, 9>(block),
        10 => ramps::<SIGNED, 10>(block),
        11 => ramps::<SIGNED, 11>(block),
        12 => ramps::<SIGNED, 12>(block),
        13 => ramps::<SIGNED, 13>(block),
        _ => [Ramp::new(bias(SIGNED), bias(SIGNED)); 2],
    };
    if MODES.get(number).is_none_or(Mode::has_one_subset) {
        let whole = Partition { subsets: 1, number: 0 };
        interpolate::<SIGNED>(&ramps, Indices::new(whole, block, 65, 4), rows);
    } else {
        let halves = Partition { subsets: 2, number: (block >> 77) as usize & 31 };
        interpolate::<SIGNED>(&ramps, Indices::new(halves, block, 82, 3), rows);
    }
}

/// One in each of red, green and blue.
const ONES: u64 = 0x0001_0001_0001;

/// The way from a subset's first endpoint to its second. The span times a weight needs 23 bits, so
/// the top ten and the low six bits go separately, each as a start and a step in 64ths.
#[derive(Clone, Copy)]
struct Ramp {
    coarse: (u64, u64),
    fine: (u64, u64),
}

impl Ramp {
    #[inline(always)]
    fn new(first: u64, second: u64) -> Self {
        let between = |first: u64, second: u64| (64 * first, second.wrapping_sub(first));
        let (start, step) = between(first & (63 * ONES), second & (63 * ONES));
        let coarse = between(first >> 6 & (1023 * ONES), second >> 6 & (1023 * ONES));
        Self { coarse, fine: (start + 32 * ONES, step) }
    }
}

#[inline(always)]
fn interpolate<const SIGNED: bool>(ramps: &[Ramp; 2], indices: Indices, rows: BlockRows<32>) {
    fill(
        rows,
        #[inline(always)]
        |i| {
            let (ramp, weight) = (&ramps[indices.subset(i)], u64::from(indices.weight(i)));
            let along = |(start, step): (u64, u64)| start.wrapping_add(step.wrapping_mul(weight));
            let value = along(ramp.coarse) + (along(ramp.fine) >> 6 & (63 * ONES));
            (to_halves::<SIGNED>(value) | u64::from(OPAQUE) << 48).to_le_bytes()
        },
    );
}

/// Compiled for each mode, so that the place of every field is a constant.
#[inline(never)]
fn ramps<const SIGNED: bool, const NUMBER: usize>(block: u128) -> [Ramp; 2] {
    let mode = const { &MODES[NUMBER] };
    let (mut stored, mut from) = ([0; 12], mode.code_bits());
    for &(endpoint, low, len) in mode.fields {
        // WebAssembly has no shift of 128 bits, should this loop not be unrolled.
        let window =
            if from < 48 { block as u64 >> from } else { (block >> 48) as u64 >> (from - 48) };
        stored[endpoint as usize] |= (window as i32 & ((1 << len) - 1)) << low;
        from += len;
    }
    let mut endpoints = [bias(SIGNED); 4];
    for (i, channels) in
        endpoints[..if mode.has_one_subset() { 2 } else { 4 }].iter_mut().enumerate()
    {
        for channel in 0..3 {
            *channels ^=
                u64::from(endpoint::<SIGNED>(mode, &stored, channel, i) as u16) << (16 * channel);
        }
    }
    [Ramp::new(endpoints[0], endpoints[1]), Ramp::new(endpoints[2], endpoints[3])]
}

const fn bias(signed: bool) -> u64 {
    if signed { 0x8000 * ONES } else { 0 }
}

/// One channel of an endpoint, scaled to 16 bits.
#[inline(always)]
fn endpoint<const SIGNED: bool>(mode: &Mode, stored: &[i32; 12], channel: usize, i: usize) -> i32 {
    let signed = |value: i32, bits: u32| value << (32 - bits) >> (32 - bits);
    let max = (1 << mode.bits) - 1;
    let mut value = stored[4 * channel + i];
    if let (1.., Some(&bits)) = (i, mode.deltas.get(channel)) {
        value = (stored[4 * channel] + signed(value, bits)) & max;
    }
    let (value, largest, full) =
        if SIGNED { (signed(value, mode.bits), max / 2, 0x7fff) } else { (value, max, 0xffff) };
    let size = match value.abs() {
        size if size == 0 || mode.bits == 16 => size,
        size if size >= largest => full,
        size => (2 * size + 1) << (15 - mode.bits),
    };
    if value < 0 { -size } else { size }
}

/// Scaling by 31/32 or 31/64 makes the top of the range the largest finite float.
#[inline(always)]
fn to_halves<const SIGNED: bool>(value: u64) -> u64 {
    let scaled = |value: u64, shift: u32| {
        let (low, high) = (((1 << shift) - 1) * ONES, (0xffff >> shift) * ONES);
        (value >> shift & high) * 31 + (((value & low) * 31) >> shift & low)
    };
    if !SIGNED {
        return scaled(value, 6);
    }
    let is_negative = !value >> 15 & ONES;
    let size = scaled((value ^ bias(true) ^ (is_negative * 0xffff)) + is_negative, 5);
    // Zero has no sign.
    size | (size + 0x7fff * ONES) & (is_negative << 15)
}
