//! The two asset processors for models, which differ only in where their settings come from.

use bevy::{
    asset::{
        io::Writer,
        processor::{Process, ProcessContext, ProcessError},
    },
    gltf::{GltfLoader, GltfLoaderSettings},
    prelude::*,
};

use super::{
    DdsProcessorPlugin,
    processors::NoSettings,
    workers::{Output, process},
};
use crate::{
    EncodeSettings,
    model::{
        convert::{Conversion, Outcome},
        open::Model,
        syntax::Error,
    },
};

/// For a `.meta` that holds [`EncodeSettings`].
#[derive(TypePath)]
// `.meta` files store this name.
#[type_path = "bevy_dds"]
pub struct DdsModelProcessor;

impl Process for DdsModelProcessor {
    type Settings = EncodeSettings;
    type OutputLoader = GltfLoader;

    async fn process(
        &self,
        context: &mut ProcessContext<'_>,
        settings: &EncodeSettings,
        writer: &mut Writer,
    ) -> Result<GltfLoaderSettings, ProcessError> {
        process(context, Some(settings.clone()), writer, convert).await
    }
}

/// For models without a `.meta`.
#[derive(TypePath)]
#[type_path = "bevy_dds"]
pub struct DdsModelRulesProcessor(pub DdsProcessorPlugin);

impl Process for DdsModelRulesProcessor {
    type Settings = NoSettings;
    type OutputLoader = GltfLoader;

    async fn process(
        &self,
        context: &mut ProcessContext<'_>,
        _: &NoSettings,
        writer: &mut Writer,
    ) -> Result<GltfLoaderSettings, ProcessError> {
        let settings = self.0.settings_for(context.path());
        process(context, settings, writer, convert).await
    }
}

fn convert(
    bytes: &[u8],
    name: &str,
    settings: &EncodeSettings,
) -> Result<Output<GltfLoaderSettings>, Error> {
    let conversion =
        Conversion { settings, origin: default(), keeps_fallback: false, as_glb: None };
    let converted = Model::open(bytes, None)?.convert(&conversion)?;
    for (picture, outcome) in &converted.pictures {
        match outcome {
            Outcome::Made(file) => file.log_warnings(&format!("{name}: {picture}")),
            Outcome::Left(reason) => info!("{name}: {picture} is left as it is: {reason}"),
        }
    }
    Ok(Some((converted.bytes, default())))
}
