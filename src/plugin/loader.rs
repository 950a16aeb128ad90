//! The two asset loaders, which differ only in where their settings come from.

use bevy::{
    asset::{
        AssetLoader, LoadContext,
        io::{Reader, VecReader},
    },
    image::{CompressedImageFormats, ImageFormatSetting, ImageLoader, ImageLoaderSettings},
    prelude::*,
};

use super::{
    frame_budget::Turn,
    registry::{Registry, Ticket},
    stream::{self, Source},
};
use crate::{
    DdsError, DdsSettings,
    header::{Header, MAGIC},
    plan::{Plan, Request},
};

/// Bevy tells extensions apart by case.
pub const EXTENSIONS: &[&str] = &["dds", "DDS", "Dds", "dDs", "ddS", "DDs", "DdS", "dDS"];

/// The loader of `.dds` files, which [`DdsPlugin`](crate::DdsPlugin) registers.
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
#[derive(TypePath)]
// `.meta` files store this name.
#[type_path = "bevy_dds"]
pub struct DdsLoader(pub(super) Registry);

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
        let mut start = stream::read_start(reader).await?;
        if is_for_bevy(&start, settings, context) {
            reader.read_to_end(&mut start).await?;
            let loader =
                ImageLoader::new(CompressedImageFormats::from_features(self.0.device().features));
            let loaded = loader.load(&mut VecReader::new(start), settings, context).await;
            return loaded.map_err(|error| DdsError::OtherImage(error.into()));
        }
        let ticket = self.0.begin(context, None);
        let request = Request::new(ticket.settings.clone(), settings);
        load_image(start, reader, &request, &ticket).await
    }

    fn extensions(&self) -> &[&str] {
        EXTENSIONS
    }
}

/// Bevy sends every image with an extension that no loader claims, such as `a.PNG`, to the last
/// image loader. Those that are not ours go on to the loader that would have had them.
fn is_for_bevy(start: &[u8], settings: &ImageLoaderSettings, context: &LoadContext) -> bool {
    let is_dds = start.starts_with(MAGIC);
    let extension = context.path().path().extension().and_then(|extension| extension.to_str());
    match settings.format {
        ImageFormatSetting::Format(format) => !format.to_file_extensions().contains(&"dds"),
        ImageFormatSetting::Guess => !is_dds,
        ImageFormatSetting::FromExtension => {
            !is_dds && extension.is_some_and(|extension| !extension.eq_ignore_ascii_case("dds"))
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
pub struct DdsSettingsLoader(pub(super) Registry);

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
        let ticket = self.0.begin(context, Some(settings));
        let start = stream::read_start(reader).await?;
        load_image(start, reader, &settings.clone().into(), &ticket).await
    }
}

/// Loads the file that begins with `start` and goes on in `reader`.
pub(super) async fn load_image(
    mut start: Vec<u8>,
    reader: &mut dyn Reader,
    request: &Request,
    ticket: &Ticket,
) -> Result<Image, DdsError> {
    let mut turn = Turn::take().await;
    let header = Header::read(&start)?;
    let claimed = header.claim.layout;
    request.settings.limits.check_side(claimed.size)?;
    start.drain(..header.len);
    let source = Source::open(start, reader, header.telling_len()).await?;
    let info = header.fit(source.len())?;

    // Most likely, an editor is still saving it.
    let has_all_mips = info.mips() == claimed.mips;
    if ticket.replaces_whole_image && !has_all_mips {
        return Err(DdsError::DataCut {
            part: "the chain of mips",
            expected: claimed.bytes(),
            found: source.len(),
        });
    }
    let plan = Plan::new(&info, request, &ticket.device)?;
    let pixels = source.into_pixels(&plan, &mut turn).await?;

    let path = &ticket.path;
    let mut losses = plan.losses.clone();
    for repair in info.repairs() {
        if repair.is_lossy() {
            losses.push(repair.to_string());
        } else {
            debug!("{path}: {repair}");
        }
    }
    if !losses.is_empty() {
        warn!("{path}: {}", losses.join("; "));
    }
    ticket.note_loaded(has_all_mips);
    Ok(plan.into_image(pixels))
}
