//! The pictures. Colours are sRGB, but for the sky's, which are linear light.

use std::f32::consts::{PI, TAU};

use bevy::prelude::*;

use crate::noise::{random, rough, smooth};

fn ramp(from: f32, to: f32, value: f32) -> f32 {
    let t = ((value - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

pub fn hue(turns: f32) -> Vec3 {
    Color::hsl(turns.rem_euclid(1.0) * 360.0, 0.75, 0.55).to_srgba().to_vec3()
}

/// Which brick `place` is in, and how far it stands out of the mortar, from 0 to 1.
fn brick(place: Vec2) -> (IVec2, f32) {
    let row = (place.y * 8.0).floor();
    let cell = Vec2::new(place.x * 4.0 + row * 0.5, place.y * 8.0);
    let edge = (0.5 - (cell - cell.floor() - 0.5).abs()) * Vec2::new(2.0, 1.0);
    let chipped = edge.min_element() + 0.07 * (rough(place, 16) - 0.5);
    (cell.floor().as_ivec2().rem_euclid(IVec2::new(4, 8)), ramp(0.03, 0.11, chipped))
}

pub fn bricks(place: Vec2) -> Vec4 {
    let (which, height) = brick(place);
    let clay = vec3(0.55, 0.22, 0.14).lerp(vec3(0.80, 0.45, 0.27), random(which));
    (vec3(0.66, 0.63, 0.57).lerp(clay, ramp(0.0, 0.4, height)) * (0.7 + 0.5 * rough(place, 24)))
        .extend(1.0)
}

/// With Y up, as Bevy expects.
pub fn bricks_normal(place: Vec2) -> Vec4 {
    let height = |place| brick(place).1 + 0.5 * rough(place, 24);
    let slope = |step: Vec2| height(place + step / 512.0) - height(place - step / 512.0);
    (vec3(-slope(Vec2::X), slope(Vec2::Y), 0.55).normalize() * 0.5 + 0.5).extend(1.0)
}

pub fn marble(place: Vec2) -> Vec4 {
    let cell = place * 2.0;
    let is_dark = (cell.x as i32 + cell.y as i32) % 2 == 0;
    let vein = ((place.x + 2.0 * place.y) * TAU + 14.0 * rough(place, 4)).sin().abs().powf(0.3);
    let (stone, streak) = if is_dark {
        (vec3(0.12, 0.20, 0.25), vec3(0.35, 0.45, 0.48))
    } else {
        (vec3(0.85, 0.82, 0.76), vec3(0.55, 0.52, 0.5))
    };
    let joint = (0.5 - (cell.fract() - 0.5).abs()).min_element();
    (streak.lerp(stone, vein) * (0.3 + 0.7 * ramp(0.004, 0.012, joint))).extend(1.0)
}

/// A rainbow rosette on nothing.
pub fn rosette(place: Vec2) -> Vec4 {
    let from_centre = place * 2.0 - 1.0;
    let (radius, angle) = (from_centre.length(), from_centre.to_angle());
    let reach = radius / (0.80 + 0.16 * (6.0 * angle).cos().abs());
    let rings = 0.8 + 0.2 * ramp(-0.3, 0.3, (reach * 9.0 * PI).sin());
    let color = Vec3::ONE.lerp(hue(angle / TAU) * rings, ramp(0.14, 0.17, radius));
    color.extend(1.0 - ramp(0.98, 1.0, reach))
}

/// Squares of one colour for each `mip`, which shows the one that the GPU picks.
pub fn mip_chart(place: Vec2, mip: u32) -> Vec4 {
    let cell = (place * 4.0).as_ivec2();
    let shade = if (cell.x + cell.y) % 2 == 0 || mip > 6 { 1.0 } else { 0.65 };
    (hue(mip as f32 / 6.5) * shade).extend(1.0)
}

/// Grass, sand, water and lava.
pub fn terrain(place: Vec2, layer: usize) -> Vec4 {
    let waves = |count: f32| 0.5 + 0.5 * (place.y * count * TAU + 9.0 * smooth(place, 4)).sin();
    let (low, high, amount) = match layer {
        0 => (vec3(0.10, 0.35, 0.08), vec3(0.45, 0.80, 0.20), rough(place, 16)),
        1 => (vec3(0.78, 0.64, 0.36), vec3(0.96, 0.86, 0.58), waves(9.0)),
        2 => (vec3(0.05, 0.28, 0.70), vec3(0.45, 0.80, 0.95), waves(4.0).powi(3)),
        _ => (
            vec3(0.18, 0.04, 0.03),
            vec3(1.00, 0.35, 0.05),
            1.0 - ramp(0.0, 0.12, (rough(place, 5) - 0.5).abs()),
        ),
    };
    low.lerp(high, amount).extend(1.0)
}

/// A slice of a solid with coloured veins.
pub fn lattice(place: Vec2, depth: f32) -> Vec4 {
    let angles = place.extend(depth) * 2.0 * TAU;
    let distance = angles.map(f32::sin).dot(angles.yzx().map(f32::cos)).abs();
    hue((place.x + place.y + depth) / 2.0)
        .lerp(Vec3::splat(0.08), ramp(0.5, 0.7, distance))
        .extend(1.0)
}

/// An evening sky over mountains.
pub fn sky(direction: Vec3) -> Vec3 {
    let to_sun = direction.dot(vec3(-0.55, 0.24, -0.8).normalize()).max(0.0);
    let up = direction.y.max(0.0);
    let horizon = vec3(0.75, 0.50, 0.45).lerp(vec3(1.7, 0.75, 0.28), to_sun.powi(3));
    let clear = horizon.lerp(vec3(0.08, 0.22, 0.62), ramp(-0.1, 0.5, up))
        + vec3(2.0, 1.1, 0.4) * to_sun.powi(120)
        + vec3(60.0, 45.0, 25.0) * ramp(0.9993, 0.9996, to_sun);
    let cover =
        ramp(0.52, 0.78, rough(direction.xz() / (up + 0.18) / 12.0, 12)) * ramp(0.03, 0.2, up);
    let mut color = clear.lerp(vec3(0.9, 0.68, 0.66) + horizon * to_sun.powi(4), 0.8 * cover);

    let around = direction.xz().to_angle() / TAU;
    for (range, height, haze) in [(0.2, 0.24, 0.42), (0.7, 0.12, 0.16)] {
        let ridge = height * (rough(vec2(around, range), 14) - 0.2);
        let rock = vec3(0.02, 0.035, 0.08)
            .lerp(horizon * vec3(0.6, 0.6, 0.9), haze * ramp(-0.35, 0.05, direction.y));
        color = rock.lerp(color, ramp(-0.003, 0.003, direction.y - ridge));
    }
    color
}

/// The direction in Bevy's world of a place on a cube face. Cube maps have Z the other way.
pub fn direction(face: usize, place: Vec2) -> Vec3 {
    let Vec2 { x: u, y: v } = place * 2.0 - 1.0;
    let [x, y, z] =
        [[1.0, -v, -u], [-1.0, -v, u], [u, 1.0, v], [u, -1.0, -v], [u, -v, 1.0], [-u, -v, -1.0]]
            [face];
    vec3(x, y, -z).normalize()
}
