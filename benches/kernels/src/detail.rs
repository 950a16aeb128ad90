//! The picture that the benchmarks draw.

#[path = "../../../examples/make_assets/noise.rs"]
mod noise;

use bevy::math::{Vec2, Vec4, vec4};

use noise::{random, rough, smooth};

/// Patches of colour with hard edges, grain of varying strength, and holes in alpha.
pub fn detail(place: Vec2) -> Vec4 {
    let patch = (Vec2::new(rough(place, 9), rough(place + 0.3, 7)) * 40.0).as_ivec2();
    let tint =
        |channel: i32| 0.6 * random(patch + 100 * channel) + 0.4 * rough(place, 40 + channel);
    let grain = (random((place * 1024.0).as_ivec2()) - 0.5) * smooth(place, 12).powi(3) * 0.5;
    let alpha = 4.0 * rough(place + 0.6, 30) - 0.6;
    vec4(tint(0) + grain, tint(1) + grain, tint(2) + grain, alpha).clamp(Vec4::ZERO, Vec4::ONE)
}
