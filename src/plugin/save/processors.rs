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
    survey::{Samplers, Surveys},
    workers::{Output, process},
};
use crate::{
    DdsLoader, EncodeError, EncodeSettings,
    write::{Decision, Destination, Job, KnownUse, decide},
};

/// The settings of a processor that follows the rules. Fields that a stored `.meta` has are ignored.
#[derive(Clone, Debug, Serialize, Deserialize, Default)]
#[non_exhaustive]
pub struct RulesSettings {}

#[derive(Clone)]
pub struct Setup {
    pub rules: DdsProcessorPlugin,
    pub surveys: Surveys,
}

/// `$choose` gives a file's settings from the rules, its `.meta` and its path.
macro_rules! processor {
    ($(#[$doc:meta])* $name:ident, $settings:ty, $choose:expr, $convert:expr, $loader:ty) => {
        $(#[$doc])*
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
                let samplers = surveys.samplers;
                let convert = move |bytes: &[u8], name: &str, settings: &EncodeSettings| {
                    $convert(bytes, name, &known, samplers, settings)
                };
                process(context, $choose(rules, settings, &path), writer, convert).await
            }
        }
    };
}

processor!(
    /// The asset processor for a picture whose `.meta` holds [`EncodeSettings`].
    ///
    /// [`DdsProcessorPlugin`] registers it, and the three others. Name one in order to make it the
    /// default for another extension, in a system or a plugin's `finish` that comes after that plugin's:
    ///
    /// ```
    /// use bevy::{asset::processor::AssetProcessor, prelude::*};
    ///
    /// fn convert_webp_too(processor: Res<AssetProcessor>) {
    ///     processor.set_default_processor::<bevy_dds::DdsRulesProcessor>("webp");
    /// }
    /// # App::new().add_systems(PreStartup, convert_webp_too);
    /// ```
    DdsProcessor, EncodeSettings, by_meta, convert_picture, DdsLoader
);
processor!(
    /// The asset processor for pictures without a `.meta`. It follows the rules of [`DdsProcessorPlugin`].
    DdsRulesProcessor, RulesSettings, by_rules, convert_picture, DdsLoader
);
#[cfg(feature = "gltf")]
processor!(
    /// The asset processor for a model whose `.meta` holds [`EncodeSettings`].
    DdsModelProcessor, EncodeSettings, by_meta, convert_model, GltfLoader
);
#[cfg(feature = "gltf")]
processor!(
    /// The asset processor for models without a `.meta`. It follows the rules of [`DdsProcessorPlugin`].
    DdsModelRulesProcessor, RulesSettings, by_rules, convert_model, GltfLoader
);

fn by_meta(_: &DdsProcessorPlugin, meta: &EncodeSettings, _: &AssetPath) -> Option<EncodeSettings> {
    Some(meta.clone())
}

fn by_rules(
    rules: &DdsProcessorPlugin,
    _: &RulesSettings,
    path: &AssetPath,
) -> Option<EncodeSettings> {
    rules.settings_for(path)
}

/// [`DdsLoader`] hands a picture that stays as it is on to Bevy's loader.
fn convert_picture(
    bytes: &[u8],
    name: &str,
    known: &KnownUse,
    _: Samplers,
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
    samplers: Samplers,
    settings: &EncodeSettings,
) -> Result<Output<GltfLoaderSettings>, crate::model::error::ModelError> {
    use crate::model::{convert::ModelOptions, open::Model};

    let model = Model::open(bytes, None)?;
    let as_glb = model.document.chunks.is_some();
    let threads = rayon::current_num_threads();
    let converted = model.convert(&ModelOptions {
        settings,
        default_sampler: samplers.of_models,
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
