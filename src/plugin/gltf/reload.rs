//! Loading the DDS images inside a glTF file again on their own, after a change of settings.
//! Reloading the file would respawn its scenes in the middle of a game.

use bevy::{
    asset::AssetPath,
    platform::collections::HashMap,
    prelude::*,
    tasks::{IoTaskPool, Task, futures::check_ready},
};

use super::{
    embedded::Images,
    files::{Error, Files},
    for_bevy,
};
use crate::plugin::load::{Client, LoadInputs, LoaderLink, Overrides};

/// An image's new content, unless its reload failed.
type Finished = (AssetId<Image>, Option<Image>);

#[derive(Resource)]
pub struct EmbeddedReloads {
    link: LoaderLink,
    /// By the path of their glTF file.
    added: HashMap<AssetPath<'static>, Vec<Reload>>,
    running: Vec<Task<Vec<Finished>>>,
}

struct Reload {
    id: AssetId<Image>,
    inputs: LoadInputs,
    overrides: Overrides,
}

impl EmbeddedReloads {
    pub fn new(link: LoaderLink) -> Self {
        Self { link, added: default(), running: default() }
    }

    pub fn add(&mut self, id: AssetId<Image>, path: &AssetPath<'static>, overrides: &Overrides) {
        let wanted = Reload {
            id,
            inputs: LoadInputs::new(&self.link, path.clone(), Client::Game),
            overrides: overrides.clone(),
        };
        self.added.entry(path.without_label().into_owned()).or_default().push(wanted);
    }

    /// Starts on the images that were added, with one task for each file.
    pub fn start(&mut self, server: &AssetServer) {
        for (path, wanted) in self.added.drain() {
            let server = server.clone();
            self.running.push(IoTaskPool::get().spawn(async move {
                let images = load_all(&server, &path, &wanted).await;
                let mut images =
                    images.inspect_err(|it| error!("{path}: {it}")).into_iter().flatten();
                wanted.iter().map(|it| (it.id, images.next().flatten())).collect()
            }));
        }
    }

    pub fn take_finished(&mut self) -> Vec<Finished> {
        let mut finished = Vec::new();
        self.running.retain_mut(|task| check_ready(task).map(|it| finished.extend(it)).is_none());
        finished
    }
}

async fn load_all(
    server: &AssetServer,
    path: &AssetPath<'_>,
    wanted: &[Reload],
) -> Result<Vec<Option<Image>>, Error> {
    let bytes = Files::Server(server).read(path).await?;
    let document = for_bevy::parse(&bytes)?.ok_or("it has no images any more")?;
    let (mut images, mut loaded) = (Images::new(&document, path), Vec::new());
    for Reload { inputs, overrides, .. } in wanted {
        let files = &mut Files::Server(server);
        let image = match overrides.clone() {
            #[cfg(feature = "encode")]
            Overrides::Compressed { given, recipe, .. } => {
                super::pictures::reload(&mut images, files, recipe.known, inputs, *given).await
            }
            overrides => images.load(inputs, overrides, files).await,
        };
        loaded.push(image.inspect_err(|it| error!("{}: {it}", inputs.path)).ok());
    }
    Ok(loaded)
}
