//! Changes to settings, each for the paths that match its pattern.

use std::{borrow::Cow, fmt, path::Path, sync::Arc};

use bevy::asset::AssetPath;

use crate::names::{Pattern, names_of};

type Change<S> = Arc<dyn Fn(&mut S) + Send + Sync>;

#[derive(Clone, Default)]
pub struct Rules<S>(Vec<(Pattern, Change<S>)>);

impl<S> Rules<S> {
    pub fn add(&mut self, pattern: &str, change: impl Fn(&mut S) + Send + Sync + 'static) {
        self.0.push((Pattern::new(pattern), Arc::new(change)));
    }

    pub fn iter(&self) -> impl Iterator<Item = &(Pattern, Change<S>)> {
        self.0.iter()
    }

    pub fn apply(&self, path: &AssetPath, settings: S) -> S {
        self.apply_to_any(&names_of(path), settings)
    }

    pub fn apply_to_any(&self, paths: &[Cow<Path>], mut settings: S) -> S {
        for (_, change) in
            self.iter().filter(|(pattern, _)| paths.iter().any(|it| pattern.matches(it)))
        {
            change(&mut settings);
        }
        settings
    }
}

#[cfg(feature = "encode")]
impl Rules<Option<crate::EncodeSettings>> {
    /// Exempts the files that match `pattern`, whatever other rules say.
    pub fn except(&mut self, pattern: &str) {
        self.add(pattern, |settings| *settings = None);
    }

    /// Changes the settings of the files that match `pattern` and are not exempt.
    pub fn change(
        &mut self,
        pattern: &str,
        change: impl Fn(&mut crate::EncodeSettings) + Send + Sync + 'static,
    ) {
        self.add(pattern, move |settings| settings.iter_mut().for_each(&change));
    }

    /// Stands for the patterns, and for what each rule makes of the settings alone and after the others.
    pub fn fingerprint(&self) -> String {
        let mut after_all = Some(crate::EncodeSettings::default());
        let mut text = String::from_iter(after_all.as_ref().map(|it| it.fingerprint()));
        for (pattern, change) in self.iter() {
            let mut alone = Some(Default::default());
            change(&mut alone);
            change(&mut after_all);
            text += &pattern.text;
            text.extend(
                [&alone, &after_all]
                    .map(|it| it.as_ref().map_or("-".into(), |it| it.fingerprint())),
            );
            after_all.get_or_insert_default();
        }
        text
    }
}

impl<S> fmt::Debug for Rules<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter().map(|(pattern, _)| &pattern.text)).finish()
    }
}
