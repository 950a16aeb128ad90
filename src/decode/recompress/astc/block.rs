//! Writing the 128 bits of a block.
//!
//! ```text
//! bit 0                                                                             127
//! | mode | partitions | seed, if two | kind of ends | ends ->    ...    plane | <- weights |
//! ```
//!
//! The ends get the finest range that fits between the other fields, so each [`Kind`] has its own.

use super::{
    ends::{self, Stored},
    partitions,
    ranges::{LEVELS_16, LEVELS_40, LEVELS_48, LEVELS_160, LEVELS_192, Range},
};

/// The block modes for a grid of 4x4 weights, by the weights' levels.
pub const WEIGHTS_3: u128 = 0x051;
pub const WEIGHTS_4: u128 = 0x042;
const WEIGHTS_8: u128 = 0x053;
const WEIGHTS_16: u128 = 0x242;
pub const TWO_PLANES: u128 = 0x400;

/// The kinds of ends. Adding 1 to either stores the second end as an offset.
pub const RGB: u128 = 8;
pub const RGBA: u128 = 12;

#[derive(Clone, Copy)]
pub enum Kind {
    /// One line, with 16 weights.
    Rgb,
    LongRgba,
    /// One line, with 8 weights.
    Rgba,
    /// One line with 4 weights, and 4 more for one of the channels.
    RgbPlanes,
    RgbaPlanes,
    /// Two lines, with 4 weights.
    RgbParts,
    RgbaParts,
}

impl Kind {
    pub const ALL: [Self; 7] = [
        Self::Rgb,
        Self::LongRgba,
        Self::Rgba,
        Self::RgbPlanes,
        Self::RgbaPlanes,
        Self::RgbParts,
        Self::RgbaParts,
    ];

    /// The range of the ends, and their number of channels.
    #[inline(always)]
    fn ends(self) -> (&'static Range, usize) {
        match self {
            Self::Rgb => (&LEVELS_192, 3),
            Self::Rgba => (&LEVELS_192, 4),
            Self::LongRgba | Self::RgbaPlanes => (&LEVELS_48, 4),
            Self::RgbPlanes => (&LEVELS_160, 3),
            Self::RgbParts => (&LEVELS_40, 3),
            Self::RgbaParts => (&LEVELS_16, 4),
        }
    }

    /// The squared error that rounding the ends is expected to add to a block.
    #[inline(always)]
    pub fn noise(self) -> f32 {
        let (range, channels) = self.ends();
        // A rounding error's variance is a twelfth of the step's square, and a texel gets two
        // thirds of it.
        (255.0 / range.levels() as f32).powi(2) / 12.0 * (2.0 / 3.0) * 16.0 * channels as f32
    }
}

/// A block before its ends are rounded.
#[derive(Clone, Copy)]
pub struct Fit {
    /// The sum of the squared errors that is expected.
    pub error: f32,
    pub kind: Kind,
    /// The channel of the second plane, or the seed of the partition.
    pub detail: u16,
    /// For each line, two RGBA8 colours.
    pub ends: [[u32; 2]; 2],
    /// Four bits a texel. With two planes, each has two of them.
    pub weights: u64,
}

/// One in each texel's four bits.
const ONES: u64 = 0x1111_1111_1111_1111;

impl Fit {
    pub const NONE: Self =
        Self { error: f32::MAX, kind: Kind::Rgb, detail: 0, ends: [[0; 2]; 2], weights: 0 };

    pub fn to_bytes(self) -> [u8; 16] {
        let planes = WEIGHTS_4 | TWO_PLANES | u128::from(self.detail) << 62;
        let block = match self.kind {
            Kind::Rgb => self.one_line::<6>(Kind::Rgb, WEIGHTS_16, 4),
            Kind::LongRgba => self.one_line::<8>(Kind::LongRgba, WEIGHTS_16, 4),
            Kind::Rgba => self.one_line::<8>(Kind::Rgba, WEIGHTS_8, 3),
            Kind::RgbPlanes => self.one_line::<6>(Kind::RgbPlanes, planes, 4),
            Kind::RgbaPlanes => self.one_line::<8>(Kind::RgbaPlanes, planes, 4),
            Kind::RgbParts => self.two_lines::<12>(Kind::RgbParts),
            Kind::RgbaParts => self.two_lines::<16>(Kind::RgbaParts),
        };
        block.to_le_bytes()
    }

    /// Inlined for each kind, so that its range is a constant.
    #[inline(always)]
    fn one_line<const VALUES: usize>(&self, kind: Kind, mode: u128, bits: u32) -> u128 {
        let ([stored], kind_of_ends) = self.store::<1>(kind);
        let weights = self.weights ^ if stored.is_reversed { ONES * ((1 << bits) - 1) } else { 0 };
        let sequence = kind.ends().0.sequence::<VALUES>(std::array::from_fn(|i| stored.bytes[i]));
        mode | kind_of_ends << 13 | u128::from(sequence) << 17 | from_top(squeezed(weights, bits))
    }

    #[inline(always)]
    fn two_lines<const VALUES: usize>(&self, kind: Kind) -> u128 {
        let (stored, kind_of_ends) = self.store::<2>(kind);
        let (mask, mut weights) = (partitions::mask_of(self.detail), self.weights);
        for texel in 0..16 {
            weights ^=
                (3 * u64::from(stored[usize::from(mask >> texel & 1)].is_reversed)) << (4 * texel);
        }
        let bytes = std::array::from_fn(|i| stored[i / (VALUES / 2)].bytes[i % (VALUES / 2)]);
        let header = WEIGHTS_4 | 1 << 11 | u128::from(self.detail) << 13 | kind_of_ends << 25;
        header
            | u128::from(kind.ends().0.sequence::<VALUES>(bytes)) << 29
            | from_top(squeezed(weights, 2))
    }

    /// The nearest way to store the ends of all lines, which must be of one kind.
    #[inline(always)]
    fn store<const LINES: usize>(&self, kind: Kind) -> ([Stored; LINES], u128) {
        let (range, channels) = kind.ends();
        let plain = if channels == 3 { RGB } else { RGBA };
        let ends =
            |line: usize| [self.ends[line][0].to_le_bytes(), self.ends[line][1].to_le_bytes()];
        let mut direct = [ends::direct(ends(0), range); LINES];
        direct[LINES - 1] = ends::direct(ends(LINES - 1), range);
        if range.levels() > 128 {
            return (direct, plain);
        }
        let (mut offsets, mut gain) = (Some(direct), 0);
        for (line, direct) in direct.iter_mut().enumerate() {
            *direct = ends::contracted(ends(line), range)
                .filter(|other| other.error < direct.error)
                .unwrap_or(*direct);
            offsets = offsets.and_then(|mut offsets| {
                offsets[line] = ends::with_offset(ends(line), range)?;
                gain += i64::from(direct.error) - i64::from(offsets[line].error);
                Some(offsets)
            });
        }
        offsets.filter(|_| gain > 0).map_or((direct, plain), |offsets| (offsets, plain + 1))
    }
}

/// Closes the gaps between 16 values of `bits` bits that lie four bits apart.
#[inline(always)]
fn squeezed(mut values: u64, bits: u32) -> u64 {
    for (step, lower_halves) in
        [0x0f0f_0f0f_0f0f_0f0f, 0x00ff_00ff_00ff_00ff, 0x0000_ffff_0000_ffff, 0xffff_ffff]
            .into_iter()
            .enumerate()
    {
        values = values & lower_halves | (values & !lower_halves) >> ((4 - bits) << step);
    }
    values
}

/// Weights are stored backwards, from the end of the block.
#[inline(always)]
pub fn from_top(weights: u64) -> u128 {
    u128::from(weights.reverse_bits()) << 64
}

/// A block of one RGBA8 colour, which ASTC calls a void extent. Its channels have 16 bits.
pub fn flat(color: u32) -> [u8; 16] {
    let [r, g, b, a] = color.to_le_bytes();
    [0xfc, 0xfd, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, r, r, g, g, b, b, a, a]
}
