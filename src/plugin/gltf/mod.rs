//! A glTF loader that wraps Bevy's, for `MSFT_texture_dds` and for DDS images inside the file.
//!
//! Bevy's extension hooks come too late for this: by then, the file has failed validation or its
//! fallback images are loading. So the document is rewritten first. Each DDS image inside it gives
//! way to a stand-in, which shows the colour space and sampler that Bevy chose for the texture, and
//! is then replaced under the same label.

mod embedded;
mod files;
mod for_bevy;
mod reload;
mod rewrite;
mod split_read;
mod uses;

use std::collections::HashMap;

use bevy::{
    asset::{AssetLoader, LoadContext, io::Reader},
    gltf::{
        DefaultGltfImageSampler, GltfLoader, GltfLoaderSettings, GltfPlugin,
        extensions::GltfExtensionHandlers,
    },
    image::{CompressedImageFormatSupport, ImageLoaderSettings},
    prelude::*,
    tasks::{block_on, poll_once},
};

use super::{
    load::{LoadInputs, LoaderLink, Overrides},
    workarounds::{
        borrowed_name::NamedAs,
        extensions::{claim_once_added, without_warnings},
    },
};
use embedded::Images;
use files::{Error, Files};
pub use reload::EmbeddedReloads;
use rewrite::{Embedded, Rewritten, Surroundings};
use split_read::SplitFile;

const EXTENSIONS: &[&str] = &["gltf", "glb"];

pub fn build(app: &mut App) {
    // `GltfPlugin` adds this resource just after it has claimed the extensions.
    claim_once_added::<GltfExtensionHandlers>(app, |server| {
        server.preregister_loader::<NamedAs<DdsGltfLoader, Wrapper>>(EXTENSIONS)
    });
}

/// Two of Bevy's loaders, set up as `GltfPlugin` sets up its own, but for what the device decides.
#[derive(Resource)]
struct BevyLoaders([GltfLoader; 2]);

pub fn finish(app: &mut App) {
    let Some(&plugin) = app.get_added_plugins::<GltfPlugin>().first() else { return };
    let loaders =
        std::array::from_fn(|_| crate::compat::gltf_loader(plugin, app.world().resource()));
    app.insert_resource(BevyLoaders(loaders));
}

pub fn register_loaders(world: &mut World, server: &AssetServer, link: &LoaderLink) {
    world.insert_resource(EmbeddedReloads::new(link.clone()));
    let Some(BevyLoaders(mut loaders)) = world.remove_resource() else { return };
    for loader in &mut loaders {
        loader.default_sampler = world.resource::<DefaultGltfImageSampler>().get_internal();
        if let Some(CompressedImageFormatSupport(formats)) = world.get_resource() {
            loader.supported_compressed_formats = *formats;
        }
    }
    let [first, second] = loaders;
    let first = Wrapper { bevy: first, link: link.clone(), extensions: Vec::new() };
    server.register_loader(NamedAs::<DdsGltfLoader, _>::new(first));

    // This one is for the `.meta` files that name Bevy's loader. The asset processor stores the name
    // of the extension's loader, so there it takes over: a game without this one then has Bevy's.
    let is_ours = |extension: &&str| {
        let loader = block_on(poll_once(server.get_asset_loader_with_extension(extension)));
        matches!(loader, Some(Ok(loader)) if loader.type_path() == DdsGltfLoader::type_path())
    };
    let extensions =
        EXTENSIONS.iter().copied().filter(|_| link.servers.has_processor).filter(is_ours);
    let second = Wrapper { bevy: second, link: link.clone(), extensions: extensions.collect() };
    without_warnings(|| server.register_loader(NamedAs::<GltfLoader, _>::new(second)));
}

/// A name that `.meta` files may store.
#[derive(TypePath)]
#[type_path = "bevy_dds"]
struct DdsGltfLoader;

/// The loader. It is registered under two names.
struct Wrapper {
    bevy: GltfLoader,
    link: LoaderLink,
    /// Besides those that were claimed for it in advance.
    extensions: Vec<&'static str>,
}

impl<Name: TypePath + Send + Sync> AssetLoader for NamedAs<Name, Wrapper> {
    type Asset = Gltf;
    type Settings = GltfLoaderSettings;
    type Error = BevyError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        settings: &GltfLoaderSettings,
        context: &mut LoadContext<'_>,
    ) -> Result<Gltf> {
        let SplitFile { bytes, json, apart } = split_read::read(reader).await?;
        let Some(original) = for_bevy::parse(&bytes, json)? else {
            return Ok(GltfLoader::load_gltf(&self.bevy, &bytes, context, settings).await?);
        };
        let inputs = LoadInputs::of(&self.link, context).await;
        let server = inputs.game_server();
        let mut images = Images::new(&original, &inputs.path, apart);
        let around = Surroundings {
            path: &inputs.path,
            images: &mut images,
            files: Files::Context(context),
            server: server.as_deref(),
        };
        let Rewritten { json, mut embedded, normal_maps } =
            rewrite::rewrite(&original, around).await;

        // No material uses a repeat, so only a game that has asked for it by name has its handle yet.
        embedded.retain(|embedded| {
            !embedded.is_repeat || context.has_labeled_asset(label_of(embedded.texture))
        });
        inputs.mark_normal_maps(&normal_maps);
        let is_changed = json != original.json || original.is_repaired;
        let rewritten = is_changed.then(|| for_bevy::to_bytes(&original, &json)).transpose()?;
        let gltf = GltfLoader::load_gltf(
            &self.bevy,
            rewritten.as_ref().unwrap_or(&bytes),
            context,
            settings,
        )
        .await;
        inputs.report_normal_maps(normal_maps);
        drop(rewritten);
        let gltf = gltf?;

        let last_users =
            HashMap::<_, _>::from_iter(embedded.iter().map(|it| (it.image, it.texture)));
        for this in &embedded {
            let is_last = last_users[&this.image] == this.texture;
            replace_stand_in(this, is_last, &mut images, &inputs, context)
                .await
                .map_err(|error| format!("the DDS image of texture {}: {error}", this.texture))?;
        }
        Ok(gltf)
    }

    fn extensions(&self) -> &[&str] {
        &self.extensions
    }
}

async fn replace_stand_in(
    &Embedded { texture, image, normal, .. }: &Embedded,
    is_last_use: bool,
    images: &mut Images<'_>,
    inputs: &LoadInputs,
    context: &mut LoadContext<'_>,
) -> Result<(), Error> {
    let label = label_of(texture);
    let Some(stand_in) = context.get_labeled(&label).and_then(|asset| asset.get::<Image>()) else {
        return Ok(());
    };
    let chosen = ImageLoaderSettings {
        is_srgb: stand_in.texture_descriptor.format.is_srgb(),
        sampler: stand_in.sampler.clone(),
        asset_usage: stand_in.asset_usage,
        ..default()
    };
    let mut inputs = inputs.clone();
    inputs.path = inputs.path.with_label(label.clone());
    let overrides = Overrides::Embedded { image, chosen, normal };
    let image = images.load(&inputs, overrides, is_last_use, &mut Files::Context(context)).await?;
    context.add_labeled_asset(label, image);
    Ok(())
}

fn label_of(texture: usize) -> String {
    GltfAssetLabel::Texture(texture).to_string()
}
