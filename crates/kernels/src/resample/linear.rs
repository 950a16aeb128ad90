//! From the numbers that a picture stores to those that can be averaged, and back.

use std::sync::LazyLock;

use super::{LARGEST_HALF, Row, clamp};
use crate::encode::unit_circle::LARGEST_RADIUS;

/// The weight of a transparent texel. Where nothing else is near, its colour so survives, and bilinear
/// filtering finds no black beside an edge.
const LEAST_WEIGHT: f32 = 1e-6;

/// Larger floats could overflow when they are summed.
const LARGEST: f32 = 1e30;

/// Polynomials for `x^(4/5)` and `x^(5/3)`, over the part of 0 to 1 that the sRGB transfer function needs. They are
/// right to 3 parts in 100,000.
const FOUR_FIFTHS: [f32; 6] =
    [0.036_103_77, 1.332_976_3, -0.789_918, 0.738_051_3, -0.419_357_43, 0.102_144_07];
const FIVE_THIRDS: [f32; 6] =
    [-0.005_399_292, 0.147_098_65, 1.215_609_5, -0.594_783_4, 0.315_571_6, -0.078_097_11];

#[inline(always)]
fn polynomial([a, b, c, d, e, f]: [f32; 6], x: f32) -> f32 {
    let square = x * x;
    a + b * x + square * (c + d * x + square * (e + f * x))
}

#[inline(always)]
fn to_linear(value: f32) -> f32 {
    let base = (value + 0.055) * (1.0 / 1.055);
    let curved = base * base * polynomial(FOUR_FIFTHS, base.sqrt());
    if value > 0.04045 { curved } else { value * (1.0 / 12.92) }
}

impl Row {
    pub fn srgb_to_linear(&mut self) {
        self.map_channels(0..3, to_linear);
    }

    /// Most mips start from sRGB bytes of twice the size. For those, this does the work of reading two
    /// rows, decoding sRGB, weighing by alpha and filtering, in less than half the time.
    pub fn halve_srgb_bytes(&mut self, upper: &[u8], lower: &[u8]) {
        static QUARTERS: LazyLock<[f32; 256]> = LazyLock::new(|| {
            std::array::from_fn(|byte| to_linear(byte as f32 * (1.0 / 255.0)) * 0.25)
        });
        let (quarters, [reds, greens, blues, alphas]) = (&*QUARTERS, &mut self.channels);
        let squares = upper.as_chunks::<8>().0.iter().zip(lower.as_chunks::<8>().0);
        for ((((r, g), b), a), (upper, lower)) in
            reds.iter_mut().zip(greens).zip(blues).zip(alphas).zip(squares)
        {
            let bytes = |c: usize| [upper[c], upper[4 + c], lower[c], lower[4 + c]];
            let linear = |c: usize| bytes(c).map(|byte| quarters[usize::from(byte)]);
            let sum = |[a, b, c, d]: [f32; 4]| (a + b) + (c + d);
            [*r, *g, *b, *a] = if upper[3] & upper[7] & lower[3] & lower[7] == 255 {
                let mean = |c: usize| sum(linear(c)) * (1.0 + LEAST_WEIGHT);
                [mean(0), mean(1), mean(2), 1.0]
            } else {
                let alphas = bytes(3).map(|byte| f32::from(byte) * (1.0 / 255.0));
                let mean = |c: usize| {
                    sum(std::array::from_fn(|i| linear(c)[i] * (alphas[i] + LEAST_WEIGHT)))
                };
                [mean(0), mean(1), mean(2), sum(alphas) * 0.25]
            };
        }
    }

    pub fn linear_to_srgb(&mut self) {
        self.map_channels(
            0..3,
            #[inline(always)]
            |linear| {
                let linear = clamp(linear, 0.0, 1.0);
                let curved = polynomial(FIVE_THIRDS, linear.sqrt().sqrt()) * 1.055 - 0.055;
                if linear > 0.003_130_8 { curved } else { linear * 12.92 }
            },
        );
    }

    /// NaN becomes 0, and infinity the most that 16-bit floats hold.
    pub fn make_finite(&mut self) {
        self.map_channels(
            0..4,
            #[inline(always)]
            |value| {
                let most = if value.is_finite() { LARGEST } else { LARGEST_HALF };
                if value.is_nan() { 0.0 } else { clamp(value, -most, most) }
            },
        );
    }

    pub fn flip_green(&mut self) {
        self.map_channels(
            1..2,
            #[inline(always)]
            |green| 1.0 - green,
        );
    }

    pub fn premultiply(&mut self) {
        self.map(
            #[inline(always)]
            |[r, g, b, a]| [r * a, g * a, b * a, a],
        );
    }

    pub fn weigh_by_alpha(&mut self) {
        self.map(
            #[inline(always)]
            |[r, g, b, a]| {
                let a = clamp(a, 0.0, 1.0);
                [r * (a + LEAST_WEIGHT), g * (a + LEAST_WEIGHT), b * (a + LEAST_WEIGHT), a]
            },
        );
    }

    pub fn undo_weighing(&mut self) {
        self.map(
            #[inline(always)]
            |[r, g, b, a]| {
                let scale = 1.0 / (a + LEAST_WEIGHT);
                [r * scale, g * scale, b * scale, a]
            },
        );
    }

    /// For normals from 0 to 1 that have only X and Y.
    pub fn rebuild_z(&mut self) {
        self.map(
            #[inline(always)]
            |[r, g, _, a]| {
                let rest = 0.25 - (r - 0.5) * (r - 0.5) - (g - 0.5) * (g - 0.5);
                [r, g, clamp(rest, 0.0, 1.0).sqrt() + 0.5, a]
            },
        );
    }

    /// For normals from 0 to 1. One without a length points out of the surface.
    pub fn normalize(&mut self) {
        self.map(
            #[inline(always)]
            |[r, g, b, a]| {
                let (x, y, z) = (r - 0.5, g - 0.5, b - 0.5 + 1e-6);
                let scale = 0.5 / (x * x + y * y + z * z + 1e-20).sqrt();
                [x * scale + 0.5, y * scale + 0.5, z * scale + 0.5, a]
            },
        );
    }

    /// Normalises normals that lose Z. One that points into the surface then lies along it, and
    /// all stay a little inside the unit circle.
    pub fn normalize_for_xy(&mut self) {
        self.map(
            #[inline(always)]
            |[r, g, b, a]| {
                let (x, y, z) = (r - 0.5, g - 0.5, clamp(b - 0.5, 1e-6, LARGEST));
                let across = x * x + y * y;
                let square = clamp(
                    across + z * z,
                    across * (1.0 / (LARGEST_RADIUS * LARGEST_RADIUS)),
                    f32::MAX,
                );
                let scale = 0.5 / square.sqrt();
                [x * scale + 0.5, y * scale + 0.5, z * scale + 0.5, a]
            },
        );
    }

    /// Remaps alpha along straight lines from (0, 0) through `knots` to (1, 1). Both values rise.
    pub fn remap_alpha(&mut self, knots: &[[f32; 2]]) {
        let mut start = [0.0; 2];
        let alphas = self.channels[3].clone();
        for &end in knots.iter().chain([&[1.0; 2]]) {
            let slope = (end[1] - start[1]) / (end[0] - start[0]).max(1e-9);
            for (new, &old) in self.channels[3].iter_mut().zip(&alphas) {
                *new = if old >= start[0] { start[1] + (old - start[0]) * slope } else { *new };
            }
            start = end;
        }
    }
}
