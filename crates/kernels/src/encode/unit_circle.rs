//! Keeping every texel of a two-channel normal map inside the unit circle.
//!
//! Bevy's shader takes `sqrt(1 - x² - y²)` with no clamp, so a texel outside gives NaN and a black
//! blotch. The encoders fit each channel alone, which can move a steep normal out. Each texel of such a
//! block gets the pair of values that is inside and points most nearly as its source does. Where the
//! encoder's endpoints offer no good pair, the block's own minima and maxima do. Filtering then stays
//! inside too.

use std::array::from_fn;

use super::eac::tables::STEPS;

/// How far from the middle the X and Y of a normal may be, so that rounding leaves them inside the unit circle.
pub const LARGEST_RADIUS: f32 = 0.99;

/// X, Y and Z, with a length of 1.
type Normal = [f32; 3];

/// Other endpoints are not tried if no texel is more than 8 degrees off.
const GOOD_COSINE: f32 = 0.99;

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

/// The values that one channel of a block can have, and the largest magnitude that a decoder may give each.
struct Palette {
    values: [f32; 8],
    max_magnitudes: [f32; 8],
}

impl Pair {
    /// `rows` has the texels that the blocks were encoded from: RGBA8 for BC5, and RG8 for EAC.
    pub fn keep_inside(self, rows: [&[u8]; 4], blocks: &mut [u8]) {
        for (place, block) in
            blocks.as_chunks_mut::<8>().0.as_chunks_mut::<2>().0.iter_mut().enumerate()
        {
            if self == (Self::Bc5 { signed: false })
                && stays_near_middle(block[0]) & stays_near_middle(block[1])
            {
                continue;
            }
            let (x, y) = (self.max_magnitude(block[0]), self.max_magnitude(block[1]));
            if x * x + y * y > 1.0 && self.has_texel_outside(*block) {
                *block = self.repaired(*block, &self.source_normals(rows, place));
            }
        }
    }

    /// A quick bound on the magnitude of any texel's value.
    #[inline(always)]
    fn max_magnitude(self, half: [u8; 8]) -> f32 {
        let Self::Bc5 { signed } = self else {
            return self.palette(half).max_magnitudes.into_iter().fold(0.0, f32::max);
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
            let values: [f32; 8] = from_fn(|index| {
                let step = i32::from(STEPS[usize::from(half[1] & 15)][index % 4]);
                let value = base + multiplier * if index < 4 { -1 - step } else { step };
                value.clamp(0, 2047) as f32 * (2.0 / 2047.0) - 1.0
            });
            return Palette { values, max_magnitudes: values.map(|value| value.abs() + STEP) };
        };
        let [first, second] = [half[0], half[1]].map(|byte| bc4_value(byte, signed));
        let steps = if first > second { 7.0 } else { 5.0 };
        let values: [f32; 8] = from_fn(|index| match index {
            0 => first,
            1 => second,
            6 if first <= second => -1.0,
            7 if first <= second => 1.0,
            _ => first + (second - first) * (index - 1) as f32 / steps,
        });
        let margin = STEP + (first - second).abs() * WEIGHT_ERROR;
        let max_magnitudes = from_fn(|i| values[i].abs() + if i < 2 { STEP / 2.0 } else { margin });
        Palette { values, max_magnitudes }
    }

    fn has_texel_outside(self, block: [[u8; 8]; 2]) -> bool {
        let (palettes, indices) =
            (block.map(|it| self.palette(it)), block.map(|it| self.indices(it)));
        (0..48)
            .step_by(3)
            .any(|shift| !is_inside(&palettes, indices.map(|all| (all >> shift & 7) as usize)))
    }

    /// In the order of the indices, from the lowest bits on.
    fn source_normals(self, rows: [&[u8]; 4], place: usize) -> [Normal; 16] {
        from_fn(|i| {
            let (x, y, texel_bytes) = match self {
                Self::Bc5 { .. } => (i % 4, i / 4, 4),
                Self::Eac => ((15 - i) / 4, (15 - i) % 4, 2),
            };
            let texel = &rows[y][(4 * place + x) * texel_bytes..];
            let [x, y] = [0, 1].map(|c| bc4_value(texel[c], self == Self::Bc5 { signed: true }));
            let scale = (LARGEST_RADIUS / (x * x + y * y).sqrt()).min(1.0);
            normal_of(x * scale, y * scale)
        })
    }

    fn repaired(self, block: [[u8; 8]; 2], sources: &[Normal; 16]) -> [[u8; 8]; 2] {
        let mut best = self.with_best_indices(block, sources);
        // A block that is all at the rim has a pair inside only once it is moved inwards.
        for scale in [1.0, 0.98, 0.94] {
            if best.1 >= GOOD_COSINE {
                break;
            }
            let spanning = [0, 1].map(|c| self.spanning(sources.map(|it| it[c] * scale)));
            let other = self.with_best_indices(spanning, sources);
            best = if other.1 > best.1 { other } else { best };
        }
        best.0
    }

    /// The block with its best indices, and the cosine of the largest error, which is below -1 if no pair is inside.
    fn with_best_indices(self, block: [[u8; 8]; 2], sources: &[Normal; 16]) -> ([[u8; 8]; 2], f32) {
        let (palettes, mut best) = (block.map(|it| self.palette(it)), [(-2.0, 0); 16]);
        for pair in (0..64).filter(|pair| is_inside(&palettes, [pair / 8, pair % 8])) {
            let [x, y, z] = normal_of(palettes[0].values[pair / 8], palettes[1].values[pair % 8]);
            for (best, [a, b, c]) in best.iter_mut().zip(sources) {
                let cosine = a * x + b * y + c * z;
                *best = if cosine > best.0 { (cosine, pair as u64) } else { *best };
            }
        }
        let indices =
            |shift: u32| best.iter().rev().fold(0, |all, (_, pair)| all << 3 | pair >> shift & 7);
        let worst = best.iter().fold(1.0, |worst, (cosine, _)| cosine.min(worst));
        ([self.with_indices(block[0], indices(3)), self.with_indices(block[1], indices(0))], worst)
    }

    /// One channel of a block whose values go evenly from the least of `values` to the greatest.
    fn spanning(self, values: [f32; 16]) -> [u8; 8] {
        let (low, high) =
            values.iter().fold((1.0, -1.0), |(low, high), it| (it.min(low), it.max(high)));
        let byte = |value: f32| match self {
            Self::Bc5 { signed: true } => (value * 127.0).round() as i8 as u8,
            _ => (value * 127.5 + 128.0) as u8,
        };
        match self {
            Self::Bc5 { .. } => [byte(high), byte(low), 0, 0, 0, 0, 0, 0],
            // Table 15 has the most even steps, from -9 to 8.
            Self::Eac => {
                let multiplier = ((high - low) * 127.5 / 17.0).round() as u8;
                [byte((low + high) / 2.0), multiplier.clamp(1, 15) << 4 | 15, 0, 0, 0, 0, 0, 0]
            }
        }
    }
}

fn is_inside([xs, ys]: &[Palette; 2], [i, j]: [usize; 2]) -> bool {
    xs.max_magnitudes[i].powi(2) + ys.max_magnitudes[j].powi(2) <= 1.0
}

fn normal_of(x: f32, y: f32) -> Normal {
    [x, y, (1.0 - x * x - y * y).max(0.0).sqrt()]
}

/// Whether unsigned BC4 stays so near the middle that any two such values are inside, as most do.
#[inline(always)]
fn stays_near_middle(half: [u8; 8]) -> bool {
    let is_near = |endpoint: u8| (41..=214).contains(&endpoint);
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
