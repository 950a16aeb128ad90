//! The filter: each new texel is the mean of the area that it covers.
//!
//! So a flat picture stays flat and every level has the same mean, at any ratio. It reads nothing
//! beyond an edge, so tiles and the faces of a cube still meet.

use super::{Row, in_vectors};

/// A texel of the old size, and its share in one of the new.
#[derive(Clone, Copy)]
pub struct Span {
    pub index: u32,
    pub share: f32,
}

/// What texel `index` of `to` covers of `from` texels.
#[inline]
pub fn spans(from: u32, to: u32, index: u32) -> impl Iterator<Item = Span> {
    // In units of which an old texel has `to`, and a new one `from`.
    let (from, to) = (u64::from(from), u64::from(to));
    let (start, end) = (u64::from(index) * from, u64::from(index + 1) * from);
    (start / to..end.div_ceil(to)).map(move |old| Span {
        index: old as u32,
        share: (end.min((old + 1) * to) - start.max(old * to)) as f32 / from as f32,
    })
}

impl Row {
    /// Becomes `share` of `other`, or if it is not the first adds that.
    pub fn blend(&mut self, other: &Self, share: f32, is_first: bool) {
        for (own, other) in self.channels.iter_mut().zip(&other.channels) {
            let pairs = own.iter_mut().zip(other);
            match is_first {
                true => in_vectors!(
                    self,
                    pairs.for_each(
                        #[inline(always)]
                        |(own, other)| *own = other * share
                    )
                ),
                false => in_vectors!(
                    self,
                    pairs.for_each(
                        #[inline(always)]
                        |(own, other)| *own += other * share
                    )
                ),
            }
        }
    }

    /// Reads two rows of RGBA8 of twice its width and filters them, in one pass and to the same floats.
    pub fn halve_bytes(&mut self, upper: &[u8], lower: &[u8]) {
        let [reds, greens, blues, alphas] = &mut self.channels;
        let [upper, lower] = [upper, lower].map(|row| row.as_chunks::<4>().0.as_chunks::<2>().0);
        in_vectors!(self, {
            for ((((r, g), b), a), (upper, lower)) in
                reds.iter_mut().zip(greens).zip(blues).zip(alphas).zip(upper.iter().zip(lower))
            {
                let word = i32::from_le_bytes;
                let (left, right) =
                    ((word(upper[0]), word(lower[0])), (word(upper[1]), word(lower[1])));
                let value = |texel: i32, shift: u32| (texel >> shift & 0xff) as f32 * (1.0 / 255.0);
                let column = |(upper, lower), shift| value(upper, shift) + value(lower, shift);
                let mean = |shift| (column(left, shift) + column(right, shift)) * 0.25;
                [*r, *g, *b, *a] = [mean(0), mean(8), mean(16), mean(24)];
            }
        });
    }

    /// Becomes `other`, at its own width.
    pub fn scale_from(&mut self, other: &Self) {
        let (from, to) = (other.width(), self.width());
        if from / 2 != to {
            for x in 0..to {
                let mut sum = [0.0; 4];
                for Span { index, share } in spans(from as u32, to as u32, x as u32) {
                    sum.iter_mut()
                        .zip(other.texel(index as usize))
                        .for_each(|(sum, value)| *sum += value * share);
                }
                self.channels.iter_mut().zip(sum).for_each(|(channel, sum)| channel[x] = sum);
            }
            return;
        }
        for (own, other) in self.channels.iter_mut().zip(&other.channels) {
            in_vectors!(self, halve(other, own));
        }
    }
}

#[inline(always)]
fn halve(old: &[f32], new: &mut [f32]) {
    let (pairs, count) = (old.as_chunks::<2>().0, new.len() as f32);
    if old.len().is_multiple_of(2) {
        for (new, [left, right]) in new.iter_mut().zip(pairs) {
            *new = (left + right) * 0.5;
        }
        return;
    }
    let unit = 1.0 / old.len() as f32;
    for (x, ((new, [left, _]), [middle, right])) in
        (0i32..).zip(new.iter_mut().zip(pairs).zip(old[1..].as_chunks::<2>().0))
    {
        let x = x as f32;
        *new = (left * (count - x) + middle * count + right * (x + 1.0)) * unit;
    }
}
