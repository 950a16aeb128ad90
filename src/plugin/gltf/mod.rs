//! A glTF loader that wraps Bevy's, for `MSFT_texture_dds` and for DDS images inside the file.
//!
//! Bevy's extension hooks come too late for this: by then, the file has failed validation or its
//! fallback images are loading. So the document is rewritten first. Each DDS image inside it gives
//! way to a stand-in, which shows the colour space and sampler that Bevy chose for the texture, and
//! is then replaced under the same label.

mod document;
mod embedded;

use std::{marker::PhantomData, sync::Arc};

use bevy::{
    asset::{AssetLoader, LoadContext, io::Reader},
    gltf::{
        DefaultGltfImageSampler, GltfLoader, GltfLoaderSettings, GltfPlugin,
        extensions::GltfExtensionHandlers,
    },
    image::{CompressedImageFormatSupport, CompressedImageFormats, ImageLoaderSettings},
    prelude::*,
};

use super::{once_added, registry::Registry};
use document::Document;
use embedded::{Files, Target};

const EXTENSIONS: &[&str] = &["gltf", "glb"];

pub fn build(app: &mut App) {
    // `GltfPlugin` adds this resource just after it has claimed the extensions.
    once_added::<GltfExtensionHandlers>(app, |server| {
        server.preregister_loader::<Wrapper<DdsGltfLoader>>(EXTENSIONS)
    });
}

/// Two of Bevy's loaders, set up as `GltfPlugin` sets up its own, but for what the device decides.
#[derive(Resource)]
struct Unstarted([GltfLoader; 2]);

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
    app.insert_resource(Unstarted(loaders));
}

pub fn start(world: &mut World, server: &AssetServer, registry: &Registry) {
    let Some(Unstarted(mut loaders)) = world.remove_resource() else { return };
    for loader in &mut loaders {
        loader.default_sampler = world.resource::<DefaultGltfImageSampler>().get_internal();
        if let Some(CompressedImageFormatSupport(formats)) = world.get_resource() {
            loader.supported_compressed_formats = *formats;
        }
    }
    let [first, second] = loaders;
    server.register_loader(Wrapper::<DdsGltfLoader>(first, registry.clone(), PhantomData));
    // For the `.meta` files that name Bevy's loader.
    server.register_loader(Wrapper::<GltfLoader>(second, registry.clone(), PhantomData));
}

/// The name that processed assets store in their `.meta`.
#[derive(TypePath)]
#[type_path = "bevy_dds"]
struct DdsGltfLoader;

/// The loader, under the name of the type `Name`.
struct Wrapper<Name>(GltfLoader, Registry, PhantomData<Name>);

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
        let Some(mut document) = Document::with_dds(&bytes) else {
            return Ok(GltfLoader::load_gltf(&self.0, &bytes, context, settings).await?);
        };
        let embedded = document.rewrite();
        let gltf = GltfLoader::load_gltf(&self.0, &document.to_bytes(), context, settings).await?;
        if embedded.is_empty() {
            return Ok(gltf);
        }

        let ticket = self.1.begin(context, None);
        let mut targets = Vec::new();
        for embedded in embedded {
            let label = GltfAssetLabel::Texture(embedded.texture).to_string();
            let Some(stand_in) = context.get_labeled(&label).and_then(|asset| asset.get::<Image>())
            else {
                continue;
            };
            let chosen = ImageLoaderSettings {
                is_srgb: stand_in.texture_descriptor.format.is_srgb(),
                sampler: stand_in.sampler.clone(),
                asset_usage: stand_in.asset_usage,
                ..default()
            };
            let image = embedded::load(
                &mut document,
                &embedded,
                &chosen,
                &ticket,
                &mut Files::Context(context),
            )
            .await?;
            let id = context.add_labeled_asset(label, image).id();
            targets.push(Target { texture: embedded.texture, chosen, id });
        }
        let targets = targets.into();
        ticket.reload_with(Arc::new(move |server, ticket| {
            embedded::reload(server, ticket, &targets)
        }));
        Ok(gltf)
    }
}
