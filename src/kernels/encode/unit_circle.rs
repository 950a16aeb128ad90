//! Keeping every texel of a two-channel normal map inside the unit circle.
//!
//! Bevy's shader takes `sqrt(1 - x² - y²)` with no clamp, so a texel outside gives NaN and a black
//! blotch. The encoders fit each channel alone, which can move a steep normal out. This gives such a
//! texel the nearest pair of its block's values that is inside. Filtering then stays inside too.

use super::eac::tables::STEPS;

/// One step of a byte, on the scale from -1 to 1. Decoders round by up to that.
const STEP: f32 = 2.0 / 255.0;
/// GPUs interpolate BC4 with rounded weights, and so miss by up to this share of the endpoints' range.
const WEIGHT_ERROR: f32 = 1.0 / 80.0;

/// A format with eight bytes for each of two channels, and three bits of index for each texel.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pair {
    Bc5 { signed: bool },
    Eac,
}

/// The values that one channel of a block can have, and the most that a decoder may make of their sizes.
struct Palette {
    values: [f32; 8],
    reaches: [f32; 8],
}

impl Pair {
    pub fn keep_inside(self, blocks: &mut [u8]) {
        for block in blocks.as_chunks_mut::<8>().0.as_chunks_mut::<2>().0 {
            if self == (Self::Bc5 { signed: false }) && is_gentle(block[0]) & is_gentle(block[1]) {
                continue;
            }
            let (x, y) = (self.reach(block[0]), self.reach(block[1]));
            if x * x + y * y > 1.0 {
                self.repair(block);
            }
        }
    }

    /// A quick bound on the size of any texel's value.
    #[inline(always)]
    fn reach(self, half: [u8; 8]) -> f32 {
        let Self::Bc5 { signed } = self else {
            return self.palette(half).reaches.into_iter().fold(0.0, f32::max);
        };
        let [first, second] = [half[0], half[1]].map(|byte| bc4_value(byte, signed));
        let indices = self.indices(half);
        let has_extreme = (first <= second) & (indices >> 1 & indices >> 2 & 0x2492_4924_9249 != 0);
        let size = if first.abs() > second.abs() { first.abs() } else { second.abs() };
        size + STEP + (first - second).abs() * WEIGHT_ERROR + f32::from(has_extreme)
    }

    #[inline(always)]
    fn indices(self, half: [u8; 8]) -> u64 {
        if self == Self::Eac { u64::from_be_bytes(half) } else { u64::from_le_bytes(half) >> 16 }
    }

    fn with_indices(self, mut half: [u8; 8], indices: u64) -> [u8; 8] {
        let bytes =
            if self == Self::Eac { indices.to_be_bytes() } else { (indices << 16).to_le_bytes() };
        half[2..].copy_from_slice(&bytes[2..]);
        half
    }

    #[inline(always)]
    fn palette(self, half: [u8; 8]) -> Palette {
        let Self::Bc5 { signed } = self else {
            let (base, multiplier) =
                (i32::from(half[0]) * 8 + 4, (i32::from(half[1] >> 4) * 8).max(1));
            let values: [f32; 8] = std::array::from_fn(|index| {
                let step = i32::from(STEPS[usize::from(half[1] & 15)][index % 4]);
                let value = base + multiplier * if index < 4 { -1 - step } else { step };
                value.clamp(0, 2047) as f32 * (2.0 / 2047.0) - 1.0
            });
            return Palette { values, reaches: values.map(|value| value.abs() + STEP) };
        };
        let [first, second] = [half[0], half[1]].map(|byte| bc4_value(byte, signed));
        let steps = if first > second { 7.0 } else { 5.0 };
        let values: [f32; 8] = std::array::from_fn(|index| match index {
            0 => first,
            1 => second,
            6 if first <= second => -1.0,
            7 if first <= second => 1.0,
            _ => first + (second - first) * (index - 1) as f32 / steps,
        });
        let margin = STEP + (first - second).abs() * WEIGHT_ERROR;
        let reaches =
            std::array::from_fn(|i| values[i].abs() + if i < 2 { STEP / 2.0 } else { margin });
        Palette { values, reaches }
    }

    fn repair(self, block: &mut [[u8; 8]; 2]) {
        let ([xs, ys], mut indices) =
            (block.map(|it| self.palette(it)), block.map(|it| self.indices(it)));
        let is_inside = |[i, j]: [usize; 2]| xs.reaches[i].powi(2) + ys.reaches[j].powi(2) <= 1.0;
        let normal = |[i, j]: [usize; 2]| {
            let (x, y) = (xs.values[i], ys.values[j]);
            [x, y, (1.0 - x * x - y * y).max(0.0).sqrt()]
        };
        for shift in (0..48).step_by(3) {
            let pair = indices.map(|all| (all >> shift & 7) as usize);
            if is_inside(pair) {
                continue;
            }
            let [x, y, z] = normal(pair);
            let inside = (0..64).map(|both| [both / 8, both % 8]).filter(|&other| is_inside(other));
            let cosines = inside.map(|other| {
                let [a, b, c] = normal(other);
                (a * x + b * y + c * z, other)
            });
            // With no pair inside, the whole block is at the rim, and so is nearly flat.
            let Some((_, nearest)) = cosines.max_by(|a, b| a.0.total_cmp(&b.0)) else {
                let scale = 0.98 / (x * x + y * y).sqrt();
                *block = [x, y].map(|value| self.flat(value * scale));
                return;
            };
            for (all, index) in indices.iter_mut().zip(nearest) {
                *all = *all & !(7 << shift) | (index as u64) << shift;
            }
        }
        *block = [0, 1].map(|i| self.with_indices(block[i], indices[i]));
    }

    fn flat(self, value: f32) -> [u8; 8] {
        let byte = match self {
            Self::Bc5 { signed: true } => (value * 127.0).round() as i8 as u8,
            _ => (value * 127.5 + 128.0) as u8,
        };
        match self {
            Self::Bc5 { .. } => [byte, byte, 0, 0, 0, 0, 0, 0],
            // Index 4 of table 13 adds nothing to the base.
            Self::Eac => [byte, 0x1d, 0x92, 0x49, 0x24, 0x92, 0x49, 0x24],
        }
    }
}

/// Whether unsigned BC4 stays so near the middle that any two such values are inside, as most do.
#[inline(always)]
fn is_gentle(half: [u8; 8]) -> bool {
    let is_near = |end: u8| (41..=214).contains(&end);
    let has_no_extreme = (half[0] > half[1]) | (u64::from_le_bytes(half) >> 16 == 0);
    is_near(half[0]) & is_near(half[1]) & has_no_extreme
}

#[inline(always)]
fn bc4_value(byte: u8, signed: bool) -> f32 {
    if signed {
        f32::from((byte as i8).max(-127)) * (1.0 / 127.0)
    } else {
        f32::from(byte) * STEP - 1.0
    }
}
