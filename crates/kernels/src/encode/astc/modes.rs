//! The kinds of block that are used, and the choice among them.
//!
//! The endpoints get the finest range that fits beside the weights. So more weights mean coarser endpoints,
//! unless the endpoints are of a [`Kind`] that needs fewer values.

use fearless_simd::prelude::*;

use super::{
    endpoints::{
        Kind,
        Kind::{Full, Grey, Scaled},
    },
    ranges::Range,
    weights::{WEIGHTS_4, WEIGHTS_8, WEIGHTS_16, WEIGHTS_32, Weights},
};
use crate::fit::steps::Steps;
use Shape::{OneLine, TwoLines, TwoPlanes};

#[derive(Clone, Copy)]
pub enum Shape {
    OneLine(Kind),
    /// One of the channels has weights of its own.
    TwoPlanes(Kind),
    /// A partition gives each texel to one of two lines. Their kinds must be alike or neighbours.
    TwoLines(Kind, Kind),
}

pub struct Mode {
    pub shape: Shape,
    pub weights: Weights,
    pub range: Range,
    /// The squared error that rounding the endpoints is expected to add to a block.
    noise: f32,
    /// The share of a line's coarseness that is left with its weights.
    share: f32,
}

/// The modes for opaque blocks, and for the others. Beside each are the levels of its endpoints;
/// it is quicker if those with the same are neighbours.
pub type Modes = [&'static [Mode]; 2];

pub static ONE_LINE: Modes = [
    &[
        Mode::new(3, WEIGHTS_8, OneLine(Full)),    // 256
        Mode::new(3, WEIGHTS_32, OneLine(Grey)),   // 256
        Mode::new(3, WEIGHTS_16, OneLine(Full)),   // 192
        Mode::new(3, WEIGHTS_32, OneLine(Scaled)), // 192
    ],
    &[
        Mode::new(4, WEIGHTS_4, OneLine(Full)),    // 256
        Mode::new(4, WEIGHTS_8, OneLine(Full)),    // 192
        Mode::new(4, WEIGHTS_16, OneLine(Scaled)), // 192
        Mode::new(4, WEIGHTS_32, OneLine(Grey)),   // 192
        Mode::new(4, WEIGHTS_16, OneLine(Full)),   // 48
    ],
];

pub static TWO_PLANES: Modes = [
    &[
        Mode::new(3, WEIGHTS_4, TwoPlanes(Full)), // 160
    ],
    &[
        Mode::new(4, WEIGHTS_4, TwoPlanes(Full)),   // 48
        Mode::new(4, WEIGHTS_4, TwoPlanes(Scaled)), // 160
    ],
];

pub static TWO_LINES: Modes = [
    &[
        Mode::new(3, WEIGHTS_4, TwoLines(Full, Full)),     // 40
        Mode::new(3, WEIGHTS_8, TwoLines(Full, Full)),     // 16
        Mode::new(3, WEIGHTS_8, TwoLines(Scaled, Scaled)), // 80
    ],
    &[
        Mode::new(4, WEIGHTS_4, TwoLines(Scaled, Scaled)), // 40
        Mode::new(4, WEIGHTS_4, TwoLines(Full, Scaled)),   // 24
        Mode::new(4, WEIGHTS_4, TwoLines(Scaled, Full)),   // 24
        Mode::new(4, WEIGHTS_8, TwoLines(Scaled, Grey)),   // 24
        Mode::new(4, WEIGHTS_8, TwoLines(Grey, Scaled)),   // 24
        Mode::new(4, WEIGHTS_16, TwoLines(Grey, Grey)),    // 20
        Mode::new(4, WEIGHTS_4, TwoLines(Full, Full)),     // 16
        Mode::new(4, WEIGHTS_8, TwoLines(Scaled, Scaled)), // 16
    ],
];

impl Shape {
    /// Those of its first and its last line.
    #[inline(always)]
    pub const fn kinds(self) -> [Kind; 2] {
        match self {
            OneLine(kind) | TwoPlanes(kind) => [kind; 2],
            TwoLines(first, second) => [first, second],
        }
    }
}

impl Mode {
    const fn new(channels: usize, weights: Weights, shape: Shape) -> Self {
        let [first, last] = shape.kinds();
        let (first, last) = (first.pairs(channels) as u32, last.pairs(channels) as u32);
        let (pairs, other_bits) = match shape {
            OneLine(_) => (first, 17 + 16 * weights.bits),
            TwoPlanes(_) => (first, 19 + 32 * weights.bits),
            TwoLines(..) if first == last => (first + last, 29 + 16 * weights.bits),
            TwoLines(..) => (first + last, 31 + 16 * weights.bits),
        };
        let range = Range::fitting(2 * pairs, 128 - other_bits);
        // A rounding error's variance is a twelfth of the step's square. Of that, a texel gets two
        // thirds, and can make up for some by its weight.
        let step = 255.0 / (range.sequence.levels - 1) as f32;
        let noise = step * step / 12.0 * 0.5 * 16.0 * channels as f32;
        // Measured: one scaled line is a little worse than that, and beside another plane or line
        // it tends to lie on black or white, which are levels.
        let noise = match shape {
            OneLine(Full) | TwoLines(Full, Full) => noise,
            OneLine(_) => noise * 2.0,
            _ => noise * 0.6,
        };
        Self { shape, weights, range, noise, share: 1.0 / weights.top().pow(2) as f32 }
    }
}

/// One of some modes for each block.
pub struct Choice<S: Simd> {
    pub modes: &'static [Mode],
    pub numbers: S::i32s,
    pub steps: Steps<S>,
}

impl<S: Simd> Choice<S> {
    /// The mode that promises the least error. `coarseness` is that which two weights would add, and
    /// `penalties` has that of each [`Kind`] for each line.
    #[inline(always)]
    pub fn new(modes: &'static [Mode], coarseness: S::f32s, penalties: &[[S::f32s; 3]]) -> Self {
        let simd = coarseness.token();
        let mut least = S::f32s::splat(simd, f32::MAX);
        let (mut numbers, mut keys) = (S::i32s::splat(simd, 0), S::i32s::splat(simd, 0));
        for (number, mode) in (0..).zip(modes) {
            let mut error = coarseness * mode.share + mode.noise;
            for (penalties, kind) in penalties.iter().zip(mode.shape.kinds()) {
                error += penalties[kind as usize];
            }
            let wins = error.simd_lt(least);
            least = wins.select(error, least);
            numbers = wins.select(S::i32s::splat(simd, number), numbers);
            keys = wins.select(S::i32s::splat(simd, mode.weights.key()), keys);
        }
        Self { modes, numbers, steps: Steps::new(keys) }
    }
}
