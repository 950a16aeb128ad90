//! The faces of a cube from a panorama or from another cube.
//!
//! Each new texel is the mean of a rectangle of the source with its own solid angle, and of at least one
//! texel. So a small sun keeps its energy, and a source that is too small is interpolated.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use super::{Texel, add_scaled, angles, atan2, direction, floor, middle};

/// A panorama, or the six faces of a cube one below another.
#[derive(Clone, Copy)]
pub struct Sky<'a> {
    pub texels: &'a [Texel],
    pub width: usize,
    pub is_cube: bool,
}

impl Sky<'_> {
    /// Fills `dst` with row `y` of a face that is as wide as that. The sky is turned by `turn` radians
    /// about the vertical, against the clock as seen from above.
    pub fn face_row(&self, face: usize, y: usize, turn: f32, dst: &mut [Texel]) {
        let (side, width) = (dst.len(), self.width as f32);
        let (down, step) = (middle(y, side), 2.0 / side as f32);
        if self.is_cube {
            let (sin, cos) = turn.sin_cos();
            for (x, dst) in dst.iter_mut().enumerate() {
                let [east, up, ahead] = direction(face, middle(x, side), down);
                let (face, place) =
                    place_of([east * cos + ahead * sin, up, ahead * cos - east * sin]);
                let texels =
                    &self.texels[face * self.width * self.width..][..self.width * self.width];
                let size = (width / side as f32).max(1.0);
                let middle = place
                    .map(|it| ((it + 1.0) * 0.5 * width).min(width - size / 2.0).max(size / 2.0));
                *dst = mean(texels, [self.width; 2], middle, [size; 2], 0.0);
            }
            return;
        }
        let height = self.texels.len() / self.width;
        let (across, downwards) = (width / TAU, height as f32 / PI);
        // The rectangles come first, in a loop of their own that becomes vectors.
        let offset = (turn + PI).rem_euclid(TAU);
        let place = |longitude: f32, latitude: f32, wide: f32, tall: f32| {
            [(longitude + offset) * across, latitude * downwards, wide * across, tall * downwards]
        };
        for (x, dst) in dst.iter_mut().enumerate() {
            let right = middle(x, side);
            *dst = if face / 2 == 1 {
                let ((longitude, latitude), square) =
                    (angles(direction(face, right, down)), right * right + down * down);
                place(longitude, latitude, step / (square.sqrt() + 1e-9), step / (1.0 + square))
            } else {
                let (square, first) =
                    (1.0 + right * right, [FRAC_PI_2, -FRAC_PI_2, 0.0, 0.0, 0.0, PI][face]);
                let level = square.sqrt();
                place(
                    first + atan2(right, 1.0),
                    FRAC_PI_2 + atan2(down, level),
                    step / square,
                    step * level / (square + down * down),
                )
            };
        }
        for dst in dst {
            let [x, y, wide, tall] = *dst;
            let (wide, tall) = (wide.clamp(1.0, width), tall.clamp(1.0, height as f32));
            *dst = mean(
                self.texels,
                [self.width, height],
                [x, y.min(height as f32 - tall / 2.0).max(tall / 2.0)],
                [wide, tall],
                // Near a pole a rectangle spans many texels, and hard edges would alias.
                (wide - 2.0).clamp(0.0, 1.0),
            );
        }
    }
}

/// The face that a direction meets, and where.
fn place_of([x, y, z]: [f32; 3]) -> (usize, [f32; 2]) {
    if x.abs() >= y.abs() && x.abs() >= z.abs() {
        (usize::from(x < 0.0), [-z / x, -y / x.abs()])
    } else if y.abs() >= z.abs() {
        (2 + usize::from(y < 0.0), [x / y.abs(), z / y])
    } else {
        (4 + usize::from(z < 0.0), [x / z, -y / z.abs()])
    }
}

/// The mean of a rectangle, given by its middle and size in texels. The two ends of a row meet.
/// It is the mean of two such rectangles that lie `soft` texels apart.
#[inline(always)]
fn mean(
    texels: &[Texel],
    [width, height]: [usize; 2],
    [x, y]: [f32; 2],
    [wide, tall]: [f32; 2],
    soft: f32,
) -> Texel {
    let (left, top) = (x - (wide + soft) / 2.0, y - tall / 2.0);
    let (column, row) = (floor(left), floor(top).max(0));
    // From here on, the first texel is at 0.
    let (left, top) = (left - column as f32, top - row as f32);
    let (right, bottom) = (left + wide, top + tall);
    let covered = |step: i32, start: f32, end: f32| {
        let (from, to) = (step as f32, step as f32 + 1.0);
        let length = (if end < to { end } else { to }) - (if start > from { start } else { from });
        if length > 0.0 { length } else { 0.0 }
    };
    let first =
        if (0..width as i32).contains(&column) { column } else { column.rem_euclid(width as i32) }
            as usize;
    let line = |down: i32| &texels[((row + down) as usize).min(height - 1) * width..][..width];
    let mut sum = [0.0; 4];
    // Most are this small, and loops of a fixed length spare them the mispredicted branches.
    if wide <= 2.0 && tall <= 2.0 && first + 3 <= width {
        let weights = [0, 1, 2].map(|across| 2.0 * covered(across, left, right));
        for down in 0..3 {
            let mut of_line = [0.0; 4];
            for (texel, weight) in line(down)[first..first + 3].iter().zip(weights) {
                add_scaled(&mut of_line, texel, weight);
            }
            add_scaled(&mut sum, &of_line, covered(down, top, bottom));
        }
    } else {
        let mut at = first;
        for across in 0..(right + soft) as i32 + 1 {
            let mut of_column = [0.0; 4];
            for down in 0..bottom as i32 + 1 {
                add_scaled(&mut of_column, &line(down)[at], covered(down, top, bottom));
            }
            let weight = covered(across, left, right) + covered(across, left + soft, right + soft);
            add_scaled(&mut sum, &of_column, weight);
            at = if at + 1 == width { 0 } else { at + 1 };
        }
    }
    sum.map(|value| value * (0.5 / (wide * tall)))
}
