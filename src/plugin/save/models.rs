//! The two asset processors for models, which differ only in where their settings come from.

use bevy::{
    asset::{
        AsyncWriteExt,
        io::Writer,
        processor::{Process, ProcessContext, ProcessError},
    },
    gltf::{GltfLoader, GltfLoaderSettings},
    prelude::*,
};

use super::{DdsProcessorPlugin, processors::NoSettings, workers::Turn};
use crate::{
    EncodeSettings,
    model::{
        convert::{Conversion, Outcome},
        open::Model,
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
        process(context, Some(settings.clone()), writer).await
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
        process(context, settings, writer).await
    }
}

/// A model that is exempt or broken is copied, as a picture is.
async fn process(
    context: &mut ProcessContext<'_>,
    settings: Option<EncodeSettings>,
    writer: &mut Writer,
) -> Result<GltfLoaderSettings, ProcessError> {
    let failed = |error: std::io::Error| ProcessError::AssetSaveError(error.into());
    let (turn, name, mut bytes) = (Turn::take().await, context.path().to_string(), Vec::new());
    context.asset_reader().read_to_end(&mut bytes).await.map_err(failed)?;
    let job =
        move || settings.and_then(|settings| convert(&bytes, &settings, &name)).unwrap_or(bytes);
    writer.write_all(&turn.run(job).await).await.map_err(failed)?;
    Ok(default())
}

fn convert(bytes: &[u8], settings: &EncodeSettings, name: &str) -> Option<Vec<u8>> {
    let conversion =
        Conversion { settings, origin: default(), keeps_fallback: false, as_glb: None };
    let converted = Model::open(bytes, None).and_then(|model| model.convert(&conversion));
    let converted =
        converted.inspect_err(|error| error!("{name} is left as it is: {error}")).ok()?;
    for (picture, outcome) in &converted.pictures {
        match outcome {
            Outcome::Made(file) => file.log_warnings(&format!("{name}: {picture}")),
            Outcome::Left(reason) => info!("{name}: {picture} is left as it is: {reason}"),
        }
    }
    Some(converted.bytes)
}
