//! Changes to settings, each for the paths that match its pattern.

use std::{fmt, sync::Arc};

use bevy::asset::AssetPath;
use wildmatch::WildMatch;

use crate::names;

type Change<S> = Arc<dyn Fn(&mut S) + Send + Sync>;

#[derive(Clone, Default)]
pub struct Rules<S>(Vec<(WildMatch, Change<S>)>);

impl<S> Rules<S> {
    pub fn add(&mut self, pattern: &str, change: impl Fn(&mut S) + Send + Sync + 'static) {
        self.0
            .push((WildMatch::new_case_insensitive(&pattern.replace('\\', "/")), Arc::new(change)));
    }

    pub fn iter(&self) -> impl Iterator<Item = &(WildMatch, Change<S>)> {
        self.0.iter()
    }

    pub fn apply(&self, path: &AssetPath, mut settings: S) -> S {
        for (_, change) in self.iter().filter(|(pattern, _)| names::matches(pattern, path.path())) {
            change(&mut settings);
        }
        settings
    }
}

impl<S> fmt::Debug for Rules<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter().map(|(pattern, _)| pattern.to_string())).finish()
    }
}
