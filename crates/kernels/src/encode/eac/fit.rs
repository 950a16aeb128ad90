//! Fitting EAC to one channel of many blocks.
//!
//! The few tables that suit a block's range are each centred on it, and then moved by the mean of
//! what they miss. The one with the least squared error wins. A table is symmetrical, so a texel
//! needs only its side, and its *distance* from where that side's steps count:
//!
//! ```text
//! index      3    2    1    0      |      4    5    6    7
//! level     l3   l2   l1   l0  <-  |  ->  l0   l1   l2   l3      each a step times the multiplier
//!                base - multiplier   base
//! ```

use std::array::from_fn;

use fearless_simd::prelude::*;

use super::tables::{BEST_SCALES, STEPS, TRIES};
use crate::lanes::{repeat, shuffle};

/// How a block is coded, but for its indices.
#[derive(Clone, Copy)]
struct Coding<S: Simd> {
    base: S::i16s,
    /// The multiplier times 16, plus the number of the table.
    scale: S::i16s,
    levels: [S::i16s; 4],
}

/// The four big-endian words of each block. Signed texels are biased by 128.
#[inline(always)]
pub fn block<S: Simd>(texels: &[S::i16s; 16], signed: bool) -> [S::u16s; 4] {
    let (simd, mut low, mut high) = (texels[0].token(), texels[0], texels[0]);
    for &texel in texels {
        (low, high) = (low.min(texel), high.max(texel));
    }
    let (range, best_scales) = ((high - low).min(255), &*BEST_SCALES);
    let zero = S::i16s::splat(simd, 0);
    let mut best = Coding::<S> { base: zero, scale: zero, levels: [zero; 4] };
    let mut least = S::u16s::splat(simd, u16::MAX);
    for attempt in 0..TRIES {
        let scale =
            S::i16s::from_fn(simd, |i| best_scales[usize::from(range[i] as u8)][attempt].into());
        let mut coding = Coding::<S>::centred(low, high, scale, signed);
        let error = coding.move_base(texels, signed);
        best.take(error.simd_lt(least), &coding);
        least = least.min(error);
        if least.simd_eq(0).all_true() {
            break;
        }
    }
    let header = (best.base ^ if signed { 0x80 } else { 0 }) << 8 | best.scale;
    let [a, b, c, d] = best.indices(texels);
    [header.cast_unsigned(), a << 4 | b >> 8, b << 8 | c >> 4, c << 12 | d]
}

impl<S: Simd> Coding<S> {
    #[inline(always)]
    fn centred(low: S::i16s, high: S::i16s, scale: S::i16s, signed: bool) -> Self {
        let (multiplier, table) = (scale >> 4, (scale & 15).to_bytes());
        let base = valid_base::<S>((low + high + multiplier + 1) >> 1, signed);
        let mut levels = [multiplier; 4];
        for (i, level) in levels.iter_mut().enumerate() {
            let steps = repeat(scale.token(), from_fn(|table| STEPS[table][i]));
            *level *= S::i16s::from_bytes(shuffle::<S>(steps, table)) & 0xff;
        }
        // The decoder clamps, so a level that is beyond both limits gives them exactly.
        let room = (-base + 256).max(base - multiplier + i16::from(!signed));
        levels[3] = levels[3].min(room);
        Self { base, scale, levels }
    }

    #[inline(always)]
    fn take(&mut self, mask: S::mask16s, other: &Self) {
        self.base = mask.select(other.base, self.base);
        self.scale = mask.select(other.scale, self.scale);
        for (level, other) in self.levels.iter_mut().zip(other.levels) {
            *level = mask.select(other, *level);
        }
    }

    /// The distances up to which each of the first three levels is the nearest.
    #[inline(always)]
    fn borders(&self) -> [S::i16s; 3] {
        let [a, b, c, d] = self.levels;
        [(a + b) >> 1, (b + c) >> 1, (c + d) >> 1]
    }

    /// A texel's distance, and all ones if it is on the lower side.
    #[inline(always)]
    fn place(&self, texel: S::i16s) -> (S::i16s, S::i16s) {
        let (up, down) = (texel - self.base, self.base - (self.scale >> 4) - texel);
        (up.max(down), up.simd_lt(down).to_vector())
    }

    /// Moves the base by the mean of the misses, and gives the sum of their squares after that. No
    /// miss is above 63, so it fits.
    #[inline(always)]
    fn move_base(&mut self, texels: &[S::i16s; 16], signed: bool) -> S::u16s {
        let (borders, zero) = (self.borders(), S::i16s::splat(self.base.token(), 0));
        let (mut sum, mut squares) = (zero, zero);
        for &texel in texels {
            let ((distance, is_below), mut nearest) = (self.place(texel), self.levels[0]);
            for (&border, &level) in borders.iter().zip(&self.levels[1..]) {
                nearest = distance.simd_gt(border).select(level, nearest);
            }
            let miss = distance - nearest;
            sum += (miss ^ is_below) - is_below;
            squares += miss * miss;
        }
        let shift = valid_base::<S>(self.base + ((sum + 8) >> 4), signed) - self.base;
        self.base += shift;
        (squares - shift * (sum + sum - (shift << 4))).cast_unsigned()
    }

    /// Twelve bits for each column.
    #[inline(always)]
    fn indices(&self, texels: &[S::i16s; 16]) -> [S::u16s; 4] {
        let (borders, mut columns) = (self.borders(), [S::u16s::splat(self.base.token(), 0); 4]);
        for (i, &texel) in texels.iter().enumerate() {
            let (distance, is_below) = self.place(texel);
            let mut index = !is_below & 4;
            for border in borders {
                index -= (border - distance) >> 15;
            }
            columns[i / 4] = columns[i / 4] << 3 | index.cast_unsigned();
        }
        columns
    }
}

/// A signed base cannot be -128.
#[inline(always)]
fn valid_base<S: Simd>(base: S::i16s, signed: bool) -> S::i16s {
    base.clamp(i16::from(signed), 255)
}
