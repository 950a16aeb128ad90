//! Repeatable noise.

use bevy::math::{FloatExt, IVec2, Vec2};

/// From 0 to 1, unrelated from one cell to the next.
pub fn random(cell: IVec2) -> f32 {
    let mut bits =
        (cell.x as u32).wrapping_mul(0x9e37_79b1) ^ (cell.y as u32).wrapping_mul(0x85eb_ca77);
    for _ in 0..2 {
        bits = (bits ^ bits >> 15).wrapping_add(0x51ed).wrapping_mul(0x2c1b_3c6d);
    }
    (bits >> 8) as f32 / (1 << 24) as f32
}

/// Hills from 0 to 1, `cells` to a unit, which repeat after each unit.
pub fn smooth(place: Vec2, cells: i32) -> f32 {
    let place = place * cells as f32;
    let (cell, within) = (place.floor().as_ivec2(), place - place.floor());
    let blend = within * within * (3.0 - 2.0 * within);
    let corner =
        |x, y| random((cell + IVec2::new(x, y)).rem_euclid(IVec2::splat(cells)) + 31 * cells);
    let edge = |y| corner(0, y).lerp(corner(1, y), blend.x);
    edge(0).lerp(edge(1), blend.y)
}

/// [`smooth`] with finer and finer detail on top.
pub fn rough(place: Vec2, cells: i32) -> f32 {
    (0..5).map(|octave| smooth(place, cells << octave) / (2 << octave) as f32).sum::<f32>() * 32.0
        / 31.0
}
