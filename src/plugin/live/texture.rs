//! One live image: how it was made, and whether it is still what the settings ask for.

use bevy::{image::ImageSampler, prelude::*};

use super::state::{Event, Pixels, State};
use crate::{
    plugin::{
        load::{Claim, ImageInUse, ImagesInUse, Moment, Wanted},
        reshape::Reshape,
    },
    read::plan::{Plan, Step},
};

#[derive(Deref)]
pub struct LiveTexture {
    /// Loads have a copy of this.
    #[deref]
    pub image: ImageInUse,
    /// When the latest load of it finished.
    pub loaded_at: Moment,
    /// A sampler that the game has put in place of the plan's.
    pub own_sampler: Option<ImageSampler>,
    /// What the last load made, without its data. Kept once two loads have overlapped, since from
    /// then on the plan may be that of a load whose image has yet to land.
    pub landed: Option<Box<Image>>,
    pub state: State,
    pub stream: Stream,
}

/// What streaming and the record tell each other of an image.
#[derive(Default)]
pub struct Stream {
    /// Its sizes under the present settings, or none if it is not streamed.
    pub steps: Vec<Step>,
    /// The level that streaming would give it if there were room.
    pub wanted_mip: Option<u32>,
    /// Reloads with more start first.
    pub priority: f32,
    /// A reload has failed, so it keeps its size until the file is loaded again.
    pub is_broken: bool,
    /// The room that its first load has taken, until streaming counts the image itself.
    pub claim: Option<Claim>,
}

impl LiveTexture {
    pub fn new(image: ImageInUse, loaded_at: Moment, pixels: Pixels) -> Self {
        let stream = Stream { steps: image.plan.steps.clone(), ..default() };
        Self {
            image,
            loaded_at,
            own_sampler: None,
            landed: None,
            state: State::Settled(pixels),
            stream,
        }
    }

    pub fn apply(&mut self, event: Event) {
        self.state = self.state.after(event);
    }

    /// Plans it again, which decides whether it needs a reload.
    pub fn check(&mut self, wanted: Wanted) {
        match self.record.plan(wanted) {
            Ok(plan) => {
                let is_same = self.is_made_by(&plan) && !self.record.needs_encoding_again(wanted);
                self.apply(Event::Planned { is_same, bytes: plan.len });
                self.stream.steps = plan.steps;
            }
            Err(error) => {
                if self.state.after(Event::PlanRefused) != self.state {
                    error!("{}: {error}", self.record.path);
                }
                self.apply(Event::PlanRefused);
            }
        }
    }

    /// Of the sampler that it has now.
    pub fn anisotropy(&self) -> u16 {
        let sampler = self.plan.sampler(self.own_sampler.as_ref());
        self.plan.sampler_changes.descriptor_of(&sampler).anisotropy_clamp.max(1)
    }

    fn is_made_by(&self, plan: &Plan) -> bool {
        let own = self.own_sampler.as_ref();
        self.plan.makes_same_texture(plan) && self.plan.sampler(own) == plan.sampler(own)
    }

    /// Looks at an image that a load has just made, before the game can change it.
    pub fn note_landing(&mut self, image: &mut Image) {
        if self.landed.is_some() || self.state.pixels() == Pixels::InDoubt {
            let data = image.data.take();
            self.landed = Some(Box::new(image.clone()));
            image.data = data;
        }
    }

    /// The image without its data, and without the game's changes.
    pub fn as_loaded(&self) -> &Image {
        self.landed.as_deref().unwrap_or(self.plan.image())
    }

    /// Remembers a sampler that is neither the load's nor the one that the game is known to have set.
    pub fn note_sampler(&mut self, image: &Image) {
        let is_known = match &self.own_sampler {
            Some(own) => image.sampler == self.plan.sampler(Some(own)),
            None => image.sampler == self.as_loaded().sampler,
        };
        if !is_known {
            self.own_sampler = Some(image.sampler.clone());
        }
    }

    /// Remembers what the game has changed of its image that a reload must keep.
    pub fn note_changes(&mut self, image: &Image, in_use: &ImagesInUse) {
        self.note_sampler(image);
        let reshape = Reshape::between(self.as_loaded(), image);
        if reshape != self.reshape {
            self.image.reshape = reshape;
            in_use.set(self.image.clone());
        }
    }
}
