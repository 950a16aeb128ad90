//! The loaders that stand in for Bevy's own for PNG, JPEG, TGA and HDR. They hand on what is not taken.

use bevy::{
    asset::{
        AssetLoader, LoadContext, RenderAssetUsages,
        io::{Reader, SliceReader},
    },
    image::{HdrTextureLoader, HdrTextureLoaderSettings, ImageLoader, ImageLoaderSettings},
    prelude::*,
    tasks::{block_on, poll_once},
};
use bytes::Bytes;

use crate::{
    DdsError,
    names::{PICTURES, has_extension},
    plugin::{
        load::{DdsLoader, LoadInputs, LoaderLink, Overrides, load_any, whole::read_all},
        workarounds::{borrowed_name::NamedAs, extensions::without_warnings},
    },
    read::unpack::starts_as_dds,
    write::{KnownUse, LooseFile, usage::material::Sampling},
};

/// Those of Bevy's `ImageLoader`.
const EXTENSIONS: [&str; 4] = ["png", "jpg", "jpeg", "tga"];

/// The name of the loader for the loads that start while plugins are still being added.
#[derive(TypePath, Resource)]
#[type_path = "bevy_dds"]
struct DdsPictureLoader;

/// Those that no loader of the game's own has.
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

pub(super) fn claim_early_loads(world: &mut World) {
    let server = world.resource::<AssetServer>();
    let extensions = free(server, &EXTENSIONS);
    without_warnings(|| {
        server.preregister_loader::<NamedAs<DdsPictureLoader, ForPictures>>(&extensions)
    });
    world.insert_resource(DdsPictureLoader);
}

/// They have the names of Bevy's, so that `.meta` files that name those reach them, and so that the
/// asset processor stores no name that a game without this plugin would lack.
pub fn register(world: &mut World, server: &AssetServer, link: &LoaderLink) {
    let loader = |extensions| ForPictures(link.clone(), extensions);
    if world.remove_resource::<DdsPictureLoader>().is_some() {
        server.register_loader(NamedAs::<DdsPictureLoader, _>::new(loader(Vec::new())));
    }
    if link.compressor.is_some() {
        without_warnings(|| {
            // Without a renderer, Bevy's name is still reserved, and the first of these only fills that place.
            for _ in 0..2 {
                server.register_loader(NamedAs::<ImageLoader, _>::new(loader(free(
                    server,
                    &EXTENSIONS,
                ))));
            }
            server.register_loader(NamedAs::<HdrTextureLoader, _>::new(ForHdr(loader(free(
                server,
                &["hdr"],
            )))));
            // The last one gets the pictures with no known extension.
            server.register_loader(DdsLoader(link.clone()));
        });
    }
}

struct ForPictures(LoaderLink, Vec<&'static str>);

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
        let loader: &ForPictures = self;
        load(LoadInputs::of(&loader.0, context).await, reader, settings, context).await
    }

    fn extensions(&self) -> &[&str] {
        let loader: &ForPictures = self;
        &loader.1
    }
}

struct ForHdr(ForPictures);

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
        let ForHdr(ForPictures(link, _)) = &**self;
        let (inputs, given) = (
            LoadInputs::of(link, context).await,
            ImageLoaderSettings { asset_usage: settings.asset_usage, ..default() },
        );
        Ok(match attempt(&inputs, reader, &given).await? {
            Attempt::Loaded(image) => *image,
            Attempt::Read(bytes) => {
                HdrTextureLoader.load(&mut SliceReader::new(&bytes), settings, context).await?
            }
            Attempt::NotTaken => HdrTextureLoader.load(reader, settings, context).await?,
        })
    }

    fn extensions(&self) -> &[&str] {
        let ForHdr(ForPictures(_, extensions)) = &**self;
        extensions
    }
}

/// Loads any image, and compresses it if it is a picture that is taken.
pub async fn load(
    inputs: LoadInputs,
    reader: &mut dyn Reader,
    settings: &ImageLoaderSettings,
    context: &mut LoadContext<'_>,
) -> Result<Image, DdsError> {
    match attempt(&inputs, reader, settings).await? {
        Attempt::Loaded(image) => Ok(*image),
        Attempt::Read(bytes) => {
            load_any(&inputs, &mut SliceReader::new(&bytes), settings, context).await
        }
        Attempt::NotTaken => load_any(&inputs, reader, settings, context).await,
    }
}

enum Attempt {
    Loaded(Box<Image>),
    /// The file was read, and is to load as it would without this plugin.
    Read(Bytes),
    NotTaken,
}

async fn attempt(
    inputs: &LoadInputs,
    reader: &mut dyn Reader,
    settings: &ImageLoaderSettings,
) -> Result<Attempt, DdsError> {
    let path = inputs.path.path();
    let compressor = inputs.compressor().filter(|compressor| {
        has_extension(path, PICTURES)
            && (inputs.file_use().material.is_some() || compressor.includes(path))
    });
    let Some((compressor, known)) = compressor.zip(known_use(inputs, settings)) else {
        return Ok(Attempt::NotTaken);
    };
    let given = Overrides::Bevy(settings.clone());
    if compressor.order(inputs, known.clone(), &given).is_none() {
        return Ok(Attempt::NotTaken);
    }
    let permit = compressor.permit().await;
    let bytes = Bytes::from(read_all(reader).await?);
    // The asset processor's pictures are DDS already. The game may have shown this one by now.
    if !starts_as_dds(&bytes)
        && let Some(order) = compressor.order(inputs, known, &given)
        && let Some(compressed) = compressor.compress(&bytes, &order).await
    {
        drop(permit);
        let image = compressor.load(compressed, &order, inputs, given).await?;
        return Ok(image.map_or(Attempt::Read(bytes), |image| Attempt::Loaded(image.into())));
    }
    Ok(Attempt::Read(bytes))
}

/// What a picture's load says of it, unless that asks for the picture as Bevy loads it.
fn known_use(inputs: &LoadInputs, settings: &ImageLoaderSettings) -> Option<KnownUse> {
    if settings.texture_format.is_some() || settings.asset_usage == RenderAssetUsages::MAIN_WORLD {
        return None;
    }
    let request = inputs.request(&Overrides::Bevy(settings.clone()));
    // The config may change, so its sampler is followed by the live image instead.
    let sampling = match request.real_sampler() {
        Some(sampler) if request.settings.sampler == settings.sampler => Sampling::of(sampler),
        _ => Sampling::Mipmaps,
    };
    // A model's use takes the place of what is said here, but this sampler is the one that is used.
    if sampling == Sampling::Exact && inputs.file_use().material.is_some() {
        return None;
    }
    let (path, loads_as_linear) = (inputs.path.path().to_string_lossy().into(), !settings.is_srgb);
    Some(KnownUse::File(LooseFile { path, sampling, loads_as_linear, ..default() }))
}
