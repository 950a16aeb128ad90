//! The eight modes of BC7, as the specification lays them out.

/// A mode as the specification describes it. Every field but `subsets` counts bits.
#[derive(Clone, Copy)]
pub struct Mode {
    pub subsets: usize,
    pub partition: usize,
    /// The rotation, then in mode 4 the bit that swaps the two sets of indices.
    pub selectors: usize,
    pub color: usize,
    pub alpha: usize,
    /// All the P-bits: one an endpoint, one a subset, or none.
    pub low_bits: usize,
    pub index: usize,
    pub second_index: usize,
}

#[rustfmt::skip]
pub const MODES: [Mode; 8] = [
    Mode { subsets: 3, partition: 4, selectors: 0, color: 4, alpha: 0, low_bits: 6, index: 3, second_index: 0 },
    Mode { subsets: 2, partition: 6, selectors: 0, color: 6, alpha: 0, low_bits: 2, index: 3, second_index: 0 },
    Mode { subsets: 3, partition: 6, selectors: 0, color: 5, alpha: 0, low_bits: 0, index: 2, second_index: 0 },
    Mode { subsets: 2, partition: 6, selectors: 0, color: 7, alpha: 0, low_bits: 4, index: 2, second_index: 0 },
    Mode { subsets: 1, partition: 0, selectors: 3, color: 5, alpha: 6, low_bits: 0, index: 2, second_index: 3 },
    Mode { subsets: 1, partition: 0, selectors: 2, color: 7, alpha: 8, low_bits: 0, index: 2, second_index: 2 },
    Mode { subsets: 1, partition: 0, selectors: 0, color: 7, alpha: 7, low_bits: 2, index: 4, second_index: 0 },
    Mode { subsets: 2, partition: 6, selectors: 0, color: 5, alpha: 5, low_bits: 4, index: 2, second_index: 0 },
];

/// Alpha's place among the channels.
pub const ALPHA: usize = 3;

impl Mode {
    /// The first bit and the length of one channel of an endpoint. `number` is the mode's own,
    /// which a block tells by that many zeros and a one.
    #[inline(always)]
    pub fn endpoint(self, number: usize, endpoint: usize, channel: usize) -> (usize, usize) {
        let bits = if channel == ALPHA { self.alpha } else { self.color };
        let start = number + 1 + self.partition + self.selectors;
        (start + channel * 2 * self.subsets * self.color + endpoint * bits, bits)
    }

    /// Where an endpoint's P-bit is, in a mode that has them.
    #[inline(always)]
    pub fn low_bit(self, number: usize, endpoint: usize) -> usize {
        let (start, _) = self.endpoint(number, 2 * self.subsets, ALPHA);
        start + endpoint * self.low_bits / (2 * self.subsets)
    }

    /// Where the first and the second set of indices start. They end the block.
    #[inline(always)]
    pub fn index_starts(self) -> [usize; 2] {
        let second = 128 - (16 * self.second_index).saturating_sub(1);
        [second - (16 * self.index - self.subsets), second]
    }
}
