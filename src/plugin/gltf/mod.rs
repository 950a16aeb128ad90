//! A glTF loader that wraps Bevy's, for `MSFT_texture_dds` and for DDS images inside the file.
//!
//! Bevy's extension hooks come too late for this: by then, the file has failed validation or its
//! fallback images are loading. So the document is rewritten first. Each DDS image inside it gives
//! way to a stand-in, which shows the colour space and sampler that Bevy chose for the texture, and
//! is then replaced under the same label. So does each picture that `DdsCompressPlugin` takes.

mod embedded;
mod files;
mod for_bevy;
#[cfg(feature = "encode")]
mod pictures;
mod rewrite;
mod uses;

use std::fmt::Display;

use bevy::{
    asset::{AssetLoader, LoadContext, io::Reader},
    gltf::{
        DefaultGltfImageSampler, GltfLoader, GltfLoaderSettings, GltfPlugin,
        extensions::GltfExtensionHandlers,
    },
    image::{CompressedImageFormatSupport, ImageLoaderSettings},
    prelude::*,
    tasks::{BoxedFuture, block_on, poll_once},
};
use bytes::Bytes;

use super::{
    load::{LoadInputs, LoaderLink, Overrides, Stored, import_inside, whole::read_all},
    workarounds::{
        borrowed_name::NamedAs,
        extensions::{claim_once_added, without_warnings},
        holders::is_held_elsewhere,
    },
};
use embedded::Images;
use rewrite::{Embedded, External, Rewritten, Surroundings};

const EXTENSIONS: &[&str] = &["gltf", "glb"];

pub fn build(app: &mut App) {
    // `GltfPlugin` adds this resource just after it has claimed the extensions.
    claim_once_added::<GltfExtensionHandlers>(app, |server| {
        server.preregister_loader::<NamedAs<DdsGltfLoader, Wrapper>>(EXTENSIONS)
    });
}

/// Bevy's loader, set up as `GltfPlugin` sets up its own, but for what the device decides.
#[derive(Resource)]
struct BevyLoader(GltfLoader);

pub fn finish(app: &mut App) {
    let Some(&plugin) = app.get_added_plugins::<GltfPlugin>().first() else { return };
    let loader = crate::compat::gltf_loader(plugin, app.world().resource());
    app.insert_resource(BevyLoader(loader));
}

pub fn register_loaders(world: &mut World, server: &AssetServer, link: &LoaderLink) {
    let Some(BevyLoader(mut loader)) = world.remove_resource() else { return };
    loader.default_sampler = world.resource::<DefaultGltfImageSampler>().get_internal();
    if let Some(CompressedImageFormatSupport(formats)) = world.get_resource() {
        loader.supported_compressed_formats = *formats;
    }
    let first = Wrapper { bevy: loader.into(), link: link.clone(), extensions: Vec::new() };
    server.register_loader(NamedAs::<DdsGltfLoader, _>::new(first.clone()));

    // This one is for the `.meta` files that name Bevy's loader. The asset processor stores the name
    // of the extension's loader, so there it takes over: a game without this one then has Bevy's.
    let is_ours = |extension: &&str| {
        let loader = block_on(poll_once(server.get_asset_loader_with_extension(extension)));
        matches!(loader, Some(Ok(loader)) if loader.type_path() == DdsGltfLoader::type_path())
    };
    let extensions =
        EXTENSIONS.iter().copied().filter(|_| link.servers.has_processor).filter(is_ours);
    let second = Wrapper { extensions: extensions.collect(), ..first };
    without_warnings(|| server.register_loader(NamedAs::<GltfLoader, _>::new(second)));
}

/// A name that `.meta` files may store.
#[derive(TypePath)]
#[type_path = "bevy_dds"]
struct DdsGltfLoader;

/// The loader. It is registered under two names.
#[derive(Clone)]
struct Wrapper {
    bevy: std::sync::Arc<GltfLoader>,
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
        self.load_boxed(reader, settings, context).await
    }

    fn extensions(&self) -> &[&str] {
        &self.extensions
    }
}

impl Wrapper {
    /// Compiled once, for both names.
    fn load_boxed<'a>(
        &'a self,
        reader: &'a mut dyn Reader,
        settings: &'a GltfLoaderSettings,
        context: &'a mut LoadContext<'_>,
    ) -> BoxedFuture<'a, Result<Gltf>> {
        Box::pin(self.load_model(reader, settings, context))
    }

    async fn load_model(
        &self,
        reader: &mut dyn Reader,
        settings: &GltfLoaderSettings,
        context: &mut LoadContext<'_>,
    ) -> Result<Gltf> {
        let bytes = Bytes::from(read_all(reader).await?);
        let Some(original) = for_bevy::parse(&bytes)? else {
            return Ok(GltfLoader::load_gltf(&self.bevy, &bytes, context, settings).await?);
        };
        let inputs = LoadInputs::of(&self.link, context).await;
        let server = inputs.game_server();
        let mut images = Images::new(&original, &inputs.path, &bytes);
        #[cfg(feature = "encode")]
        let mut pictures = pictures::Pictures::find(&original, &inputs, &self.bevy, settings);
        let around = Surroundings {
            #[cfg(feature = "encode")]
            pictures: &pictures.of_texture,
            #[cfg(not(feature = "encode"))]
            pictures: &default(),
            path: &inputs.path,
            images: &mut images,
            context,
            server: server.as_deref(),
        };
        let Rewritten { json, mut embedded, mut files } = rewrite::rewrite(&original, around).await;

        #[cfg(feature = "encode")]
        {
            embedded.iter_mut().for_each(|it| it.usage.material = pictures.material_of(it.texture));
            for External { texture, path, usage, .. } in files.iter_mut().filter(|it| it.is_dds) {
                usage.material = pictures.material_of(*texture);
                usage.comes_late = usage.material.is_some() && inputs.is_loose(path);
            }
            if inputs.rerun.is_none() {
                pictures.start(&embedded, &mut images, context).await?;
            }
        }
        let files = files.drain(..).map(|External { path, usage, .. }| (path, usage));
        #[cfg(feature = "encode")]
        let files = files.chain(std::mem::take(&mut pictures.files));
        let rewritten = for_bevy::to_bytes(&original, &json)?;
        let marks = inputs.mark_uses(files.collect());
        let text = rewritten.as_deref().unwrap_or(&bytes);
        let gltf = GltfLoader::load_gltf(&self.bevy, text, context, settings).await;
        drop((marks, rewritten));
        let gltf = gltf?;

        // No material uses a repeat, but the game or another extension's handler may have its handle.
        embedded.retain(|it| {
            !it.is_repeat || is_held_elsewhere::<Image>(context, label_of(it.texture))
        });
        for this in &embedded {
            let label = label_of(this.texture);
            let Some(given) = chosen_for_stand_in(this, context) else { continue };
            let kind = if this.picture.is_some() { "picture" } else { "DDS image" };
            let failed =
                |error: &dyn Display| format!("the {kind} of texture {}: {error}", this.texture);
            let (bytes, origin) =
                images.read(this.image, context).await.map_err(|it| failed(&it))?;
            let inputs = inputs.inside(&label, origin);
            let image = match this.picture.filter(|_| inputs.rerun.is_none()) {
                #[cfg(feature = "encode")]
                Some(picture) => pictures
                    .load(picture, bytes, &inputs, &given)
                    .await
                    .map_err(|it| failed(&it))?,
                _ => import_inside(Stored::File(bytes), &inputs, given)
                    .await
                    .map_err(|it| failed(&it))?,
            };
            context.add_labeled_asset(label, image);
        }
        Ok(gltf)
    }
}

/// What Bevy's loader chose for a texture, as its stand-in shows.
fn chosen_for_stand_in(
    Embedded { texture, usage, .. }: &Embedded,
    context: &LoadContext,
) -> Option<Overrides> {
    let stand_in = context.get_labeled(label_of(*texture))?.get::<Image>()?;
    let chosen = ImageLoaderSettings {
        is_srgb: stand_in.texture_descriptor.format.is_srgb(),
        sampler: stand_in.sampler.clone(),
        asset_usage: stand_in.asset_usage,
        ..default()
    };
    Some(Overrides::InModel(chosen, usage.clone()))
}

fn label_of(texture: usize) -> String {
    GltfAssetLabel::Texture(texture).to_string()
}
