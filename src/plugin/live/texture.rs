//! One live image: how it was made, and whether it is still what the settings ask for.

use bevy::{image::ImageSampler, prelude::*};

use crate::{
    plugin::{
        load::{ImageInUse, LoaderLink, Moment, Wanted},
        reshape::Reshape,
    },
    read::plan::Plan,
};

#[derive(Deref)]
pub struct LiveTexture {
    /// Loads have a copy of this.
    #[deref]
    pub image: ImageInUse,
    /// When the latest load of it finished.
    pub loaded_at: Moment,
    /// Its pixels were lost with a device, or it is not known which of two loads made them.
    pub needs_reading: bool,
    /// A sampler that the game has put in place of the plan's.
    pub own_sampler: Option<ImageSampler>,
    pub state: State,
}

#[derive(Clone, Copy, PartialEq)]
pub enum State {
    /// Nothing is to be done before the next change. That includes a file that failed to load.
    Settled,
    /// The settings or the device would refuse the file, so the old image stays.
    Refused,
    /// It waits its turn to become an image of this many bytes.
    Queued {
        bytes: usize,
    },
    Reloading {
        bytes: usize,
        since: Moment,
    },
}

impl LiveTexture {
    /// Decides whether it needs a reload. One that is running is checked when it ends.
    pub fn check(&mut self, wanted: Wanted) {
        if let State::Reloading { .. } = self.state {
            return;
        }
        self.state = match self.recipe.plan(wanted) {
            Ok(plan) if self.needs_reading || !self.is_made_by(&plan) => {
                State::Queued { bytes: plan.len }
            }
            Ok(_) => State::Settled,
            Err(error) => {
                if self.state != State::Refused {
                    error!("{}: {error}", self.recipe.path);
                }
                State::Refused
            }
        };
    }

    fn is_made_by(&self, plan: &Plan) -> bool {
        self.plan.makes_same_texture(plan)
            && (self.own_sampler.is_some() || self.plan.sampler() == plan.sampler())
    }

    /// Remembers what the game has changed of its image that a reload must keep.
    pub fn note_changes(&mut self, image: &Image, link: &LoaderLink) {
        if image.sampler != *self.own_sampler.as_ref().unwrap_or(self.plan.sampler()) {
            self.own_sampler = Some(image.sampler.clone());
        }
        let reshape = Reshape::between(self.plan.image(), image);
        if reshape != self.reshape {
            self.image.reshape = reshape;
            link.images_in_use.set(self.image.clone());
        }
    }
}
