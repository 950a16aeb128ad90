//! One channel: BC4, each half of BC5, and the alpha of BC2 and BC3.
//!
//! Each 32 bits of a vector belong to one block. Its endpoints start at the lowest and the highest value,
//! and `Default` fits others near those. A full search also tries the block's second form: six points between
//! the endpoints, and the two extremes of the range. Below `Best`, only blocks with an extreme get that.

use fearless_simd::prelude::*;

use super::{Effort, Halves, index_bits};
use crate::{
    fit::{
        indices::Points,
        numbers::{both, choose, clamp, max, nearest},
        texels::{Members, PerTexel, Rows, Texels, extent, of_members, total, total_product},
    },
    lanes::{hidden, out_of_line, repeat, shuffle},
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Channel {
    /// Its place in RGBA.
    pub number: u8,
    pub signed: bool,
}

impl Channel {
    pub const ALPHA: Self = Self { number: 3, signed: false };
}

const EIGHT: Points = Points::exact(8);
const SIX: Points = Points::exact(6);

/// How far the endpoints are moved inwards for a guess, in quarters of the step between two points.
const FEW_GUESSES: &[[f32; 2]] = &[[1.0, 1.0], [-1.0, 1.0], [1.0, -1.0]];
const ONE_GUESS: &[[f32; 2]] = &[[0.5, 0.5]];
const ALL_GUESSES: [[f32; 2]; 25] = {
    let (mut guesses, mut i) = ([[0.0; 2]; 25], 0);
    while i < 25 {
        guesses[i] = [(i / 5) as f32 - 2.0, (i % 5) as f32 - 2.0];
        i += 1;
    }
    guesses
};

/// Encodes `N` channels from `channel` on, each into the next half of a block.
#[inline(always)]
pub fn encode<S: Simd, const N: usize>(
    simd: S,
    rows: Rows,
    effort: Effort,
    channel: Channel,
    mut dst: Halves,
) {
    let (count, sign) = (dst.len(), if channel.signed { 0x8080 } else { 0 });
    for first in (0..count).step_by(S::f32s::LEN) {
        let texels = Texels::<S, N>::consecutive(simd, rows, first, count, channel.number);
        for (half, mut values) in texels.0.into_iter().enumerate() {
            // Signed values are biased by 128 meanwhile, and -128 means -127.
            for value in values.iter_mut().filter(|_| channel.signed) {
                *value = (*value ^ 0x80).max(1);
            }
            let values = Values::<S>::new(Texels([values]), channel);
            // Flat areas, and unused parts of an atlas.
            let [low, high] = values.extent;
            if low.simd_eq(high).all_true() {
                let endpoints = (low * 257.0).to_int::<S::i32s>() ^ sign;
                dst.store::<S>([endpoints, S::i32s::splat(simd, 0)], first, half);
                continue;
            }
            let mut endpoints = match effort {
                Effort::Quick | Effort::Best => values.inset(),
                Effort::Default => values.best_guess(),
            };
            // Up to a span of seven, the extent itself is exact.
            let is_small = (high - low).simd_le(7.0);
            let stays = [is_small | low.simd_eq(values.floor), is_small | high.simd_eq(255.0)];
            endpoints = [stays[0].select(low, endpoints[0]), stays[1].select(high, endpoints[1])];
            let mut words = values.in_first_form(endpoints);
            // The second form serves blocks with an extreme best, and they are few.
            let is_searched = match effort {
                Effort::Quick if channel != Channel::ALPHA => S::mask32s::splat(simd, false),
                Effort::Quick => (stays[0] | stays[1]) & (high - low).simd_gt(96.0),
                Effort::Default => {
                    (low.simd_le(values.floor + 4.0) | high.simd_ge(251.0))
                        & (high - low).simd_gt(32.0)
                }
                Effort::Best => !is_small,
            };
            if is_searched.any_true() {
                let copy = values.texels.0[0];
                let searched =
                    out_of_line!(simd, Values::<S>::new(Texels([copy]), channel).search(effort));
                words = [
                    is_searched.select(searched[0], words[0]),
                    is_searched.select(searched[1], words[1]),
                ];
            }
            dst.store::<S>([words[0] ^ sign, words[1]], first, half);
        }
    }
}

#[inline(always)]
fn words<S: Simd>(endpoints: S::i32s, [early, late]: [S::i32s; 2]) -> [S::i32s; 2] {
    [endpoints | early << 16, early >> 16 | late << 8]
}

/// BC2's alpha, which has four bits for each texel.
pub fn explicit_alpha(rows: Rows, mut dst: Halves) {
    for place in 0..dst.len() {
        let nibble = |texel: usize| (u64::from(rows[texel / 4][place][texel % 4 * 4 + 3]) + 8) / 17;
        dst.set(place, (0..16).map(|texel| nibble(texel) << (4 * texel)).sum());
    }
}

struct Values<S: Simd> {
    texels: Texels<S, 1>,
    extent: [S::f32s; 2],
    /// The least value of the format.
    floor: f32,
    /// All blocks, if 0 and 255 must stay.
    exact: Option<S::mask32s>,
}

struct Found<S: Simd> {
    /// The lower one first.
    endpoints: [S::f32s; 2],
    /// In the second form, 6 and 7 stand for the extremes.
    indices: PerTexel<S>,
    is_second_form: S::mask32s,
    error: S::f32s,
}

impl<S: Simd> Values<S> {
    #[inline(always)]
    fn new(texels: Texels<S, 1>, channel: Channel) -> Self {
        let (extent, floor) = (extent::<S>(&texels.0[0]), f32::from(channel.signed));
        let exact = (channel == Channel::ALPHA).then_some(extent[0].simd_ge(0.0));
        Self { texels, extent, floor, exact }
    }

    #[inline(always)]
    fn indices(&self, endpoints: [S::f32s; 2], points: Points) -> PerTexel<S> {
        self.texels.nearest_indices(&[[endpoints[0]], [endpoints[1]]], points)
    }

    #[inline(always)]
    fn whole(&self, [low, high]: [S::f32s; 2]) -> [S::f32s; 2] {
        let low = nearest::<S>(clamp::<S>(low, self.floor, 255.0)).0;
        [low, max::<S>(nearest::<S>(clamp::<S>(high, self.floor, 255.0)).0, low)]
    }

    /// The whole numbers nearest to the endpoints that suit `indices` best.
    #[inline(always)]
    fn refit(&self, indices: &PerTexel<S>, members: Members<S>, points: Points) -> [S::f32s; 2] {
        let (indices, values) =
            (of_members::<S>(*indices, members), of_members::<S>(self.texels.0[0], members));
        let (of_indices, of_values) = (total::<S>(&indices), total::<S>(&values));
        let one = of_indices * 0.0 + 1.0;
        let count = match members {
            Some(members) => max::<S>(-total::<S>(members), one),
            None => one * 16.0,
        };
        let spread = total_product::<S>(&indices, &indices) * count - of_indices * of_indices;
        let slope = (total_product::<S>(&indices, &values) * count - of_indices * of_values)
            / max::<S>(spread, one);
        let low = (of_values - slope * of_indices) / count;
        self.whole([low, low + slope * f32::from(points.top)])
    }

    /// The extent, drawn in as far as suits evenly spread values.
    #[inline(always)]
    fn inset(&self) -> [S::f32s; 2] {
        let [low, high] = self.extent;
        let inset = (high - low) * 0.02;
        [nearest::<S>(low + inset).0, nearest::<S>(high - inset).0]
    }

    /// The steps from the lower endpoint to each value's nearest point of the first form.
    #[inline(always)]
    fn steps(&self, [low, high]: [S::f32s; 2]) -> PerTexel<S> {
        let span = max::<S>(high - low, S::f32s::splat(low.token(), 1.0));
        let scale = S::f32s::splat(low.token(), 7.0 * 2048.0) / span;
        let (factor, as_integer) = nearest::<S>(scale);
        let start = both::<S>(nearest::<S>((low + high) * 0.5 * -factor + 4.0 * 2048.0).1);
        let (factor, mut steps) = (both::<S>(as_integer), self.texels.0[0]);
        for step in &mut steps {
            *step = ((*step * factor + start) >> 11).max(0).min(7);
        }
        steps
    }

    /// The endpoints that suit the indices of some guess best, with the error from least squares alone.
    #[inline(always)]
    fn best_guess(&self) -> [S::f32s; 2] {
        let ([low, high], values) = (self.extent, &self.texels.0[0]);
        let (mean, quarter) = (total::<S>(values) / 16.0, (high - low) * (0.25 / 7.0));
        let (mut best, mut least) = (self.extent, S::f32s::splat(low.token(), f32::MAX));
        for &[from_low, from_high] in FEW_GUESSES {
            let steps = self.steps([low + quarter * from_low, high - quarter * from_high]);
            let sum = total::<S>(&steps);
            let (before, together) = (sum / 16.0, total_product::<S>(&steps, values) - sum * mean);
            let variance = total_product::<S>(&steps, &steps) - sum * before;
            let slope = together / (variance + 1e-3);
            let fitted = self.whole([mean - slope * before, mean + slope * (-before + 7.0)]);
            let step = (fitted[1] - fitted[0]) * (1.0 / 7.0);
            let shift = fitted[0] + step * before - mean;
            let error = shift * shift * 16.0 + step * (step * variance - together * 2.0);
            let wins = error.simd_lt(least);
            (best, least) = (
                [wins.select(fitted[0], best[0]), wins.select(fitted[1], best[1])],
                wins.select(error, least),
            );
        }
        best
    }

    /// The two words of each block.
    #[inline(always)]
    fn in_first_form(&self, [low, high]: [S::f32s; 2]) -> [S::i32s; 2] {
        // The higher endpoint is stored first. The high byte of a step is 0, and so must find a 0.
        let stored = hidden(repeat(low.token(), [0, 6, 7, 4, 5, 2, 3, 1, 0, 0, 0, 0, 0, 0, 0, 0]));
        let mut indices = self.steps([low, high]);
        for index in &mut indices {
            *index = S::i16s::from_bytes(shuffle::<S>(stored, index.to_bytes()));
        }
        // The table has each index with its lowest bit flipped. Equal endpoints would be read as the
        // second form, in which index 0 is still right.
        let used = low.simd_ne(high).to_vector();
        let [early, late] = index_bits::pack::<S>(&indices, 3);
        words::<S>(
            (high + low * 256.0).to_int(),
            [(early ^ 0x24_9249) & used, (late ^ 0x24_9249) & used],
        )
    }

    /// The two words of each block, in the better of both forms.
    #[inline(always)]
    fn search(&self, effort: Effort) -> [S::i32s; 2] {
        let (guesses, second_form_guesses) = match effort {
            Effort::Quick => (ONE_GUESS, &[][..]),
            Effort::Default => (FEW_GUESSES, ONE_GUESS),
            Effort::Best => (&ALL_GUESSES[..], &ALL_GUESSES[..]),
        };
        let mut best = self.best_line(self.extent, None, EIGHT, guesses);

        // The second form. Values nearer to an extreme than half a step could be go to it.
        let near = both::<S>(((self.extent[1] - self.extent[0]) * (1.0 / 20.0)).to_int());
        let (values, floor) = (self.texels.0[0], self.floor as i16);
        let (mut members, mut errors, mut lows, mut highs) = (values, values, values, values);
        for i in 0..8 {
            let distance = (values[i] - floor).min(-values[i] + 255);
            members[i] = distance.simd_gt(near).to_vector();
            errors[i] = distance & !members[i];
            (lows[i], highs[i]) = (values[i] | !members[i] & 255, values[i] & members[i]);
        }
        let inner = self.whole([extent::<S>(&lows)[0], extent::<S>(&highs)[1]]);
        let mut second = self.best_line(inner, Some(&members), SIX, second_form_guesses);
        second.error += total_product::<S>(&errors, &errors);
        for i in 0..8 {
            second.indices[i] =
                second.indices[i] & members[i] | ((values[i] >> 7) + 6) & !members[i];
        }
        let wins = second.error.simd_lt(best.error);
        best.take(wins, &second);
        best.is_second_form = wins;
        words::<S>(best.endpoints_and_indices(), index_bits::pack::<S>(&best.indices, 3))
    }

    #[inline(always)]
    fn best_line(
        &self,
        [low, high]: [S::f32s; 2],
        members: Members<S>,
        points: Points,
        guesses: &[[f32; 2]],
    ) -> Found<S> {
        let quarter = max::<S>((high - low) * (0.25 / f32::from(points.top)), low * 0.0 + 1.0);
        let mut best = self.with_endpoints([low, high], members, points);
        for &[from_low, from_high] in guesses {
            let guess =
                self.indices([low + quarter * from_low, high - quarter * from_high], points);
            let found = self.with_endpoints(self.refit(&guess, members, points), members, points);
            best.take(found.error.simd_lt(best.error), &found);
        }
        best
    }

    #[inline(always)]
    fn with_endpoints(
        &self,
        endpoints: [S::f32s; 2],
        members: Members<S>,
        points: Points,
    ) -> Found<S> {
        let indices = self.indices(endpoints, points);
        let error = self.texels.decoded_error(
            &[[endpoints[0]], [endpoints[1]]],
            &indices,
            members,
            points,
            self.exact,
        );
        Found { endpoints, indices, is_second_form: error.simd_lt(0.0), error }
    }
}

impl<S: Simd> Found<S> {
    #[inline(always)]
    fn take(&mut self, mask: S::mask32s, other: &Self) {
        self.endpoints = [
            mask.select(other.endpoints[0], self.endpoints[0]),
            mask.select(other.endpoints[1], self.endpoints[1]),
        ];
        self.error = mask.select(other.error, self.error);
        for (index, &other) in self.indices.iter_mut().zip(&other.indices) {
            *index = choose::<S>(mask, other, *index);
        }
    }

    /// Puts the indices into the order in which they are stored, and gives the two bytes of the
    /// endpoints. Their order tells the form.
    #[inline(always)]
    fn endpoints_and_indices(&mut self) -> S::i32s {
        let ([low, high], is_second) = (self.endpoints, self.is_second_form);
        let zero = S::i16s::splat(low.token(), 0);
        // Equal endpoints would be read as the second form, in which index 0 is still right.
        let used = choose::<S>(low.simd_eq(high) & !is_second, zero, zero + 7);
        let (flip, top) =
            (choose::<S>(is_second, zero, zero + 7), choose::<S>(is_second, zero + 5, zero + 7));
        for index in &mut self.indices {
            // Steps from the first endpoint. The endpoints have the indices 0 and 1, and the points between follow.
            let steps = (*index ^ flip) & used;
            let between = steps - (steps.simd_gt(0) & steps.simd_lt(top)).to_vector();
            *index = steps.simd_eq(top).select(zero + 1, between);
        }
        is_second.select(low + high * 256.0, high + low * 256.0).to_int()
    }
}
