//! Fitting a line to the texels of many blocks at once. Each element of a vector is one block.
//!
//! ```text
//! moments  ->  axis        the direction in which the texels vary most
//! axis     ->  positions   how far along it each texel lies
//! positions -> weights     rounded to a few levels
//! weights  ->  ends        by least squares, which also tells the error
//! ```

use fearless_simd::prelude::*;

use super::Rows;
use crate::decode::lanes::{gather, transpose};

/// One number for each channel, or for each texel.
pub type Color<S> = [<S as Simd>::f32s; 4];
pub type PerTexel<S> = [<S as Simd>::f32s; 16];

/// Adding this rounds a small float, and leaves the whole number in the low bits.
const ROUNDER: f32 = 12_582_912.0;

/// The nearest whole number from 0 to `max`, as an integer. It must be below 2^22 either way.
#[inline(always)]
pub fn to_whole<S: Simd>(value: S::f32s, max: S::i32s) -> S::i32s {
    ((value + ROUNDER).bitcast::<S::i32s>() - ROUNDER.to_bits().cast_signed()).max(0).min(max)
}

/// Plain comparisons, since WebAssembly's own `min` and `max` take many instructions for NaNs.
#[inline(always)]
pub fn min<S: Simd>(a: S::f32s, b: S::f32s) -> S::f32s {
    b.simd_lt(a).select(b, a)
}

#[inline(always)]
pub fn max<S: Simd>(a: S::f32s, b: S::f32s) -> S::f32s {
    a.simd_lt(b).select(b, a)
}

#[inline(always)]
pub fn dot<S: Simd>(a: &Color<S>, b: &Color<S>) -> S::f32s {
    a[0] * b[0] + a[1] * b[1] + (a[2] * b[2] + a[3] * b[3])
}

pub struct Texels<S: Simd> {
    pub colors: [Color<S>; 16],
    pub is_opaque: S::mask32s,
    /// No block of the vector has alpha, so that the fourth channel can be left out.
    pub are_opaque: bool,
    pub zero: S::f32s,
}

impl<S: Simd> Texels<S> {
    #[inline(always)]
    pub fn gather(simd: S, rows: Rows, places: &[usize; 16]) -> Self {
        let zero = S::f32s::splat(simd, 0.0);
        let (mut colors, mut common) = ([[zero; 4]; 16], S::i32s::splat(simd, -1));
        for (row, colors) in rows.into_iter().zip(colors.as_chunks_mut::<4>().0) {
            let mut blocks = [zero.to_bytes(); 4];
            for (i, blocks) in blocks.iter_mut().enumerate() {
                *blocks = gather(simd, |lane| &row[places[4 * lane + i]]);
            }
            for (texel, color) in transpose::<S>(blocks).into_iter().zip(colors) {
                let texel = S::i32s::from_bytes(texel);
                common &= texel;
                for (channel, value) in color.iter_mut().enumerate() {
                    *value = (texel >> (8 * channel as u32) & 0xff).to_float();
                }
            }
        }
        let is_opaque = (common >> 24).simd_eq(-1);
        Self { colors, is_opaque, are_opaque: is_opaque.all_true(), zero }
    }

    /// How far each texel lies along `axis`, which is in whole numbers up to [`AXIS_SCALE`].
    #[inline(always)]
    pub fn positions(&self, axis: &Color<S>) -> PerTexel<S> {
        let mut positions = [self.zero; 16];
        for (position, [r, g, b, a]) in positions.iter_mut().zip(&self.colors) {
            *position = r.mul_add(axis[0], g.mul_add(axis[1], b.mul_add(axis[2], *a * axis[3])));
        }
        positions
    }

    /// Those of the texels for which `members` is 1, or of all.
    #[inline(always)]
    pub fn moments(&self, members: Option<&PerTexel<S>>) -> Moments<S> {
        let mut moments =
            Moments { count: self.zero, sums: [self.zero; 4], products: [[self.zero; 4]; 4] };
        for (i, color) in self.colors.iter().enumerate() {
            let share = members.map_or(self.zero + 1.0, |members| members[i]);
            moments.count += share;
            for a in 0..4 {
                let own = color[a] * share;
                moments.sums[a] += own;
                for b in a..4 {
                    moments.products[a][b] = own.mul_add(color[b], moments.products[a][b]);
                }
            }
        }
        moments
    }

    /// The ends that suit `weights` best, where weights run up to `top`. Texels outside the set
    /// that `moments` describes have a weight of 0.
    #[inline(always)]
    pub fn least_squares(
        &self,
        moments: &Moments<S>,
        weights: &PerTexel<S>,
        top: S::f32s,
    ) -> Line<S> {
        let (mut sum, mut squares, mut weighted) = (self.zero, self.zero, [self.zero; 4]);
        for (&weight, color) in weights.iter().zip(&self.colors) {
            (sum, squares) = (sum + weight, weight.mul_add(weight, squares));
            for channel in 0..4 {
                weighted[channel] = weight.mul_add(color[channel], weighted[channel]);
            }
        }
        let (one, count) = (self.zero + 1.0, moments.count);
        let (per_spread, per_count) =
            (one / max::<S>(count * squares - sum * sum, one), one / count);
        let mut line = Line { ends: [weighted; 2], errors: weighted };
        for channel in 0..4 {
            let together = count * weighted[channel] - sum * moments.sums[channel];
            let slope = together * per_spread;
            let start = (moments.sums[channel] - slope * sum) * per_count;
            let ends = [start, start + slope * top];
            line.errors[channel] =
                (moments.spread(channel, channel) - slope * together) * per_count;
            for (i, end) in ends.into_iter().enumerate() {
                line.ends[i][channel] = min::<S>(max::<S>(end, self.zero), self.zero + 255.0);
                let lost = end - line.ends[i][channel];
                // An end has about a third of the say in each texel's squared error.
                line.errors[channel] += lost * lost * count * 0.33;
            }
        }
        line
    }
}

pub struct Line<S: Simd> {
    pub ends: [Color<S>; 2],
    /// The squared error in each channel, before the ends are rounded.
    pub errors: Color<S>,
}

/// The sums that describe a set of texels. They are whole numbers, and exact.
pub struct Moments<S: Simd> {
    count: S::f32s,
    sums: Color<S>,
    /// Only those whose first channel is not after their second.
    products: [Color<S>; 4],
}

/// The covariances of the channels, times the square of the count.
pub type Spread<S> = [Color<S>; 4];

impl<S: Simd> Moments<S> {
    #[inline(always)]
    fn spread(&self, a: usize, b: usize) -> S::f32s {
        self.count * self.products[a.min(b)][a.max(b)] - self.sums[a] * self.sums[b]
    }

    #[inline(always)]
    pub fn spreads(&self) -> Spread<S> {
        let mut spreads = self.products;
        for (a, row) in spreads.iter_mut().enumerate() {
            for (b, spread) in row.iter_mut().enumerate() {
                *spread = self.spread(a, b);
            }
        }
        spreads
    }

    #[inline(always)]
    pub fn mean_position(&self, axis: &Color<S>) -> S::f32s {
        dot::<S>(&self.sums, axis) / self.count
    }

    /// Those of the texels that are in `self` but not in `part`.
    #[inline(always)]
    pub fn without(&self, part: &Self) -> Self {
        let mut rest = Self { count: self.count - part.count, ..*self };
        for a in 0..4 {
            rest.sums[a] -= part.sums[a];
            for b in a..4 {
                rest.products[a][b] -= part.products[a][b];
            }
        }
        rest
    }
}

/// The length of an axis. Its components are rounded, so that positions along it are exact.
pub const AXIS_SCALE: f32 = 1024.0;

/// The direction of the widest spread, by power iteration from the channel that varies most.
#[inline(always)]
pub fn main_axis<S: Simd>(spreads: &Spread<S>) -> Color<S> {
    let (mut axis, mut widest) = (spreads[0], spreads[0][0]);
    for (channel, row) in spreads.iter().enumerate().skip(1) {
        let is_wider = row[channel].simd_gt(widest);
        widest = is_wider.select(row[channel], widest);
        for (component, &other) in axis.iter_mut().zip(row) {
            *component = is_wider.select(other, *component);
        }
    }
    // Keeps the numbers from growing out of range.
    let one = S::f32s::splat(widest.token(), 1.0);
    let damping = one / max::<S>(widest, one);
    for _ in 0..2 {
        let before = [axis[0] * damping, axis[1] * damping, axis[2] * damping, axis[3] * damping];
        for (component, row) in axis.iter_mut().zip(spreads) {
            *component = dot::<S>(row, &before);
        }
    }
    let scale = one * AXIS_SCALE / (dot::<S>(&axis, &axis) + 1e-6).sqrt();
    for component in &mut axis {
        *component = *component * scale + ROUNDER - ROUNDER;
    }
    axis
}

/// The lowest and the highest position among the texels for which `members` is 1, or among all.
#[inline(always)]
pub fn extent<S: Simd>(positions: &PerTexel<S>, members: Option<&PerTexel<S>>) -> [S::f32s; 2] {
    let far = S::f32s::splat(positions[0].token(), 4e6);
    let (mut low, mut high) = (far, -far);
    for (i, &position) in positions.iter().enumerate() {
        let Some(members) = members else {
            (low, high) = (min::<S>(low, position), max::<S>(high, position));
            continue;
        };
        let away = members[i].mul_add(-far, far);
        (low, high) = (min::<S>(low, position + away), max::<S>(high, position - away));
    }
    [low, high]
}

/// The nearest of the levels 0 to `top`, which are spread evenly from `low` to `high`.
#[inline(always)]
pub fn weights<S: Simd>(
    positions: &PerTexel<S>,
    [low, high]: [S::f32s; 2],
    top: S::f32s,
) -> PerTexel<S> {
    let simd = top.token();
    let (scale, last) = (
        top / max::<S>(high - low, S::f32s::splat(simd, 0.5)),
        to_whole::<S>(top, S::i32s::splat(simd, 15)),
    );
    let mut weights = *positions;
    for weight in &mut weights {
        *weight = to_whole::<S>((*weight - low) * scale, last).to_float();
    }
    weights
}
