//! What the texels of a picture say that it holds.

use bevy::math::{Vec3, Vec4, Vec4Swizzles};
use fearless_simd::Level;

use super::{EncodeError, source::Source};
use crate::kernels::resample::Row;

/// Texels from all over the first layer, without the transparent ones.
pub struct Samples(Vec<Vec4>);

/// How well directions must agree with a normal map.
#[derive(Clone, Copy)]
pub struct Strictness {
    /// The share of them that must have a sound length, and how far from 1 that may be.
    share: f32,
    length: f32,
    /// How far their mean may lean.
    lean: f32,
    /// How far a nearly flat picture may be from (128, 128, 255), in steps of a byte.
    flat: f32,
}

impl Strictness {
    /// Real normal maps are often scaled or compressed, and far from a length of 1.
    pub const WITHOUT_A_NAME: Self = Self { share: 0.85, length: 0.3, lean: 0.1, flat: 2.5 };
    pub const WITH_A_NAME: Self = Self { share: 0.6, length: 0.45, lean: 0.2, flat: 40.0 };
}

impl Samples {
    pub fn of(source: &Source) -> Result<Self, EncodeError> {
        const MOST: u32 = 48;
        let mut surface = source.surface(0, 0)?;
        let (size, bytes, plain) = (surface.size, surface.plain.texel_bytes(), surface.plain);
        let (columns, rows) = (size.x.min(MOST), size.y.min(MOST));
        let (mut row, mut picked, mut samples) =
            (Row::new(columns as usize, Level::new()), Vec::new(), Vec::new());
        // Each is taken from its own place within a cell, so that no regular pattern is missed.
        let place = |cell: u32, cells: u32, side: u32, seed: u32| {
            let within = (u64::from(seed.wrapping_mul(0x9e37_79b9) >> 16) * u64::from(side)) >> 16;
            ((u64::from(cell) * u64::from(side) + within) / u64::from(cells)) as u32
        };
        for y in 0..rows {
            let texels = surface.texels(place(y, rows, size.y, y), size.z / 2);
            picked.clear();
            for x in 0..columns {
                let column = place(x, columns, size.x, x + y * 101) as usize;
                match texels[column * bytes..][..bytes] {
                    // A known length spares a call.
                    [r, g, b, a] => picked.extend([r, g, b, a]),
                    ref texel => picked.extend_from_slice(texel),
                }
            }
            plain.read(&picked, &mut row);
            if plain.bits.len() == 2 {
                row.rebuild_z();
            }
            samples.extend((0..row.width()).map(|x| Vec4::from(row.texel(x))));
        }
        // Alpha that is 0 everywhere is not opacity.
        if samples.iter().any(|texel| texel.w > 0.0) {
            samples.retain(|texel| texel.w > 0.0);
        }
        Ok(Self(samples))
    }

    fn mean(&self, of: impl Fn(Vec4) -> Vec3) -> Vec3 {
        self.0.iter().map(|&texel| of(texel)).sum::<Vec3>() / self.0.len() as f32
    }

    fn share(&self, holds: impl Fn(Vec4) -> bool) -> f32 {
        self.0.iter().filter(|&&texel| holds(texel)).count() as f32 / self.0.len() as f32
    }

    /// Whether they are directions that, on the whole, point out of the surface.
    pub fn are_normals(&self, strictness: Strictness) -> bool {
        let mean = self.mean(direction);
        if mean.z <= 0.5 {
            return false;
        }
        let variances = self.mean(|texel| (direction(texel) - mean) * (direction(texel) - mean));
        if variances.truncate().max_element() < 0.01 * 0.01 {
            let steps =
                (mean - Vec3::new(1.0 / 255.0, 1.0 / 255.0, 1.0)).abs().max_element() * 127.5;
            return steps <= strictness.flat && (mean.length() - 1.0).abs() < 0.05;
        }
        let have_length = |within: f32| {
            self.share(|texel| {
                (direction(texel).length() - 1.0).abs() <= within && direction(texel).z > -0.05
            })
        };
        // In a blue picture with light and shade, red and green rise together, and the length with them.
        let together = self.mean(|texel| (direction(texel) - mean) * (direction(texel) - mean).y);
        let is_shaded = together.x > 0.9 * (variances.x * variances.y).sqrt();
        let rises_with_blue = together.z > 0.5 * (variances.z * variances.y).sqrt();
        have_length(strictness.length) >= strictness.share
            && mean.truncate().abs().max_element() <= strictness.lean
            && (!is_shaded || !rises_with_blue && have_length(0.06) > 0.9)
    }

    /// Whether blue is one low value, as in a normal map that was saved without Z.
    pub fn have_blank_blue(&self) -> bool {
        let blue = self.mean(|texel| texel.xyz()).z;
        blue < 0.52 && self.share(|texel| (texel.z - blue).abs() < 0.04) > 0.98
    }

    /// Whether they are the X and Y of normals, with no Z.
    pub fn are_normals_without_z(&self) -> bool {
        let with_z = |texel: &Vec4| {
            let z = (1.0 - direction(*texel).truncate().length_squared()).max(0.0).sqrt();
            texel.with_z(z * 0.5 + 0.5)
        };
        // Any flat colour would pass for a leaning normal.
        let strictness =
            Strictness { flat: Strictness::WITHOUT_A_NAME.flat, ..Strictness::WITH_A_NAME };
        self.have_blank_blue() && Self(self.0.iter().map(with_z).collect()).are_normals(strictness)
    }

    /// Whether they have no colour, but for what JPEG adds.
    pub fn are_grey(&self) -> bool {
        self.share(|texel| texel.xyz().max_element() - texel.xyz().min_element() < 0.015) > 0.98
    }

    /// Whether most are black or white, as in a mask for metal.
    pub fn are_black_or_white(&self) -> bool {
        self.share(|texel| !(0.15..0.85).contains(&texel.x)) > 0.7
    }

    /// Whether they are directions that point every way, as in a normal map in object space.
    pub fn are_any_directions(&self) -> bool {
        self.share(|texel| (direction(texel).length() - 1.0).abs() < 0.15) > 0.85
            && self.mean(direction).length() < 0.6
    }

    /// Whether they are the X and Y of normals in alpha and green, with nothing in red.
    pub fn have_x_in_alpha(&self) -> bool {
        let mean = self.mean(|texel| texel.wyx());
        !(0.02..0.98).contains(&mean.z) && (mean.x - 0.5).abs() < 0.35 && (mean.y - 0.5).abs() < 0.1
    }

    /// Whether red is mostly open occlusion and blue mostly metal or not, with no cut-out.
    pub fn fit_occlusion_roughness_metal(&self) -> bool {
        self.share(|texel| texel.w == 1.0) == 1.0
            && self.share(|texel| texel.x > 0.85) > 0.5
            && self.share(|texel| texel.z < 0.06 || texel.z > 0.94) > 0.85
    }
}

fn direction(texel: Vec4) -> Vec3 {
    texel.xyz() * 2.0 - 1.0
}
