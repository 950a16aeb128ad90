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
use image::ColorType;
use serde::{Deserialize, Serialize};

use super::{DdsProcessorPlugin, workers::Turn};
use crate::{
    Content, DdsLoader, EncodeError, EncodeFormat, EncodeSettings,
    read::header::Grey,
    write::{Encoded, Origin, Picture, encode},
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
    let job = move || {
        let converted = convert(&bytes, &settings, &name).unwrap_or_else(|error| {
            error!("{name} is left as it is: {error}");
            None
        });
        converted.unwrap_or(Encoded { bytes, is_linear: false })
    };
    let file = turn.run(job).await;
    writer.write_all(&file.bytes).await?;
    Ok(ImageLoaderSettings { is_srgb: !file.is_linear, ..default() })
}

fn convert(
    bytes: &[u8],
    settings: &EncodeSettings,
    name: &str,
) -> Result<Option<Encoded>, EncodeError> {
    let Picture { image, color } = Picture::read(bytes, settings)?;
    let grey = match color {
        // These are heights as a rule, which games read on the CPU, and which 8 bits would spoil.
        ColorType::L16 | ColorType::La16 if settings.format == EncodeFormat::Auto => {
            return Ok(None);
        }
        ColorType::L8 => Some(Grey::Opaque),
        ColorType::La8 => Some(Grey::WithAlpha),
        _ => None,
    };
    let mut file = encode(&image, settings, &Origin { name, grey, may_be_cut: true })?;
    // Bevy has no sRGB for 16 bits, so it loads such a picture as linear.
    file.is_linear |=
        settings.content == Content::Auto && matches!(color, ColorType::Rgb16 | ColorType::Rgba16);
    Ok(Some(file))
}
