//! Finding the partitions of a block in which each subset lies nearest to a line.
//!
//! Each 32 bits of a vector belong to one block. A texel is taken as a complex number `z`, by where
//! it lies along the block's two widest axes. A subset's spread is then `Σ|z|² - |Σz|²/n`, and the
//! part of it along its own axis exceeds the part beside it by `|Σz² - (Σz)²/n|`. So four sums say
//! how well a line serves it, and those come from a table of each row's 16 subsets.

use std::ops::Range;

use fearless_simd::prelude::*;

use crate::{bc::partition::Partition, fit::numbers::max};

/// The real and the imaginary sums of `z` and of `z²`.
type Sums<S> = [<S as Simd>::f32s; 4];

pub struct Plane<S: Simd> {
    rows: [[Sums<S>; 16]; 4],
    /// The sum of `|z|²`.
    pub spread: S::f32s,
}

/// An estimate of a block's squared error with a partition. That has its number in the low bits.
#[derive(Clone, Copy)]
pub struct Estimate<S: Simd>(S::i32s);

impl<S: Simd> Estimate<S> {
    #[inline(always)]
    pub fn error(self) -> S::f32s {
        self.0.bitcast()
    }

    #[inline(always)]
    pub fn partition(self) -> S::i32s {
        self.0 & 63
    }
}

#[inline(always)]
fn add<S: Simd>(a: &Sums<S>, b: &Sums<S>) -> Sums<S> {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3]]
}

impl<S: Simd> Plane<S> {
    /// It is large, so one is made for many vectors of blocks.
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        let zero = S::f32s::splat(simd, 0.0);
        Self { rows: [[[zero; 4]; 16]; 4], spread: zero }
    }

    /// The positions count from the texels' mean.
    #[inline(always)]
    pub fn fill(&mut self, along: &[S::f32s; 16], beside: &[S::f32s; 16]) {
        self.spread = self.rows[0][0][0];
        for (y, row) in self.rows.iter_mut().enumerate() {
            let mut texels = [row[0]; 4];
            for (x, texel) in texels.iter_mut().enumerate() {
                let (real, imaginary) = (along[4 * y + x], beside[4 * y + x]);
                *texel = [
                    real,
                    imaginary,
                    real * real - imaginary * imaginary,
                    (real + real) * imaginary,
                ];
                self.spread += real * real + imaginary * imaginary;
            }
            for part in 0..4 {
                let [a, b, c, d] =
                    [texels[0][part], texels[1][part], texels[2][part], texels[3][part]];
                let zero = row[0][part];
                let (left, right) = ([zero, a, b, a + b], [zero, c, d, c + d]);
                for subset in 1..16 {
                    row[subset][part] = left[subset % 4] + right[subset / 4];
                }
            }
        }
    }

    #[inline(always)]
    fn sums(&self, mask: u16) -> Sums<S> {
        let ([a, b, c, d], mask) = (&self.rows, usize::from(mask));
        add::<S>(
            &add::<S>(&a[mask & 15], &b[mask >> 4 & 15]),
            &add::<S>(&c[mask >> 8 & 15], &d[mask >> 12]),
        )
    }

    /// The `BEST` best of the partitions with these `numbers`, for each of two kinds of line. Such a line
    /// leaves all of a subset's spread beside it as error, and its one of `shares` of that along it.
    #[inline(always)]
    pub fn best<const SUBSETS: usize, const BEST: usize>(
        &self,
        numbers: Range<usize>,
        shares: [f32; 2],
    ) -> [[Estimate<S>; BEST]; 2] {
        let (whole, zero) = (self.sums(0xffff), self.spread * 0.0);
        let mut best = [[Estimate::<S>((zero + f32::MAX).bitcast()); BEST]; 2];
        for number in numbers {
            let masks = const { &Partition::all_masks(SUBSETS) }[number % 64];
            let (mut rest, mut within, mut excess) = (whole, self.spread, zero);
            for (subset, &mask) in masks[..SUBSETS].iter().enumerate() {
                let sums = if subset + 1 == SUBSETS { rest } else { self.sums(mask) };
                for (rest, sum) in rest.iter_mut().zip(sums) {
                    *rest -= sum;
                }
                let share = const { &shares_of_texels(SUBSETS) }[number % 64][subset];
                let (x, y) = (sums[0] * share, sums[1] * share);
                let (real, imaginary) = (x * sums[0], y * sums[1]);
                within -= real + imaginary;
                let (real, imaginary) = (sums[2] - real + imaginary, sums[3] - (x + x) * sums[1]);
                excess += (real * real + imaginary * imaginary).sqrt();
            }
            for (best, share) in best.iter_mut().zip(shares) {
                let error =
                    max::<S>(within * (0.5 + share / 2.0) - excess * (0.5 - share / 2.0), zero);
                // Floats that are not negative have the order of their bits.
                let mut estimate = error.bitcast::<S::i32s>() & !63 | number as i32;
                for Estimate(known) in best {
                    (*known, estimate) = (known.min(estimate), known.max(estimate));
                }
            }
        }
        best
    }
}

/// For each partition, one over the number of texels in each subset.
const fn shares_of_texels(subsets: usize) -> [[f32; 3]; 64] {
    let (masks, mut shares, mut i) = (Partition::all_masks(subsets), [[0.0; 3]; 64], 0);
    while i < 64 * subsets {
        shares[i % 64][i / 64] = 1.0 / masks[i % 64][i / 64].count_ones() as f32;
        i += 1;
    }
    shares
}
