//! Skies: from a panorama to the faces of a cube, and filtering either for image-based lighting.
//!
//! A panorama's columns are longitudes and its rows latitudes. Its middle is the face +Z, with +X to its
//! right and +Y above it. Faces come in the order +X, -X, +Y, -Y, +Z, -Z.

mod fft;
pub mod ggx;
pub mod grid;
pub mod project;

use std::f32::consts::{FRAC_PI_2, PI};

/// Linear RGBA.
pub type Texel = [f32; 4];

/// The direction of a point on a face, which goes from -1 to 1 rightwards and downwards.
#[inline(always)]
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

/// Where on a face the middle of a texel is.
#[inline(always)]
fn middle(texel: usize, side: usize) -> f32 {
    (2 * texel + 1) as f32 / side as f32 - 1.0
}

/// The longitude from -π to π, and the angle down from +Y.
#[inline(always)]
fn angles([east, up, ahead]: [f32; 3]) -> (f32, f32) {
    (atan2(east, ahead), atan2((east * east + ahead * ahead).sqrt(), up))
}

/// Right to two millionths of a radian, and several times as fast as the library's.
#[inline(always)]
fn atan2(y: f32, x: f32) -> f32 {
    const TERMS: [f32; 6] =
        [-0.011_721_2, 0.052_653_32, -0.116_432_87, 0.193_543_46, -0.332_623_47, 0.999_977_26];
    let is_steep = y.abs() > x.abs();
    let ratio = if is_steep { x.abs() / y.abs() } else { y.abs() / (x.abs() + f32::MIN_POSITIVE) };
    let angle = ratio * TERMS.iter().fold(0.0, |sum, term| sum * (ratio * ratio) + term);
    let angle = if is_steep { FRAC_PI_2 - angle } else { angle };
    (if x < 0.0 { PI - angle } else { angle }).copysign(y)
}

#[inline(always)]
fn add_scaled(sum: &mut Texel, texel: &Texel, weight: f32) {
    for channel in 0..4 {
        sum[channel] += texel[channel] * weight;
    }
}

/// Without a call into the maths library.
#[inline(always)]
fn floor(value: f32) -> i32 {
    value as i32 - i32::from(value < value as i32 as f32)
}
