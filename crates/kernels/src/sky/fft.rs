//! Many Fourier transforms side by side, so that every butterfly is a loop over whole vectors.

use std::f64::consts::TAU;

use fearless_simd::{Level, dispatch};

pub struct Fft {
    /// The cosine and the sine of each of the first half turn's steps.
    pub turns: Vec<[f32; 2]>,
}

impl Fft {
    /// For a length that is a power of two.
    pub fn new(len: usize) -> Self {
        let turn = |step: usize| (step as f64 * TAU / len as f64).sin_cos();
        Self { turns: (0..len / 2).map(turn).map(|(sin, cos)| [cos as f32, sin as f32]).collect() }
    }

    /// Each of the two has a row for each element, with a number for each transform. With the two
    /// swapped, this is the inverse times the length.
    pub fn run(&self, real: &mut [f32], imaginary: &mut [f32]) {
        let len = 2 * self.turns.len();
        let lanes = real.len() / len;
        for from in 0..len {
            let to = from.reverse_bits() >> (usize::BITS - len.ilog2());
            for numbers in [&mut *real, &mut *imaginary].into_iter().filter(|_| from < to) {
                let (start, end) = numbers.split_at_mut(to * lanes);
                start[from * lanes..][..lanes].swap_with_slice(&mut end[..lanes]);
            }
        }
        dispatch!(Level::new(), _simd => self.butterflies(lanes, real, imaginary));
    }

    #[inline(always)]
    fn butterflies(&self, lanes: usize, real: &mut [f32], imaginary: &mut [f32]) {
        for half in (0..=self.turns.len().ilog2()).map(|stage| 1 << stage) {
            for (real, imaginary) in
                real.chunks_mut(2 * half * lanes).zip(imaginary.chunks_mut(2 * half * lanes))
            {
                let ((a, b), (c, d)) =
                    (real.split_at_mut(half * lanes), imaginary.split_at_mut(half * lanes));
                for i in 0..half {
                    let (at, turn) =
                        (i * lanes..(i + 1) * lanes, self.turns[i * (self.turns.len() / half)]);
                    butterfly(
                        &mut a[at.clone()],
                        &mut b[at.clone()],
                        &mut c[at.clone()],
                        &mut d[at],
                        turn,
                    );
                }
            }
        }
    }
}

#[inline(always)]
fn butterfly(
    real: &mut [f32],
    other_real: &mut [f32],
    imaginary: &mut [f32],
    other_imaginary: &mut [f32],
    [cos, sin]: [f32; 2],
) {
    for (((a, b), c), d) in real.iter_mut().zip(other_real).zip(imaginary).zip(other_imaginary) {
        let (x, y) = (*b * cos + *d * sin, *d * cos - *b * sin);
        (*a, *b, *c, *d) = (*a + x, *a - x, *c + y, *c - y);
    }
}
