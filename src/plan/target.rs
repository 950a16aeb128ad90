//! The choice between keeping a file's bytes and converting them.

use std::{fmt, ops::Range};

use wgpu_types::TextureFormat;

use super::{Levels, adjust::Adjustments};
use crate::{
    DdsInfo, DdsSettings, DeviceSupport, Shape,
    decode::{Block, Kernel, Stage},
    format::{Encoding, texel_bytes},
};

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

const NARROWED: &str = "this device cannot filter 32-bit floats, so they were narrowed to 16 bits; \
    `keep_float32` keeps them";

/// What the GPU gets.
pub struct Target {
    /// The linear one of its twins.
    pub format: TextureFormat,
    pub block: Block,
    pub mips: Range<u32>,
    pub adjust: Vec<Stage>,
    pub conversion: Option<Conversion>,
    pub loss: Option<String>,
}

impl Target {
    pub fn choose(
        info: &DdsInfo,
        encoding: &Encoding,
        levels: &Levels,
        settings: &DdsSettings,
        device: &DeviceSupport,
    ) -> Self {
        let mut adjustments = Adjustments::requested(encoding, info, settings, device);
        let reason = match encoding.compressed {
            _ if !adjustments.stages.is_empty() => Some(Conversion::Requested),
            None if matches!(encoding.kernel, Kernel::Copy) => None,
            None => Some(Conversion::NoGpuFormat),
            Some(_) if settings.always_decode => Some(Conversion::Requested),
            Some(format) => {
                match (unsupported(format, info.shape, device), levels.in_blocks(encoding.block)) {
                    (Some(reason), _) => Some(reason),
                    (None, None) => Some(Conversion::PartialBlocks),
                    (None, Some(mips)) => {
                        let (block, adjust) = (encoding.block, Vec::new());
                        return Self { format, block, mips, adjust, conversion: None, loss: None };
                    }
                }
            }
        };
        let for_device = adjustments.suit(settings, device);
        Self {
            format: adjustments.format,
            block: Block::row(1, texel_bytes(adjustments.format)),
            mips: levels.in_texels(),
            adjust: adjustments.stages,
            conversion: reason.or(for_device),
            loss: (for_device == Some(Conversion::UnfilterableFloat)).then(|| NARROWED.into()),
        }
    }
}

/// Why the device cannot take a texture in a compressed format, if it cannot.
fn unsupported(format: TextureFormat, shape: Shape, device: &DeviceSupport) -> Option<Conversion> {
    if !device.features.contains(format.required_features()) {
        return Some(Conversion::DeviceLacksFormat);
    }
    (shape == Shape::Volume && !device.has_volumes_of(format))
        .then_some(Conversion::DeviceLacksVolumes)
}
