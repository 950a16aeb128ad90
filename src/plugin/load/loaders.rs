//! The two asset loaders, which differ only in where their settings come from.

use std::sync::{Arc, LazyLock};

use async_lock::OnceCell;
use bevy::{
    asset::{
        AssetLoader, LoadContext,
        io::{Reader, VecReader},
    },
    image::{CompressedImageFormats, ImageFormatSetting, ImageLoader, ImageLoaderSettings},
    prelude::*,
    tasks::{BoxedFuture, futures::now_or_never},
};

#[cfg(feature = "encode")]
use super::pictures::Attempt;
use super::{LoadInputs, LoaderLink, Overrides, load_image, read_start_for, whole::read_up_to};
use crate::{DdsError, DdsSettings, names, read::unpack::starts_as_dds};

pub fn extensions() -> &'static [&'static str] {
    static SPELLINGS: LazyLock<Vec<&str>> =
        LazyLock::new(|| names::spellings(names::DDS).map(|spelling| &*spelling.leak()).collect());
    &SPELLINGS
}

/// The loader of `.dds` files, packed or not, which [`DdsPlugin`](crate::DdsPlugin) registers.
///
/// It takes Bevy's own [`ImageLoaderSettings`], as existing code and the glTF loader pass them.
/// Each field that is not at its default overrides [`DdsConfig`](crate::DdsConfig).
///
/// ```no_run
/// use bevy::{image::ImageLoaderSettings, prelude::*};
///
/// fn load(asset_server: Res<AssetServer>) {
///     let mask: Handle<Image> = asset_server
///         .load_builder()
///         .with_settings(|settings: &mut ImageLoaderSettings| settings.is_srgb = false)
///         .load("mask.dds");
/// }
/// ```
///
/// A game's own loader gets one by [`FromWorld`], before or after the plugin is added, and hands it
/// textures with [`import`](Self::import) or [`import_labeled`](Self::import_labeled).
#[derive(Clone, TypePath)]
// `.meta` files store this name.
#[type_path = "bevy_dds"]
pub struct DdsLoader(Arc<OnceCell<Option<LoaderLink>>>);

/// The one that all others of a world are clones of.
#[derive(Resource)]
struct FirstLoader(DdsLoader);

impl FromWorld for DdsLoader {
    fn from_world(world: &mut World) -> Self {
        if !world.contains_resource::<FirstLoader>() {
            // The plugin connects it before the first frame. Without the plugin, imports must not wait forever.
            let give_up = |loader: Res<FirstLoader>| loader.0.connect(None);
            world.get_resource_or_init::<Schedules>().add_systems(Last, give_up.run_if(run_once));
        }
        world.get_resource_or_insert_with(|| FirstLoader(Self(default()))).0.clone()
    }
}

impl DdsLoader {
    /// Only the first call counts.
    pub(in crate::plugin) fn connect(&self, link: Option<LoaderLink>) {
        now_or_never(self.0.set(link));
    }

    /// Waits until the device is known.
    pub(super) async fn link(&self) -> Result<&LoaderLink, DdsError> {
        self.0.wait().await.as_ref().ok_or(DdsError::MissingPlugin)
    }

    /// Compiled once, for all the names that this loader is registered under.
    fn load_boxed<'a>(
        &'a self,
        reader: &'a mut dyn Reader,
        settings: &'a ImageLoaderSettings,
        context: &'a mut LoadContext<'_>,
    ) -> BoxedFuture<'a, Result<Image, DdsError>> {
        Box::pin(async move {
            let inputs = LoadInputs::of(self.link().await?, context).await;
            #[cfg(feature = "encode")]
            match super::pictures::attempt(&inputs, reader, settings).await? {
                Attempt::Loaded(image) => return Ok(*image),
                Attempt::Read(bytes) => {
                    let reader = &mut bevy::asset::io::SliceReader::new(&bytes);
                    return load_any(&inputs, reader, settings, context).await;
                }
                Attempt::NotTaken => {}
            }
            load_any(&inputs, reader, settings, context).await
        })
    }
}

impl AssetLoader for DdsLoader {
    type Asset = Image;
    type Settings = ImageLoaderSettings;
    type Error = DdsError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        settings: &ImageLoaderSettings,
        context: &mut LoadContext<'_>,
    ) -> Result<Image, DdsError> {
        self.load_boxed(reader, settings, context).await
    }

    fn extensions(&self) -> &[&str] {
        extensions()
    }
}

/// Loads a DDS file, or any other image as Bevy does.
async fn load_any(
    inputs: &LoadInputs,
    reader: &mut dyn Reader,
    settings: &ImageLoaderSettings,
    context: &mut LoadContext<'_>,
) -> Result<Image, DdsError> {
    let start = read_start_for(inputs, reader).await?;
    if is_for_bevy(&start, settings, context) {
        let file = read_up_to(u64::MAX, start, reader).await?;
        let loader =
            ImageLoader::new(CompressedImageFormats::from_features(inputs.device().features));
        let loaded = loader.load(&mut VecReader::new(file), settings, context).await;
        let image = loaded.map_err(|error| DdsError::OtherImage(error.into()))?;
        return inputs.check_successor(&image).map(|()| image);
    }
    let overrides = match names::has_extension(context.path().path(), names::PICTURES) {
        true => Overrides::StandIn(settings.clone()),
        false => Overrides::Bevy(settings.clone()),
    };
    load_image(start, reader, inputs, overrides).await
}

/// Bevy sends every image with an extension that no loader claims, such as `a.PNG`, to the last
/// image loader. Those that are not ours go on to the loader that would have had them.
fn is_for_bevy(start: &[u8], settings: &ImageLoaderSettings, context: &LoadContext) -> bool {
    let path = context.path().path();
    match settings.format {
        // A processed picture has kept its name, and the game may still name its old format.
        _ if starts_as_dds(start) => false,
        ImageFormatSetting::Format(format) => !format.to_file_extensions().contains(&"dds"),
        ImageFormatSetting::Guess => true,
        ImageFormatSetting::FromExtension => {
            path.extension().is_some() && !names::has_extension(path, names::DDS)
        }
    }
}

/// The loader to name in a `.meta` file that holds [`DdsSettings`].
///
/// They replace those of [`DdsConfig`](crate::DdsConfig) for that file, and fields that are left
/// out have their defaults:
///
/// ```ron
/// (
///     meta_format_version: "1.0",
///     asset: Load(
///         loader: "bevy_dds::DdsSettingsLoader",
///         settings: (color_space: Linear, always_decode: true),
///     ),
/// )
/// ```
#[derive(TypePath)]
// `.meta` files store this name.
#[type_path = "bevy_dds"]
pub struct DdsSettingsLoader(pub(in crate::plugin) LoaderLink);

impl AssetLoader for DdsSettingsLoader {
    type Asset = Image;
    type Settings = DdsSettings;
    type Error = DdsError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        settings: &DdsSettings,
        context: &mut LoadContext<'_>,
    ) -> Result<Image, DdsError> {
        let inputs = LoadInputs::of(&self.0, context).await;
        let start = read_start_for(&inputs, reader).await?;
        load_image(start, reader, &inputs, Overrides::Meta(settings.clone())).await
    }
}
