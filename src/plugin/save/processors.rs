//! The asset processors: for pictures and for models, with settings from a `.meta` or from the rules.

use std::sync::Arc;

#[cfg(feature = "gltf")]
use bevy::gltf::{GltfLoader, GltfLoaderSettings};
use bevy::{
    asset::{
        AssetLoader, AssetPath, AsyncWriteExt,
        io::Writer,
        processor::{Process, ProcessContext, ProcessError},
    },
    image::ImageLoaderSettings,
    prelude::*,
    tasks::futures_lite::io::copy,
};
use serde::{Deserialize, Serialize};

use super::{
    DdsProcessorPlugin,
    survey::{Samplers, Surveys},
};
use crate::{
    DdsLoader, EncodeSettings,
    plugin::{load::whole::read_all, work},
    write::{Decision, Destination, Job, KnownUse, decide, pack::pack, picture::memory_to_convert},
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
                let settings = $choose(&self.0.rules, settings, context.path());
                process(&self.0.surveys, context, settings, writer, $convert).await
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

/// A file that is to be converted.
struct Input {
    name: String,
    bytes: Arc<Vec<u8>>,
    known: KnownUse,
    samplers: Samplers,
    settings: EncodeSettings,
}

/// A new file and the settings to load it with, unless the old one is to stay.
type Output<Loading> = Result<Option<(Vec<u8>, Loading)>>;

/// Writes what `convert` makes of a file, and gives the settings to load that with. A file without
/// `settings`, or of which it makes nothing, is copied.
///
/// That goes for a broken one too. Bevy has emptied the output by now, and after an error it would
/// take that for up to date as soon as the old file was put back.
async fn process<
    Loading: Default + Send + 'static,
    Converting: Future<Output = Output<Loading>> + Send + 'static,
>(
    surveys: &Surveys,
    context: &mut ProcessContext<'_>,
    settings: Option<EncodeSettings>,
    writer: &mut Writer,
    convert: fn(Input) -> Converting,
) -> Result<Loading, ProcessError> {
    let failed = |error: std::io::Error| ProcessError::AssetSaveError(error.into());
    let Some(settings) = settings else {
        return copy(context.asset_reader(), writer).await.map(|_| default()).map_err(failed);
    };
    let (path, samplers) = (context.path().clone(), surveys.samplers);
    let known = surveys.get(path.source().clone_owned()).await.known_use(path.path());
    let _permit = work::wait_to_read().await;
    let bytes = read_all(context.asset_reader()).await;
    let bytes = bytes.map_err(|error| ProcessError::AssetSaveError(error.into()))?;
    let (memory, bytes) = (work::reserve_memory(memory_to_convert(&bytes)).await, Arc::new(bytes));
    let job =
        convert(Input { name: path.to_string(), bytes: bytes.clone(), known, samplers, settings });
    let (converted, _) = work::spawn(async { (job.await, memory) }).await;
    let converted = converted.inspect_err(|error| error!("{path} is left as it is: {error}"));
    let (new, loading) = converted.ok().flatten().unzip();
    writer.write_all(new.as_ref().unwrap_or(&bytes)).await.map_err(failed)?;
    Ok(loading.unwrap_or_default())
}

/// [`DdsLoader`] hands a picture that stays as it is on to Bevy's loader.
async fn convert_picture(input: Input) -> Output<ImageLoaderSettings> {
    let Input { name, bytes, known, settings, .. } = &input;
    let job = Job { known, settings, destination: Destination::StandIn };
    let planned = match work::run(decide(bytes, job)).await? {
        Decision::Encode(planned) => planned,
        Decision::Keep(reason) => {
            info!("{name} is left as it is: {reason}");
            return Ok(None);
        }
    };
    let bytes = pack(work::run(planned.encode()?).await?, planned.plan.packing)?;
    planned.plan.log(name);
    Ok(Some((bytes, ImageLoaderSettings { is_srgb: !planned.plan.loads_as_linear, ..default() })))
}

#[cfg(feature = "gltf")]
async fn convert_model(input: Input) -> Output<GltfLoaderSettings> {
    use crate::model::{convert::ModelOptions, open::Model};

    let Input { name, bytes, samplers, settings, .. } = &input;
    let model = Model::open(bytes, None)?;
    let as_glb = model.document.chunks.is_some();
    let converted = model.convert(&ModelOptions {
        settings,
        default_sampler: samplers.of_models,
        keeps_fallback: false,
        as_glb,
        sharing: &(),
        run_all: &|mut jobs| {
            while !jobs.is_empty() {
                let some = jobs.drain(..work::threads().min(jobs.len()));
                rayon_core::scope(|scope| some.for_each(|job| scope.spawn(|_| job())));
            }
        },
    })?;
    for (picture, result) in &converted.pictures {
        match result {
            Ok(plan) => plan.log(&format!("{name}: {picture}")),
            Err(reason) => info!("{name}: {picture} is left as it is: {reason}"),
        }
    }
    Ok(Some((converted.bytes, default())))
}
