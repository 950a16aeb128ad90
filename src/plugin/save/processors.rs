//! The two asset processors, which differ only in where their settings come from.

use bevy::{
    asset::{
        AsyncWriteExt,
        io::Writer,
        processor::{Process, ProcessContext, ProcessError},
    },
    image::ImageLoaderSettings,
    prelude::*,
    tasks::futures_lite::io::copy,
};
use serde::{Deserialize, Serialize};
use wgpu_types::TextureFormat;

use super::{DdsProcessorPlugin, workers::Turn};
use crate::{
    Content, DdsLoader, EncodeError, EncodeFormat, EncodeSettings,
    write::{Encoded, Input, Origin, encode},
};

/// For a `.meta` that holds [`EncodeSettings`].
#[derive(TypePath)]
// `.meta` files store this name.
#[type_path = "bevy_dds"]
pub struct DdsProcessor;

impl Process for DdsProcessor {
    type Settings = EncodeSettings;
    type OutputLoader = DdsLoader;

    async fn process(
        &self,
        context: &mut ProcessContext<'_>,
        settings: &EncodeSettings,
        writer: &mut Writer,
    ) -> Result<ImageLoaderSettings, ProcessError> {
        process(context, Some(settings.clone()), writer)
            .await
            .map_err(|error| ProcessError::AssetSaveError(error.into()))
    }
}

/// For pictures without a `.meta`.
#[derive(TypePath)]
#[type_path = "bevy_dds"]
pub struct DdsRulesProcessor(pub DdsProcessorPlugin);

/// Stored `.meta` files may have fields here, which are ignored.
#[derive(Serialize, Deserialize, Default)]
pub struct NoSettings {}

impl Process for DdsRulesProcessor {
    type Settings = NoSettings;
    type OutputLoader = DdsLoader;

    async fn process(
        &self,
        context: &mut ProcessContext<'_>,
        _: &NoSettings,
        writer: &mut Writer,
    ) -> Result<ImageLoaderSettings, ProcessError> {
        let settings = self.0.settings_for(context.path());
        process(context, settings, writer)
            .await
            .map_err(|error| ProcessError::AssetSaveError(error.into()))
    }
}

/// A file that is not converted is copied, and [`DdsLoader`] hands it on to Bevy's loader.
///
/// That goes for a broken one too. Bevy has emptied the output by now, and after an error it would
/// take that for up to date as soon as the old picture was put back.
async fn process(
    context: &mut ProcessContext<'_>,
    settings: Option<EncodeSettings>,
    writer: &mut Writer,
) -> std::io::Result<ImageLoaderSettings> {
    let Some(settings) = settings else {
        copy(context.asset_reader(), writer).await?;
        return Ok(default());
    };
    let (turn, name, mut bytes) = (Turn::take().await, context.path().to_string(), Vec::new());
    context.asset_reader().read_to_end(&mut bytes).await?;
    let origin = Origin { takes_its_place: true, ..Origin::named(&name) };
    let job = move || {
        let converted = convert(&bytes, &settings, origin).unwrap_or_else(|error| {
            error!("{name} is left as it is: {error}");
            None
        });
        converted.map_or((bytes, false), |file| (file.bytes, file.is_linear))
    };
    let (bytes, is_linear) = turn.run(job).await;
    writer.write_all(&bytes).await?;
    Ok(ImageLoaderSettings { is_srgb: !is_linear, ..default() })
}

fn convert(
    bytes: &[u8],
    settings: &EncodeSettings,
    origin: Origin,
) -> Result<Option<Encoded>, EncodeError> {
    let Input { image, origin } = Input::read(bytes, settings, origin)?;
    let has_sixteen_bits = matches!(
        image.texture_descriptor.format,
        TextureFormat::R16Unorm | TextureFormat::Rgba16Unorm
    );
    // These are heights as a rule, which games read on the CPU, and which 8 bits would spoil.
    if has_sixteen_bits && origin.grey.is_some() && settings.format == EncodeFormat::Auto {
        return Ok(None);
    }
    let mut file = encode(&image, settings, &origin)?;
    file.log_warnings(&origin.name);
    // Bevy has no sRGB for 16 bits, so it loads such a picture as linear.
    file.is_linear |= has_sixteen_bits && settings.content == Content::Auto;
    Ok(Some(file))
}
