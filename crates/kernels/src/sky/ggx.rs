//! A sky under GGX, summed over every point of its grid and with no random samples.
//!
//! With the eye along the normal, `c` the cosine to a direction and `r` the perceptual roughness, the
//! weight is `c / ((1 + c) (r⁴ - 1) / 2 + 1)²` for `c > 0`. At `r = 1` that is the diffuse light too.
//!
//! The weight depends only on the angle, and turning about the vertical is a shift along a row. So what
//! one row adds to another is one product of their Fourier transforms. Those take two channels at a time,
//! as the real and the imaginary part, which the weights do not mix: they are even, so theirs is real.

use std::f32::consts::PI;

use fearless_simd::{Level, dispatch};

use super::{Texel, fft::Fft, grid::Grid};

/// At one frequency: the texels of two rows, each followed by that of its mirror image in the equator.
pub type FourRows = [[Texel; 2]; 2];

/// The transforms of a grid's rows.
pub struct Spectrum {
    pub rows: usize,
    fft: Fft,
    /// For each frequency and row, the row's own and its mirror image's.
    terms: Vec<[f32; 8]>,
    /// The sine and the cosine of each row's latitude.
    latitudes: [Vec<f32>; 2],
}

/// How many rows a grid needs: three or more to the half width of the narrowest lobe.
pub fn rows_for(roughness: f32) -> usize {
    ((5.0 / (roughness * roughness)) as usize).next_power_of_two().max(128)
}

/// Transforms every row. `get` gives a row's element, and the result has the rows of each element together.
fn transform(
    fft: &Fft,
    rows: usize,
    is_inverse: bool,
    get: impl Fn(usize, usize) -> Texel,
) -> impl Fn(usize, usize) -> Texel {
    let (mut real, mut imaginary) =
        (vec![[0.0; 2]; 2 * rows * rows], vec![[0.0; 2]; 2 * rows * rows]);
    for (element, (real, imaginary)) in
        real.chunks_mut(rows).zip(imaginary.chunks_mut(rows)).enumerate()
    {
        for row in 0..rows {
            let [r, g, b, a] = get(row, element);
            (real[row], imaginary[row]) = ([r, g], [b, a]);
        }
    }
    match is_inverse {
        false => fft.run(real.as_flattened_mut(), imaginary.as_flattened_mut()),
        true => fft.run(imaginary.as_flattened_mut(), real.as_flattened_mut()),
    }
    move |row, element| {
        let ([r, g], [b, a]) = (real[element * rows + row], imaginary[element * rows + row]);
        [r, g, b, a]
    }
}

impl Spectrum {
    pub fn new(&Grid { rows, ref texels }: &Grid) -> Self {
        let fft = Fft::new(2 * rows);
        let terms = {
            let term = transform(&fft, rows, false, |row, x| texels[row * 2 * rows + x]);
            let both = |i: usize| {
                bytemuck::cast([term(i % rows, i / rows), term(rows - 1 - i % rows, i / rows)])
            };
            (0..2 * rows * rows).map(both).collect()
        };
        let latitudes = [f32::sin, f32::cos]
            .map(|of| (0..rows).map(|row| of((row as f32 + 0.5) * PI / rows as f32)).collect());
        Self { rows, fft, terms, latitudes }
    }

    /// Fills `dst`, which has an element for each frequency, with the filtered rows `2 * pair` and the next.
    pub fn filter(&self, roughness: f32, pair: usize, dst: &mut [FourRows]) {
        let [mut first, mut second] = [0, 1]
            .map(|row| dispatch!(Level::new(), _simd => self.weights(roughness, 2 * pair + row)));
        self.fft.run(&mut first, &mut second);
        dispatch!(Level::new(), _simd => self.sum(&first, &second, dst));
    }

    /// For each difference in longitude, the weight that `row` gives to each row.
    #[inline(always)]
    fn weights(&self, roughness: f32, row: usize) -> Vec<f32> {
        let (rows, [sines, cosines]) = (self.rows, &self.latitudes);
        let (mut weights, narrowness) =
            (vec![0.0; 2 * rows * rows], (roughness * roughness) * (roughness * roughness));
        for step in 0..=rows {
            let (across, up) =
                (sines[row] * self.fft.turns.get(step).map_or(-1.0, |turn| turn[0]), cosines[row]);
            for ((weight, sine), cosine) in
                weights[step * rows..][..rows].iter_mut().zip(sines).zip(cosines)
            {
                let c = across * sine + up * cosine;
                let spread = (1.0 - c) + (1.0 + c) * narrowness;
                *weight = (if c > 0.0 { c } else { 0.0 }) * narrowness / (spread * spread);
            }
            weights
                .copy_within(step * rows..(step + 1) * rows, (2 * rows - step) % (2 * rows) * rows);
        }
        weights
    }

    #[inline(always)]
    fn sum(&self, first: &[f32], second: &[f32], dst: &mut [FourRows]) {
        let weights = first.chunks(self.rows).zip(second.chunks(self.rows));
        for ((dst, terms), (first, second)) in
            dst.iter_mut().zip(self.terms.chunks(self.rows)).zip(weights)
        {
            let mut sums = [[0.0f32; 8]; 2];
            for ((term, first), second) in terms.iter().zip(first).zip(second) {
                for i in 0..8 {
                    sums[0][i] += term[i] * first;
                    sums[1][i] += term[i] * second;
                }
            }
            *dst = bytemuck::cast(sums);
        }
    }

    /// The filtered sky, from the results of [`filter`](Self::filter) for each pair of the upper half.
    pub fn grid_of(&self, filtered: &[FourRows]) -> Grid {
        let rows = self.rows;
        let texel = transform(&self.fft, rows, true, |row, frequency| {
            let upper = row.min(rows - 1 - row);
            filtered[upper / 2 * 2 * rows + frequency][upper % 2][usize::from(upper != row)]
        });
        let mut grid = Grid::new(rows);
        for (row, line) in grid.texels.chunks_mut(2 * rows).enumerate() {
            line.iter_mut().enumerate().for_each(|(x, dst)| *dst = texel(row, x));
        }
        grid
    }
}
