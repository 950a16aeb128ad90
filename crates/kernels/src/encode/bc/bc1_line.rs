//! BC1's line of four colours, by the shortest way.
//!
//! The texels are projected once, onto their main axis. Each guess cuts that axis at three places, which
//! gives indices, and least squares then give the endpoints and the error without another look at the texels.

use fearless_simd::prelude::*;

use crate::fit::{
    indices::Points,
    numbers::{Color, both, clamp, max, nearest},
    texels::{PerTexel, Texels, extent, total, total_product},
};

/// The three places, as shares of the way from the first texel on the axis to the last.
pub type Guess = [f32; 3];

/// The highest code of each channel.
const TOPS: [f32; 3] = [31.0, 63.0, 31.0];

/// Between two cuts. With finer steps, rounding the endpoints would spoil more than the indices gain.
const LEAST_STEP: f32 = 330.0;

#[inline(always)]
fn code<S: Simd>(value: S::f32s, channel: usize) -> S::f32s {
    nearest::<S>(clamp::<S>(value * (TOPS[channel] / 255.0), 0.0, TOPS[channel])).0
}

pub struct Blocks<'a, S: Simd> {
    texels: &'a Texels<S, 3>,
    pub mean: Color<S, 3>,
    /// The sum of the squared distances of the texels from the mean.
    pub spread: S::f32s,
    /// Along the main axis, at about 50 to a step of a byte.
    positions: PerTexel<S>,
    extent: [S::f32s; 2],
}

#[derive(Clone, Copy)]
pub struct Line<S: Simd> {
    /// As RGB565.
    pub endpoints: [S::f32s; 2],
    colors: [Color<S, 3>; 2],
    /// The sum of the squared errors, with the indices that it was fitted to.
    pub error: S::f32s,
}

/// What the least squares of all channels have in common.
struct IndexSums<'a, S: Simd> {
    indices: &'a PerTexel<S>,
    sum: S::f32s,
    /// The steps from the first endpoint to the mean index, and from there to the second.
    before: S::f32s,
    after: S::f32s,
    variance: S::f32s,
    /// One over the variance.
    scale: S::f32s,
    /// How far the second endpoint should move for each unit that the first is off.
    pull: S::f32s,
}

impl<'a, S: Simd> Blocks<'a, S> {
    #[inline(always)]
    pub fn new(texels: &'a Texels<S, 3>) -> Self {
        let [red, green, blue] = &texels.0;
        let sums = [total::<S>(red), total::<S>(green), total::<S>(blue)];
        let (mean, mut spreads) = ([sums[0] / 16.0, sums[1] / 16.0, sums[2] / 16.0], [sums; 3]);
        for a in 0..3 {
            for b in a..3 {
                spreads[a][b] = total_product::<S>(&texels.0[a], &texels.0[b]) - sums[a] * mean[b];
                spreads[b][a] = spreads[a][b];
            }
        }
        // The axis is how all channels vary with the one that varies most. Power iteration would add 0.003 dB.
        let (mut row, mut widest) = (spreads[0], spreads[0][0]);
        for c in 1..3 {
            let is_wider = spreads[c][c].simd_gt(widest);
            widest = max::<S>(widest, spreads[c][c]);
            for (component, &other) in row.iter_mut().zip(&spreads[c]) {
                *component = is_wider.select(other, *component);
            }
        }
        // The factors then add up to 126 at most, so positions fit 16 bits.
        let scale = S::f32s::splat(widest.token(), 42.0) / (widest + 1e-3);
        let mut positions = [S::i16s::splat(widest.token(), 0); 8];
        for c in 0..3 {
            let factor = both::<S>(nearest::<S>(row[c] * scale).1);
            for (position, &value) in positions.iter_mut().zip(&texels.0[c]) {
                *position += value * factor;
            }
        }
        let spread = spreads[0][0] + spreads[1][1] + spreads[2][2];
        Self { texels, mean, spread, extent: extent::<S>(&positions), positions }
    }

    /// From 0 at the first endpoint to 3 at the second.
    #[inline(always)]
    pub fn indices(&self, [early, middle, late]: Guess) -> PerTexel<S> {
        let ([low, high], least) = (self.extent, S::f32s::splat(self.spread.token(), LEAST_STEP));
        let (length, middle_cut) = (high - low, low + (high - low) * middle);
        let first = middle_cut - max::<S>(length * (middle - early), least);
        let last = middle_cut + max::<S>(length * (late - middle), least);
        let cuts = [
            both::<S>(nearest::<S>(first).1),
            both::<S>(nearest::<S>(middle_cut).1),
            both::<S>(nearest::<S>(last).1),
        ];
        let mut indices = self.positions;
        for index in &mut indices {
            let [a, b, c] = cuts;
            *index = -index.simd_gt(a).to_vector()
                - index.simd_gt(b).to_vector()
                - index.simd_gt(c).to_vector();
        }
        indices
    }

    #[inline(always)]
    pub fn nearest_indices(&self, line: &Line<S>) -> PerTexel<S> {
        self.texels.nearest_indices(&line.colors, Points::exact(4))
    }

    /// The endpoints that suit `indices` best. The second makes up for the rounding of the first.
    #[inline(always)]
    pub fn fit(&self, indices: &PerTexel<S>) -> Line<S> {
        let (sum, mean) = (total::<S>(indices), self.mean);
        let (before, after) = (sum / 16.0, -sum / 16.0 + 3.0);
        let variance = total_product::<S>(indices, indices) - sum * before;
        let one = S::f32s::splat(sum.token(), 1.0);
        let scale = one / max::<S>(variance, one * 0.5);
        let pull = (variance - before * after * 16.0) / (variance + sum * before + 0.01);
        let sums = IndexSums { indices, sum, before, after, variance, scale, pull };
        let mut line = Line { endpoints: [one * 0.0; 2], colors: [mean; 2], error: self.spread };
        // The compiler would not unroll a loop, which would then take a fifth longer.
        self.fit_channel(0, &sums, &mut line);
        self.fit_channel(1, &sums, &mut line);
        self.fit_channel(2, &sums, &mut line);
        line
    }

    /// Adds channel `c` to `line`, which has those before it.
    #[inline(always)]
    fn fit_channel(&self, c: usize, sums: &IndexSums<S>, line: &mut Line<S>) {
        let (&IndexSums { indices, sum, before, after, variance, scale, pull }, mean) =
            (sums, self.mean);
        let together = total_product::<S>(indices, &self.texels.0[c]) - sum * mean[c];
        let slope = together * scale;
        let ideal = mean[c] - slope * before;
        let first = code::<S>(ideal, c);
        let second =
            code::<S>(mean[c] + slope * after + (first * (255.0 / TOPS[c]) - ideal) * pull, c);
        for (end, mut code) in [first, second].into_iter().enumerate() {
            // Green has finer steps than red and blue, and on its own would tint a grey.
            if c == 1 {
                let is_grey = mean[0].simd_eq(mean[1]) & mean[0].simd_eq(mean[2]);
                code = is_grey.select(nearest::<S>(line.colors[end][0] * (63.0 / 255.0)).0, code);
            }
            line.colors[end][c] = code * (255.0 / TOPS[c]);
            line.endpoints[end] += code * [2048.0, 32.0, 1.0][c];
        }
        let step = (line.colors[1][c] - line.colors[0][c]) * (1.0 / 3.0);
        let shift = line.colors[0][c] + step * before - mean[c];
        line.error += shift * shift * 16.0 + step * (step * variance - together * 2.0);
    }
}

impl<S: Simd> Line<S> {
    #[inline(always)]
    pub fn keep_if_better(&mut self, other: &Self) {
        let wins = other.error.simd_lt(self.error);
        self.error = wins.select(other.error, self.error);
        for end in 0..2 {
            self.endpoints[end] = wins.select(other.endpoints[end], self.endpoints[end]);
            for c in 0..3 {
                self.colors[end][c] = wins.select(other.colors[end][c], self.colors[end][c]);
            }
        }
    }
}
