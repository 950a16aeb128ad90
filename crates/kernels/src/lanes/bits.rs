//! The 128 bits of many blocks, as they are put together.

use fearless_simd::prelude::*;

use super::transpose;

/// The four words of many blocks.
#[derive(Clone, Copy)]
pub struct Bits<S: Simd>(pub [S::i32s; 4]);

impl<S: Simd> Bits<S> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self([S::i32s::splat(simd, 0); 4])
    }

    /// Sets the bits of `value`, which is not negative, from bit `at` on.
    #[inline(always)]
    pub fn put(&mut self, at: u32, value: S::i32s) {
        let (word, shift) = (at as usize / 32, at % 32);
        self.0[word % 4] |= value << shift;
        if shift > 0 {
            self.0[(word + 1) % 4] |= value >> (32 - shift);
        }
    }

    /// Takes the blocks of `other` where `mask` is set.
    #[inline(always)]
    pub fn take(&mut self, mask: S::mask32s, other: &Self) {
        for (word, &other) in self.0.iter_mut().zip(&other.0) {
            *word = mask.select(other, *word);
        }
    }

    #[inline(always)]
    pub fn by_block(&self) -> Blocks<S> {
        let [a, b, c, d] = self.0;
        Blocks(transpose::<S>([a.to_bytes(), b.to_bytes(), c.to_bytes(), d.to_bytes()]))
    }
}

/// The bits of many blocks, with each block in a lane.
pub struct Blocks<S: Simd>([S::u8s; 4]);

impl<S: Simd> Blocks<S> {
    /// The block that was element `i` of each word.
    #[inline(always)]
    pub fn get(&self, i: usize) -> [u8; 16] {
        self.0[i % 4].as_slice().as_chunks().0[i / 4]
    }
}
