//! The levels that the endpoints of a line can take. Those above 127 mirror those below.

use fearless_simd::prelude::*;

use super::sequence::Sequence;
use crate::fit::numbers::HalfSteps;

#[derive(Clone, Copy)]
pub struct Range {
    pub sequence: Sequence,
    /// The index of the level nearest to a [`HalfSteps`] value is `(value * first + second) / 512`. The
    /// levels are not quite even, and these are the numbers that miss least.
    to_index: [u16; 2],
    /// What an index's digit adds to its level in quarters, and the rest of it in 64ths. These are the
    /// specification's `C`, and a factor that repeats bits as its `B` does.
    to_level: [u16; 2],
}

/// The numbers of levels that ASTC has, from fine to coarse, as far as they are needed.
const LEVELS: [u16; 13] = [256, 192, 160, 128, 96, 80, 64, 48, 40, 32, 24, 20, 16];

impl Range {
    /// The finest in which `values` fit `room` bits, which is the one that a decoder assumes.
    pub const fn fitting(values: u32, room: u32) -> Self {
        let mut finest = 0;
        while Sequence::new(LEVELS[finest]).len(values) > room {
            finest += 1;
        }
        let (to_index, to_level) = match LEVELS[finest] {
            256 => ([255, 254], [0, 64]),
            192 => ([192, 256], [5, 257]),
            160 => ([160, 288], [6, 514]),
            80 => ([79, 318], [13, 1032]),
            48 => ([47, 291], [22, 1040]),
            40 => ([39, 290], [26, 2088]),
            24 => ([23, 273], [44, 2128]),
            20 => ([19, 260], [54, 4288]),
            16 => ([15, 254], [0, 1088]),
            _ => panic!("a new mode needs the constants of its range"),
        };
        Self { sequence: Sequence::new(LEVELS[finest]), to_index, to_level }
    }

    /// Whether the ways to make endpoints finer are worth their time.
    #[inline(always)]
    pub fn is_coarse(&self) -> bool {
        self.sequence.levels < 128
    }

    /// The level nearest to each value, and its index.
    #[inline(always)]
    pub fn round<S: Simd>(&self, values: HalfSteps<S>) -> (S::i16s, S::i16s) {
        let mirror = ((values << 7) >> 15).cast_unsigned();
        let index = (((values.cast_unsigned() ^ mirror) & 255).min(254) * self.to_index[0]
            + self.to_index[1])
            >> 9;
        let [digit, rest] = self.sequence.split::<S>(index);
        let level = (digit * self.to_level[0] + ((rest * self.to_level[1]) >> 4)) >> 2;
        let index = (index ^ mirror) + (mirror & self.sequence.levels);
        ((level ^ mirror >> 8).cast_signed(), index.cast_signed())
    }
}
