//! What the vector kernels of BC6H and BC7 share: taking a row's blocks mode by mode, one to a lane.
//!
//! Each mode lays a block out differently, and real textures change mode from one block to the
//! next. Sorting them first costs less than mispredicted branches would, or code that suits all.

use fearless_simd::prelude::*;

use super::{Rows, bits::BitFields};
use crate::{
    bc::partition::{Partition, WEIGHTS},
    lanes,
    lanes::{gather, prefetch, repeat, shuffle},
};

/// Blocks are sorted this many at a time, so that a byte can hold the place of each.
pub const RUN: usize = 256;

/// For each of `KINDS` kinds of block, the places where a run has one.
pub struct Sorted<const KINDS: usize> {
    places: [[u8; RUN]; KINDS],
    counts: [usize; KINDS],
}

impl<const KINDS: usize> Sorted<KINDS> {
    pub fn new() -> Self {
        Self { places: [[0; RUN]; KINDS], counts: [0; KINDS] }
    }

    /// `kinds` has the kind of a block by its first byte.
    #[inline(never)]
    pub fn sort(
        &mut self,
        run: &[[u8; 16]],
        kinds: &[u8; 256],
    ) -> impl Iterator<Item = (usize, &[u8])> {
        self.counts = [0; KINDS];
        for (place, block) in run.iter().enumerate() {
            let kind = usize::from(kinds[usize::from(block[0])]);
            self.places[kind][self.counts[kind] % RUN] = place as u8;
            self.counts[kind] += 1;
        }
        let lists = self.places.iter().zip(&self.counts).map(|(places, &count)| &places[..count]);
        lists.enumerate().filter(|(_, places)| !places.is_empty())
    }
}

/// A run of blocks, and the `BYTES` of each of the four rows that each block fills.
pub struct Run<'a, const BYTES: usize> {
    pub blocks: &'a [[u8; 16]],
    rows: [&'a mut [[u8; BYTES]]; 4],
    /// The bytes to the same place in the next row of blocks.
    to_next: usize,
}

pub fn runs<'a, const BYTES: usize>(
    src: &'a [u8],
    rows: Rows<'a>,
) -> impl Iterator<Item = Run<'a, BYTES>> {
    let to_next = 4 * rows[0].len();
    let [a, b, c, d] = rows.map(|row| row.as_chunks_mut().0.chunks_mut(RUN));
    let runs = src.as_chunks().0.chunks(RUN).zip(a).zip(b).zip(c).zip(d);
    runs.map(move |((((blocks, a), b), c), d)| Run { blocks, rows: [a, b, c, d], to_next })
}

/// The places of one block for each lane of a vector. The last of a list repeats to fill it.
#[derive(Clone, Copy)]
pub struct Group([usize; 4]);

#[inline(always)]
pub fn groups<S: Simd>(places: &[u8]) -> impl Iterator<Item = Group> {
    (0..places.len().div_ceil(lanes::count::<S>())).map(
        #[inline(always)]
        |group| {
            let place = |lane: usize| {
                let at = group * lanes::count::<S>() + lane % lanes::count::<S>();
                usize::from(places[at.min(places.len() - 1)])
            };
            Group([place(0), place(1), place(2), place(3)])
        },
    )
}

impl<const BYTES: usize> Run<'_, BYTES> {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, group: Group) -> S::u8s {
        gather(simd, |lane| &self.blocks[group.0[lane]])
    }

    /// For each lane, the shape that `number` finds for its block.
    #[inline(always)]
    pub fn shapes<'a>(
        &self,
        group: Group,
        shapes: &'a [Shape],
        number: impl Fn(u128) -> usize,
    ) -> [&'a Shape; 4] {
        let mut found = [&shapes[0]; 4];
        for (shape, place) in found.iter_mut().zip(group.0) {
            *shape = &shapes[number(u128::from_le_bytes(self.blocks[place]))];
        }
        found
    }

    /// Writes each lane to row `y` of its block, `offset` bytes in.
    #[inline(always)]
    pub fn store<S: Simd>(&mut self, group: Group, y: usize, offset: usize, texels: S::u8s) {
        prefetch(texels.token(), &self.rows[y][..self.blocks.len()][group.0[0]], self.to_next);
        for (lane, bytes) in texels.as_slice().as_chunks::<16>().0.iter().enumerate() {
            // Cut to the length of `blocks`, the row needs no check of its own for each place.
            self.rows[y][..self.blocks.len()][group.0[lane]][offset..][..16].copy_from_slice(bytes);
        }
    }
}

/// What a partition and a size of index decide, for the upper and the lower eight texels.
#[derive(Clone, Copy, Default)]
pub struct Shape {
    /// Each texel's index, at the top of a word.
    indices: [BitFields; 2],
    /// Shuffles that give each texel the first, second or third word of a lane, by its subset.
    subsets: [[u8; 16]; 2],
}

impl Shape {
    /// For indices of `bits` bits, which are stored from bit `from` on.
    pub fn new(partition: Partition, mut from: usize, bits: usize) -> Self {
        let mut shape = Self::default();
        for texel in 0..16 {
            let len = bits - usize::from(partition.is_anchor(texel));
            shape.indices[texel / 8].place(texel % 8, from, len, 16 - bits);
            let word = partition.subset_of(texel);
            shape.subsets[texel / 8].as_chunks_mut().0[texel % 8] = [2 * word, 2 * word + 1];
            from += len;
        }
        shape
    }

    /// The weights of the second endpoint for the upper or the lower texels, in 64ths. `table` is
    /// what [`weight_table`] gives for the size of the indices.
    #[inline(always)]
    pub fn weights<S: Simd>(
        shapes: [&Self; 4],
        half: usize,
        blocks: S::u8s,
        table: S::u8s,
    ) -> S::u16s {
        let nibbles = BitFields::read_each::<S>(blocks, |lane| &shapes[lane].indices[half]) >> 12;
        S::u16s::from_bytes(shuffle::<S>(table, nibbles.to_bytes()))
    }

    #[inline(always)]
    pub fn subsets<S: Simd>(simd: S, shapes: [&Self; 4], half: usize) -> S::u8s {
        gather(simd, |lane| &shapes[lane].subsets[half])
    }
}

/// By the bits of an index, the weight for each nibble that has the index at its top.
const BY_NIBBLE: [[u8; 16]; 5] = {
    let (mut tables, mut i) = ([[0; 16]; 5], 0);
    while i < 5 * 16 {
        let (bits, nibble) = (i / 16, i % 16);
        tables[bits][nibble] = WEIGHTS[bits][nibble >> (4 - bits)];
        i += 1;
    }
    tables
};

#[inline(always)]
pub fn weight_table<S: Simd>(simd: S, bits: usize) -> S::u8s {
    repeat(simd, BY_NIBBLE[bits])
}

/// Gives each texel the word of its subset, by a pattern from [`Shape::subsets`].
#[inline(always)]
pub fn pick<S: Simd>(words: S::u16s, pattern: S::u8s) -> S::u16s {
    S::u16s::from_bytes(shuffle::<S>(words.to_bytes(), pattern))
}
