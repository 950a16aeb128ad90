//! Fitting a line to a set of texels, for many blocks at once.
//!
//! ```text
//! Cloud    ->  Line      from the first texel along its axis to the last
//! Line     ->  weights   rounded to a few levels
//! weights  ->  Fit       the endpoints that suit them best, and the error of any others
//! ```

use fearless_simd::prelude::*;

use super::{
    cloud::Cloud,
    numbers::{Color, HalfSteps, dot, half_step_pair, halves, max},
    steps::Steps,
    texels::{Members, Texels, WeightSums, extent, of_members},
};
use crate::lanes::out_of_line;

/// The stretch of a cloud's axis that its texels cover.
pub struct Line<'a, S: Simd, const N: usize> {
    texels: &'a Texels<S, N>,
    members: Members<'a, S>,
    cloud: &'a Cloud<S, N>,
    endpoints: [Color<S, N>; 2],
    /// The squared error that rounding to two weights would add. With more, it falls by the square
    /// of the steps between them.
    pub coarseness: S::f32s,
}

impl<'a, S: Simd, const N: usize> Line<'a, S, N> {
    #[inline(always)]
    pub fn new(texels: &'a Texels<S, N>, members: Members<'a, S>, cloud: &'a Cloud<S, N>) -> Self {
        out_of_line!(cloud.count.token(), {
            let (positions, unit) = cloud.positions(texels, cloud.axis);
            let [low, high] = extent::<S>(&of_members::<S>(positions, members));
            let (low, high, mut endpoints) = (low * unit, high * unit, [cloud.mean; 2]);
            for c in 0..N {
                endpoints[0][c] += low * cloud.axis[c];
                endpoints[1][c] += high * cloud.axis[c];
            }
            // The sum of each texel's distance from one endpoint times that from the other. For evenly
            // spread texels, the error is half of that, and a little less once the endpoints are fitted.
            let inside = -low * high * cloud.count - cloud.along;
            Self { texels, members, cloud, endpoints, coarseness: inside * 0.4 }
        })
    }

    /// With the weights that are nearest along the line.
    #[inline(always)]
    pub fn fit(&self, steps: &Steps<S>) -> Fit<S, N> {
        out_of_line!(steps.top.token(), {
            Fit::new(
                self.cloud,
                &self.texels.weight_sums(&self.endpoints, steps, self.members),
                32.0,
            )
        })
    }
}

/// The least-squares line through some texels, by their weights in 64ths.
pub struct Fit<S: Simd, const N: usize> {
    count: S::f32s,
    mean: Color<S, N>,
    mean_weight: S::f32s,
    weight_spread: S::f32s,
    slopes: Color<S, N>,
    least_error: S::f32s,
}

impl<S: Simd, const N: usize> Fit<S, N> {
    /// The weights of `sums` count from `origin`.
    #[inline(always)]
    pub fn new(cloud: &Cloud<S, N>, sums: &WeightSums<S, N>, origin: f32) -> Self {
        let Cloud { count, mean, spread, .. } = *cloud;
        let (one, mean_weight) = (S::f32s::splat(count.token(), 1.0), sums.sum / count);
        let weight_spread = sums.squares - sums.sum * mean_weight;
        let scale =
            weight_spread.simd_gt(1.0).select(one / max::<S>(weight_spread, one), one * 0.0);
        let (mut slopes, mut least_error) = (mean, spread);
        for c in 0..N {
            let together = sums.products[c] - sums.sum * mean[c];
            slopes[c] = together * scale;
            least_error -= slopes[c] * together;
        }
        Self { count, mean, mean_weight: mean_weight + origin, weight_spread, slopes, least_error }
    }

    /// How far each endpoint had best follow when the other is moved by 1.
    #[cfg(feature = "encode")]
    #[inline(always)]
    pub fn pulls(&self) -> [S::f32s; 2] {
        let (late, early) = (self.mean_weight, -self.mean_weight + 64.0);
        let together = self.weight_spread - self.count * late * early;
        let own = self.weight_spread + 1.0;
        [together / (own + self.count * early * early), together / (own + self.count * late * late)]
    }

    #[inline(always)]
    pub fn endpoints(&self) -> [Color<S, N>; 2] {
        let mut endpoints = [self.mean; 2];
        for c in 0..N {
            endpoints[0][c] -= self.slopes[c] * self.mean_weight;
            endpoints[1][c] = endpoints[0][c] + self.slopes[c] * 64.0;
        }
        endpoints
    }

    /// The sum of the squared errors with these `endpoints` instead.
    #[inline(always)]
    pub fn error(&self, endpoints: &[Color<S, N>; 2]) -> S::f32s {
        let (mut shifts, mut tilts) = (self.mean, self.slopes);
        for c in 0..N {
            let slope = (endpoints[1][c] - endpoints[0][c]) * (1.0 / 64.0);
            shifts[c] -= endpoints[0][c] + slope * self.mean_weight;
            tilts[c] -= slope;
        }
        self.least_error
            + dot::<S, N>(&shifts, &shifts) * self.count
            + dot::<S, N>(&tilts, &tilts) * self.weight_spread
    }
}

/// Both endpoints as a pair for each channel.
#[inline(always)]
pub fn to_half_steps<S: Simd, const N: usize>(endpoints: &[Color<S, N>; 2]) -> [HalfSteps<S>; N] {
    let mut pairs = [endpoints[0][0].bitcast(); N];
    for (c, pair) in pairs.iter_mut().enumerate() {
        *pair = half_step_pair::<S>(endpoints[0][c], endpoints[1][c]);
    }
    pairs
}

#[inline(always)]
pub fn to_floats<S: Simd, const N: usize>(pairs: &[S::i16s; N]) -> [Color<S, N>; 2] {
    let mut endpoints = [[pairs[0].bitcast(); N]; 2];
    for (c, &pair) in pairs.iter().enumerate() {
        [endpoints[0][c], endpoints[1][c]] = halves::<S>(pair);
    }
    endpoints
}
