//! Reading eight bit fields from a block at once, wherever a table says they are.

use fearless_simd::prelude::*;

use crate::lanes::{gather, shuffle};

/// Where each of eight words finds its bits in a block. A word that was never placed reads 0.
#[derive(Clone, Copy, Default)]
#[repr(align(16))]
pub struct BitFields {
    /// The two bytes that hold each field.
    windows: [u8; 16],
    /// Words that shift each window by multiplying it.
    factors: [u8; 16],
    masks: [u8; 16],
}

impl BitFields {
    /// Makes `word` read `len` bits from bit `from` of the block into its bit `to`, which is 8 or
    /// more, so that they always move upwards.
    pub fn place(&mut self, word: usize, from: usize, len: usize, to: usize) {
        if len > 0 {
            let window = [from / 8, (from / 8 + 1).min(15)].map(|byte| byte as u8);
            self.windows.as_chunks_mut().0[word] = window;
            self.factors.as_chunks_mut().0[word] = (1u16 << (to - from % 8)).to_le_bytes();
            self.masks.as_chunks_mut().0[word] = (((1u16 << len) - 1) << to).to_le_bytes();
        }
    }

    /// Reads the same fields from the block in each lane.
    #[inline(always)]
    pub fn read<S: Simd>(&self, blocks: S::u8s) -> S::u16s {
        Self::read_each::<S>(blocks, |_| self)
    }

    /// Reads from the block in each lane the fields that `of_lane` gives for that lane.
    #[inline(always)]
    pub fn read_each<'a, S: Simd>(blocks: S::u8s, of_lane: impl Fn(usize) -> &'a Self) -> S::u16s {
        let simd = blocks.token();
        let windows = shuffle::<S>(blocks, gather(simd, |lane| &of_lane(lane).windows));
        let factors = gather(simd, |lane| &of_lane(lane).factors);
        let masks = gather(simd, |lane| &of_lane(lane).masks);
        (S::u16s::from_bytes(windows) * S::u16s::from_bytes(factors)) & S::u16s::from_bytes(masks)
    }
}
