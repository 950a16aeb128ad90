//! Starting the reloads that Bevy's asset server does not run, and taking their results.

use std::sync::mpsc::{self, Receiver, Sender};

use bevy::{
    asset::AssetPath,
    platform::{cell::SyncCell, collections::HashMap},
    prelude::*,
    tasks::{IoTaskPool, Task},
};

use super::{
    Current,
    state::{Event, Pixels},
    texture::LiveTexture,
};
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
    pub fn would_join(&self, texture: &LiveTexture, current: &Current) -> bool {
        !self.by_parent.is_empty()
            && self.by_parent.contains_key(&parent_of(texture))
            && Way::of(texture, current) == Way::Parent
    }

    pub fn start(&mut self, texture: &LiveTexture, since: Moment, current: &Current) {
        let ticket = || Ticket {
            id: texture.id,
            record: texture.record.clone(),
            since,
            is_in_doubt: texture.state.pixels() == Pixels::InDoubt,
            outcome: Outcome::Failed,
            answers: self.sender.clone(),
        };
        match Way::of(texture, current) {
            Way::Server => current.server.reload(texture.record.path.clone()),
            Way::Parent => {
                let ticket = ticket();
                self.by_parent.entry(parent_of(texture)).or_default().push(ticket);
            }
            Way::Direct { is_encoded_as_wanted } => {
                let load = remake::directly(ticket(), self.link.clone(), is_encoded_as_wanted);
                self.tasks.insert(texture.id, (since, IoTaskPool::get().spawn(load)));
            }
        }
    }

    /// Stops a reload, unless it is one that a loader runs.
    pub fn cancel(&mut self, texture: &mut LiveTexture) {
        if self.tasks.remove(&texture.id).is_some() {
            texture.apply(Event::ReloadFailed);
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

/// Who runs a reload.
#[derive(PartialEq)]
enum Way {
    /// Bevy's asset server, with the file's own loader.
    Server,
    /// The loader of the asset that holds the image, aside.
    Parent,
    /// A task of ours. Unlike the server's reloads, it can be stopped, and its failure leaves the
    /// asset's load state alone.
    Direct { is_encoded_as_wanted: bool },
}

impl Way {
    fn of(texture: &LiveTexture, current: &Current) -> Self {
        let record = &texture.record;
        let is_streamed = !(texture.stream.steps.is_empty() && texture.plan.steps.is_empty());
        let is_encoded_as_wanted = is_streamed && !record.needs_encoding_again(current.wanted());
        let is_direct = match record.origin {
            _ if texture.state.pixels() == Pixels::InDoubt => false,
            _ if is_encoded_as_wanted
                && (record.kept.is_some() || record.overrides.is_cached()) =>
            {
                true
            }
            Origin::File => is_streamed && !record.overrides.is_encoded(),
            Origin::Part { .. } => true,
            Origin::Import | Origin::Parent { .. } => false,
        };
        match record.origin {
            _ if is_direct => Self::Direct { is_encoded_as_wanted },
            Origin::File | Origin::Import => Self::Server,
            Origin::Part { .. } | Origin::Parent { .. } => Self::Parent,
        }
    }
}

fn parent_of(texture: &LiveTexture) -> AssetPath<'static> {
    let mut path = texture.record.path.clone();
    path.remove_label();
    path
}
