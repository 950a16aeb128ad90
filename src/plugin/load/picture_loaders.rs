//! The loaders that stand in for Bevy's own for PNG, JPEG, TGA, WebP and HDR. They hand on what is not taken.

use bevy::{
    asset::{
        AssetLoader, LoadContext,
        io::{Reader, SliceReader},
    },
    image::{HdrTextureLoader, HdrTextureLoaderSettings, ImageLoader, ImageLoaderSettings},
    prelude::*,
    tasks::{block_on, poll_once},
};

use super::{
    DdsLoader, LoadInputs, LoaderLink,
    pictures::{Attempt, attempt},
};
use crate::{
    DdsError,
    plugin::{
        compress::picture_extensions,
        workarounds::{borrowed_name::NamedAs, extensions::without_warnings},
    },
};

/// Those that are taken over from Bevy's `ImageLoader`.
fn extensions() -> Vec<&'static str> {
    picture_extensions().filter(|&extension| extension != "hdr").collect()
}

/// The name of the loader for the loads that start while plugins are still being added.
#[derive(TypePath, Resource)]
#[type_path = "bevy_dds"]
struct DdsPictureLoader;

/// The extensions that no loader of the game's own has.
fn free(server: &AssetServer, extensions: &[&'static str]) -> Vec<&'static str> {
    let known =
        [ImageLoader::type_path(), HdrTextureLoader::type_path(), DdsPictureLoader::type_path()];
    let is_free = |extension: &&str| match block_on(poll_once(
        server.get_asset_loader_with_extension(extension),
    )) {
        Some(Ok(loader)) => known.contains(&loader.type_path()),
        _ => true,
    };
    extensions.iter().copied().filter(is_free).collect()
}

pub fn claim_early_loads(world: &mut World) {
    let server = world.resource::<AssetServer>();
    let extensions = free(server, &extensions());
    without_warnings(|| {
        server.preregister_loader::<NamedAs<DdsPictureLoader, ForPictures>>(&extensions)
    });
    world.insert_resource(DdsPictureLoader);
}

/// They have the names of Bevy's, so that `.meta` files that name those reach them, and so that the
/// asset processor stores no name that a game without this plugin would lack.
pub fn register(world: &mut World, server: &AssetServer, link: &LoaderLink) {
    let for_dds = DdsLoader::from_world(world);
    let loader = |extensions| ForPictures(for_dds.clone(), extensions);
    if world.remove_resource::<DdsPictureLoader>().is_some() {
        server.register_loader(NamedAs::<DdsPictureLoader, _>::new(loader(Vec::new())));
    }
    if link.compressor.is_some() {
        without_warnings(|| {
            // Without a renderer, Bevy's name is still reserved, and the first of these only fills that place.
            for _ in 0..2 {
                let pictures = loader(free(server, &extensions()));
                server.register_loader(NamedAs::<ImageLoader, _>::new(pictures));
            }
            let skies = ForHdr(link.clone(), free(server, &["hdr"]));
            server.register_loader(NamedAs::<HdrTextureLoader, _>::new(skies));
            // The last one gets the pictures with no known extension.
            server.register_loader(for_dds.clone());
        });
    }
}

struct ForPictures(DdsLoader, Vec<&'static str>);

impl<Name: TypePath + Send + Sync> AssetLoader for NamedAs<Name, ForPictures> {
    type Asset = Image;
    type Settings = ImageLoaderSettings;
    type Error = DdsError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        settings: &ImageLoaderSettings,
        context: &mut LoadContext<'_>,
    ) -> Result<Image, DdsError> {
        self.0.load(reader, settings, context).await
    }

    fn extensions(&self) -> &[&str] {
        &self.1
    }
}

struct ForHdr(LoaderLink, Vec<&'static str>);

impl AssetLoader for NamedAs<HdrTextureLoader, ForHdr> {
    type Asset = Image;
    type Settings = HdrTextureLoaderSettings;
    type Error = BevyError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        settings: &HdrTextureLoaderSettings,
        context: &mut LoadContext<'_>,
    ) -> Result<Image> {
        let inputs = LoadInputs::of(&self.0, context).await;
        let given = ImageLoaderSettings { asset_usage: settings.asset_usage, ..default() };
        Ok(match attempt(&inputs, reader, &given).await? {
            Attempt::Loaded(image) => *image,
            Attempt::Read(bytes) => {
                HdrTextureLoader.load(&mut SliceReader::new(&bytes), settings, context).await?
            }
            Attempt::NotTaken => HdrTextureLoader.load(reader, settings, context).await?,
        })
    }

    fn extensions(&self) -> &[&str] {
        &self.1
    }
}
