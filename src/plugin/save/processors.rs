//! The two asset processors, which differ only in where their settings come from.

use bevy::{
    asset::{
        io::Writer,
        processor::{Process, ProcessContext, ProcessError},
    },
    image::ImageLoaderSettings,
    prelude::*,
};
use serde::{Deserialize, Serialize};
use wgpu_types::TextureFormat;

use super::{
    DdsProcessorPlugin,
    workers::{Output, process},
};
use crate::{
    Content, DdsLoader, EncodeError, EncodeFormat, EncodeSettings,
    write::{Input, Origin, encode},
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
        process(context, Some(settings.clone()), writer, convert).await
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
        process(context, settings, writer, convert).await
    }
}

/// [`DdsLoader`] hands a picture that stays as it is on to Bevy's loader.
fn convert(
    bytes: &[u8],
    name: &str,
    settings: &EncodeSettings,
) -> Result<Output<ImageLoaderSettings>, EncodeError> {
    let origin = Origin { takes_its_place: true, ..Origin::named(name) };
    let Input { image, origin } = Input::read(bytes, settings, origin)?;
    let has_sixteen_bits = matches!(
        image.texture_descriptor.format,
        TextureFormat::R16Unorm | TextureFormat::Rgba16Unorm
    );
    // These are heights as a rule, which games read on the CPU, and which 8 bits would spoil.
    if has_sixteen_bits && origin.grey.is_some() && settings.format == EncodeFormat::Auto {
        return Ok(None);
    }
    let file = encode(&image, settings, &origin)?;
    file.log_warnings(name);
    // Bevy has no sRGB for 16 bits, so it loads such a picture as linear.
    let is_linear = file.is_linear || has_sixteen_bits && settings.content == Content::Auto;
    Ok(Some((file.bytes, ImageLoaderSettings { is_srgb: !is_linear, ..default() })))
}
