//! Rounding texels to the weights of a line, where each block has its own number of them.
//!
//! The levels go from 0 to 64, and those above 32 mirror those below.

use fearless_simd::prelude::*;

use super::{
    numbers::{Color, both, dot, max},
    texels::{Members, PerTexel, Texels, WeightSums, of_members, total, total_product},
};
use crate::lanes::out_of_line;

/// The weights of each block, as the constants for rounding to them.
pub struct Steps<S: Simd> {
    pub top: S::i16s,
    /// The lowest index of the upper half, and its distance from the middle in quarters.
    half: S::i16s,
    first: S::i16s,
    step: S::i16s,
    /// The steps in a distance of 256 levels.
    density: S::u16s,
}

impl<S: Simd> Steps<S> {
    /// A key has the highest index, and above its low 16 bits the step between levels in quarters.
    #[inline(always)]
    pub fn new(keys: S::i32s) -> Self {
        let (top, step) = (both::<S>(keys), both::<S>(keys >> 16));
        let (half, first) = ((top + 1) >> 1, -(top >> 1) * step + (32 * 4 + 3));
        Self { top, half, first, step, density: ((top * 33 + 4) >> 3).cast_unsigned() }
    }

    /// The steps from the middle to the level that is nearest to a position, and all ones if they
    /// lead down. A position counts from the middle, in 256ths of a level.
    #[inline(always)]
    fn nearest(&self, position: S::i16s) -> (S::i16s, S::i16s) {
        // The levels lie about 1 further from the middle than if they were spread evenly.
        let distance = position.abs().cast_unsigned().min(32 * 256).saturating_sub(256);
        ((((distance >> 4) * self.density) >> 12).cast_signed(), position >> 15)
    }

    #[inline(always)]
    pub fn index(&self, position: S::i16s) -> S::i16s {
        let (steps, sign) = self.nearest(position);
        (steps ^ sign) + self.half
    }

    /// Counted from the middle.
    #[inline(always)]
    pub fn level(&self, position: S::i16s) -> S::i16s {
        let (steps, sign) = self.nearest(position);
        ((steps * self.step + self.first) >> 2 ^ sign) - sign
    }
}

impl<S: Simd, const N: usize> Texels<S, N> {
    /// How far along the line between `endpoints` each texel lies, as [`Steps`] wants it.
    #[inline(always)]
    fn between(&self, endpoints: &[Color<S, N>; 2]) -> PerTexel<S> {
        let (mut middle, mut axis) = (endpoints[0], endpoints[0]);
        for c in 0..N {
            (middle[c], axis[c]) =
                ((endpoints[0][c] + endpoints[1][c]) * 0.5, endpoints[1][c] - endpoints[0][c]);
        }
        let one = S::f32s::splat(axis[0].token(), 1.0);
        let scale = one * (64.0 * 256.0) / max::<S>(dot::<S, N>(&axis, &axis), one);
        for component in &mut axis {
            *component *= scale;
        }
        self.positions(&middle, &axis)
    }

    /// The index of each texel's nearest weight between `endpoints`.
    #[inline(always)]
    pub fn indices(&self, endpoints: &[Color<S, N>; 2], steps: &Steps<S>) -> PerTexel<S> {
        out_of_line!(steps.top.token(), {
            let mut indices = self.between(endpoints);
            for index in &mut indices {
                *index = steps.index(*index);
            }
            indices
        })
    }

    /// The sums of those weights, for the texels that are `members`.
    #[inline(always)]
    pub fn weight_sums(
        &self,
        endpoints: &[Color<S, N>; 2],
        steps: &Steps<S>,
        members: Members<S>,
    ) -> WeightSums<S, N> {
        let mut levels = self.between(endpoints);
        for level in &mut levels {
            *level = steps.level(*level);
        }
        let (levels, mut products) = (of_members::<S>(levels, members), endpoints[0]);
        for (product, channel) in products.iter_mut().zip(&self.0) {
            *product = total_product::<S>(&levels, channel);
        }
        WeightSums {
            sum: total::<S>(&levels),
            squares: total_product::<S>(&levels, &levels),
            products,
        }
    }
}
