//! The asset processors: for pictures and for models, with settings from a `.meta` or from the rules.

#[cfg(feature = "gltf")]
use bevy::gltf::{GltfLoader, GltfLoaderSettings};
use bevy::{
    asset::{
        AssetLoader, AssetPath,
        io::Writer,
        processor::{Process, ProcessContext, ProcessError},
    },
    image::ImageLoaderSettings,
    prelude::*,
};
use serde::{Deserialize, Serialize};

use super::{
    DdsProcessorPlugin,
    survey::Surveys,
    workers::{Output, process},
};
use crate::{
    DdsLoader, EncodeError, EncodeSettings,
    write::{Decision, Destination, Job, KnownUse, decide},
};

/// Stored `.meta` files may have fields here, which are ignored.
#[derive(Serialize, Deserialize, Default)]
pub struct NoSettings {}

#[derive(Clone)]
pub struct Setup {
    pub rules: DdsProcessorPlugin,
    pub surveys: Surveys,
}

/// `$choose` gives a file's settings from the rules, its `.meta` and its path.
macro_rules! processor {
    ($name:ident, $settings:ty, $choose:expr, $convert:expr, $loader:ty) => {
        #[derive(TypePath)]
        // `.meta` files store this name.
        #[type_path = "bevy_dds"]
        pub struct $name(pub(super) Setup);

        impl Process for $name {
            type Settings = $settings;
            type OutputLoader = $loader;

            async fn process(
                &self,
                context: &mut ProcessContext<'_>,
                settings: &$settings,
                writer: &mut Writer,
            ) -> Result<<$loader as AssetLoader>::Settings, ProcessError> {
                let (Setup { rules, surveys }, path) = (&self.0, context.path().clone());
                let known = surveys.get(path.source().clone_owned()).await.known_use(path.path());
                let convert = move |bytes: &[u8], name: &str, settings: &EncodeSettings| {
                    $convert(bytes, name, &known, settings)
                };
                process(context, $choose(rules, settings, &path), writer, convert).await
            }
        }
    };
}

processor!(DdsProcessor, EncodeSettings, by_meta, convert_picture, DdsLoader);
processor!(DdsRulesProcessor, NoSettings, by_rules, convert_picture, DdsLoader);
#[cfg(feature = "gltf")]
processor!(DdsModelProcessor, EncodeSettings, by_meta, convert_model, GltfLoader);
#[cfg(feature = "gltf")]
processor!(DdsModelRulesProcessor, NoSettings, by_rules, convert_model, GltfLoader);

fn by_meta(_: &DdsProcessorPlugin, meta: &EncodeSettings, _: &AssetPath) -> Option<EncodeSettings> {
    Some(meta.clone())
}

fn by_rules(
    rules: &DdsProcessorPlugin,
    _: &NoSettings,
    path: &AssetPath,
) -> Option<EncodeSettings> {
    rules.settings_for(path)
}

/// [`DdsLoader`] hands a picture that stays as it is on to Bevy's loader.
fn convert_picture(
    bytes: &[u8],
    name: &str,
    known: &KnownUse,
    settings: &EncodeSettings,
) -> Result<Output<ImageLoaderSettings>, EncodeError> {
    let job = Job { known, settings, destination: Destination::StandIn };
    let planned = match decide(bytes, job)? {
        Decision::Encode(planned) => planned,
        Decision::Keep(reason) => {
            info!("{name} is left as it is: {reason}");
            return Ok(None);
        }
    };
    let (bytes, is_srgb) = (planned.encode()?, !planned.plan.loads_as_linear);
    planned.plan.log(name);
    Ok(Some((bytes, ImageLoaderSettings { is_srgb, ..default() })))
}

#[cfg(feature = "gltf")]
fn convert_model(
    bytes: &[u8],
    name: &str,
    _: &KnownUse,
    settings: &EncodeSettings,
) -> Result<Output<GltfLoaderSettings>, crate::model::error::ModelError> {
    use crate::model::{convert::ModelOptions, open::Model};

    let model = Model::open(bytes, None)?;
    let as_glb = model.document.chunks.is_some();
    let threads = rayon::current_num_threads();
    let converted = model.convert(&ModelOptions {
        settings,
        keeps_fallback: false,
        as_glb,
        sharing: &(),
        threads,
    })?;
    for (picture, result) in &converted.pictures {
        match result {
            Ok(plan) => plan.log(&format!("{name}: {picture}")),
            Err(reason) => info!("{name}: {picture} is left as it is: {reason}"),
        }
    }
    Ok(Some((converted.bytes, default())))
}
