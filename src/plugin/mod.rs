//! Everything that touches the ECS: loading a file, keeping its image up to date, and glTF.

mod binding;
#[cfg(feature = "encode")]
mod compress;
#[cfg(feature = "encode")]
mod compress_plugin;
mod config;
mod device_detection;
#[cfg(all(feature = "encode", feature = "pbr"))]
mod environment;
#[cfg(feature = "gltf")]
mod gltf;
mod in_one_system;
mod list;
mod live;
mod load;
mod reshape;
mod rules;
#[cfg(feature = "encode")]
mod save;
#[cfg(feature = "pbr")]
mod streaming;
mod work;
mod workarounds;

use bevy::{image::ImageSamplerDescriptor, prelude::*};

#[cfg(feature = "encode")]
pub use compress_plugin::DdsCompressPlugin;
pub use config::DdsConfig;
#[cfg(all(feature = "encode", feature = "pbr"))]
pub use environment::BakedEnvironmentMapLight;
pub use list::{DdsTexture, DdsTextures};
pub use live::{DdsReloads, refresh_materials};
pub use load::{DdsLoader, DdsSettingsLoader, StoredTexture};
use load::{LoaderLink, Servers};
#[cfg(all(feature = "encode", feature = "gltf"))]
pub use save::{DdsModelProcessor, DdsModelRulesProcessor};
#[cfg(feature = "encode")]
pub use save::{DdsProcessor, DdsProcessorPlugin, DdsRulesProcessor, DdsSaver, RulesSettings};
#[cfg(feature = "pbr")]
pub use streaming::{DdsStreaming, DdsStreamingPlugin};
use workarounds::{
    extensions::{claim_once_added, without_warnings},
    own_context,
};

/// Loads `.dds` files as [`Image`]s, however the extension is capitalised, and keeps them up to date.
/// So it does with `.dds.zst`, `.dds.zstd` and `.dds.gz`.
///
/// It works before or after Bevy's own plugins, with or without a renderer. This crate's other plugins
/// add it, and adding it again does nothing.
///
/// ```no_run
/// # use bevy::prelude::*;
/// App::new().add_plugins((DefaultPlugins, bevy_dds::DdsPlugin)).run();
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct DdsPlugin;

impl Plugin for DdsPlugin {
    fn build(&self, app: &mut App) {
        if app.is_plugin_added::<Self>() {
            return;
        }
        let is_before_bevy = !app.is_plugin_added::<ImagePlugin>();
        app.init_resource::<DdsConfig>()
            .insert_resource(LoadersToRegister { is_before_bevy })
            // For apps, such as tests, that are updated without being finished first.
            .add_systems(PreStartup, register_loaders);
        // Loads that start before the device is known wait for these.
        claim_once_added::<AssetServer>(app, |server| {
            server.preregister_loader::<DdsSettingsLoader>(&[]);
            server.preregister_loader::<DdsLoader>(load::extensions());
        });
        device_detection::build(app);
        live::build(app);
        list::build(app);
        share_default_sampler(app);
        #[cfg(all(feature = "encode", feature = "pbr"))]
        environment::build(app);
        app.register_type::<DdsConfig>()
            .register_type::<DdsReloads>()
            .register_type::<crate::DeviceSupport>();
        #[cfg(feature = "encode")]
        app.register_type::<crate::EncodeSettings>().register_type::<crate::EnvironmentSettings>();
        #[cfg(feature = "gltf")]
        gltf::build(app);
    }

    fn is_unique(&self) -> bool {
        false
    }

    fn finish(&self, app: &mut App) {
        if app.world().contains_resource::<IsFinished>() {
            return;
        }
        app.insert_resource(IsFinished);
        if app.world().contains_resource::<AssetServer>()
            && !app.world().contains_resource::<Assets<Image>>()
        {
            app.init_asset::<Image>();
        }
        share_default_sampler(app);
        #[cfg(feature = "render")]
        live::finish(app);
        #[cfg(feature = "gltf")]
        gltf::finish(app);
    }

    /// The renderer makes its device in `finish`, and only `cleanup` is sure to come after that.
    fn cleanup(&self, app: &mut App) {
        register_loaders(app.world_mut());
    }
}

/// What `ImageSampler::Default` stands for, once all plugins are added.
fn default_sampler(app: &App) -> ImageSamplerDescriptor {
    let plugins = app.get_added_plugins::<ImagePlugin>();
    plugins.first().map_or_else(ImageSamplerDescriptor::linear, |it| it.default_sampler.clone())
}

/// `ImagePlugin` may come after this plugin, and a test may never finish its app.
fn share_default_sampler(app: &App) {
    app.world().resource::<load::SharedConfig>().set_default_sampler(default_sampler(app));
}

/// Bevy calls `finish` once for each time that the plugin was added.
#[derive(Resource)]
struct IsFinished;

/// Present until the loaders are registered.
#[derive(Resource)]
struct LoadersToRegister {
    is_before_bevy: bool,
}

fn register_loaders(world: &mut World) {
    let Some(LoadersToRegister { is_before_bevy }) = world.remove_resource() else { return };
    let Some(server) = world.get_resource::<AssetServer>().cloned() else {
        return error!("DdsPlugin needs AssetPlugin, which is one of DefaultPlugins");
    };
    device_detection::detect_device(world);
    let link = LoaderLink {
        servers: Servers::find(world),
        config: world.resource::<load::SharedConfig>().clone(),
        images_in_use: world.resource::<load::ImagesInUse>().clone(),
        reruns: default(),
        room: world.resource::<live::LiveTextures>().room.clone(),
        reports: world.resource::<load::Reports>().sender.clone(),
        #[cfg(feature = "encode")]
        compressor: world.get_resource::<compress::SharedCompressor>().map(|it| it.0.clone()),
    };
    link.config.set(world.resource(), world.resource());

    world.insert_resource(live::OwnReloads::new(link.clone()));
    own_context::install(world);
    server.register_loader(load::RerunLoader(link.clone()));

    let loader = DdsLoader::from_world(world);
    loader.connect(Some(link.clone()));
    server.register_loader(DdsSettingsLoader(link.clone()));
    server.register_loader(loader.clone());
    // The last image loader gets files with no known extension, and `.dds` if Bevy's claims it too.
    if is_before_bevy {
        without_warnings(|| server.register_loader(loader));
    }
    #[cfg(feature = "encode")]
    load::picture_loaders::register(world, &server, &link);
    #[cfg(feature = "gltf")]
    gltf::register_loaders(world, &server, &link);
}
