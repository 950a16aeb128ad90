//! Refusing what is too large for the settings, the device or the address space.

use bevy::math::UVec3;

use super::Grid;
use crate::{DdsError, DdsLimits, layout::Layout};

impl DdsLimits {
    pub(crate) fn check_side(&self, size: UVec3) -> Result<(), DdsError> {
        within_limit(
            size.max_element().into(),
            self.max_side.into(),
            "texels on a side",
            "max_side",
        )
    }

    /// A plain file is as long as what it holds. A packed one has only these limits.
    pub(crate) fn check_packed(&self, claim: &Layout) -> Result<(), DdsError> {
        // So that no offset into the data overflows.
        const MOST: u64 = 1 << 56;
        self.check_side(claim.size)?;
        within_limit(claim.bytes(), self.max_bytes.min(MOST), "bytes once unpacked", "max_bytes")
    }

    pub(crate) fn check_amounts(&self, layers: u64, bytes: u64) -> Result<(), DdsError> {
        within_limit(layers, self.max_layers.into(), "layers", "max_layers")?;
        within_limit(bytes, self.max_bytes, "bytes once loaded", "max_bytes")
    }
}

fn within_limit(
    found: u64,
    limit: u64,
    unit: &'static str,
    setting: &'static str,
) -> Result<(), DdsError> {
    if found > limit { Err(DdsError::OverLimit { unit, found, limit, setting }) } else { Ok(()) }
}

pub fn within_device(found: u64, limit: u32, unit: &'static str) -> Result<(), DdsError> {
    let limit = limit.into();
    if found > limit { Err(DdsError::TooLargeForDevice { unit, found, limit }) } else { Ok(()) }
}

pub fn check_output(output: &Layout, grid: Grid, limits: &DdsLimits) -> Result<(), DdsError> {
    let (bytes, layers) = (output.bytes(), output.layers.saturating_mul(grid.tiles()));
    limits.check_amounts(layers.into(), bytes)?;
    // wgpu counts the bytes of each upload in 32 bits.
    within_device(output.level(0).bytes, u32::MAX, "bytes in one level")?;
    // No row of blocks, stored or decoded, takes 64 bytes for each texel of width.
    // The image may also get a spare layer, where it has six or more.
    let most = bytes.saturating_add(if layers < 6 { 0 } else { bytes / u64::from(layers) });
    match isize::try_from(most.max(64 * u64::from(output.size.x))) {
        Ok(_) => Ok(()),
        Err(_) => Err(DdsError::OutOfMemory { bytes }),
    }
}
