//! What a plan makes of a file, as a game may ask for it.

use std::fmt;

use wgpu_types::{Extent3d, TextureFormat};

use super::Plan;
use crate::{DdsError, DdsInfo, DdsSettings, DeviceSupport};

/// Why a file's texels are converted on the CPU. Displays as a plain clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Conversion {
    /// wgpu has no such format.
    NoGpuFormat,
    /// wgpu has the format, but this device does not.
    DeviceLacksFormat,
    /// The device has the compressed format, but not for volumes.
    DeviceLacksVolumes,
    /// The device cannot filter 32-bit floats.
    UnfilterableFloat,
    /// The top level is not a whole number of blocks, which wgpu requires.
    PartialBlocks,
    /// A setting asks for it.
    Requested,
}

impl fmt::Display for Conversion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NoGpuFormat => "wgpu has no such format",
            Self::DeviceLacksFormat => "this device lacks the format",
            Self::DeviceLacksVolumes => "this device lacks compressed volumes",
            Self::UnfilterableFloat => "this device cannot filter 32-bit floats",
            Self::PartialBlocks => "the size is not a whole number of blocks",
            Self::Requested => "a setting asks for it",
        })
    }
}

/// What a file becomes on one device. Made by [`DdsInfo::outcome`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DdsOutcome {
    /// The image's format.
    pub format: TextureFormat,
    /// The size of its top level, and its layers or slices.
    pub size: Extent3d,
    /// Its number of levels.
    pub mips: u32,
    /// Its length, on the GPU and again in main memory unless its usage is only `RENDER_WORLD`.
    pub bytes: u64,
    /// Why the texels are converted on the CPU, or `None` if the GPU gets them as stored.
    pub conversion: Option<Conversion>,
}

impl DdsInfo {
    /// Why the texels would be converted on the CPU, or `None` if the GPU gets them as stored.
    ///
    /// ```
    /// use bevy_dds::{Conversion, DdsSettings, DeviceSupport, inspect};
    ///
    /// let info = inspect(&std::fs::read("assets/bricks.dds")?)?;
    /// let why = info.conversion(&DdsSettings::default(), &DeviceSupport::MINIMAL)?;
    /// assert_eq!(why, Some(Conversion::DeviceLacksFormat));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The texture is over the limits of `settings` or of `device`.
    pub fn conversion(
        &self,
        settings: &DdsSettings,
        device: &DeviceSupport,
    ) -> Result<Option<Conversion>, DdsError> {
        self.outcome(settings, device).map(|outcome| outcome.conversion)
    }

    /// What the file would become on `device`, and how much memory it would take there.
    ///
    /// ```
    /// use bevy::image::CompressedImageFormats;
    /// use bevy_dds::{DdsSettings, DeviceSupport, inspect};
    ///
    /// let info = inspect(&std::fs::read("assets/bricks.dds")?)?;
    /// let phone = DeviceSupport::from(CompressedImageFormats::ASTC_LDR | CompressedImageFormats::ETC2);
    /// let mut settings = DdsSettings::default();
    /// let decoded = info.outcome(&settings, &phone)?;
    /// settings.recompress = true;
    /// assert!(info.outcome(&settings, &phone)?.bytes < decoded.bytes / 3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The texture is over the limits of `settings` or of `device`.
    pub fn outcome(
        &self,
        settings: &DdsSettings,
        device: &DeviceSupport,
    ) -> Result<DdsOutcome, DdsError> {
        Plan::new(self, &settings.clone().into(), device).map(|plan| plan.outcome())
    }
}
