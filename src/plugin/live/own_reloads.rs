//! Starting the reloads that Bevy's asset server does not run, and taking their results.

use std::sync::mpsc::{self, Receiver, Sender};

use bevy::{
    asset::AssetPath,
    platform::{cell::SyncCell, collections::HashMap},
    prelude::*,
    tasks::{IoTaskPool, Task},
};

use super::{state::Pixels, texture::LiveTexture};
use crate::plugin::{
    load::{Answer, LoaderLink, Moment, Origin, Outcome, Rerun, Ticket, remake},
    workarounds::own_context,
};

#[derive(Resource)]
pub struct OwnReloads {
    link: LoaderLink,
    sender: Sender<Answer>,
    answers: SyncCell<Receiver<Answer>>,
    tasks: HashMap<AssetId<Image>, (Moment, Task<()>)>,
    /// The tickets for this frame's reruns, by the path of the asset that holds their images.
    by_parent: HashMap<AssetPath<'static>, Vec<Ticket>>,
    rerun_handle: Option<Handle<own_context::Nothing>>,
}

impl OwnReloads {
    pub fn new(link: LoaderLink) -> Self {
        let (sender, answers) = mpsc::channel();
        let (tasks, by_parent, answers) = (default(), default(), SyncCell::new(answers));
        Self { link, sender, answers, tasks, by_parent, rerun_handle: None }
    }

    /// Whether the loader that this image needs is about to run anyway.
    pub fn would_join(&self, texture: &LiveTexture) -> bool {
        !self.by_parent.is_empty()
            && needs_parent(texture)
            && self.by_parent.contains_key(&parent_of(texture))
    }

    pub fn start(&mut self, texture: &LiveTexture, since: Moment, server: &AssetServer) {
        let ticket = || Ticket {
            id: texture.id,
            record: texture.record.clone(),
            since,
            is_in_doubt: texture.state.pixels() == Pixels::InDoubt,
            outcome: Outcome::Failed,
            answers: self.sender.clone(),
        };
        match texture.record.origin {
            Origin::File | Origin::Import => server.reload(texture.record.path.clone()),
            _ if needs_parent(texture) => {
                let ticket = ticket();
                self.by_parent.entry(parent_of(texture)).or_default().push(ticket);
            }
            _ => {
                let task = IoTaskPool::get().spawn(remake::from_part(ticket(), self.link.clone()));
                self.tasks.insert(texture.id, (since, task));
            }
        }
    }

    /// Runs each parent's loader once, for all its images.
    pub fn start_reruns(&mut self, server: &AssetServer) {
        for (path, tickets) in self.by_parent.drain() {
            let asset_type = tickets.iter().find_map(|ticket| match ticket.record.origin {
                Origin::Parent { asset_type, .. } => asset_type,
                _ => None,
            });
            self.link.reruns.add(Rerun::new(&path, asset_type, tickets));
            own_context::call_loader(server, &mut self.rerun_handle);
        }
    }

    pub fn next_answer(&mut self) -> Option<Answer> {
        let answer = self.answers.get().try_recv().ok()?;
        if self.tasks.get(&answer.id).is_some_and(|(since, _)| *since == answer.since) {
            self.tasks.remove(&answer.id);
        }
        Some(answer)
    }
}

fn needs_parent(texture: &LiveTexture) -> bool {
    match texture.record.origin {
        Origin::File | Origin::Import => false,
        Origin::Part { .. } => texture.state.pixels() == Pixels::InDoubt,
        Origin::Parent { .. } => true,
    }
}

fn parent_of(texture: &LiveTexture) -> AssetPath<'static> {
    let mut path = texture.record.path.clone();
    path.remove_label();
    path
}
