//! Loading the DDS images inside a glTF file again on their own, after a change of settings.
//! Reloading the file would respawn its scenes in the middle of a game.

use std::{
    mem,
    sync::{Arc, Mutex, PoisonError},
};

use bevy::{asset::AssetPath, platform::collections::HashMap, prelude::*, tasks::IoTaskPool};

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
    finished: Arc<Mutex<Vec<Finished>>>,
}

struct Reload {
    id: AssetId<Image>,
    inputs: LoadInputs,
    overrides: Overrides,
}

impl EmbeddedReloads {
    pub fn new(link: LoaderLink) -> Self {
        Self { link, added: default(), finished: default() }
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
            let (server, finished) = (server.clone(), self.finished.clone());
            let task = async move {
                let mut pending = wanted.into_iter().peekable();
                let finish =
                    |image| finished.lock().unwrap_or_else(PoisonError::into_inner).push(image);
                let reload = async {
                    let bytes = Files::Server(&server).read(&path).await?;
                    let document =
                        for_bevy::parse(&bytes, None)?.ok_or("it has no images any more")?;
                    let mut images = Images::new(&document, &path, default());
                    while let Some(Reload { id, inputs, overrides }) = pending.peek() {
                        let files = &mut Files::Server(&server);
                        let image = images.load(inputs, overrides.clone(), false, files).await;
                        finish((*id, image.inspect_err(|it| error!("{}: {it}", inputs.path)).ok()));
                        pending.next();
                    }
                    Ok::<(), Error>(())
                };
                if let Err(error) = reload.await {
                    error!("{path}: {error}");
                }
                pending.for_each(|wanted| finish((wanted.id, None)));
            };
            IoTaskPool::get().spawn(task).detach();
        }
    }

    pub fn take_finished(&mut self) -> Vec<Finished> {
        mem::take(&mut self.finished.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
