//! Everything that touches the ECS: the plugin, its loaders, and reloading.

mod config;
mod frame_budget;
#[cfg(feature = "gltf")]
mod gltf;
mod gpu;
mod loader;
mod materials;
mod registry;
mod stream;
#[cfg(feature = "render")]
mod upload;

use std::marker::PhantomData;

use bevy::{
    log::tracing::subscriber::{NoSubscriber, with_default},
    prelude::*,
};

use crate::DeviceSupport;
pub use config::DdsConfig;
pub use loader::{DdsLoader, DdsSettingsLoader};
pub use materials::refresh_materials;
use registry::Registry;

/// Loads `.dds` and `.DDS` files as [`Image`]s, and keeps them up to date.
///
/// It works before or after Bevy's own plugins, with or without a renderer.
///
/// ```no_run
/// # use bevy::prelude::*;
/// App::new().add_plugins((DefaultPlugins, bevy_dds::DdsPlugin)).run();
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct DdsPlugin;

impl Plugin for DdsPlugin {
    fn build(&self, app: &mut App) {
        let is_before_bevy = !app.is_plugin_added::<ImagePlugin>();
        app.init_resource::<DdsConfig>()
            .init_resource::<Registry>()
            .insert_resource(Unstarted { is_before_bevy })
            // For apps, such as tests, that are updated without being finished first.
            .add_systems(PreStartup, start)
            .add_systems(First, maintain.run_if(resource_exists::<Assets<Image>>));
        if !app.world().contains_resource::<DeviceSupport>() {
            app.insert_resource(DeviceSupport::MINIMAL);
        }
        // Loads that start before the device is known wait for these.
        once_added::<AssetServer>(app, |server| {
            server.preregister_loader::<DdsSettingsLoader>(&[]);
            server.preregister_loader::<DdsLoader>(loader::EXTENSIONS);
        });
        materials::build(app);
        #[cfg(feature = "gltf")]
        gltf::build(app);
    }

    fn finish(&self, app: &mut App) {
        if app.world().contains_resource::<AssetServer>()
            && !app.world().contains_resource::<Assets<Image>>()
        {
            app.init_asset::<Image>();
        }
        #[cfg(feature = "render")]
        upload::finish(app);
        #[cfg(feature = "gltf")]
        gltf::finish(app);
    }

    /// The renderer makes its device in `finish`, and only `cleanup` is sure to come after that.
    fn cleanup(&self, app: &mut App) {
        start(app.world_mut());
    }
}

/// Present until the loaders are registered.
#[derive(Resource)]
struct Unstarted {
    is_before_bevy: bool,
}

fn start(world: &mut World) {
    let Some(unstarted) = world.remove_resource::<Unstarted>() else { return };
    let Some(server) = world.get_resource::<AssetServer>().cloned() else {
        return error!("DdsPlugin needs AssetPlugin, which is one of DefaultPlugins");
    };
    let registry = world.resource::<Registry>().clone();
    registry.watch_for_processor(world);
    if let Err(error) = follow_changes(world) {
        return error!("DdsPlugin could not start: {error}");
    }

    server.register_loader(DdsSettingsLoader(registry.clone()));
    server.register_loader(DdsLoader(registry.clone()));
    // The last image loader gets files with no known extension, and `.dds` if Bevy's claims it too.
    if unstarted.is_before_bevy {
        quietly(|| server.register_loader(DdsLoader(registry.clone())));
    }
    #[cfg(feature = "gltf")]
    gltf::start(world, &server, &registry);
}

/// One system, because each of these is quicker done than handed to another thread.
fn maintain(world: &mut World) -> Result {
    if frame_budget::IS_SHARED {
        frame_budget::renew(world);
    }
    world.run_system_cached(registry::track_images)?;
    world.run_system_cached(registry::replace_images)?;
    follow_changes(world)
}

fn follow_changes(world: &mut World) -> Result {
    world.run_system_cached(gpu::detect)?;
    Ok(world.run_system_cached(registry::reload_outdated)?)
}

/// Claims extensions as soon as the resource `R` is there, which may be now.
fn once_added<R: Resource>(app: &mut App, claim: fn(&AssetServer)) {
    /// Removed on first use, because Bevy takes resources out and adds them again as it runs.
    #[derive(Resource)]
    struct Claim<R>(fn(&AssetServer), PhantomData<R>);

    fn run<R: Resource>(world: &mut World) {
        if let Some((Claim::<R>(claim, _), server)) =
            world.remove_resource().zip(world.get_resource())
        {
            quietly(|| claim(server));
        }
    }
    let world = app.insert_resource(Claim::<R>(claim, PhantomData)).world_mut();
    if world.contains_resource::<R>() {
        return run::<R>(world);
    }
    world
        .register_component_hooks::<R>()
        .try_on_add(|mut world, _| world.commands().queue(run::<R>));
}

/// Taking over an extension makes Bevy warn that its files now need a `.meta`. They do not.
fn quietly(register: impl FnOnce()) {
    with_default(NoSubscriber::default(), register);
}
