//! The texels of many blocks, and all the work that is done texel by texel.
//!
//! Each 32 bits of a vector belong to one block, and hold one channel of two of its texels. One
//! instruction then multiplies both and adds them up.
//!
//! ```text
//! vector 0   [A0 A1, B0 B1, C0 C1, D0 D1]     the texels 0 and 1 of the blocks A to D
//! vector 1   [A2 A3, B2 B3, C2 C3, D2 D3]     and so on, to vector 7
//! ```

use std::array::from_fn;

use fearless_simd::prelude::*;

use super::numbers::{Color, both, dot, nearest, splat_pair, sum_of_halves};
#[cfg(feature = "encode")]
use crate::lanes::{self, load};
use crate::lanes::{gather, hidden, out_of_line, repeat, shuffle, transpose};

/// Four rows of texels, each by block.
pub type Rows<'a> = [&'a [[u8; 16]]; 4];

/// One number for each texel.
pub type PerTexel<S> = [<S as Simd>::i16s; 8];

/// All ones for the texels that count, or `None` if all do.
pub type Members<'a, S> = Option<&'a PerTexel<S>>;

/// The first `N` channels of RGBA.
pub struct Texels<S: Simd, const N: usize>(pub [PerTexel<S>; N]);

/// The sums that describe a set of texels. They are whole numbers, and exact.
#[derive(Clone, Copy)]
pub struct Moments<S: Simd, const N: usize> {
    pub count: S::f32s,
    pub sums: Color<S, N>,
    pub products: [Color<S, N>; N],
}

/// The sums of the weights in 64ths, of their squares, and of their products with
/// each channel.
pub struct WeightSums<S: Simd, const N: usize> {
    pub sum: S::f32s,
    pub squares: S::f32s,
    pub products: Color<S, N>,
}

impl<S: Simd, const N: usize> Texels<S, N> {
    /// Takes the blocks at as many `places` as a vector has elements.
    #[inline(always)]
    pub fn gather(simd: S, rows: Rows, places: &[usize]) -> Self {
        Self::by_channel(
            simd,
            rows,
            0,
            #[inline(always)]
            |row, i| gather(simd, |lane| &row[places[4 * lane + i]]),
        )
    }

    /// Takes the blocks from `first` on, of `count` in all, with their channels from `channel` on. They
    /// are in the order of [`block_of_element`], and the last is repeated to fill the vector.
    #[cfg(feature = "encode")]
    #[inline(always)]
    pub fn consecutive(simd: S, rows: Rows, first: usize, count: usize, channel: u8) -> Self {
        let (len, mut rows, last_blocks) = (S::i32s::LEN, rows, &mut None);
        if first + len <= count {
            for row in &mut rows {
                *row = &row[first..][..len];
                lanes::prefetch(simd, row.as_flattened(), 512);
            }
        } else {
            let [a, b, c, d] = last_blocks.insert(padded(rows, first, count));
            rows = [a, b, c, d];
        }
        Self::by_channel(
            simd,
            rows,
            channel,
            #[inline(always)]
            |row, i| load(simd, row[..len].as_flattened(), i),
        )
    }

    /// `blocks_of` gives the `i`th of a row's four vectors, which has element `4 * lane + i` in each lane.
    #[inline(always)]
    fn by_channel(
        simd: S,
        rows: Rows,
        first: u8,
        blocks_of: impl Fn(&[[u8; 16]], usize) -> S::u8s,
    ) -> Self {
        let by_channel =
            hidden(repeat(simd, from_fn(|byte| [0, 8, 4, 12][byte % 4] + byte as u8 / 4)) + first);
        let mut channels = [[S::i16s::splat(simd, 0); 8]; N];
        for (y, row) in rows.into_iter().enumerate() {
            let mut blocks = [by_channel; 4];
            for (i, blocks) in blocks.iter_mut().enumerate() {
                *blocks = shuffle::<S>(blocks_of(row, i), by_channel);
            }
            for (channel, bytes) in channels.iter_mut().zip(transpose::<S>(blocks)) {
                let bytes = S::u16s::from_bytes(bytes);
                channel[2 * y] = (bytes & 0xff).cast_signed();
                channel[2 * y + 1] = (bytes >> 8).cast_signed();
            }
        }
        Self(channels)
    }

    #[inline(always)]
    pub fn moments(&self, members: Members<S>) -> Moments<S, N> {
        out_of_line!(self.0[0][0].token(), {
            let all = S::f32s::splat(self.0[0][0].token(), 16.0);
            let mut moments = Moments { count: all, sums: [all; N], products: [[all; N]; N] };
            if let Some(members) = members {
                moments.count = -total::<S>(members);
            }
            for a in 0..N {
                let own = of_members::<S>(self.0[a], members);
                moments.sums[a] = total::<S>(&own);
                for b in a..N {
                    moments.products[a][b] = total_product::<S>(&own, &self.0[b]);
                    moments.products[b][a] = moments.products[a][b];
                }
            }
            moments
        })
    }

    /// The dot product of `axis` with the way from `origin` to each texel. That must fit 16 bits,
    /// though the steps to it may wrap around.
    #[inline(always)]
    pub fn positions(&self, origin: &Color<S, N>, axis: &Color<S, N>) -> PerTexel<S> {
        let (mut whole, mut factors) = (*axis, [self.0[0][0]; N]);
        for c in 0..N {
            let factor;
            (whole[c], factor) = nearest::<S>(axis[c]);
            factors[c] = both::<S>(factor);
        }
        let start: S::i32s = dot::<S, N>(origin, &whole).to_int();
        let mut positions = [-both::<S>(start); 8];
        for (channel, factor) in self.0.iter().zip(factors) {
            for (position, &value) in positions.iter_mut().zip(channel) {
                *position += value * factor;
            }
        }
        positions
    }
}

impl<S: Simd, const N: usize> Moments<S, N> {
    /// As if a channel were 0 in the blocks of `mask`.
    #[inline(always)]
    pub fn clear(&mut self, channel: usize, mask: S::mask32s) {
        let zero = S::f32s::splat(mask.token(), 0.0);
        self.sums[channel] = mask.select(zero, self.sums[channel]);
        for other in 0..N {
            self.products[channel][other] = mask.select(zero, self.products[channel][other]);
            self.products[other][channel] = self.products[channel][other];
        }
    }

    /// The moments of the texels that are in `self` but not in `part`.
    #[inline(always)]
    pub fn without(mut self, part: &Self) -> Self {
        self.count -= part.count;
        for a in 0..N {
            self.sums[a] -= part.sums[a];
            for b in 0..N {
                self.products[a][b] -= part.products[a][b];
            }
        }
        self
    }
}

/// Which of some consecutive blocks an element of a vector has. No shuffle crosses a lane in this order.
#[cfg(feature = "encode")]
#[inline(always)]
pub const fn block_of_element<S: Simd>(element: usize) -> usize {
    element % 4 * lanes::count::<S>() + element / 4
}

/// Enough blocks from `first` on for the widest vector, with the last repeated.
#[cfg(feature = "encode")]
#[inline(never)]
fn padded(rows: Rows, first: usize, count: usize) -> [[[u8; 16]; 16]; 4] {
    rows.map(|row| from_fn(|i| row[(first + i).min(count - 1)]))
}

/// Clears the values of the texels that are not `members`.
#[inline(always)]
pub fn of_members<S: Simd>(mut values: PerTexel<S>, members: Members<S>) -> PerTexel<S> {
    if let Some(members) = members {
        for (value, &member) in values.iter_mut().zip(members) {
            *value &= member;
        }
    }
    values
}

/// The lowest and the highest value of each block.
#[inline(always)]
pub fn extent<S: Simd>(values: &PerTexel<S>) -> [S::f32s; 2] {
    let (mut low, mut high) = (values[0], values[0]);
    for &value in &values[1..] {
        (low, high) = (low.min(value), high.max(value));
    }
    let (low, high) = (low.bitcast::<S::i32s>(), high.bitcast::<S::i32s>());
    [(low.min(low << 16) >> 16).to_float(), (high.max(high << 16) >> 16).to_float()]
}

#[inline(always)]
pub fn total<S: Simd>([a, b, c, d, e, f, g, h]: &PerTexel<S>) -> S::f32s {
    sum_of_halves::<S>(*a + *b + (*c + *d) + (*e + *f + (*g + *h))).to_float()
}

#[inline(always)]
pub fn total_product<S: Simd>(a: &PerTexel<S>, b: &PerTexel<S>) -> S::f32s {
    let mut total = a[0].pairwise_dot_product(b[0]);
    for i in 1..8 {
        total += a[i].pairwise_dot_product(b[i]);
    }
    total.to_float()
}

/// All ones for the texels that have their bit set, among the low 16.
#[inline(always)]
pub fn members_of<S: Simd>(mask: S::i32s) -> PerTexel<S> {
    let mut members = [both::<S>(mask); 8];
    for (i, member) in members.iter_mut().enumerate() {
        let bits = texel_bits(mask.token(), i);
        *member = (*member & bits).simd_eq(bits).to_vector();
    }
    members
}

/// The bits of the two texels that vector `i` of a [`PerTexel`] holds.
#[inline(always)]
pub fn texel_bits<S: Simd>(simd: S, i: usize) -> S::i16s {
    splat_pair(simd, [1 << (2 * i), 2 << (2 * i)])
}
