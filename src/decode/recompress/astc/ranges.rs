//! The levels that the ends of a line can take. Those above 127 mirror those below.

use fearless_simd::prelude::*;

use super::{numbers::Fine, sequence::Sequence};

#[derive(Clone, Copy)]
pub struct Range {
    pub sequence: Sequence,
    /// The rank of the level nearest to a [`Fine`] value is `(value * first + second) / 512`.
    to_rank: [u16; 2],
    /// What a rank's digit adds to its level in quarters, and the rest of it in 64ths. These are the
    /// specification's `C`, and a factor that repeats bits as its `B` does.
    to_level: [u16; 2],
}

/// From fine to coarse.
const RANGES: [Range; 13] = [
    Range::new(256, [255, 254], [0, 64]),
    Range::new(192, [192, 256], [5, 257]),
    Range::new(160, [160, 288], [6, 514]),
    Range::new(128, [128, 128], [0, 128]),
    Range::new(96, [95, 319], [11, 516]),
    Range::new(80, [79, 318], [13, 1032]),
    Range::new(64, [63, 255], [0, 260]),
    Range::new(48, [47, 291], [22, 1040]),
    Range::new(40, [39, 290], [26, 2088]),
    Range::new(32, [31, 255], [0, 528]),
    Range::new(24, [23, 273], [44, 2128]),
    Range::new(20, [19, 260], [54, 4288]),
    Range::new(16, [15, 254], [0, 1088]),
];

impl Range {
    const fn new(levels: u16, to_rank: [u16; 2], to_level: [u16; 2]) -> Self {
        Self { sequence: Sequence::new(levels), to_rank, to_level }
    }

    /// The finest in which `values` fit `room` bits, which is the one that a decoder assumes.
    pub const fn fitting(values: u32, room: u32) -> Self {
        let mut finest = 0;
        while RANGES[finest].sequence.len(values) > room {
            finest += 1;
        }
        RANGES[finest]
    }

    /// Whether the ways to make ends finer are worth their time.
    #[inline(always)]
    pub fn is_coarse(&self) -> bool {
        self.sequence.levels < 128
    }

    /// The level nearest to each value, and its rank.
    #[inline(always)]
    pub fn round<S: Simd>(&self, values: Fine<S>) -> (S::i16s, S::i16s) {
        let mirror = ((values << 7) >> 15).cast_unsigned();
        let rank = (((values.cast_unsigned() ^ mirror) & 255).min(254) * self.to_rank[0]
            + self.to_rank[1])
            >> 9;
        let [digit, rest] = self.sequence.split::<S>(rank);
        let level = (digit * self.to_level[0] + ((rest * self.to_level[1]) >> 4)) >> 2;
        let rank = (rank ^ mirror) + (mirror & self.sequence.levels);
        ((level ^ mirror >> 8).cast_signed(), rank.cast_signed())
    }
}
