//! The texels of many blocks of BC6H, one block to each 32 bits, as floats.
//!
//! BC6H interpolates the bits of 16-bit floats, so its lines are about logarithmic. Each block is
//! moved and scaled to the size of a block of bytes, for which the shared fitting is made.

use fearless_simd::prelude::*;

use crate::{
    fit::{
        cloud::Cloud,
        line::Fit,
        numbers::{Color, clamp, dot, max, nearest},
        texels::{Moments, WeightSums},
    },
    lanes::{gather, transpose},
};

/// Four rows of RGBA, each by pairs of texels.
pub type Rows<'a> = [&'a [[u8; 16]]; 4];

/// One number for each texel.
pub type PerTexel<S> = [<S as Simd>::f32s; 16];

const LARGEST_FINITE: i32 = 0x7bff;

pub struct Texels<S: Simd> {
    colors: [Color<S, 3>; 16],
    /// A texel in the decoder's 16 bits is `origin + color * unit`.
    pub origin: Color<S, 3>,
    pub unit: S::f32s,
}

/// The middle of the decoder's values that become this float. NaN is 0, and infinity the largest.
#[inline(always)]
fn widened<S: Simd>(half: S::i32s, signed: bool) -> S::f32s {
    let (size, is_negative) = (half & 0x7fff, (half & 0x8000).simd_gt(0));
    let size = size
        .simd_gt(LARGEST_FINITE + 1)
        .select(S::i32s::splat(half.token(), 0), size.min(LARGEST_FINITE));
    let (size, zero) = (size.to_float::<S::f32s>(), S::f32s::splat(half.token(), 0.0));
    let value =
        size.simd_gt(0.0).select((size + 0.25) * (if signed { 32.0 } else { 64.0 } / 31.0), zero);
    is_negative.select(if signed { -value } else { zero }, value)
}

impl<S: Simd> Texels<S> {
    #[inline(always)]
    pub fn gather(simd: S, rows: Rows, places: &[usize], signed: bool) -> Self {
        let zero = S::f32s::splat(simd, 0.0);
        let mut colors = [[zero; 3]; 16];
        for (pair, colors) in colors.as_chunks_mut::<2>().0.iter_mut().enumerate() {
            let mut blocks = [zero.to_bytes(); 4];
            for (i, blocks) in blocks.iter_mut().enumerate() {
                *blocks = gather(simd, |lane| &rows[pair / 2][2 * places[4 * lane + i] + pair % 2]);
            }
            for (color, &[red_green, blue_alpha]) in
                colors.iter_mut().zip(transpose::<S>(blocks).as_chunks().0)
            {
                let (red_green, blue) =
                    (S::i32s::from_bytes(red_green), S::i32s::from_bytes(blue_alpha));
                *color = [
                    widened::<S>(red_green, signed),
                    widened::<S>(red_green >> 16, signed),
                    widened::<S>(blue, signed),
                ];
            }
        }
        let (origin, mut reach) = (colors[0], zero + 1.0);
        for color in &mut colors {
            for c in 0..3 {
                color[c] -= origin[c];
                reach = max::<S>(reach, color[c].abs());
            }
        }
        let scale = (zero + 256.0) / reach;
        for value in colors.as_flattened_mut() {
            *value *= scale;
        }
        Self { colors, origin, unit: reach * (1.0 / 256.0) }
    }

    /// `members` are 1 for the texels that count, and 0 for the others.
    #[inline(always)]
    pub fn moments(&self, members: &PerTexel<S>) -> Moments<S, 3> {
        let zero = self.unit * 0.0;
        let mut moments = Moments { count: zero, sums: [zero; 3], products: [[zero; 3]; 3] };
        for (color, &member) in self.colors.iter().zip(members) {
            moments.count += member;
            for a in 0..3 {
                let own = color[a] * member;
                moments.sums[a] += own;
                for b in a..3 {
                    moments.products[a][b] += own * color[b];
                }
            }
        }
        moments
    }

    #[inline(always)]
    pub fn positions(&self, origin: &Color<S, 3>, axis: &Color<S, 3>) -> PerTexel<S> {
        let mut positions = [dot::<S, 3>(origin, axis); 16];
        for (position, color) in positions.iter_mut().zip(&self.colors) {
            *position = dot::<S, 3>(color, axis) - *position;
        }
        positions
    }

    /// From the first to the last member along the cloud's axis.
    #[inline(always)]
    pub fn outermost(&self, cloud: &Cloud<S, 3>, members: &PerTexel<S>) -> [Color<S, 3>; 2] {
        let (mut below, mut above) = (self.unit * 0.0, self.unit * 0.0);
        for (position, &member) in self.positions(&cloud.mean, &cloud.axis).into_iter().zip(members)
        {
            (below, above) =
                (max::<S>(below, -position * member), max::<S>(above, position * member));
        }
        let mut endpoints = [cloud.mean; 2];
        for c in 0..3 {
            endpoints[0][c] -= cloud.axis[c] * below;
            endpoints[1][c] += cloud.axis[c] * above;
        }
        endpoints
    }

    /// The index of each texel's nearest point between `endpoints`, from 0 to `top`.
    #[inline(always)]
    pub fn indices(&self, endpoints: &[Color<S, 3>; 2], top: f32) -> PerTexel<S> {
        let mut axis = [
            endpoints[1][0] - endpoints[0][0],
            endpoints[1][1] - endpoints[0][1],
            endpoints[1][2] - endpoints[0][2],
        ];
        let scale = (self.unit * 0.0 + top) / (dot::<S, 3>(&axis, &axis) + 1e-6);
        for component in &mut axis {
            *component *= scale;
        }
        let mut indices = self.positions(&endpoints[0], &axis);
        for index in &mut indices {
            *index = nearest::<S>(clamp::<S>(*index, 0.0, top)).0;
        }
        indices
    }

    /// The line that suits these indices best.
    #[inline(always)]
    pub fn fit(
        &self,
        indices: &PerTexel<S>,
        members: &PerTexel<S>,
        cloud: &Cloud<S, 3>,
        top: f32,
    ) -> Fit<S, 3> {
        let zero = self.unit * 0.0;
        let mut sums = WeightSums { sum: zero, squares: zero, products: [zero; 3] };
        for ((color, &index), &member) in self.colors.iter().zip(indices).zip(members) {
            let weight = nearest::<S>(index * (64.0 / top)).0 * member;
            (sums.sum, sums.squares) = (sums.sum + weight, sums.squares + weight * weight);
            for c in 0..3 {
                sums.products[c] += weight * color[c];
            }
        }
        Fit::new(cloud, &sums, 0.0)
    }
}
