//! How ASTC stores a sequence of integers.
//!
//! They have `2^bits` levels, or three or five times as many. A value then has a *digit* of base
//! three or five above its bits. The digits of a *group* of five or three values share one code, a
//! piece of which follows the bits of each.

use fearless_simd::prelude::*;

use crate::{
    fit::numbers::splat_pair,
    lanes::{Bits, out_of_line},
};

/// Where each piece starts in a code, and where the last ends.
const TRIT_PIECES: [u32; 6] = [0, 2, 4, 5, 7, 8];
const QUINT_PIECES: [u32; 4] = [0, 3, 5, 7];

#[derive(Clone, Copy, PartialEq)]
pub struct Sequence {
    pub levels: u16,
    base: u16,
    bits: u32,
    /// In 512ths, rounded up.
    per_base: u16,
}

impl Sequence {
    pub const fn new(levels: u16) -> Self {
        let (bits, base) = (levels.trailing_zeros(), levels >> levels.trailing_zeros());
        Self { levels, base, bits, per_base: 512u16.div_ceil(base) }
    }

    /// The bits that so many values take.
    pub const fn len(self, values: u32) -> u32 {
        values * self.bits
            + match self.base {
                3 => (8 * values).div_ceil(5),
                5 => (7 * values).div_ceil(3),
                _ => 0,
            }
    }

    /// The digit of an index in the lower half, and the rest of it.
    #[inline(always)]
    pub fn split<S: Simd>(self, index: S::u16s) -> [S::u16s; 2] {
        let rest = (index * self.per_base) >> 9;
        [index - rest * self.base, rest]
    }

    /// Writes pairs of levels, given by their indices, from bit `from` on.
    #[inline(always)]
    pub fn write<S: Simd>(self, indices: &[S::i16s], from: u32, block: &mut Bits<S>) {
        let simd = indices[0].token();
        out_of_line!(
            simd,
            match self.base {
                3 => self.write_groups(indices, from, block, TRIT_PIECES, &TRIT_CODES),
                5 => self.write_groups(indices, from, block, QUINT_PIECES, &QUINT_CODES),
                _ => {
                    let join = splat_pair(simd, [1, 1 << self.bits]);
                    for (pair, indices) in (0..).zip(indices) {
                        block.put(from + 2 * pair * self.bits, indices.pairwise_dot_product(join));
                    }
                }
            }
        )
    }

    #[inline(always)]
    fn write_groups<S: Simd, const BORDERS: usize>(
        self,
        indices: &[S::i16s],
        mut from: u32,
        block: &mut Bits<S>,
        pieces: [u32; BORDERS],
        codes: &[u8; 256],
    ) {
        let (simd, group) = (indices[0].token(), BORDERS - 1);
        let zero = S::i32s::splat(simd, 0);
        // Room for a last group that is not full.
        let mut values = [zero; 16];
        for (&pair, values) in indices.iter().zip(values.as_chunks_mut().0) {
            // The lowest bit of a value mirrors it into the upper half.
            let mirrored = -pair + (self.levels - 1).cast_signed();
            let [digit, rest] = self.split::<S>(pair.min(mirrored).cast_unsigned());
            let bits = (rest + rest).cast_signed() - ((mirrored - pair) >> 15);
            let both = (bits << 8 | digit.cast_signed()).bitcast::<S::i32s>();
            *values = [both & 0xffff, both >> 16];
        }
        for values in values.chunks_exact(group).take((2 * indices.len()).div_ceil(group)) {
            // The group is made in two parts, since it may be wider than a word.
            let (mut parts, mut digits) = ([zero; 2], zero);
            let at = |i: usize| (i % 3) as u32 * self.bits + pieces[i] - pieces[i / 3 * 3];
            for i in (0..group).rev() {
                // Times three or five. Only the low byte counts.
                digits += (digits << (if group == 5 { 1 } else { 2 })) + values[i];
                parts[i / 3] |= (values[i] >> 8) << at(i);
            }
            let code = S::i32s::from_fn(simd, |i| codes[usize::from(digits[i] as u8)].into());
            for i in 0..group {
                let piece = code >> pieces[i] & ((1 << (pieces[i + 1] - pieces[i])) - 1);
                parts[i / 3] |= piece << (at(i) + self.bits);
            }
            for part in 0..group.div_ceil(3) {
                block.put(from + 3 * part as u32 * self.bits + pieces[3 * part], parts[part]);
            }
            from += group as u32 * self.bits + pieces[group];
        }
    }
}

/// For five digits of base three, lowest first, the smallest code. Its top bits are then zeros
/// wherever the last digits are, so that a shorter group can leave them out.
pub const TRIT_CODES: [u8; 256] = {
    let (mut codes, mut code) = ([0; 256], 256);
    while code > 0 {
        code -= 1;
        let (low, last_two) = match (code >> 2 & 7, code >> 5 & 3) {
            (7, _) => (code >> 5 << 2 | code & 3, 8),
            (_, 3) => (code & 31, 6 + (code >> 7)),
            (_, fourth) => (code & 31, 3 * (code >> 7) + fourth),
        };
        let first_three = match (low & 3, low >> 2 & 3) {
            (3, first) => 18 + 3 * (low >> 4) + if first == 3 { 2 } else { first },
            (first, 3) => 24 + first,
            (first, second) => 9 * (low >> 4) + 3 * second + first,
        };
        codes[27 * last_two + first_three] = code as u8;
    }
    codes
};

/// The codes for three digits of base five.
const QUINT_CODES: [u8; 256] = {
    let (mut codes, mut code) = ([0; 256], 128);
    while code > 0 {
        code -= 1;
        let (low, third) = match (code >> 1 & 3, code >> 5) {
            (3, 0) => (usize::MAX, if code & 1 == 1 { 4 } else { code >> 3 & 3 }),
            (3, high) => (code & 0b11001 | (3 - high) << 1, 4),
            (_, high) => (code & 31, high),
        };
        let first_two = match low {
            usize::MAX => 24,
            _ if low & 7 == 5 => 20 + (low >> 3),
            _ => 5 * (low >> 3) + (low & 7),
        };
        codes[25 * third + first_two] = code as u8;
    }
    codes
};
