//! The ways in which ASTC stores the two endpoints of a line. Each channel is a pair: that of the first
//! endpoint, and that of the second.

use fearless_simd::prelude::*;

use super::ranges::Range;
use crate::{
    fit::numbers::{both, choose, dot, half_step_pair, halves, max, pair, splat_pair},
    lanes::{out_of_line, repeat, shuffle},
};

/// Endpoints that are not rounded yet are [`HalfSteps`](super::numbers::HalfSteps).
pub type Endpoints<S, const N: usize> = [<S as Simd>::i16s; N];

/// Each kind takes one pair of values fewer than the one before. Alpha is free in all.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// Any two colours.
    Full,
    /// A colour and a darker shade of it, which suits one material in light and shadow.
    Scaled,
    Grey,
}

impl Kind {
    #[inline(always)]
    pub const fn pairs(self, channels: usize) -> usize {
        channels - self as usize
    }

    /// ASTC's number for it. The next after that of `Full` stands for [`with_offset`].
    #[inline(always)]
    pub fn number(self, channels: usize) -> i32 {
        [[8, 12], [6, 10], [0, 4]][self as usize][channels - 3]
    }

    #[inline(always)]
    pub fn store<S: Simd, const N: usize>(
        self,
        wanted: &Endpoints<S, N>,
        range: &Range,
        stored: &mut Stored<S, N>,
    ) {
        out_of_line!(wanted[0].token(), {
            *stored = match self {
                Self::Full if range.is_coarse() => direct_or_contracted(wanted, range),
                Self::Full => direct(wanted, range),
                Self::Scaled => scaled(wanted, range),
                Self::Grey => grey(wanted, range),
            }
        })
    }
}

#[derive(Clone, Copy)]
pub struct Stored<S: Simd, const N: usize> {
    /// The indices of the stored levels, in pairs. Only [`Kind::Full`] needs them all.
    pub indices: Endpoints<S, N>,
    /// What the decoder makes of them, in the order of the endpoints that were wanted.
    pub decoded: Endpoints<S, N>,
    /// All ones where the decoder has them in the other order, so that the weights must be inverted.
    pub reversed: S::i16s,
}

impl<S: Simd, const N: usize> Stored<S, N> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        let zero = S::i16s::splat(simd, 0);
        Self { indices: [zero; N], decoded: [zero; N], reversed: zero }
    }

    #[inline(always)]
    pub fn take(&mut self, mask: S::mask32s, other: &Self) {
        self.reversed = choose::<S>(mask, other.reversed, self.reversed);
        for c in 0..N {
            self.indices[c] = choose::<S>(mask, other.indices[c], self.indices[c]);
            self.decoded[c] = choose::<S>(mask, other.decoded[c], self.decoded[c]);
        }
    }

    /// The squared distance of what the decoder gives back from what was wanted.
    #[inline(always)]
    pub fn error(&self, wanted: &Endpoints<S, N>) -> S::i32s {
        let mut error = S::i32s::splat(wanted[0].token(), 0);
        for (&found, &wanted) in self.decoded.iter().zip(wanted) {
            let miss = found - (wanted >> 1);
            error += miss.pairwise_dot_product(miss);
        }
        error
    }
}

/// How much brighter the second endpoint is than the first.
#[inline(always)]
fn rise<S: Simd>(endpoints: &[S::i16s]) -> S::i32s {
    (endpoints[0] + endpoints[1] + endpoints[2])
        .pairwise_dot_product(splat_pair(endpoints[0].token(), [-1, 1]))
}

#[inline(always)]
fn where_negative<S: Simd>(value: S::i32s) -> S::i16s {
    (value >> 31).bitcast()
}

#[inline(always)]
fn swapped<S: Simd, const N: usize>(
    mut endpoints: Endpoints<S, N>,
    mask: S::i16s,
) -> Endpoints<S, N> {
    let pattern =
        repeat(mask.token(), std::array::from_fn(|byte| byte as u8)) ^ mask.to_bytes() & 2;
    for pair in &mut endpoints {
        *pair = S::i16s::from_bytes(shuffle::<S>(pair.to_bytes(), pattern));
    }
    endpoints
}

/// The endpoints with the darker first, and all ones where that reverses them.
#[inline(always)]
pub fn darker_first<S: Simd, const N: usize>(
    endpoints: Endpoints<S, N>,
) -> (Endpoints<S, N>, S::i16s) {
    let reversed = where_negative::<S>(rise::<S>(&endpoints));
    (swapped::<S, N>(endpoints, reversed), reversed)
}

/// Each endpoint as it is. The darker must come first.
#[inline(always)]
fn direct<S: Simd, const N: usize>(wanted: &Endpoints<S, N>, range: &Range) -> Stored<S, N> {
    let (mut decoded, mut indices) = (*wanted, *wanted);
    for c in 0..N {
        (decoded[c], indices[c]) = range.round::<S>(wanted[c]);
    }
    let reversed = where_negative::<S>(rise::<S>(&decoded));
    Stored { indices: swapped::<S, N>(indices, reversed), decoded, reversed }
}

/// With the brighter endpoint first, the decoder moves red and green halfway to blue. That halves their
/// rounding error, for colours that are near enough to grey.
#[inline(always)]
fn direct_or_contracted<S: Simd, const N: usize>(
    wanted: &Endpoints<S, N>,
    range: &Range,
) -> Stored<S, N> {
    let mut best = direct::<S, N>(wanted, range);
    let (mut levels, mut decoded) = (best.decoded, best.decoded);
    let mut indices = swapped::<S, N>(best.indices, best.reversed);
    for c in 0..2 {
        (levels[c], indices[c]) = range.round::<S>(((wanted[c] - levels[2]) << 1).max(0).min(511));
        decoded[c] = (levels[c] + levels[2]) >> 1;
    }
    let rise = rise::<S>(&levels);
    let reversed = where_negative::<S>(rise);
    let other = Stored::<S, N> { indices: swapped::<S, N>(indices, !reversed), decoded, reversed };
    best.take(rise.simd_ne(0) & other.error(wanted).simd_lt(best.error(wanted)), &other);
    best
}

/// Where [`with_offset`] may serve.
#[inline(always)]
pub fn are_close<S: Simd, const N: usize>(endpoints: &Endpoints<S, N>) -> S::mask32s {
    let simd = endpoints[0].token();
    let mut widest = S::i32s::splat(simd, 0);
    for pair in endpoints {
        widest = widest.max(pair.pairwise_dot_product(splat_pair(simd, [-1, 1])).abs());
    }
    widest.simd_le(2 * 36)
}

/// The darker endpoint, and an offset from -32 to 31. That needs fewer bits, so it carries the first
/// endpoint's top bit, and both are twice as fine. The mask tells where it can be done.
#[inline(always)]
pub fn with_offset<S: Simd, const N: usize>(
    wanted: &Endpoints<S, N>,
    range: &Range,
) -> (Stored<S, N>, S::mask32s) {
    out_of_line!(wanted[0].token(), {
        let (ordered, reversed) = darker_first::<S, N>(*wanted);
        let (mut indices, mut decoded, mut offsets) = (ordered, ordered, ordered);
        for c in 0..N {
            // Each endpoint's work is done in both halves of a pair.
            let (base, other) =
                (both::<S>(ordered[c].bitcast()), both::<S>(ordered[c].bitcast::<S::i32s>() >> 16));
            let (top, (low, low_index)) = (base >> 1 & 0x80, range.round::<S>((base & 0xff) << 1));
            let offset = ((other >> 1) - (top | low >> 1)).max(-31).min(30);
            let (high, high_index) = range.round::<S>((top | (offset & 63) << 1) << 1 | 1);
            offsets[c] = ((high << 9) >> 10) & splat_pair(base.token(), [0, -1]);
            // Rounding may have crossed the middle, and so changed the top bit.
            decoded[c] = ((high & 0x80 | low >> 1) + offsets[c]).max(0).min(255);
            indices[c] = pair::<S>(low_index.bitcast(), high_index.bitcast());
        }
        let mut serves = rise::<S>(&offsets).simd_ge(0);
        if N == 4 {
            // Full and no alpha must stay so.
            let (wanted, found) = (ordered[N - 1] >> 1, decoded[N - 1]);
            let spoilt = (wanted.simd_eq(0) | wanted.simd_eq(255)) & wanted.simd_ne(found);
            serves &= spoilt.to_vector().bitcast::<S::i32s>().simd_eq(0);
        }
        (Stored { indices, decoded: swapped::<S, N>(decoded, reversed), reversed }, serves)
    })
}

/// The brighter endpoint's colour, the 256ths of it that give the darker's, and both alphas.
#[inline(always)]
fn scaled<S: Simd, const N: usize>(wanted: &Endpoints<S, N>, range: &Range) -> Stored<S, N> {
    let (ordered, reversed) = darker_first::<S, N>(*wanted);
    let one = S::f32s::splat(reversed.token(), 1.0);
    let (mut dark, mut bright, mut hue) = ([one; 3], [one; 3], [one; 3]);
    for c in 0..3 {
        let [first, second] = halves::<S>(ordered[c]);
        (dark[c], bright[c]) = (first * 0.5 - 0.25, second * 0.5 - 0.25);
        // Both endpoints are moved to this direction from black. The brighter has further to go.
        hue[c] = dark[c] + bright[c] * 1.5;
    }
    let per_hue = one / max::<S>(dot::<S, 3>(&hue, &hue), one);
    let (of_dark, of_bright) = (dot::<S, 3>(&dark, &hue), dot::<S, 3>(&bright, &hue));
    // The decoder rounds the darker endpoint down, which a slightly larger share makes up for.
    let share = (of_dark + hue[1]) * 256.0 / max::<S>(of_bright, one);
    for channel in &mut hue {
        *channel *= of_bright * per_hue;
    }
    let (mut indices, mut decoded) = (ordered, ordered);
    let (red_green, blue_share);
    (red_green, indices[0]) = range.round::<S>(half_step_pair::<S>(hue[0], hue[1]));
    (blue_share, indices[1]) = range.round::<S>(half_step_pair::<S>(hue[2], share));
    let [red_green, blue_share] = [red_green.bitcast::<S::i32s>(), blue_share.bitcast()];
    let factors = (blue_share >> 16 | 256 << 16).bitcast::<S::u16s>();
    for (decoded, channel) in decoded.iter_mut().zip([red_green, red_green >> 16, blue_share]) {
        *decoded = ((both::<S>(channel).cast_unsigned() * factors) >> 8).cast_signed();
    }
    if N == 4 {
        (decoded[N - 1], indices[2]) = range.round::<S>(ordered[N - 1]);
    }
    Stored { indices, decoded: swapped::<S, N>(decoded, reversed), reversed }
}

#[inline(always)]
fn grey<S: Simd, const N: usize>(wanted: &Endpoints<S, N>, range: &Range) -> Stored<S, N> {
    let sum = (wanted[0] + wanted[1] + wanted[2]).cast_unsigned();
    // A third is 42.66 of 128.
    let mean = (sum * 42 + (sum >> 1) + (sum >> 3) + (sum >> 5) + 64) >> 7;
    let (level, index) = range.round::<S>(mean.cast_signed());
    let (mut indices, mut decoded) = ([index; N], [level; N]);
    if N == 4 {
        (decoded[N - 1], indices[1]) = range.round::<S>(wanted[N - 1]);
    }
    Stored { indices, decoded, reversed: S::i16s::splat(sum.token(), 0) }
}
