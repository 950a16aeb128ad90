//! Finding the endpoints and indices of one line, for BC1 and for each subset or plane of BC7.
//!
//! Each 32 bits of a vector belong to one block. From a first guess along the texels' axis, two
//! steps take turns: the nearest indices for the endpoints, and the least-squares endpoints for the indices.

use fearless_simd::prelude::*;

use super::endpoints::{self, Endpoint, Pins, Precision};
use crate::{
    fit::{
        cloud::Cloud,
        indices::Points,
        numbers::{Color, choose},
        texels::{Members, PerTexel, Texels, extent, of_members},
    },
    lanes::out_of_line,
};

/// How hard to look.
pub struct Search {
    /// For each guess, how far its two endpoints lie inside the outermost texels, in steps between points.
    pub guesses: &'static [[f32; 2]],
    /// Turns before the endpoints are first rounded, besides the one that is always taken.
    pub free_turns: usize,
    /// Turns after that, each with rounded endpoints.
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
    pub endpoints: [Endpoint<S, N>; 2],
    /// The indices of texels that are not members mean nothing.
    pub indices: PerTexel<S>,
    /// The sum of the squared errors, if that was asked for.
    pub error: S::f32s,
}

impl<S: Simd, const N: usize> Found<S, N> {
    #[inline(always)]
    fn keep_if_better(&mut self, other: &Self) {
        let wins = other.error.simd_lt(self.error);
        self.error = wins.select(other.error, self.error);
        self.endpoints[0].take(wins, &other.endpoints[0]);
        self.endpoints[1].take(wins, &other.endpoints[1]);
        for (index, &other) in self.indices.iter_mut().zip(&other.indices) {
            *index = choose::<S>(wins, other, *index);
        }
    }

    /// The same line from its other endpoint, in the blocks of `mask`.
    #[inline(always)]
    pub fn reverse(&mut self, mask: S::mask32s, points: Points) {
        let [first, second] = self.endpoints;
        self.endpoints[0].take(mask, &second);
        self.endpoints[1].take(mask, &first);
        for index in &mut self.indices {
            *index = choose::<S>(mask, -*index + points.top, *index);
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
            let mut endpoints = self.along_axis([low + step * from_low, high - step * from_high]);
            let mut indices = texels.nearest_indices(&endpoints, points);
            for turn in 0..=search.free_turns + search.rounded_turns {
                let fit = texels.fit_indices(&indices, members, cloud, points);
                if turn < search.free_turns {
                    indices = texels.nearest_indices(&fit.endpoints(), points);
                    continue;
                }
                let rounded = endpoints::round(&fit, &precision, pins.as_ref());
                endpoints = [rounded[0].values, rounded[1].values];
                indices = texels.nearest_indices(&endpoints, points);
                let error = if wants_error {
                    texels.decoded_error(&endpoints, &indices, members, points, with_alpha)
                } else {
                    low * 0.0
                };
                let found = Found { endpoints: rounded, indices, error };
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
        let mut endpoints = [self.cloud.mean; 2];
        for (endpoint, distance) in endpoints.iter_mut().zip(distances) {
            for c in 0..N {
                endpoint[c] += self.cloud.axis[c] * distance;
            }
        }
        endpoints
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
