//! Turning blocks of BC1 to BC5 upside down without decoding them, by reordering their indices.

use super::Bcn;

/// In each eight bytes of a block: the bit where the indices start, and the bits in a row of them.
type Indices = (usize, usize);

const COLOR: Indices = (32, 8);
const NIBBLES: Indices = (0, 16);
const CHANNEL: Indices = (16, 12);

impl Bcn {
    /// BC6H and BC7 have none to give, since their partitions are not symmetrical.
    fn indices(self) -> &'static [Indices] {
        match self {
            Self::Bc1 => &[COLOR],
            Self::Bc2 => &[NIBBLES, COLOR],
            Self::Bc3 => &[CHANNEL, COLOR],
            Self::Bc4 { .. } | Self::Bc5 { .. } => &[CHANNEL],
            Self::Bc6h { .. } | Self::Bc7 => &[],
        }
    }

    pub fn can_flip(self) -> bool {
        !self.indices().is_empty()
    }

    /// Reverses the first `rows` rows of each block, which are fewer than four in a small mip.
    pub fn flip(self, rows: usize, blocks: &mut [u8]) {
        for (half, &(start, bits)) in
            blocks.as_chunks_mut().0.iter_mut().zip(self.indices().iter().cycle())
        {
            let mut word = u64::from_le_bytes(*half);
            for y in 0..rows / 2 {
                let (upper, lower) = (start + y * bits, start + (rows - 1 - y) * bits);
                let difference = (word >> upper ^ word >> lower) & ((1 << bits) - 1);
                word ^= difference << upper | difference << lower;
            }
            *half = word.to_le_bytes();
        }
    }
}
