//! Settings for a whole game, and rules by path.

use bevy::{asset::AssetPath, prelude::*};

use super::rules::Rules;
use crate::DdsSettings;

/// The [`DdsSettings`] of every file that has none in a `.meta`.
///
/// Changing this resource while the game runs reloads the files that would come out differently.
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
#[derive(Resource, Clone, Default, Debug, Reflect)]
#[reflect(Resource, Clone, Debug, Default)]
pub struct DdsConfig {
    /// The settings that every file starts from.
    pub settings: DdsSettings,
    /// Closures cannot be reflected, so an inspector changes `settings` and leaves these.
    #[reflect(ignore)]
    rules: Rules<DdsSettings>,
}

impl DdsConfig {
    /// Applies `change` to the settings of each file that matches `pattern`, after earlier rules.
    ///
    /// The pattern is matched against the whole path within the asset source, ignoring case. `*`
    /// stands for any characters, slashes too, and `?` for one. `**/` stands for any folders or none,
    /// and `wip/` for all that is in that folder. A texture that another loader has imported is also
    /// matched with its label, as in `hero.pak#skin`.
    pub fn add_rule(
        &mut self,
        pattern: &str,
        change: impl Fn(&mut DdsSettings) + Send + Sync + 'static,
    ) -> &mut Self {
        self.rules.add(pattern, change);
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
        self.rules.apply(&path.into(), self.settings.clone())
    }
}

impl From<DdsSettings> for DdsConfig {
    fn from(settings: DdsSettings) -> Self {
        Self { settings, rules: default() }
    }
}
