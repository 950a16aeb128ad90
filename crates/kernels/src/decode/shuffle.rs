//! Conversions that only move whole bytes and fill in constants.

use fearless_simd::{Level, prelude::*, u8x16};

use super::texel::map;
use crate::{has_byte_shuffles, lanes::dispatch};

/// Where one byte of a result comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Byte {
    /// This byte of the stored texel.
    At(u8),
    /// This constant.
    Is(u8),
}

/// A byte shuffle, spelled out for as many texels as fit in 16 bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shuffle {
    from: usize,
    to: usize,
    texels: usize,
    source: [u8; 16],
    keep: [u8; 16],
    fill: [u8; 16],
}

impl Shuffle {
    /// Makes a texel of `result` from each `from` stored bytes. Neither is longer than 16.
    pub const fn new(from: usize, result: &[Byte]) -> Self {
        let to = result.len();
        let texels = 16 / if from > to { from } else { to };
        let (mut source, mut keep, mut fill) = ([0; 16], [0; 16], [0; 16]);
        let mut i = 0;
        while i < texels * to {
            match result[i % to] {
                Byte::At(at) => (source[i], keep[i]) = ((i / to * from) as u8 + at, 0xff),
                Byte::Is(value) => fill[i] = value,
            }
            i += 1;
        }
        Self { from, to, texels, source, keep, fill }
    }

    pub fn run(&self, level: Level, src: &[u8], dst: &mut [u8]) {
        let done = match (self.from, self.to) {
            _ if has_byte_shuffles(level) => {
                dispatch!(decoder, level, simd => self.run_vectors(simd, src, dst))
            }
            (1, 4) => self.run_words::<1>(src, dst),
            (2, 4) => self.run_words::<2>(src, dst),
            (3, 4) => self.run_words::<3>(src, dst),
            (4, 4) => self.run_words::<4>(src, dst),
            _ => 0,
        };
        let rest = src[done * self.from..].chunks(self.from);
        for (stored, texel) in rest.zip(dst[done * self.to..].chunks_mut(self.to)) {
            for (i, byte) in texel.iter_mut().enumerate() {
                *byte = stored[usize::from(self.source[i])] & self.keep[i] | self.fill[i];
            }
        }
    }

    /// Without SIMD, converts every texel of `FROM` bytes to one of four, and returns how many.
    fn run_words<const FROM: usize>(&self, src: &[u8], dst: &mut [u8]) -> usize {
        let word = |bytes: [u8; 16]| u128::from_le_bytes(bytes) as u32;
        let (source, keep, fill) = (word(self.source), word(self.keep), word(self.fill));
        let places = source.to_le_bytes().map(|byte| usize::from(byte).min(FROM - 1));
        map(src, dst, |stored: [u8; FROM]| {
            (u32::from_le_bytes(places.map(|place| stored[place])) & keep | fill).to_le_bytes()
        });
        dst.len() / 4
    }

    /// Converts texels while 64 bytes can be read and written, and returns how many.
    #[inline(always)]
    fn run_vectors<S: Simd>(&self, simd: S, mut src: &[u8], mut dst: &mut [u8]) -> usize {
        let source = u8x16::load_array(simd, self.source);
        let keep = u8x16::load_array(simd, self.keep);
        let fill = u8x16::load_array(simd, self.fill);
        // Neither is over 16, and saying so spares the loop its bounds checks.
        let (read, written) = ((self.texels * self.from).min(16), (self.texels * self.to).min(16));
        let mut done = 0;
        while src.len() >= 64 && dst.len() >= 64 {
            for i in 0..4 {
                let stored = u8x16::from_slice(simd, &src[i * read..][..16]);
                let result = stored.swizzle_dyn_within_blocks(source) & keep | fill;
                result.store_slice(&mut dst[i * written..][..16]);
            }
            (src, dst, done) = (&src[4 * read..], &mut dst[4 * written..], done + 4 * self.texels);
        }
        done
    }
}
