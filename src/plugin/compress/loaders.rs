//! The loaders that stand in for Bevy's own for PNG, JPEG, TGA and HDR. They hand on what is not taken.

use bevy::{
    asset::{
        AssetLoader, LoadContext,
        io::{Reader, SliceReader},
    },
    image::{HdrTextureLoader, HdrTextureLoaderSettings, ImageLoader, ImageLoaderSettings},
    prelude::*,
    tasks::{block_on, futures_lite::StreamExt, poll_once},
};
use bytes::Bytes;

use super::{Compressor, Order};
use crate::{
    DdsError,
    names::{PICTURES, has_extension},
    plugin::{
        load::{
            DdsLoader, LoadInputs, LoaderLink, Overrides, browser_thread, load_any, whole::read_all,
        },
        workarounds::{borrowed_name::NamedAs, extensions::without_warnings},
    },
    read::unpack::starts_as_dds,
    write::{
        KnownUse,
        usage::{
            material::Sampling,
            names::{Sibling, Siblings, doubtful_word},
        },
    },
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
    // A load that relabels the texels needs them as they are.
    let is_picture =
        has_extension(inputs.path.path(), PICTURES) && settings.texture_format.is_none();
    let Some(compressor) = inputs.compressor().filter(|_| is_picture) else {
        return Ok(Attempt::NotTaken);
    };
    let Some(order) = order(compressor, inputs, settings).await else {
        return Ok(Attempt::NotTaken);
    };
    let permit = compressor.permit().await;
    let bytes = Bytes::from(read_all(reader).await?);
    // The asset processor's pictures are DDS already.
    if !starts_as_dds(&bytes)
        && let Some(compressed) = compressor.compress(&bytes, &order).await
    {
        drop(permit);
        let image =
            compressor.load(compressed, &order, inputs, Overrides::Bevy(settings.clone())).await?;
        return Ok(image.map_or(Attempt::Read(bytes), |image| Attempt::Loaded(image.into())));
    }
    Ok(Attempt::Read(bytes))
}

async fn order(
    compressor: &Compressor,
    inputs: &LoadInputs,
    settings: &ImageLoaderSettings,
) -> Option<Order> {
    if let Some((material, model)) = inputs.file_use().material {
        return compressor.order(inputs, Some(&model), KnownUse::Material(material));
    }
    let path = Some(inputs.path.path())
        .filter(|path| compressor.includes(path))?
        .to_string_lossy()
        .into_owned();
    let sibling = sibling_of(inputs, &path).await;
    let known = KnownUse::File {
        path,
        sibling,
        sampling: Sampling::Mipmaps,
        loads_as_linear: !settings.is_srgb,
    };
    compressor.order(inputs, None, known)
}

/// The folder is listed only for a doubtful name. A web server lists none.
async fn sibling_of(inputs: &LoadInputs, path: &str) -> Option<Sibling> {
    doubtful_word(path).filter(|_| !browser_thread::IS_SHARED)?;
    let server = inputs.game_server()?;
    let source = server.get_source(inputs.path.source()).ok()?;
    let files = source.reader().read_directory(inputs.path.path().parent()?).await.ok()?;
    Siblings::new(files.collect::<Vec<_>>().await).of(path)
}
