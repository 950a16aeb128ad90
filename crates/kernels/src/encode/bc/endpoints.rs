//! Rounding a line's two endpoints to what a block of BC1 or BC7 can store.
//!
//! The first endpoint is rounded, and the second then moves to make up for that before it is rounded too.

use fearless_simd::prelude::*;

use crate::fit::{
    line::Fit,
    numbers::{Color, clamp, nearest},
};

/// The values that an endpoint can have.
#[derive(Clone, Copy)]
pub struct Precision {
    /// The bits of each channel, with the low bit.
    pub bits: [usize; 4],
    pub low_bit: LowBit,
    /// BC7 repeats a code's top bits to fill a byte. BC1 scales it.
    pub is_repeated: bool,
}

/// Which channels have their lowest bit in common.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LowBit {
    Own,
    OfEachEndpoint,
    OfBothEndpoints,
    /// It is 1, since an alpha that is not fitted must be 255.
    Set,
}

#[derive(Clone, Copy)]
pub struct Endpoint<S: Simd, const N: usize> {
    /// Whole numbers, with the low bit.
    pub codes: Color<S, N>,
    /// What those are decoded to.
    pub values: Color<S, N>,
}

/// Where the last channel of a line must reach 0 or 255 exactly.
#[derive(Clone, Copy)]
pub struct Pins<S: Simd> {
    pub blocks: S::mask32s,
    /// Its lowest and its highest value.
    pub extent: [S::f32s; 2],
}

impl<S: Simd, const N: usize> Endpoint<S, N> {
    #[inline(always)]
    pub fn take(&mut self, mask: S::mask32s, other: &Self) {
        for c in 0..N {
            self.codes[c] = mask.select(other.codes[c], self.codes[c]);
            self.values[c] = mask.select(other.values[c], self.values[c]);
        }
    }

    /// The endpoint that is nearest to `wanted`, and its squared distance.
    #[inline(always)]
    fn nearest(
        wanted: &Wanted<S, N>,
        precision: &Precision,
        low_bit: Option<f32>,
    ) -> (Self, S::f32s) {
        let mut endpoint = Self { codes: wanted.values, values: wanted.values };
        let mut distance = S::f32s::splat(wanted.values[0].token(), 0.0);
        for c in 0..N {
            let levels = (1 << precision.bits[c]) as f32;
            // BC1's green has finer steps than its red and blue, and on its own would tint a grey.
            let value = if c == 1 && !precision.is_repeated {
                wanted.is_grey.select(endpoint.values[0], wanted.values[c])
            } else {
                wanted.values[c]
            };
            let scaled = value * ((levels - 1.0) / 255.0);
            endpoint.codes[c] = match low_bit {
                None => nearest::<S>(clamp::<S>(scaled, 0.0, levels - 1.0)).0,
                Some(bit) => {
                    nearest::<S>(clamp::<S>((scaled - bit) * 0.5, 0.0, levels / 2.0 - 1.0)).0 * 2.0
                        + bit
                }
            };
            endpoint.values[c] = match precision.is_repeated {
                true => {
                    nearest::<S>(
                        endpoint.codes[c] * (256.0 / levels + 256.0 / (levels * levels)) - 0.499,
                    )
                    .0
                }
                false => endpoint.codes[c] * (255.0 / (levels - 1.0)),
            };
            let miss = endpoint.values[c] - wanted.values[c];
            distance += match wanted.is_pinned {
                Some(is_pinned) if c == N - 1 => is_pinned.select(miss * 1000.0, miss * miss).abs(),
                _ => miss * miss,
            };
        }
        (endpoint, distance)
    }

    #[inline(always)]
    fn with_best_low_bit(wanted: &Wanted<S, N>, precision: &Precision) -> Self {
        let ((mut even, from_even), (odd, from_odd)) = (
            Self::nearest(wanted, precision, Some(0.0)),
            Self::nearest(wanted, precision, Some(1.0)),
        );
        even.take(from_odd.simd_lt(from_even), &odd);
        even
    }
}

#[derive(Clone, Copy)]
struct Wanted<S: Simd, const N: usize> {
    values: Color<S, N>,
    is_pinned: Option<S::mask32s>,
    is_grey: S::mask32s,
}

impl<S: Simd, const N: usize> Wanted<S, N> {
    /// Moved by `pull` times the way that the other endpoint has gone, unless it is pinned.
    #[inline(always)]
    fn following(mut self, from: &Color<S, N>, to: &Color<S, N>, pull: S::f32s) -> Self {
        for c in 0..N {
            let moved = self.values[c] + (to[c] - from[c]) * pull;
            self.values[c] = match self.is_pinned {
                Some(is_pinned) if c == N - 1 => is_pinned.select(self.values[c], moved),
                _ => moved,
            };
        }
        self
    }
}

/// The ideal endpoints of `fit`, but for a channel that must reach 0 or 255.
#[inline(always)]
fn pinned<S: Simd, const N: usize>(
    ideal: &[Color<S, N>; 2],
    pins: Option<&Pins<S>>,
) -> [Wanted<S, N>; 2] {
    let [first, second] = ideal;
    let mut is_grey = S::mask32s::splat(first[0].token(), true);
    for c in 1..N {
        is_grey &= first[0].simd_eq(first[c]) & second[0].simd_eq(second[c]);
    }
    let mut wanted = [
        Wanted { values: *first, is_pinned: None, is_grey },
        Wanted { values: *second, is_pinned: None, is_grey },
    ];
    if let Some(&Pins { blocks, extent: [low, high] }) = pins {
        let rises = ideal[0][N - 1].simd_le(ideal[1][N - 1]);
        for (endpoint, extreme) in
            wanted.iter_mut().zip([rises.select(low, high), rises.select(high, low)])
        {
            let is_pinned = blocks & (extreme.simd_eq(0.0) | extreme.simd_eq(255.0));
            (endpoint.values[N - 1], endpoint.is_pinned) =
                (is_pinned.select(extreme, endpoint.values[N - 1]), Some(is_pinned));
        }
    }
    wanted
}

#[inline(always)]
pub fn round<S: Simd, const N: usize>(
    fit: &Fit<S, N>,
    precision: &Precision,
    pins: Option<&Pins<S>>,
) -> [Endpoint<S, N>; 2] {
    let (ideal, [pull_first, pull_second]) = (fit.endpoints(), fit.pulls());
    let [first, second] = pinned::<S, N>(&ideal, pins);
    let mut within = second.values;
    for value in &mut within {
        *value = clamp::<S>(*value, 0.0, 255.0);
    }
    let first = first.following(&ideal[1], &within, pull_first);

    if precision.low_bit == LowBit::OfEachEndpoint {
        let first = Endpoint::with_best_low_bit(&first, precision);
        return [
            first,
            Endpoint::with_best_low_bit(
                &second.following(&ideal[0], &first.values, pull_second),
                precision,
            ),
        ];
    }
    let mut best = [Endpoint { codes: within, values: within }; 2];
    let low_bits: &[_] = match precision.low_bit {
        LowBit::OfBothEndpoints => &[Some(0.0), Some(1.0)],
        LowBit::Set => &[Some(1.0)],
        _ => &[None],
    };
    for (i, &low_bit) in low_bits.iter().enumerate() {
        let first = Endpoint::nearest(&first, precision, low_bit).0;
        let second = Endpoint::nearest(
            &second.following(&ideal[0], &first.values, pull_second),
            precision,
            low_bit,
        )
        .0;
        if i == 0 {
            best = [first, second];
        } else {
            let wins = fit
                .error(&[first.values, second.values])
                .simd_lt(fit.error(&[best[0].values, best[1].values]));
            best[0].take(wins, &first);
            best[1].take(wins, &second);
        }
    }
    best
}
