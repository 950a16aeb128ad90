//! Mips and scaling, on rows of floats.
//!
//! The loops are plain, and the compiler makes vectors of them for each SIMD level. They use no
//! function of a maths library and no fused multiply-add, so every level gives the same result.

mod area;
mod linear;
mod plain;
#[cfg(test)]
mod tests;

pub use area::spans;
pub use plain::{LARGEST_HALF, Plain};

use fearless_simd::Level;

/// A row of RGBA, channel by channel.
#[derive(Clone)]
pub struct Row {
    channels: [Vec<f32>; 4],
    level: Level,
}

/// Whether to do something to a row, and what.
pub type Step = (bool, fn(&mut Row));

/// Runs an expression with the instructions of a row's level.
macro_rules! in_vectors {
    ($row:expr, $work:expr) => {
        fearless_simd::dispatch!($row.level, _simd => $work)
    };
}
use in_vectors;

impl Row {
    pub fn new(width: usize, level: Level) -> Self {
        Self { channels: std::array::from_fn(|_| vec![0.0; width]), level }
    }

    pub fn width(&self) -> usize {
        self.channels[0].len()
    }

    #[inline]
    pub fn texel(&self, x: usize) -> [f32; 4] {
        self.channels.each_ref().map(|channel| channel[x])
    }

    pub fn set_texels(&mut self, texels: &[[f32; 4]]) {
        let [reds, greens, blues, alphas] = &mut self.channels;
        in_vectors!(self, {
            for ((((r, g), b), a), texel) in
                reds.iter_mut().zip(greens).zip(blues).zip(alphas).zip(texels)
            {
                [*r, *g, *b, *a] = *texel;
            }
        });
    }

    pub fn alpha(&self) -> &[f32] {
        &self.channels[3]
    }

    /// How many values of red, green and blue pass `test`.
    #[inline(always)]
    pub fn count_colors(&self, test: impl Fn(f32) -> bool) -> usize {
        let count = |values: &Vec<f32>| {
            values.iter().fold(0u32, |count, &value| count + u32::from(test(value)))
        };
        self.channels[..3].iter().map(|values| count(values) as usize).sum()
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.channels
            .iter_mut()
            .zip(&other.channels)
            .for_each(|(own, other)| own.copy_from_slice(other));
    }

    pub fn apply(&mut self, steps: &[Step]) {
        steps.iter().filter(|(is_due, _)| *is_due).for_each(|(_, step)| step(self));
    }

    /// Replaces each texel with what `change` makes of it.
    #[inline(always)]
    fn map(&mut self, change: impl Fn([f32; 4]) -> [f32; 4]) {
        let [reds, greens, blues, alphas] = &mut self.channels;
        in_vectors!(self, {
            for (((r, g), b), a) in reds.iter_mut().zip(greens).zip(blues).zip(alphas) {
                [*r, *g, *b, *a] = change([*r, *g, *b, *a]);
            }
        });
    }

    /// Changes each value of some channels.
    #[inline(always)]
    fn map_channels(&mut self, channels: std::ops::Range<usize>, change: impl Fn(f32) -> f32) {
        for channel in &mut self.channels[channels] {
            in_vectors!(
                self,
                channel.iter_mut().for_each(
                    #[inline(always)]
                    |value| *value = change(*value)
                )
            );
        }
    }
}

/// By plain comparisons, which every instruction set has. NaN becomes `low`.
#[inline(always)]
fn clamp(value: f32, low: f32, high: f32) -> f32 {
    let value = if value > low { value } else { low };
    if value < high { value } else { high }
}
