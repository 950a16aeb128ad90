//! What a game can choose about its environment maps.

use bevy::prelude::*;

use crate::{DdsLimits, EncodeError, EncodeQuality, EncodeSettings};

/// How [`bake_environment`](crate::bake_environment) makes its maps.
///
/// ```
/// let mut settings = bevy_dds::EnvironmentSettings::default();
/// (settings.specular_size, settings.turn) = (128, std::f32::consts::PI);
/// ```
#[derive(Clone, Debug, PartialEq, Reflect)]
#[reflect(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct EnvironmentSettings {
    /// The side of the skybox's faces, a multiple of four. By default it is a quarter of a panorama's
    /// width, or the side that the faces have.
    pub skybox_size: Option<u32>,
    /// The side of the specular map's top level: a power of two from 32 to 2,048, and 256 by default.
    pub specular_size: u32,
    /// The side of the diffuse map, from 1 to 256, and 32 by default.
    pub diffuse_size: u32,
    /// Turns the sky about the vertical by this many radians, as `Quat::from_rotation_y` does.
    pub turn: f32,
    /// Makes the skybox and the specular map BC6H, in an eighth of the memory. Only a device with BC can
    /// sample such an `Image`, so they have 16-bit floats by default.
    pub bc6h: bool,
    /// How long to search for the best BC6H.
    pub quality: EncodeQuality,
    /// The largest sky to accept, and the largest skybox to make.
    pub limits: DdsLimits,
}

impl Default for EnvironmentSettings {
    fn default() -> Self {
        let EncodeSettings { quality, limits, .. } = default();
        Self {
            skybox_size: None,
            specular_size: 256,
            diffuse_size: 32,
            turn: 0.0,
            bc6h: false,
            quality,
            limits,
        }
    }
}

impl EnvironmentSettings {
    pub(super) fn check(&self) -> Result<(), EncodeError> {
        let checks = [
            (
                self.skybox_size.is_none_or(|side| side > 0 && side % 4 == 0),
                "skybox_size",
                "a multiple of four",
            ),
            (
                self.specular_size.is_power_of_two() && (32..=2048).contains(&self.specular_size),
                "specular_size",
                "a power of two from 32 to 2,048",
            ),
            ((1..=256).contains(&self.diffuse_size), "diffuse_size", "from 1 to 256"),
            (self.turn.is_finite(), "turn", "a finite angle"),
        ];
        let failed = checks.into_iter().find(|check| !check.0);
        failed.map_or(Ok(()), |(_, setting, expected)| {
            Err(EncodeError::InvalidSetting { setting, expected })
        })
    }

    /// The number of the specular map's levels. Smaller faces than 8x8 would be too coarse for the roughest level.
    pub(super) fn levels(&self) -> u32 {
        (self.specular_size.ilog2() - 2).max(6)
    }
}
