//! Settings for a whole game, and rules by path.

use std::{fmt, sync::Arc};

use bevy::{asset::AssetPath, prelude::*};
use wildmatch::WildMatch;

use crate::DdsSettings;

/// The [`DdsSettings`] of every file that has none in a `.meta`.
///
/// Changing this resource while the game runs reloads the files whose settings change.
///
/// ```
/// use bevy::prelude::*;
/// use bevy_dds::{ColorSpace, DdsConfig, NormalMap};
///
/// App::new().insert_resource(
///     DdsConfig::default()
///         .with_rule("*_normal.dds", |settings| settings.normal_map = NormalMap::Standard)
///         .with_rule("masks/*", |settings| settings.color_space = ColorSpace::Linear),
/// );
///
/// fn lower_quality(mut config: ResMut<DdsConfig>) {
///     config.settings.skip_mips = 1;
/// }
/// ```
#[derive(Resource, Clone, Default, Debug)]
pub struct DdsConfig {
    /// The settings that every file starts from.
    pub settings: DdsSettings,
    rules: Vec<Rule>,
}

#[derive(Clone)]
struct Rule {
    pattern: WildMatch,
    change: Arc<dyn Fn(&mut DdsSettings) + Send + Sync>,
}

impl fmt::Debug for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Rule({})", self.pattern)
    }
}

impl DdsConfig {
    /// Applies `change` to the settings of each file that matches `pattern`, after earlier rules.
    ///
    /// The pattern is matched against the whole path within the asset source, ignoring case. `*`
    /// stands for any characters, slashes too, and `?` for one.
    pub fn add_rule(
        &mut self,
        pattern: &str,
        change: impl Fn(&mut DdsSettings) + Send + Sync + 'static,
    ) -> &mut Self {
        let pattern = WildMatch::new_case_insensitive(&pattern.replace('\\', "/"));
        self.rules.push(Rule { pattern, change: Arc::new(change) });
        self
    }

    /// [`add_rule`](Self::add_rule), for building the resource in one expression.
    #[must_use]
    pub fn with_rule(
        mut self,
        pattern: &str,
        change: impl Fn(&mut DdsSettings) + Send + Sync + 'static,
    ) -> Self {
        self.add_rule(pattern, change);
        self
    }

    /// The settings for `path`, with every matching rule applied.
    pub fn settings_for<'a>(&self, path: impl Into<AssetPath<'a>>) -> DdsSettings {
        let path = path.into().path().to_string_lossy().replace('\\', "/");
        let mut settings = self.settings.clone();
        for rule in self.rules.iter().filter(|rule| rule.pattern.matches(&path)) {
            (rule.change)(&mut settings);
        }
        settings
    }
}

impl From<DdsSettings> for DdsConfig {
    fn from(settings: DdsSettings) -> Self {
        Self { settings, rules: Vec::new() }
    }
}
