//! Writing DDS from Bevy's asset processor.

mod processors;
mod saver;

use std::{
    hash::{DefaultHasher, Hash, Hasher},
    sync::atomic::Ordering,
};

use bevy::{
    asset::{AssetPath, processor::AssetProcessor},
    prelude::*,
};

use super::{DdsPlugin, rules::Rules};
use crate::EncodeSettings;
use processors::{DdsProcessor, DdsRulesProcessor, RULES_HASH};
pub use saver::DdsSaver;

const EXTENSIONS: [&str; 5] = ["png", "jpg", "jpeg", "tga", "hdr"];

/// Has Bevy's asset processor turn PNG, JPEG, TGA and HDR files into BC with mips. They keep their
/// names, so `asset_server.load("rock.png")` and glTF files need no change.
///
/// It needs Bevy's `asset_processor` feature and [`AssetMode::Processed`]. What it makes is loaded
/// by [`DdsPlugin`] alone, so a shipped game can leave out this plugin and the `encode` feature.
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
        self.rules.add(pattern, move |settings| settings.iter_mut().for_each(&change));
        self
    }

    /// Leaves the pictures that match `pattern` as they are, as pixel art, cursors and the parts of
    /// an atlas need. This wins over every rule.
    #[must_use]
    pub fn except(mut self, pattern: &str) -> Self {
        self.rules.add(pattern, |settings| *settings = None);
        self
    }

    fn settings_for(&self, path: &AssetPath) -> Option<EncodeSettings> {
        self.rules.apply(path, Some(default()))
    }

    /// Stands for the rules: their patterns, and what each makes of the settings alone and after the others.
    fn hash(&self) -> u64 {
        let (mut hasher, mut after_all) = (DefaultHasher::new(), Some(default()));
        for (pattern, change) in self.rules.iter() {
            let mut alone = Some(default());
            change(&mut alone);
            change(&mut after_all);
            format!("{pattern} {alone:?} {after_all:?}").hash(&mut hasher);
            after_all.get_or_insert_default();
        }
        hasher.finish()
    }
}

impl Plugin for DdsProcessorPlugin {
    fn build(&self, _: &mut App) {}

    /// By now Bevy has its processor, and has set its own default for PNG if it has one.
    fn finish(&self, app: &mut App) {
        if !app.is_plugin_added::<DdsPlugin>() {
            error!("DdsProcessorPlugin needs DdsPlugin, which loads what it makes");
        }
        let Some(processor) = app.world().get_resource::<AssetProcessor>() else {
            let mode = app.world().get_resource::<AssetServer>().map(AssetServer::mode);
            if mode != Some(bevy::asset::AssetServerMode::Processed) {
                warn!(
                    "DdsProcessorPlugin does nothing unless `AssetPlugin::mode` is `AssetMode::Processed`"
                );
            }
            return;
        };
        RULES_HASH.store(self.hash(), Ordering::Relaxed);
        processor.register_processor(DdsProcessor);
        processor.register_processor(DdsRulesProcessor(self.clone()));
        for extension in EXTENSIONS {
            let capitalised = extension[..1].to_uppercase() + &extension[1..];
            for spelling in [extension, &extension.to_uppercase(), &capitalised] {
                processor.set_default_processor::<DdsRulesProcessor>(spelling);
            }
        }
    }
}
