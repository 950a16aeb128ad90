//! Which kinds of alpha the blocks of BC1 to BC3 have, without decoding them.

use fearless_simd::{Level, Simd};

use crate::lanes::{dispatch, prefetch};

/// The kinds of texel that were found, besides opaque ones.
#[derive(Clone, Copy, Default)]
pub struct Alphas {
    pub has_transparent: bool,
    pub has_partial: bool,
}

impl Alphas {
    #[inline]
    fn note(&mut self, alpha: u8) {
        self.has_transparent |= alpha == 0;
        self.has_partial |= alpha != 0 && alpha != 255;
    }
}

/// Blocks are tested in runs of this many without a branch, which the compiler turns into vectors.
const RUN: usize = 64;
/// The scan is bound by memory, and a processor does not read ahead across pages by itself.
const BYTES_AHEAD: usize = 4096;

/// Where the first run starts in which `bits` of any block are set.
#[inline(always)]
fn find_run<S: Simd, const N: usize>(
    simd: S,
    blocks: &[[u8; N]],
    bits: impl Fn(&[u8; N]) -> u64,
) -> Option<usize> {
    for (number, run) in blocks.chunks(RUN).enumerate() {
        prefetch(simd, run.as_flattened(), BYTES_AHEAD);
        if run.iter().fold(0, |all, block| all | bits(block)) != 0 {
            return Some(number * RUN);
        }
    }
    None
}

/// A block with its endpoints in rising order has a transparent texel wherever its index is 3.
pub fn of_bc1(blocks: &[u8]) -> Alphas {
    let cut_out = |&block: &[u8; 8]| {
        let word = u64::from_le_bytes(block);
        // All ones in the upper half, unless the first endpoint is the greater.
        let can_cut_out = !(word >> 16 & 0xffff).wrapping_sub(word & 0xffff);
        word & word >> 1 & 0x5555_5555_0000_0000 & can_cut_out
    };
    let has_transparent =
        dispatch!([as_avx2, as_sse2], Level::new(), simd => find_run(simd, blocks.as_chunks().0, cut_out)).is_some();
    Alphas { has_transparent, has_partial: false }
}

pub fn of_bc2(blocks: &[u8]) -> Alphas {
    scan(blocks, |word, found| {
        (0..16).for_each(|texel| found.note(17 * (word >> (4 * texel) & 15) as u8));
    })
}

pub fn of_bc3(blocks: &[u8]) -> Alphas {
    /// The lowest of the three bits of each index.
    const LOW_BITS: u64 = 0o1111_1111_1111_1111;
    scan(blocks, |word, found| {
        let (indices, [first, second, ..]) = (word >> 16, word.to_le_bytes().map(u32::from));
        for index in 0..8 {
            let other = indices ^ (u64::from(index) * LOW_BITS);
            if (other | other >> 1 | other >> 2) & LOW_BITS == LOW_BITS {
                continue;
            }
            found.note(match index {
                0 => first,
                1 => second,
                _ if first > second => ((8 - index) * first + (index - 1) * second + 3) / 7,
                6 => 0,
                7 => 255,
                _ => ((6 - index) * first + (index - 1) * second + 2) / 5,
            } as u8);
        }
    })
}

/// Hands `look` the first eight bytes of the blocks, until a partial alpha is found. Those that repeat
/// the block before are skipped, as nearly all are in an opaque texture.
fn scan(blocks: &[u8], look: impl Fn(u64, &mut Alphas)) -> Alphas {
    let word = |block: &[u8; 16]| u128::from_le_bytes(*block) as u64;
    let (mut found, mut rest) = (Alphas::default(), blocks.as_chunks().0);
    while let Some(run) = rest.split_off(..rest.len().min(RUN)).filter(|run| !run.is_empty()) {
        let mut last = !word(&run[0]);
        for word in run.iter().map(word) {
            if std::mem::replace(&mut last, word) != word {
                look(word, &mut found);
            }
            if found.has_partial {
                return found;
            }
        }
        let other = dispatch!([as_avx2, as_sse2], Level::new(), simd => find_run(simd, rest, |it| word(it) ^ last));
        rest = &rest[other.unwrap_or(rest.len())..];
    }
    found
}

pub fn of_rgba8(texels: &[u8]) -> Alphas {
    let mut found = Alphas::default();
    texels.as_chunks::<4>().0.iter().for_each(|texel| found.note(texel[3]));
    found
}
