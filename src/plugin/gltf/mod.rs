//! A glTF loader that wraps Bevy's, for `MSFT_texture_dds` and for DDS images inside the file.
//!
//! Bevy's extension hooks come too late for this: by then, the file has failed validation or its
//! fallback images are loading. So the document is rewritten first. Each DDS image inside it gives
//! way to a stand-in, which shows the colour space and sampler that Bevy chose for the texture, and
//! is then replaced under the same label.

mod document;
mod embedded;
mod files;
mod reload;
mod rewrite;
mod uses;

use std::{
    marker::PhantomData,
    sync::{Arc, Weak},
};

use bevy::{
    asset::{AssetLoader, LoadContext, io::Reader},
    gltf::{
        DefaultGltfImageSampler, GltfLoader, GltfLoaderSettings, GltfPlugin,
        extensions::GltfExtensionHandlers,
    },
    image::{CompressedImageFormatSupport, CompressedImageFormats, ImageLoaderSettings},
    prelude::*,
};

use super::{
    extensions::claim_once_added,
    load::{LoadInputs, LoaderLink, Overrides},
};
use document::Document;
use embedded::Images;
use files::Files;
pub use reload::EmbeddedReloads;
use rewrite::{Embedded, Rewritten, Surroundings};

const EXTENSIONS: &[&str] = &["gltf", "glb"];

pub fn build(app: &mut App) {
    app.init_resource::<EmbeddedReloads>();
    // `GltfPlugin` adds this resource just after it has claimed the extensions.
    claim_once_added::<GltfExtensionHandlers>(app, |server| {
        server.preregister_loader::<Wrapper<DdsGltfLoader>>(EXTENSIONS)
    });
}

/// Two of Bevy's loaders, set up as `GltfPlugin` sets up its own, but for what the device decides.
#[derive(Resource)]
struct BevyLoaders([GltfLoader; 2]);

pub fn finish(app: &mut App) {
    let Some(&plugin) = app.get_added_plugins::<GltfPlugin>().first() else { return };
    let loaders = std::array::from_fn(|_| GltfLoader {
        supported_compressed_formats: CompressedImageFormats::NONE,
        custom_vertex_attributes: plugin.custom_vertex_attributes.clone(),
        default_sampler: default(),
        default_convert_coordinates: plugin.convert_coordinates,
        extensions: app.world().resource::<GltfExtensionHandlers>().0.clone(),
        default_skinned_mesh_bounds_policy: plugin.skinned_mesh_bounds_policy,
        #[cfg(bevy_next)]
        default_mesh_compression: plugin.mesh_compression.clone(),
    });
    app.insert_resource(BevyLoaders(loaders));
}

/// The server owns its loaders, so they must not own it.
#[derive(Resource)]
struct ServerForLoaders(
    #[expect(dead_code, reason = "it only keeps the weak ones alive")] Arc<AssetServer>,
);

pub fn register_loaders(world: &mut World, server: &AssetServer, link: &LoaderLink) {
    let Some(BevyLoaders(mut loaders)) = world.remove_resource() else { return };
    for loader in &mut loaders {
        loader.default_sampler = world.resource::<DefaultGltfImageSampler>().get_internal();
        if let Some(CompressedImageFormatSupport(formats)) = world.get_resource() {
            loader.supported_compressed_formats = *formats;
        }
    }
    let ([first, second], owned) = (loaders, Arc::new(server.clone()));
    server.register_loader(Wrapper::<DdsGltfLoader>::new(first, link, &owned));
    // For the `.meta` files that name Bevy's loader.
    server.register_loader(Wrapper::<GltfLoader>::new(second, link, &owned));
    world.insert_resource(ServerForLoaders(owned));
}

/// The name that processed assets store in their `.meta`.
#[derive(TypePath)]
#[type_path = "bevy_dds"]
struct DdsGltfLoader;

/// The loader, under the name of the type `Name`.
struct Wrapper<Name> {
    bevy: GltfLoader,
    link: LoaderLink,
    server: Weak<AssetServer>,
    name: PhantomData<Name>,
}

impl<Name> Wrapper<Name> {
    fn new(bevy: GltfLoader, link: &LoaderLink, server: &Arc<AssetServer>) -> Self {
        Self { bevy, link: link.clone(), server: Arc::downgrade(server), name: PhantomData }
    }
}

impl<Name: TypePath> TypePath for Wrapper<Name> {
    fn type_path() -> &'static str {
        Name::type_path()
    }

    fn short_type_path() -> &'static str {
        Name::short_type_path()
    }
}

impl<Name: TypePath + Send + Sync> AssetLoader for Wrapper<Name> {
    type Asset = Gltf;
    type Settings = GltfLoaderSettings;
    type Error = BevyError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        settings: &GltfLoaderSettings,
        context: &mut LoadContext<'_>,
    ) -> Result<Gltf> {
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes).await?;
        let Some(original) = Document::parse(&bytes)? else {
            return Ok(GltfLoader::load_gltf(&self.bevy, &bytes, context, settings).await?);
        };
        let inputs = self.link.inputs_for(context);
        let server = self.server.upgrade().filter(|_| !inputs.is_for_processor);
        let mut images = Images::new(&original, &inputs.path);
        let around = Surroundings {
            path: &inputs.path,
            images: &mut images,
            files: Files::Context(context),
            server: server.as_deref(),
        };
        let Rewritten { document, embedded, normal_maps } =
            rewrite::rewrite(&original, around).await;

        // Bevy starts to load these files, and has no setting that could tell their loader.
        let marks = inputs.mark_normal_maps(normal_maps);
        let is_changed = document.json != original.json || original.had_byte_order_mark;
        let rewritten = is_changed.then(|| document.to_bytes());
        let gltf = GltfLoader::load_gltf(
            &self.bevy,
            rewritten.as_ref().unwrap_or(&bytes),
            context,
            settings,
        )
        .await?;
        drop((marks, rewritten));

        for embedded in embedded {
            replace_stand_in(&embedded, &mut images, &inputs, context).await.map_err(|error| {
                format!("the DDS image of texture {}: {error}", embedded.texture)
            })?;
        }
        Ok(gltf)
    }
}

async fn replace_stand_in(
    &Embedded { texture, image, normal, is_repeat }: &Embedded,
    images: &mut Images<'_>,
    inputs: &LoadInputs,
    context: &mut LoadContext<'_>,
) -> Result<(), document::Error> {
    let label = GltfAssetLabel::Texture(texture).to_string();
    let Some(stand_in) = context.get_labeled(&label).and_then(|asset| asset.get::<Image>()) else {
        return Ok(());
    };
    let chosen = ImageLoaderSettings {
        is_srgb: stand_in.texture_descriptor.format.is_srgb(),
        sampler: stand_in.sampler.clone(),
        asset_usage: stand_in.asset_usage,
        ..default()
    };
    if is_repeat && !is_wanted(&label, context) {
        return Ok(());
    }
    let mut inputs = inputs.clone();
    inputs.path = inputs.path.with_label(label.clone());
    let overrides = Overrides::Embedded { image, chosen, normal };
    let image = images.load(&inputs, overrides, &mut Files::Context(context)).await?;
    context.add_labeled_asset(label, image);
    Ok(())
}

/// Whether anything holds the texture with this label, such as a game that asked for it by name.
fn is_wanted(label: &str, context: &LoadContext) -> bool {
    // One handle is the context's own, and one is made here.
    let handle = context.begin_labeled_asset().get_label_handle::<Image>(label.to_owned());
    matches!(handle, Handle::Strong(handle) if Arc::strong_count(&handle) > 2)
}
