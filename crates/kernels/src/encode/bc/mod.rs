//! BC1 to BC7 from texels.
//!
//! Every encoder works on a vector of blocks, one to each 32 bits, so none of its steps branches on
//! what a block holds. Where blocks need different work, they are first sorted into lists.

mod bc1;
mod bc1_line;
mod bc4;
mod bc6h;
mod bc7;
mod endpoints;
mod index_bits;
mod search;
mod split;
#[cfg(test)]
mod tests;

use fearless_simd::{Level, prelude::*};

use crate::{
    Bcn,
    lanes::{self, dispatch},
};

/// How long to search for the best blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    Quick,
    Default,
    Best,
}

#[derive(Clone, Copy)]
pub struct BcEncoder {
    pub format: Bcn,
    pub effort: Effort,
    /// In BC1, texels with less alpha than this are cut out.
    pub least_alpha: u8,
    pub level: Level,
}

/// The most blocks that a vector holds.
const WIDEST: usize = 16;

impl BcEncoder {
    pub fn new(format: Bcn, effort: Effort) -> Self {
        Self { format, effort, least_alpha: 128, level: Level::new() }
    }

    /// How many blocks [`encode`](Self::encode) should get at a time, to keep its vectors full.
    pub fn least_run(&self) -> usize {
        if self.format == Bcn::Bc7 { 512 } else { 64 }
    }

    /// Fills `dst` with the blocks of four rows of texels: RGBA8, which may be signed, or for BC6H
    /// 16-bit floats.
    pub fn encode(&self, rows: [&[u8]; 4], dst: &mut [u8]) {
        let Self { format, effort, least_alpha, level } = *self;
        let bytes = rows.map(|row| row.as_chunks().0);
        // `Quick` has loops of its own, which keep in registers what the others hand to their searches.
        let color = |least_alpha, dst: Halves| match effort {
            Effort::Quick => {
                dispatch!(encoder, level, simd => bc1::encode::<_, true>(simd, bytes, effort, least_alpha, dst))
            }
            _ => {
                dispatch!(encoder, level, simd => bc1::encode::<_, false>(simd, bytes, effort, least_alpha, dst))
            }
        };
        let channel = |kind, dst: Halves| dispatch!(encoder, level, simd => bc4::encode::<_, 1>(simd, bytes, effort, kind, dst));
        let halves = dst.as_chunks_mut().0;
        match format {
            Bcn::Bc1 => color(Some(least_alpha), Halves::all(halves)),
            Bcn::Bc2 => {
                bc4::explicit_alpha(bytes, Halves::first(halves));
                color(None, Halves::second(halves));
            }
            Bcn::Bc3 => {
                channel(bc4::Channel::ALPHA, Halves::first(halves));
                color(None, Halves::second(halves));
            }
            Bcn::Bc4 { signed } => channel(bc4::Channel { number: 0, signed }, Halves::all(halves)),
            Bcn::Bc5 { signed } => {
                let (red, dst) = (bc4::Channel { number: 0, signed }, Halves::first(halves));
                dispatch!(encoder, level, simd => bc4::encode::<_, 2>(simd, bytes, effort, red, dst));
            }
            Bcn::Bc6h { signed } => {
                let (rows, dst) = (rows.map(|row| row.as_chunks().0), dst.as_chunks_mut().0);
                dispatch!(encoder, level, simd => bc6h::encode(simd, rows, effort, signed, dst));
            }
            Bcn::Bc7 => bc7::encode(level, bytes, effort, dst.as_chunks_mut().0),
        }
    }
}

/// The eight bytes of each block that one encoder fills.
struct Halves<'a> {
    all: &'a mut [[u8; 8]],
    /// 1 if blocks have two halves.
    shift: u32,
    offset: usize,
}

impl<'a> Halves<'a> {
    fn all(all: &'a mut [[u8; 8]]) -> Self {
        Self { all, shift: 0, offset: 0 }
    }

    fn first(all: &'a mut [[u8; 8]]) -> Self {
        Self { all, shift: 1, offset: 0 }
    }

    fn second(all: &'a mut [[u8; 8]]) -> Self {
        Self { all, shift: 1, offset: 1 }
    }

    fn len(&self) -> usize {
        self.all.len() >> self.shift
    }

    #[inline(always)]
    fn set(&mut self, place: usize, bits: u64) {
        self.all[(place << self.shift) + self.offset] = bits.to_le_bytes();
    }

    /// Writes two words for each of the consecutive blocks from `first` on, that many `halves` further on.
    #[inline(always)]
    fn store<S: Simd>(&mut self, [low, high]: [S::i32s; 2], first: usize, halves: usize) {
        let (lanes, mut words) = (lanes::count::<S>(), [[0; 8]; WIDEST]);
        let zipped = lanes::zip::<S, S::u32s>(low.to_bytes(), high.to_bytes());
        for (i, vector) in zipped.into_iter().enumerate() {
            lanes::store::<S>(vector, words.as_flattened_mut(), i);
        }
        let (len, step) = (S::i32s::LEN, 1 << self.shift);
        let dst = &mut self.all[first * step + self.offset + halves..];
        // With a constant step, the stores need no checks.
        if let (1, Some(dst)) = (step, dst.get_mut(..len)) {
            for block in 0..len {
                dst[block] = words[word_of(block, lanes)];
            }
        } else if let (2, Some(dst)) = (step, dst.get_mut(..2 * len - 1)) {
            for block in 0..len {
                dst[2 * block] = words[word_of(block, lanes)];
            }
        } else {
            for (block, dst) in dst.iter_mut().step_by(step).enumerate() {
                *dst = words[word_of(block, lanes)];
            }
        }
    }
}

/// Where a block is once two vectors in the order of `block_of_element` are zipped within their lanes.
#[inline(always)]
const fn word_of(block: usize, lanes: usize) -> usize {
    let (element, lane) = (block / lanes, block % lanes);
    element / 2 * 2 * lanes + lane * 2 + element % 2
}

/// Some places, with the last repeated to fill a vector.
#[inline(always)]
fn padded<T: Copy>(places: &[T]) -> [T; WIDEST] {
    let mut all = [places[places.len() - 1]; WIDEST];
    all.iter_mut().zip(places).for_each(|(slot, &place)| *slot = place);
    all
}

/// The numbers of the bits that are set.
#[inline(always)]
fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize % WIDEST);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}
