//! A small panorama that stands for a whole sky under any smooth filter.
//!
//! Each texel's energy is spread over the sixteen nearest points with the weights of cubic interpolation.
//! A sum over those points is then the sum over the texels with the filter interpolated, so a sun keeps
//! its exact direction however few points there are. The fourth channel gets the solid angle alike, and
//! dividing by it keeps a uniform sky uniform.

use std::f32::consts::{PI, TAU};

use super::{Texel, add_scaled, angles, direction, floor, middle, project::Sky};

/// It is twice as wide as it is tall, and both are powers of two.
pub struct Grid {
    pub rows: usize,
    pub texels: Vec<Texel>,
}

/// The first of four points, and the weight of each.
type Stencil = (usize, [f32; 4]);

/// Lagrange's weights for a place `t` beyond the second of four points.
#[inline(always)]
fn weights(t: f32) -> [f32; 4] {
    let [a, b, c, d] = [t + 1.0, t, t - 1.0, t - 2.0];
    [b * c * d * (-1.0 / 6.0), a * c * d * 0.5, a * b * d * -0.5, a * b * c * (1.0 / 6.0)]
}

/// The points wrap around.
#[inline(always)]
fn across(rows: usize, longitude: f32) -> Stencil {
    let place = (longitude + PI) * (rows as f32 / PI) - 0.5;
    ((floor(place) - 1) as usize & (2 * rows - 1), weights(place - floor(place) as f32))
}

/// At a pole, the points are all on one side.
#[inline(always)]
fn down(rows: usize, latitude: f32) -> Stencil {
    let place = latitude * (rows as f32 / PI) - 0.5;
    let second = floor(place).clamp(1, rows as i32 - 3);
    (second as usize - 1, weights(place - second as f32))
}

#[inline(always)]
fn clipped(texel: Texel, ceiling: f32) -> Texel {
    texel.map(|value| if value > ceiling { ceiling } else { value })
}

/// Light and the direction that it comes from, as longitude and latitude.
pub type Patch = (Texel, (f32, f32));

impl Grid {
    pub fn new(rows: usize) -> Self {
        Self { rows, texels: vec![[0.0; 4]; 2 * rows * rows] }
    }

    /// Fills row `row` of a grid that is as wide as `dst`, from a panorama that is clipped at `ceiling`.
    pub fn gather_row(sky: &Sky, turn: f32, ceiling: f32, row: usize, dst: &mut [Texel]) {
        let (rows, height, mut sums) =
            (dst.len() / 2, sky.texels.len() / sky.width, vec![[0.0; 4]; sky.width]);
        let mut solid_angle = 0.0;
        for (y, line) in sky.texels.chunks(sky.width).enumerate() {
            let latitude = (y as f32 + 0.5) * PI / height as f32;
            let (first, weights) = down(rows, latitude);
            if let Some(weight) = weights.get(row.wrapping_sub(first)) {
                let weight = weight * latitude.sin() / sky.texels.len() as f32;
                sums.iter_mut()
                    .zip(line)
                    .for_each(|(sum, texel)| add_scaled(sum, &clipped(*texel, ceiling), weight));
                solid_angle += weight;
            }
        }
        for (x, [r, g, b, _]) in sums.into_iter().enumerate() {
            let (first, weights) =
                across(rows, (x as f32 + 0.5) * TAU / sky.width as f32 - PI - turn);
            for (step, weight) in weights.into_iter().enumerate() {
                add_scaled(&mut dst[(first + step) % (2 * rows)], &[r, g, b, solid_angle], weight);
            }
        }
    }

    /// Sums a cube's texels in squares, each of which is then placed at the centre of its own light. Fills
    /// `dst` with row `y` of those of a face that has as many across as that.
    pub fn patches(sky: &Sky, turn: f32, ceiling: f32, face: usize, y: usize, dst: &mut [Patch]) {
        let (side, count) = (sky.width, dst.len());
        let texels = |patch: usize| patch * side / count..(patch + 1) * side / count;
        for (x, dst) in dst.iter_mut().enumerate() {
            let (mut sum, mut centre) = ([0.0; 4], [0.0; 4]);
            for (row, column) in
                texels(y).flat_map(|row| texels(x).map(move |column| (row, column)))
            {
                let (right, down) = (middle(column, side), middle(row, side));
                let square = 1.0 + right * right + down * down;
                let solid_angle = 1.0 / (square * square.sqrt() * (side * side) as f32);
                let [r, g, b, _] =
                    clipped(sky.texels[(face * side + row) * side + column], ceiling);
                add_scaled(&mut sum, &[r, g, b, 1.0], solid_angle);
                add_scaled(
                    &mut centre,
                    &[right, down, 1.0, 0.0],
                    (r + g + b + 1e-12) * solid_angle,
                );
            }
            let (longitude, latitude) =
                angles(direction(face, centre[0] / centre[2], centre[1] / centre[2]));
            *dst = (sum, (longitude - turn, latitude));
        }
    }

    pub fn add(&mut self, &(light, (longitude, latitude)): &Patch) {
        let ((left, columns), (top, rows)) =
            (across(self.rows, longitude), down(self.rows, latitude));
        for (line, of_row) in self.texels.chunks_mut(2 * self.rows).skip(top).zip(rows) {
            for (step, weight) in columns.into_iter().enumerate() {
                add_scaled(&mut line[(left + step) & (2 * self.rows - 1)], &light, weight * of_row);
            }
        }
    }

    /// The mean of the brightest channel over the whole sky.
    pub fn mean(&self) -> f32 {
        let mut sum = [0.0; 4];
        self.texels.iter().for_each(|texel| add_scaled(&mut sum, texel, 1.0));
        sum[0].max(sum[1]).max(sum[2]) / sum[3]
    }

    /// Fills `dst` with row `y` of a face that is as wide as that, from a grid that is filtered.
    pub fn face_row(&self, face: usize, y: usize, dst: &mut [Texel]) {
        let (side, width) = (dst.len(), 2 * self.rows);
        for (x, dst) in dst.iter_mut().enumerate() {
            let (longitude, latitude) = angles(direction(face, middle(x, side), middle(y, side)));
            let ((left, columns), (top, rows)) =
                (across(self.rows, longitude), down(self.rows, latitude));
            let mut sum = [0.0; 4];
            for row in 0..4 {
                let (line, mut of_line) = (&self.texels[(top + row) * width..][..width], [0.0; 4]);
                for step in 0..4 {
                    add_scaled(&mut of_line, &line[(left + step) & (width - 1)], columns[step]);
                }
                add_scaled(&mut sum, &of_line, rows[row]);
            }
            *dst = sum.map(|value| (value / sum[3]).max(0.0));
        }
    }
}
