//! Which textures `DdsStreamingPlugin` streams.

use std::borrow::Cow;

use bevy::asset::AssetPath;

use crate::names::{Pattern, names_of};

#[derive(Clone, Debug, Default)]
pub struct Selection {
    pub includes: Vec<Pattern>,
    pub excepts: Vec<Pattern>,
}

impl Selection {
    /// `model` is one whose materials use the image.
    pub fn has(&self, path: &AssetPath, model: Option<&std::path::Path>) -> bool {
        let names = [names_of(path), Vec::from_iter(model.map(Cow::from))].concat();
        let is_named = |patterns: &[Pattern]| {
            patterns.iter().any(|pattern| names.iter().any(|name| pattern.matches(name)))
        };
        (model.is_some() || is_named(&self.includes)) && !is_named(&self.excepts)
    }
}
