//! Writing DDS from Bevy's asset processor.

mod outdated;
mod passed_over;
mod processors;
mod saver;
mod survey;

use bevy::{
    asset::{AssetPath, processor::AssetProcessor},
    prelude::*,
    tasks::{IoTaskPool, block_on},
};

use super::{DdsPlugin, default_sampler, rules::Rules};
use crate::{EncodeSettings, hash::Digest, names, write::usage::material::Sampling};
use processors::Setup;
#[cfg(feature = "gltf")]
pub use processors::{DdsModelProcessor, DdsModelRulesProcessor};
pub use processors::{DdsProcessor, DdsRulesProcessor, RulesSettings};
pub use saver::DdsSaver;
use survey::{Samplers, Surveys};

/// Has Bevy's asset processor turn PNG, JPEG, TGA and HDR files into BC with mips. They keep their
/// names, so `asset_server.load("rock.png")` and glTF files need no change.
///
/// It needs Bevy's `asset_processor` feature and [`AssetMode::Processed`]. What it makes is loaded
/// by [`DdsPlugin`], which it adds, so a shipped game can leave out this plugin and the `encode` feature.
///
/// ```no_run
/// use bevy::prelude::*;
/// use bevy_dds::{Content, DdsPlugin, DdsProcessorPlugin};
///
/// App::new().add_plugins((
///     DefaultPlugins.set(AssetPlugin { mode: AssetMode::Processed, ..default() }),
///     DdsPlugin,
///     DdsProcessorPlugin::default()
///         .with_rule("*_orm.png", |settings| settings.content = Content::Data)
///         .except("pixel_art/*"),
/// ));
/// ```
///
/// A `.meta` beside a picture replaces the rules for it. Fields that are left out have their defaults:
///
/// ```ron
/// (
///     meta_format_version: "1.0",
///     asset: Process(
///         processor: "bevy_dds::DdsProcessor",
///         settings: (format: Bc1, alpha_cutoff: Some(0.5)),
///     ),
/// )
/// ```
#[derive(Clone, Debug, Default)]
pub struct DdsProcessorPlugin {
    /// An exempt file has none.
    rules: Rules<Option<EncodeSettings>>,
    has_models: bool,
}

impl DdsProcessorPlugin {
    /// Applies `change` to the settings of each picture that matches `pattern`, after earlier rules.
    /// Patterns are those of [`DdsConfig::add_rule`](crate::DdsConfig::add_rule), so `"*"` matches all.
    #[must_use]
    pub fn with_rule(
        mut self,
        pattern: &str,
        change: impl Fn(&mut EncodeSettings) + Send + Sync + 'static,
    ) -> Self {
        self.rules.change(pattern, change);
        self
    }

    /// Leaves the pictures that match `pattern` as they are, as those need that the game reads on
    /// the CPU, such as the inputs of a `TextureAtlasBuilder`. This wins over every rule.
    #[must_use]
    pub fn except(mut self, pattern: &str) -> Self {
        self.rules.except(pattern);
        self
    }

    /// Also converts the pictures inside `.glb` and `.gltf` files, each by its use. Rules and
    /// [`except`](Self::except) match the model's path. A `.meta` does the same for one model, with
    /// the processor `bevy_dds::DdsModelProcessor` and [`EncodeSettings`].
    #[cfg(feature = "gltf")]
    #[must_use]
    pub fn with_models(self) -> Self {
        Self { has_models: true, ..self }
    }

    fn settings_for(&self, path: &AssetPath) -> Option<EncodeSettings> {
        self.rules.apply(path, Some(default()))
    }

    /// Stands for the encoder and the rules.
    fn fingerprint(&self) -> String {
        format!("{} {}", self.has_models, self.rules.fingerprint())
    }
}

fn samplers_of(app: &App) -> Samplers {
    let of_models = default();
    #[cfg(feature = "gltf")]
    let of_models =
        app.get_added_plugins::<bevy::gltf::GltfPlugin>().first().map_or(of_models, |it| {
            crate::model::uses::DefaultSampler::new(&it.default_sampler, false)
        });
    Samplers { loose: Sampling::of(&default_sampler(app)), of_models }
}

impl Plugin for DdsProcessorPlugin {
    fn build(&self, app: &mut App) {
        app.add_plugins(DdsPlugin);
    }

    /// By now Bevy has its processor, and has set its own default for PNG if it has one.
    fn finish(&self, app: &mut App) {
        let Some(processor) = app.world().get_resource::<AssetProcessor>() else {
            let mode = app.world().get_resource::<AssetServer>().map(AssetServer::mode);
            if mode != Some(bevy::asset::AssetServerMode::Processed) {
                warn!(
                    "DdsProcessorPlugin does nothing unless `AssetPlugin::mode` is `AssetMode::Processed`"
                );
            }
            return;
        };
        let surveys = Surveys::new(processor.server().clone(), samplers_of(app));
        let setup = Setup { rules: self.clone(), surveys: surveys.clone() };
        processor.register_processor(DdsProcessor(setup.clone()));
        processor.register_processor(DdsRulesProcessor(setup.clone()));
        for extension in names::spellings(names::PICTURES) {
            processor.set_default_processor::<DdsRulesProcessor>(&extension);
        }
        #[cfg(feature = "gltf")]
        {
            processor.register_processor(DdsModelProcessor(setup.clone()));
            processor.register_processor(DdsModelRulesProcessor(setup.clone()));
            for extension in names::spellings(names::MODELS).filter(|_| self.has_models) {
                processor.set_default_processor::<DdsModelRulesProcessor>(&extension);
            }
        }
        for source in processor.sources().iter_processed() {
            let survey = block_on(surveys.get(source.id()));
            let made_by =
                Digest::of(&[self.fingerprint().as_bytes(), survey.fingerprint().as_bytes()]);
            if let Err(error) = block_on(outdated::remove_outputs(source, &survey.files, made_by)) {
                error!("processed pictures may be out of date, so delete their folder: {error}");
            }
        }
    }

    /// By now every default processor is set.
    fn cleanup(&self, app: &mut App) {
        if let Some(processor) = app.world().get_resource::<AssetProcessor>() {
            IoTaskPool::get()
                .spawn(passed_over::warn_of_pictures(processor.clone(), self.clone()))
                .detach();
        }
    }
}
