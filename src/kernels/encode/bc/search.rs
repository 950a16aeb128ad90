//! Finding the ends and ranks of one line, for BC1 and for each subset or plane of BC7.
//!
//! Each 32 bits of a vector belong to one block. From a first guess along the texels' axis, two
//! steps take turns: the nearest ranks for the ends, and the least-squares ends for the ranks.

use fearless_simd::prelude::*;

use super::ends::{self, End, Pins, Precision};
use crate::kernels::{
    fit::{
        cloud::Cloud,
        numbers::{Color, choose},
        ranks::Points,
        texels::{Members, PerTexel, Texels, extent, of_members},
    },
    lanes::out_of_line,
};

/// How hard to look.
pub struct Search {
    /// For each guess, how far its two ends lie inside the outermost texels, in steps between points.
    pub guesses: &'static [[f32; 2]],
    /// Turns before the ends are first rounded, besides the one that is always taken.
    pub free_turns: usize,
    /// Turns after that, each with rounded ends.
    pub rounded_turns: usize,
}

/// What a block can store of a line.
#[derive(Clone, Copy)]
pub struct LineFormat {
    pub precision: Precision,
    pub points: Points,
}

/// The texels that a line is for.
pub struct Subset<'a, S: Simd, const N: usize> {
    pub texels: &'a Texels<S, N>,
    pub members: Members<'a, S>,
    pub cloud: &'a Cloud<S, N>,
    /// The blocks in which the last channel is alpha, whose 0 and 255 must stay.
    pub with_alpha: Option<S::mask32s>,
}

#[derive(Clone, Copy)]
pub struct Found<S: Simd, const N: usize> {
    pub ends: [End<S, N>; 2],
    /// Those of texels that are not members mean nothing.
    pub ranks: PerTexel<S>,
    /// The sum of the squared errors, if that was asked for.
    pub error: S::f32s,
}

impl<S: Simd, const N: usize> Found<S, N> {
    #[inline(always)]
    fn keep_if_better(&mut self, other: &Self) {
        let wins = other.error.simd_lt(self.error);
        self.error = wins.select(other.error, self.error);
        self.ends[0].take(wins, &other.ends[0]);
        self.ends[1].take(wins, &other.ends[1]);
        for (rank, &other) in self.ranks.iter_mut().zip(&other.ranks) {
            *rank = choose::<S>(wins, other, *rank);
        }
    }

    /// The same line from its other end, in the blocks of `mask`.
    #[inline(always)]
    pub fn reverse(&mut self, mask: S::mask32s, points: Points) {
        let [first, second] = self.ends;
        self.ends[0].take(mask, &second);
        self.ends[1].take(mask, &first);
        for rank in &mut self.ranks {
            *rank = choose::<S>(mask, -*rank + points.top, *rank);
        }
    }
}

impl<S: Simd, const N: usize> Subset<'_, S, N> {
    /// One copy of [`find_here`](Self::find_here) for all formats.
    #[inline(always)]
    pub fn find(&self, format: &LineFormat, search: &Search, wants_error: bool) -> Found<S, N> {
        out_of_line!(self.cloud.count.token(), self.find_here(format, search, wants_error))
    }

    #[inline(always)]
    pub fn find_here(
        &self,
        &LineFormat { precision, points }: &LineFormat,
        search: &Search,
        wants_error: bool,
    ) -> Found<S, N> {
        let Self { texels, members, cloud, with_alpha } = *self;
        let (positions, unit) = cloud.positions(texels, cloud.axis);
        let [low, high] = extent::<S>(&of_members::<S>(positions, members));
        let (low, high) = (low * unit, high * unit);
        let step = (high - low) * (1.0 / f32::from(points.top));
        let pins = match with_alpha {
            Some(blocks) => Some(Pins { blocks, extent: self.alpha_extent() }),
            None => None,
        };
        let wants_error = wants_error || search.guesses.len() > 1 || search.rounded_turns > 0;

        let mut best = None;
        for &[from_low, from_high] in search.guesses {
            let mut ends = self.along_axis([low + step * from_low, high - step * from_high]);
            let mut ranks = texels.nearest_ranks(&ends, points);
            for turn in 0..=search.free_turns + search.rounded_turns {
                let fit = texels.fit_ranks(&ranks, members, cloud, points);
                if turn < search.free_turns {
                    ranks = texels.nearest_ranks(&fit.ends(), points);
                    continue;
                }
                let rounded = ends::round(&fit, &precision, pins.as_ref());
                ends = [rounded[0].values, rounded[1].values];
                ranks = texels.nearest_ranks(&ends, points);
                let error = if wants_error {
                    texels.decoded_error(&ends, &ranks, members, points, with_alpha)
                } else {
                    low * 0.0
                };
                let found = Found { ends: rounded, ranks, error };
                match &mut best {
                    None => best = Some(found),
                    Some(best) => best.keep_if_better(&found),
                }
            }
        }
        best.expect("every search has a guess")
    }

    #[inline(always)]
    fn along_axis(&self, distances: [S::f32s; 2]) -> [Color<S, N>; 2] {
        let mut ends = [self.cloud.mean; 2];
        for (end, distance) in ends.iter_mut().zip(distances) {
            for c in 0..N {
                end[c] += self.cloud.axis[c] * distance;
            }
        }
        ends
    }

    #[inline(always)]
    fn alpha_extent(&self) -> [S::f32s; 2] {
        let (mut alphas, mut mirrored) = (self.texels.0[N - 1], self.texels.0[N - 1]);
        for alpha in &mut mirrored {
            *alpha ^= 255;
        }
        (alphas, mirrored) =
            (of_members::<S>(alphas, self.members), of_members::<S>(mirrored, self.members));
        [-extent::<S>(&mirrored)[1] + 255.0, extent::<S>(&alphas)[1]]
    }
}
