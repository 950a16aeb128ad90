//! Finding out what the device supports.

#[cfg(feature = "render")]
use bevy::render::renderer::{RenderAdapter, RenderDevice};
use bevy::{image::CompressedImageFormatSupport, prelude::*};

use crate::DeviceSupport;

/// Runs every frame, because a lost device may come back with other features.
pub fn detect(
    formats: Option<Res<CompressedImageFormatSupport>>,
    #[cfg(feature = "render")] gpu: Option<Res<RenderDevice>>,
    #[cfg(feature = "render")] adapter: Option<Res<RenderAdapter>>,
    mut support: ResMut<DeviceSupport>,
) {
    #[cfg(feature = "render")]
    if let Some(gpu) = gpu {
        if gpu.is_changed() {
            let cube_arrays = wgpu_types::DownlevelFlags::CUBE_ARRAY_TEXTURES;
            let has_cube_arrays = adapter.is_none_or(|adapter| {
                adapter.get_downlevel_capabilities().flags.contains(cube_arrays)
            });
            support.set_if_neq(DeviceSupport { has_cube_arrays, ..DeviceSupport::from(&*gpu) });
        }
        return;
    }
    if let Some(formats) = formats.filter(DetectChanges::is_changed) {
        support.set_if_neq(formats.0.into());
    }
}
