//! The pictures of the comparison. Most are too large and have too many colours to pass for pixel art.

use bevy::prelude::*;
use fastrand::Rng;
use image::{ImageFormat, Rgb32FImage, RgbaImage};

use crate::support::processing::saved;

pub const SIDE: u32 = 144;

/// How often a far picture repeats. Each pixel then falls on the middle of a texel, so Bevy's own picture
/// has none of the fringes that bilinear filtering makes of hidden colours.
pub const FAR: Vec2 = Vec2::splat(7.0);

/// A name, and what makes its bytes.
pub type File = (&'static str, fn() -> Vec<u8>);

fn png(paint: impl Fn(u32, u32) -> [u8; 4]) -> Vec<u8> {
    saved(RgbaImage::from_fn(SIDE, SIDE, |x, y| paint(x, y).into()), ImageFormat::Png)
}

fn random(x: u32, y: u32) -> u32 {
    Rng::with_seed(u64::from(x + 9999 * y)).u32(..)
}

/// `color` with a little noise, which compression does not keep exactly.
fn grainy(color: [u8; 3], x: u32, y: u32) -> [u8; 4] {
    let noise = random(x, y).to_le_bytes();
    let [r, g, b] = [0, 1, 2].map(|c| color[c].saturating_add(noise[c] % 7));
    [r, g, b, 255]
}

fn smooth(x: u32, y: u32) -> [u8; 4] {
    let wave = ((x as f32 * 0.11).sin() * (y as f32 * 0.07).cos() * 60.0 + 110.0) as u8;
    grainy([60 + x as u8, wave, 200 - (y % SIDE) as u8], x, y)
}

pub const PHOTO: File = ("a.png", || png(smooth));

/// Dark specks, between which white is hidden.
pub const SPECKS: File = ("a.png", || {
    png(|x, y| match random(x / 4, y / 4) % 5 < 2 {
        true => grainy([120, 30, 20], x, y),
        false => [255, 255, 255, 0],
    })
});

/// A disc with a soft edge, around which white is hidden.
pub const DISC: File = ("a.png", || {
    png(|x, y| {
        let inside = 62.0 - vec2(x as f32, y as f32).distance(Vec2::splat(SIDE as f32 / 2.0));
        let [r, g, b, _] = grainy([30, 40, 50], x, y);
        if inside > 0.0 { [r, g, b, 255] } else { [255, 255, 255, 0] }
    })
});

/// Stripes from top to bottom.
pub const STRIPES: File =
    ("a.png", || png(|x, y| grainy(if x / 3 % 2 == 0 { [230; 3] } else { [30; 3] }, x, y)));

/// Three by three parts, of which the middle one is dark.
pub const PARTS: File = ("a.png", || {
    png(|x, y| {
        let part = (x / 48 + y / 48 * 3) as u8;
        grainy(if part == 4 { [20, 30, 90] } else { [240, 220 - 20 * part, 30 * part] }, x, y)
    })
});

/// Bright in its upper half.
pub const TILE: File =
    ("a.png", || png(|x, y| grainy(if y % 48 < 24 { [240, 200, 60] } else { [20, 30, 90] }, x, y)));

/// Wires whose alphas are all equal in the mips.
pub const FENCE: File = ("a.png", || {
    png(|x, y| {
        let [r, g, b, _] = grainy([200; 3], x, y);
        [r, g, b, if x % 8 == 0 || y % 8 == 0 { 255 } else { 0 }]
    })
});

/// Sparse leaves, which mips would thin out.
pub const LEAVES: File = ("a.png", || {
    let middles =
        Vec::from_iter((0..70).map(|leaf| uvec2(random(leaf, 0) % SIDE, random(leaf, 1) % SIDE)));
    png(|x, y| {
        let [r, g, b, _] = grainy([80, 220, 60], x, y);
        let is_leaf =
            middles.iter().any(|it| 3 * it.x.abs_diff(x).pow(2) + it.y.abs_diff(y).pow(2) < 49);
        [r, g, b, if is_leaf { 255 } else { 0 }]
    })
});

/// The colour of a flat normal map.
pub const LAVENDER: File = ("a.png", || png(|_, _| [128, 128, 255, 255]));

fn stored(direction: Vec3) -> [u8; 4] {
    (direction.normalize() * 127.5 + 128.0).extend(255.0).to_array().map(|value| value as u8)
}

pub const NORMALS: File = ("a_normal.png", || {
    png(|x, y| stored(vec3((x as f32 * 0.1).sin(), (y as f32 * 0.13).cos(), 3.0)))
});

/// They lie almost flat on the surface.
pub const STEEP_NORMALS: File = ("b_normal.png", || {
    png(|x, y| stored(Vec2::from_angle(x as f32 * 0.06 + y as f32 * 0.04).extend(0.03)))
});

pub const DATA: File = ("b.png", || png(|x, y| smooth(y, x)));

/// Unrelated colours, in a size that is not whole blocks.
pub const PALETTE: File = ("a.png", || {
    let swatch = |x, y| (random(x, y) | 0xff00_0000).to_le_bytes().into();
    saved(RgbaImage::from_fn(6, 6, swatch), ImageFormat::Png)
});

/// Six faces, one below another.
pub const SKY: File =
    ("a.png", || saved(RgbaImage::from_fn(64, 384, |x, y| smooth(x, y).into()), ImageFormat::Png));

/// Up to eight times as bright as white.
pub const GLOW: File = ("a.hdr", || {
    let light = |x, y| [8.0 * x as f32 / SIDE as f32, 4.0 * y as f32 / SIDE as f32, 2.0].into();
    saved(Rgb32FImage::from_fn(SIDE, SIDE, light), ImageFormat::Hdr)
});
