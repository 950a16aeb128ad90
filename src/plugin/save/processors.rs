//! The two asset processors, which differ only in where their settings come from.

use std::sync::atomic::{AtomicU64, Ordering};

use bevy::{
    asset::{
        AsyncWriteExt,
        io::Writer,
        processor::{Process, ProcessContext, ProcessError},
    },
    image::ImageLoaderSettings,
    prelude::*,
};
use serde::{Deserialize, Serialize};

use super::{DdsProcessorPlugin, saver};
use crate::{DdsLoader, EncodeError, EncodeSettings, encode::encode, read_picture};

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
        convert(context, Some(settings), writer)
            .await
            .map_err(|error| ProcessError::AssetSaveError(error.into()))
    }
}

/// For pictures without a `.meta`.
#[derive(TypePath)]
#[type_path = "bevy_dds"]
pub struct DdsRulesProcessor(pub DdsProcessorPlugin);

/// Bevy processes a file again only if its bytes or its `.meta` changed, and makes up a missing
/// `.meta` with `Default`. So a change of rules has to show in that, and only a static can reach it.
pub static RULES_HASH: AtomicU64 = AtomicU64::new(0);

#[derive(Serialize, Deserialize)]
#[serde(default)]
pub struct RulesStamp {
    rules: u64,
}

impl Default for RulesStamp {
    fn default() -> Self {
        Self { rules: RULES_HASH.load(Ordering::Relaxed) }
    }
}

impl Process for DdsRulesProcessor {
    type Settings = RulesStamp;
    type OutputLoader = DdsLoader;

    async fn process(
        &self,
        context: &mut ProcessContext<'_>,
        _: &RulesStamp,
        writer: &mut Writer,
    ) -> Result<ImageLoaderSettings, ProcessError> {
        let settings = self.0.settings_for(context.path());
        convert(context, settings.as_ref(), writer)
            .await
            .map_err(|error| ProcessError::AssetSaveError(error.into()))
    }
}

/// Without settings, the file is copied. [`DdsLoader`] hands it on to Bevy's loader.
async fn convert(
    context: &mut ProcessContext<'_>,
    settings: Option<&EncodeSettings>,
    writer: &mut Writer,
) -> Result<ImageLoaderSettings, EncodeError> {
    let mut bytes = Vec::new();
    context.asset_reader().read_to_end(&mut bytes).await?;
    let Some(settings) = settings else {
        writer.write_all(&bytes).await?;
        return Ok(default());
    };
    // Bevy starts a task for every file at once. Holding this one's thread while all cores encode is
    // what keeps the number of decoded pictures small.
    let file = encode(&read_picture(&bytes, settings)?, settings, &context.path().to_string())?;
    saver::write(file, writer).await
}
