//! Reading 32 bit fields from a block at once, wherever a table says they are.
//!
//! BC6H and BC7 lay a block out differently in each mode, and real textures change mode from one
//! block to the next. Looking the layout up costs less than the branches would.

use fearless_simd::{prelude::*, u8x64, u16x32};

/// An array that is loaded as one vector, and so lies in one cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Vector<T>(pub T);

pub type ByteTable = Vector<[u8; 64]>;
pub type WordTable = Vector<[u16; 32]>;

impl ByteTable {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> u8x64<S> {
        u8x64::load_array_ref(simd, &self.0)
    }
}

impl WordTable {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> u16x32<S> {
        u16x32::load_array_ref(simd, &self.0)
    }
}

/// Where each of 32 words finds its bits in a block. A word that was never placed reads 0.
#[derive(Clone, Copy)]
pub struct BitFields {
    bytes: ByteTable,
    factors: WordTable,
    masks: WordTable,
}

impl BitFields {
    pub const EMPTY: Self =
        Self { bytes: Vector([0; 64]), factors: Vector([0; 32]), masks: Vector([0; 32]) };

    /// Makes `word` read `len` bits from bit `from` of the block into its bit `to`, which is 8 or
    /// more, so that they always move upwards.
    pub fn place(&mut self, word: usize, from: usize, len: usize, to: usize) {
        if len > 0 {
            self.bytes.0[2 * word] = (from / 8) as u8;
            self.bytes.0[2 * word + 1] = (from / 8 + 1).min(15) as u8;
            self.factors.0[word] = 1 << (to - from % 8);
            self.masks.0[word] = ((1 << len) - 1) << to;
        }
    }

    /// Reads the fields, given the block in every lane.
    #[inline(always)]
    pub fn read<S: Simd>(&self, block: u8x64<S>) -> u16x32<S> {
        let simd = block.simd;
        let windows: u16x32<S> = block.swizzle_dyn_within_blocks(self.bytes.load(simd)).bitcast();
        (windows * self.factors.load(simd)) & self.masks.load(simd)
    }
}
