//! Mips and compression while a game loads its PNGs and models.

use std::{path::PathBuf, sync::Arc};

use bevy::prelude::*;

use super::{
    DdsPlugin, DdsTextures,
    compress::{Compressor, SharedCompressor, cache::Cache},
    load::picture_loaders,
    rules::Rules,
};
use crate::{EncodeSettings, names::Pattern};

/// Gives the pictures of glTF models mips and compression while they load, in a third of the memory.
/// No file changes, and the uncompressed picture never reaches the GPU.
///
/// A desktop gets BC, a phone ASTC and EAC, and any other device mips under an exact top level. The
/// images then follow [`DdsConfig`](crate::DdsConfig)'s texture quality and hot reload. Other pictures
/// load as they do without this plugin, unless [`include`](Self::include) names them. A DDS file that
/// has no mips gets them, below the top level that it has. This plugin adds [`DdsPlugin`].
///
/// ```no_run
/// use bevy::prelude::*;
/// use bevy_dds::DdsCompressPlugin;
///
/// App::new().add_plugins((DefaultPlugins, DdsCompressPlugin::default())).run();
/// ```
///
/// Patterns are those of [`DdsConfig::add_rule`](crate::DdsConfig::add_rule). A model's picture is
/// matched by the model's path, and by its own if it has one.
///
/// ```
/// use bevy_dds::{DdsCompressPlugin, EncodeFormat};
///
/// let plugin = DdsCompressPlugin::default()
///     .include("textures/")
///     .except("textures/lookup_*")
///     .with_rule("props/", |settings| settings.format = EncodeFormat::Bc1)
///     .with_cache("texture_cache");
/// ```
#[derive(Clone, Debug, Default)]
pub struct DdsCompressPlugin {
    includes: Vec<Pattern>,
    /// An exempt file has none.
    rules: Rules<Option<EncodeSettings>>,
    cache: Option<PathBuf>,
    cache_limit: Option<u64>,
}

impl DdsCompressPlugin {
    /// Also takes the PNG, JPEG, TGA, HDR and DDS files that match `pattern` and that no model uses, and
    /// WebP if Bevy has that feature. Leave
    /// out those that the game reads or paints on the CPU, such as the inputs of a `TextureAtlasBuilder`,
    /// unless it loads them for `MAIN_WORLD` alone.
    #[must_use]
    pub fn include(mut self, pattern: &str) -> Self {
        self.includes.push(Pattern::new(pattern));
        self
    }

    /// Leaves the pictures and models that match `pattern` to Bevy. This wins over every rule.
    #[must_use]
    pub fn except(mut self, pattern: &str) -> Self {
        self.rules.except(pattern);
        self
    }

    /// Applies `change` to the settings of each picture that is taken and matches `pattern`, after
    /// earlier rules.
    #[must_use]
    pub fn with_rule(
        mut self,
        pattern: &str,
        change: impl Fn(&mut EncodeSettings) + Send + Sync + 'static,
    ) -> Self {
        self.rules.change(pattern, change);
        self
    }

    /// Keeps the results in `folder`, so that later runs skip decoding and encoding. It holds up to
    /// 1 GiB, and drops the files that were used longest ago first. Several games may share it. In a
    /// browser this does nothing.
    ///
    /// A relative path starts from the folder that has `assets`, not from the working directory.
    #[must_use]
    pub fn with_cache(self, folder: impl Into<PathBuf>) -> Self {
        Self { cache: Some(folder.into()), ..self }
    }

    /// The most bytes that the cache holds.
    #[must_use]
    pub fn with_cache_limit(self, bytes: u64) -> Self {
        Self { cache_limit: Some(bytes), ..self }
    }
}

impl Plugin for DdsCompressPlugin {
    fn build(&self, app: &mut App) {
        #[cfg(target_family = "wasm")]
        let folder = None;
        #[cfg(not(target_family = "wasm"))]
        let folder = self
            .cache
            .as_ref()
            .map(|it| bevy::asset::io::file::FileAssetReader::get_base_path().join(it));
        let cache = folder.map(|folder| Cache::new(folder, self.cache_limit.unwrap_or(1 << 30)));
        let Self { includes, rules, .. } = self.clone();
        let compressor = Compressor { includes, rules, cache, savings: default() };
        let log = |compressor: Res<SharedCompressor>, textures: DdsTextures| {
            compressor.savings.log(|| textures.not_included());
        };
        app.add_plugins(DdsPlugin)
            .insert_resource(SharedCompressor(Arc::new(compressor)))
            .add_systems(Last, log.run_if(resource_exists::<Assets<Image>>));
        if app.is_plugin_added::<ImagePlugin>() {
            picture_loaders::claim_early_loads(app.world_mut());
        }
    }
}
