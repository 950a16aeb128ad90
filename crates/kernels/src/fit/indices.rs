//! Rounding texels to evenly spaced points on a line, as BC has them, and the error of that.

use fearless_simd::prelude::*;

use super::{
    cloud::Cloud,
    line::Fit,
    numbers::{Color, both, choose, dot, max, nearest, sum_of_halves},
    texels::{Members, PerTexel, Texels, WeightSums, of_members, total, total_product},
};

/// The points of a line. A texel's index counts its point along the line, from 0 to `top`, whatever
/// order a format stores them in.
#[derive(Clone, Copy)]
pub struct Points {
    pub top: i16,
    /// BC6H and BC7 move each point to a whole 64th of the line.
    pub in_64ths: bool,
}

impl Points {
    pub const fn exact(count: i16) -> Self {
        Self { top: count - 1, in_64ths: false }
    }

    pub const fn of_index_bits(bits: usize) -> Self {
        Self { top: (1 << bits) - 1, in_64ths: true }
    }
}

impl<S: Simd, const N: usize> Texels<S, N> {
    /// The index of each texel's nearest point between `endpoints`.
    #[inline(always)]
    pub fn nearest_indices(
        &self,
        endpoints: &[Color<S, N>; 2],
        Points { top, .. }: Points,
    ) -> PerTexel<S> {
        let (mut middle, mut axis) = (endpoints[0], endpoints[0]);
        for c in 0..N {
            (middle[c], axis[c]) =
                ((endpoints[0][c] + endpoints[1][c]) * 0.5, endpoints[1][c] - endpoints[0][c]);
        }
        // The whole line is about 2^14 units. A short one has a 16th of that, since texels may lie
        // many of its lengths away.
        let (fraction_bits, square) = (top.leading_zeros() - 2, dot::<S, N>(&axis, &axis));
        let (one, zero) = (S::f32s::splat(square.token(), 1.0), S::i16s::splat(square.token(), 0));
        let is_short = square.simd_lt(24.0 * 24.0);
        let units = is_short.select(one * (1.0 / 16.0), one) * f32::from(top << fraction_bits);
        let scale = units / max::<S>(square, one * 0.25);
        for component in &mut axis {
            *component *= scale;
        }
        let half = (top + 1) << (fraction_bits - 1);
        let (half, gain) = (
            choose::<S>(is_short, zero + half / 16, zero + half),
            choose::<S>(is_short, zero + 16, zero + 1),
        );
        let (mut indices, last) = (self.positions(&middle, &axis), half + half - 1);
        for index in &mut indices {
            *index = ((*index + half).max(zero).min(last) * gain) >> fraction_bits;
        }
        indices
    }

    /// The line that suits these indices best.
    #[inline(always)]
    pub fn fit_indices(
        &self,
        indices: &PerTexel<S>,
        members: Members<S>,
        cloud: &Cloud<S, N>,
        points: Points,
    ) -> Fit<S, N> {
        let (indices, step, mut products) =
            (of_members::<S>(*indices, members), 64.0 / f32::from(points.top), cloud.mean);
        for (product, channel) in products.iter_mut().zip(&self.0) {
            *product = total_product::<S>(&indices, channel) * step;
        }
        let (sum, squares) =
            (total::<S>(&indices) * step, total_product::<S>(&indices, &indices) * (step * step));
        Fit::new(cloud, &WeightSums { sum, squares, products }, 0.0)
    }

    /// The sum of the squared errors that a decoder gives. It is huge in the blocks of `exact` where
    /// the last channel had 0 or 255, and now has not.
    #[inline(always)]
    pub fn decoded_error(
        &self,
        endpoints: &[Color<S, N>; 2],
        indices: &PerTexel<S>,
        members: Members<S>,
        points: Points,
        exact: Option<S::mask32s>,
    ) -> S::f32s {
        let (mut weights, mut per_weight) = (*indices, 64.0 / f32::from(points.top));
        if points.in_64ths {
            let factor = (64 * 256 + points.top / 2) / points.top;
            for weight in &mut weights {
                *weight = (*weight * factor + 128) >> 8;
            }
            per_weight = 1.0;
        }
        let (mut sum, mut errors) = (S::i32s::splat(endpoints[0][0].token(), 0), weights);
        for c in 0..N {
            let start = both::<S>(nearest::<S>(endpoints[0][c] * 64.0 + 32.0).1);
            let step = both::<S>(nearest::<S>((endpoints[1][c] - endpoints[0][c]) * per_weight).1);
            for i in 0..8 {
                errors[i] = ((start + step * weights[i]) >> 6) - self.0[c][i];
            }
            errors = of_members::<S>(errors, members);
            for error in errors {
                sum += error.pairwise_dot_product(error);
            }
        }
        let sum: S::f32s = sum.to_float();
        let Some(exact) = exact else { return sum };
        let mut missed = S::i16s::splat(sum.token(), 0);
        for (&error, &value) in errors.iter().zip(&self.0[N - 1]) {
            missed |= error.abs() & (value.simd_eq(0) | value.simd_eq(255)).to_vector();
        }
        (exact & sum_of_halves::<S>(missed).simd_gt(0)).select(sum + 1e9, sum)
    }
}
