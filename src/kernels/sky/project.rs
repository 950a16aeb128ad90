//! The faces of a cube from a panorama, whose columns are longitudes and whose rows are latitudes.
//!
//! The middle of the panorama becomes the face +Z, with +X to its right and +Y above it.

use std::f32::consts::{PI, TAU};

use super::Row;

/// Each texel of a face is the mean of this many samples across, and as many down.
const SAMPLES: usize = 3;

/// The direction of a point on a face, which goes from -1 to 1 rightwards and downwards.
fn direction(face: usize, right: f32, down: f32) -> [f32; 3] {
    match face {
        0 => [1.0, -down, -right],
        1 => [-1.0, -down, right],
        2 => [right, 1.0, down],
        3 => [right, -1.0, -down],
        4 => [right, -down, 1.0],
        _ => [-right, -down, -1.0],
    }
}

/// Fills `row` with row `y` of a face that is as wide as that.
pub fn face_row(panorama: &[Row], face: usize, y: usize, row: &mut Row) {
    let (side, width, height) = (row.width(), panorama[0].width() as f32, panorama.len() as f32);
    let place = |texel: usize, sample: usize| {
        ((texel * SAMPLES + sample) as f32 + 0.5) * 2.0 / (side * SAMPLES) as f32 - 1.0
    };
    for x in 0..side {
        let mut sum = [0.0; 4];
        for sample in 0..SAMPLES * SAMPLES {
            let [east, up, ahead] =
                direction(face, place(x, sample % SAMPLES), place(y, sample / SAMPLES));
            let level = east.hypot(ahead);
            let (column, line) =
                ((east.atan2(ahead) / TAU + 0.5) * width, level.atan2(up) / PI * height - 0.5);
            // Towards a pole, a sample stands for ever more columns.
            let columns = (width / (PI * level * (side * SAMPLES) as f32)).clamp(1.0, width);
            let (above, share) = (line.floor(), line - line.floor());
            for (line, share) in [(above, 1.0 - share), (above + 1.0, share)] {
                let from = &panorama[(line as usize).min(panorama.len() - 1)];
                add_mean(
                    from,
                    column - columns / 2.0,
                    columns,
                    share / (SAMPLES * SAMPLES) as f32,
                    &mut sum,
                );
            }
        }
        row.channels.iter_mut().zip(sum).for_each(|(channel, sum)| channel[x] = sum);
    }
}

/// Adds `share` of the mean of `len` columns from `start` on. The row's two ends meet.
fn add_mean(row: &Row, start: f32, len: f32, share: f32, sum: &mut [f32; 4]) {
    let (first, start) = (start.floor() as isize, start - start.floor());
    for step in 0..(start + len).ceil() as isize {
        let covered = (start + len).min(step as f32 + 1.0) - start.max(step as f32);
        let texel = row.texel((first + step).rem_euclid(row.width() as isize) as usize);
        sum.iter_mut().zip(texel).for_each(|(sum, value)| *sum += value * (covered * share / len));
    }
}
