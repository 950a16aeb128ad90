//! A set of texels as points in colour space: where they lie, and which way they vary most.

use fearless_simd::prelude::*;

use super::{
    numbers::{Color, dot},
    texels::{Moments, PerTexel, Texels},
};
use crate::lanes::out_of_line;

pub struct Cloud<S: Simd, const N: usize> {
    pub count: S::f32s,
    pub mean: Color<S, N>,
    /// The covariances of the channels, times the count.
    spreads: [Color<S, N>; N],
    /// The squared distances of the texels from the mean, and how much of that lies along `axis`.
    pub spread: S::f32s,
    pub along: S::f32s,
    /// Of length 1, or 0 if the texels are alike.
    pub axis: Color<S, N>,
}

impl<S: Simd, const N: usize> Cloud<S, N> {
    #[inline(always)]
    pub fn new(moments: &Moments<S, N>) -> Self {
        out_of_line!(moments.count.token(), {
            let Moments { count, sums, products } = *moments;
            let share = S::f32s::splat(count.token(), 1.0) / count;
            let (mut mean, mut spreads) = (sums, products);
            for a in 0..N {
                mean[a] *= share;
                for b in a..N {
                    spreads[a][b] = (count * products[a][b] - sums[a] * sums[b]) * share;
                    spreads[b][a] = spreads[a][b];
                }
            }
            Self::with_spreads(count, mean, spreads)
        })
    }

    /// Finds the axis by power iteration, from the channel that varies most.
    #[inline(always)]
    fn with_spreads(count: S::f32s, mean: Color<S, N>, spreads: [Color<S, N>; N]) -> Self {
        let (mut axis, mut widest, mut spread) = (spreads[0], spreads[0][0], spreads[0][0]);
        for (c, row) in spreads.iter().enumerate().skip(1) {
            let is_wider = row[c].simd_gt(widest);
            (widest, spread) = (is_wider.select(row[c], widest), spread + row[c]);
            for (component, &other) in axis.iter_mut().zip(row) {
                *component = is_wider.select(other, *component);
            }
        }
        let one = S::f32s::splat(count.token(), 1.0);
        let first = times::<S, N>(&spreads, &axis);
        let scale = one / (dot::<S, N>(&first, &first) + 1e-6).sqrt();
        for c in 0..N {
            axis[c] = first[c] * scale;
        }
        let second = times::<S, N>(&spreads, &axis);
        let along = (dot::<S, N>(&second, &second) + 1e-6).sqrt();
        let scale = one / along;
        for c in 0..N {
            axis[c] = second[c] * scale;
        }
        Self { count, mean, spreads, spread, along, axis }
    }

    /// The squared distances of the texels from the axis.
    #[inline(always)]
    pub fn beside(&self) -> S::f32s {
        self.spread - self.along
    }

    /// The number of the channel that the others predict worst.
    #[inline(always)]
    pub fn most_independent(&self) -> S::i32s {
        let simd = self.count.token();
        let (mut channel, mut most) = (S::i32s::splat(simd, 0), S::f32s::splat(simd, f32::MIN));
        for c in 0..N {
            // A channel that has much say in the axis pulls it near, and so seems nearer than it is.
            let say = self.axis[c] * self.axis[c];
            let own = (self.spreads[c][c] - self.along * say) / (-say + 1.0001);
            let wins = own.simd_gt(most);
            (channel, most) =
                (wins.select(S::i32s::splat(simd, c as i32), channel), wins.select(own, most));
        }
        channel
    }

    /// What is left once the spread along the axis is taken out.
    #[inline(always)]
    pub fn flattened(&self) -> Self {
        let mut spreads = self.spreads;
        for (row, &of_row) in spreads.iter_mut().zip(&self.axis) {
            for (spread, &of_column) in row.iter_mut().zip(&self.axis) {
                *spread -= of_row * of_column * self.along;
            }
        }
        Self::with_spreads(self.count, self.mean, spreads)
    }

    /// How far from the mean each texel lies along `axis`, and the unit of that.
    #[inline(always)]
    pub fn positions(
        &self,
        texels: &Texels<S, N>,
        mut axis: Color<S, N>,
    ) -> (PerTexel<S>, S::f32s) {
        // None of 16 points is four standard deviations from their mean.
        let unit = (self.spread / self.count + 1.0).sqrt() * (1.0 / 8000.0);
        let scale = S::f32s::splat(unit.token(), 1.0) / unit;
        for component in &mut axis {
            *component *= scale;
        }
        (texels.positions(&self.mean, &axis), unit)
    }

    /// The squared error that comes on top with each kind of endpoint.
    #[inline(always)]
    pub fn penalties(&self) -> [S::f32s; 3] {
        let zero = S::f32s::splat(self.count.token(), 0.0);
        let Some((mean, axis)) = self.mean.first_chunk().zip(self.axis.first_chunk()) else {
            return [zero; 3];
        };
        let (far, steep) = (dot::<S, 3>(mean, mean), dot::<S, 3>(axis, axis));
        // The line is turned about its mean until it points at black.
        let aligned = dot::<S, 3>(mean, axis);
        let scaled = self.along * (far * steep - aligned * aligned)
            / (far + self.along * steep / self.count + 1.0);
        let (light, rise) = (mean[0] + mean[1] + mean[2], axis[0] + axis[1] + axis[2]);
        let grey = self.count * (far - light * light * (1.0 / 3.0))
            + self.along * (steep - rise * rise * (1.0 / 3.0));
        [zero, scaled, grey]
    }
}

#[inline(always)]
fn times<S: Simd, const N: usize>(matrix: &[Color<S, N>; N], vector: &Color<S, N>) -> Color<S, N> {
    let mut product = *vector;
    for (component, row) in product.iter_mut().zip(matrix) {
        *component = dot::<S, N>(row, vector);
    }
    product
}
