//! Keeping [`DeviceSupport`] equal to the device.

#[cfg(feature = "render")]
use bevy::render::renderer::{RenderAdapter, RenderDevice};
use bevy::{ecs::change_detection::Tick, image::CompressedImageFormatSupport, prelude::*};

use crate::DeviceSupport;

/// When this plugin last wrote [`DeviceSupport`]. Any other time of change means that the app did.
#[derive(Resource)]
struct WrittenAt(Tick);

pub fn build(app: &mut App) {
    if !app.world().contains_resource::<DeviceSupport>() {
        write(app.world_mut(), DeviceSupport::MINIMAL);
    }
}

/// Runs every frame, because a lost device may come back with other features.
pub fn detect_device(world: &mut World) {
    #[cfg(feature = "render")]
    if let Some(gpu) = world.get_resource_ref::<RenderDevice>() {
        if gpu.is_changed() {
            let has_cube_arrays = world.get_resource::<RenderAdapter>().is_none_or(|adapter| {
                let flags = adapter.get_downlevel_capabilities().flags;
                flags.contains(wgpu_types::DownlevelFlags::CUBE_ARRAY_TEXTURES)
            });
            write(world, DeviceSupport { has_cube_arrays, ..DeviceSupport::from(&*gpu) });
        }
        return;
    }
    let support = world.resource_ref::<DeviceSupport>();
    let is_ours =
        world.get_resource::<WrittenAt>().is_some_and(|at| at.0 == support.last_changed());
    let listed =
        world.get_resource::<CompressedImageFormatSupport>().map(|formats| formats.0.into());
    if let Some(listed) = listed.filter(|listed| is_ours && *listed != *support) {
        write(world, listed);
    }
}

fn write(world: &mut World, support: DeviceSupport) {
    world.insert_resource(support);
    // Until the first system runs, every change would otherwise have the same time.
    let now = world.increment_change_tick();
    world.insert_resource(WrittenAt(now));
}
