//! The three ways to fit a vector of blocks, each of which gives a [`Fit`] and its error.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::{
    block::{Fit, Kind},
    line::{
        AXIS_SCALE, Color, Line, Moments, PerTexel, Spread, Texels, dot, extent, main_axis, max,
        to_whole, weights,
    },
    partitions,
};

const ALPHA: usize = 3;

/// With alpha, 16 weights leave room only for coarse ends. That pays on a line longer than this.
const LONG_LINE: f32 = 60.0;

/// A [`Fit`] in each element.
pub struct Fits<S: Simd> {
    pub error: S::f32s,
    kind: S::i32s,
    detail: S::i32s,
    ends: [[S::i32s; 2]; 2],
    weights: [S::i32s; 2],
}

impl<S: Simd> Fits<S> {
    #[inline(always)]
    pub fn of_element(&self, i: usize) -> Fit {
        let pair =
            |[first, second]: &[S::i32s; 2]| [first[i].cast_unsigned(), second[i].cast_unsigned()];
        let [low, high] = pair(&self.weights);
        Fit {
            error: self.error[i],
            kind: Kind::ALL[self.kind[i] as usize],
            detail: self.detail[i] as u16,
            ends: [pair(&self.ends[0]), pair(&self.ends[1])],
            weights: u64::from(high) << 32 | u64::from(low),
        }
    }

    /// Takes over the elements where `other` has less error.
    #[inline(always)]
    fn keep_better(&mut self, other: &Self) {
        let wins = other.error.simd_lt(self.error);
        self.error = wins.select(other.error, self.error);
        self.kind = wins.select(other.kind, self.kind);
        self.detail = wins.select(other.detail, self.detail);
        for i in 0..2 {
            self.weights[i] = wins.select(other.weights[i], self.weights[i]);
            for end in 0..2 {
                self.ends[i][end] = wins.select(other.ends[i][end], self.ends[i][end]);
            }
        }
    }

    /// `kinds` are those for an opaque block and for another.
    #[inline(always)]
    fn new(
        texels: &Texels<S>,
        kinds: [Kind; 2],
        lines: &[&Line<S>],
        weights: &PerTexel<S>,
    ) -> Self {
        let simd = texels.zero.token();
        let (zero, most) = (S::i32s::splat(simd, 0), S::i32s::splat(simd, 0xffff));
        let kind = texels.is_opaque.select(zero + kinds[0] as i32, zero + kinds[1] as i32);
        let noise =
            texels.is_opaque.select(texels.zero + kinds[0].noise(), texels.zero + kinds[1].noise());
        let mut fits = Self {
            error: texels.zero,
            kind,
            detail: zero,
            ends: [[zero; 2]; 2],
            weights: [zero; 2],
        };
        let mut widest = texels.zero;
        for (line, packed) in lines.iter().zip(&mut fits.ends) {
            for channel in 0..4 {
                fits.error += line.errors[channel];
                widest = max::<S>(widest, (line.ends[1][channel] - line.ends[0][channel]).abs());
                for (end, packed) in line.ends.iter().zip(packed.iter_mut()) {
                    *packed |= to_whole::<S>(end[channel], most) << (8 * channel as u32);
                }
            }
        }
        // Ends that lie close together can be stored twice as finely.
        fits.error += widest.simd_lt(30.0).select(noise * 0.25, noise);
        for (i, [a, b, c, d]) in weights.as_chunks().0.iter().enumerate() {
            let nibbles = d.mul_add(16.0, *c).mul_add(16.0, *b).mul_add(16.0, *a);
            fits.weights[i / 2] |= to_whole::<S>(nibbles, most) << (16 * (i as u32 % 2));
        }
        fits
    }
}

#[inline(always)]
pub fn one_line<S: Simd>(texels: &Texels<S>) -> Fits<S> {
    let moments = texels.moments(None);
    let positions = texels.positions(&main_axis::<S>(&moments.spreads()));
    let [low, high] = extent::<S>(&positions, None);
    let is_fine = texels.is_opaque | (high - low).simd_gt(LONG_LINE * AXIS_SCALE);
    let top = is_fine.select(texels.zero + 15.0, texels.zero + 7.0);
    let weights = weights::<S>(&positions, [low, high], top);
    let line = texels.least_squares(&moments, &weights, top);
    let mut fits = Fits::new(texels, [Kind::Rgb, Kind::LongRgba], &[&line], &weights);
    if !texels.are_opaque {
        let short = Fits::new(texels, [Kind::Rgb, Kind::Rgba], &[&line], &weights);
        fits.kind = is_fine.select(fits.kind, short.kind);
        fits.error = is_fine.select(fits.error, short.error);
    }
    fits
}

/// Fits a line with four weights along `axis`. To `refine` it, the weights are chosen once more,
/// between the ends that the first ones gave.
#[inline(always)]
fn coarse_line<S: Simd>(
    texels: &Texels<S>,
    moments: &Moments<S>,
    axis: &Color<S>,
    members: Option<&PerTexel<S>>,
    refine: bool,
) -> (Line<S>, PerTexel<S>) {
    let (positions, top) = (texels.positions(axis), texels.zero + 3.0);
    let mut found = weigh::<S>(&positions, extent::<S>(&positions, members), members);
    if refine {
        let Line { ends, .. } = texels.least_squares(moments, &found, top);
        found =
            weigh::<S>(&positions, [dot::<S>(&ends[0], axis), dot::<S>(&ends[1], axis)], members);
    }
    (texels.least_squares(moments, &found, top), found)
}

#[inline(always)]
fn weigh<S: Simd>(
    positions: &PerTexel<S>,
    extent: [S::f32s; 2],
    members: Option<&PerTexel<S>>,
) -> PerTexel<S> {
    let mut found = weights::<S>(positions, extent, S::f32s::splat(extent[0].token(), 3.0));
    for (weight, &member) in found.iter_mut().zip(members.into_iter().flatten()) {
        *weight *= member;
    }
    found
}

/// What is left of the spread of the texels once that along `axis` is taken out.
#[inline(always)]
fn across<S: Simd>(spreads: &Spread<S>, axis: &Color<S>) -> Spread<S> {
    let along = [
        dot::<S>(&spreads[0], axis),
        dot::<S>(&spreads[1], axis),
        dot::<S>(&spreads[2], axis),
        dot::<S>(&spreads[3], axis),
    ];
    let one = S::f32s::splat(axis[0].token(), 1.0);
    let (mut rest, scale) = (*spreads, one / max::<S>(dot::<S>(&along, axis), one));
    for (row, &of_row) in rest.iter_mut().zip(&along) {
        for (spread, &of_column) in row.iter_mut().zip(&along) {
            *spread -= of_row * scale * of_column;
        }
    }
    rest
}

/// The spreads without the channel for which `own` is 1.
#[inline(always)]
fn without<S: Simd>(spreads: &Spread<S>, own: &Color<S>) -> Spread<S> {
    let mut rest = *spreads;
    for (row, &of_row) in rest.iter_mut().zip(own) {
        for (spread, &of_column) in row.iter_mut().zip(own) {
            *spread *= (-of_row + 1.0) * (-of_column + 1.0);
        }
    }
    rest
}

/// Gives one of `channels` weights of its own: the one without which the others lie nearest to a line.
#[inline(always)]
pub fn two_planes<S: Simd>(texels: &Texels<S>, channels: Range<usize>) -> Fits<S> {
    let (moments, zero) = (texels.moments(None), texels.zero);
    let spreads = moments.spreads();
    let (mut own, mut axis, mut least, mut number) = ([zero; 4], [zero; 4], zero + f32::MAX, zero);
    // Where alpha is the only choice, the colours are the four of a BC2 or BC3 block.
    let refine = channels.start != ALPHA;
    for channel in channels.rev() {
        let mut unit = [zero; 4];
        unit[channel] = zero + 1.0;
        let others = without::<S>(&spreads, &unit);
        let direction = main_axis::<S>(&others);
        let rest = across::<S>(&others, &direction);
        let left = rest[0][0] + rest[1][1] + rest[2][2] + rest[3][3];
        // The fourth channel of an opaque block must not win, whatever shares its vector.
        let wins = if channel == ALPHA { !texels.is_opaque } else { left.simd_lt(least) };
        (least, number) = (wins.select(left, least), wins.select(zero + channel as f32, number));
        for i in 0..4 {
            (own[i], axis[i]) = (wins.select(unit[i], own[i]), wins.select(direction[i], axis[i]));
        }
    }
    let (mut line, mut weights) = coarse_line(texels, &moments, &axis, None, refine);
    let (mut second, second_weights) = coarse_line(texels, &moments, &own, None, true);
    // Where alpha reaches 0 or 255, it stays there, though another end might be nearer on average.
    let [low, high] = extent::<S>(&texels.positions(&own), None);
    second.ends[0][ALPHA] = low.simd_eq(0.0).select(low, second.ends[0][ALPHA]);
    second.ends[1][ALPHA] = high.simd_eq(255.0).select(high, second.ends[1][ALPHA]);
    for channel in 0..4 {
        let is_own = own[channel].simd_gt(0.0);
        line.errors[channel] = is_own.select(second.errors[channel], line.errors[channel]);
        for end in 0..2 {
            line.ends[end][channel] =
                is_own.select(second.ends[end][channel], line.ends[end][channel]);
        }
    }
    for (weight, second) in weights.iter_mut().zip(second_weights) {
        *weight = second.mul_add(4.0, *weight);
    }
    let fits = Fits::new(texels, [Kind::RgbPlanes, Kind::RgbaPlanes], &[&line], &weights);
    Fits { detail: to_whole::<S>(number, S::i32s::splat(zero.token(), 3)), ..fits }
}

/// Cuts the texels in two along their line, and also across it, and fits a line to each part.
#[inline(always)]
pub fn two_partitions<S: Simd>(texels: &Texels<S>) -> Fits<S> {
    let moments = texels.moments(None);
    let spreads = moments.spreads();
    let along = main_axis::<S>(&spreads);
    let mut best = Fits::new(texels, [Kind::Rgb; 2], &[], &[texels.zero; 16]);
    best.error += f32::MAX;
    for axis in [along, main_axis::<S>(&across::<S>(&spreads, &along))] {
        best.keep_better(&cut(texels, &moments, &axis));
    }
    best
}

/// Uses the partition that is most like a cut through the texels' middle, at right angles to `axis`.
#[inline(always)]
fn cut<S: Simd>(texels: &Texels<S>, moments: &Moments<S>, axis: &Color<S>) -> Fits<S> {
    let (simd, middle) = (texels.zero.token(), moments.mean_position(axis));
    let zero = S::i32s::splat(simd, 0);
    let (mut masks, mut seeds) = (zero, zero);
    for (i, position) in texels.positions(axis).into_iter().enumerate() {
        masks |= position.simd_gt(middle).select(zero + (1 << i), zero);
    }
    for (mask, seed) in masks.as_mut_slice().iter_mut().zip(seeds.as_mut_slice()) {
        let (nearest, its_seed) = partitions::nearest(simd, *mask as u16);
        (*mask, *seed) = (nearest.into(), its_seed.into());
    }
    let mut members = [[texels.zero; 16]; 2];
    for i in 0..16 {
        members[1][i] = (masks >> i as u32 & 1).to_float();
        members[0][i] = -members[1][i] + 1.0;
    }
    let second = texels.moments(Some(&members[1]));
    let first = moments.without(&second);
    let (first, mut weights) =
        coarse_line(texels, &first, &main_axis::<S>(&first.spreads()), Some(&members[0]), true);
    let (second, second_weights) =
        coarse_line(texels, &second, &main_axis::<S>(&second.spreads()), Some(&members[1]), true);
    for (weight, second) in weights.iter_mut().zip(second_weights) {
        *weight += second;
    }
    Fits {
        detail: seeds,
        ..Fits::new(texels, [Kind::RgbParts, Kind::RgbaParts], &[&first, &second], &weights)
    }
}
