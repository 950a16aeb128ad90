//! The streamed textures, and what the objects need of each.

use std::time::Duration;

use bevy::{platform::collections::HashMap, prelude::*};

use crate::{plugin::live::LiveTextures, read::plan::Step};

pub struct Streamed {
    pub id: AssetId<Image>,
    pub steps: Vec<Step>,
    /// Of the file's first level.
    pub size: Vec2,
    pub anisotropy: f32,
    /// For the objects in view, and for those out of view.
    pub visible: Need,
    pub nearby: Need,
    /// The same, as far as the present pass has got.
    pub tallies: [Tally; 2],
    pub usage: Usage,
    /// The bytes that the live record was last told.
    pub granted: Option<u64>,
}

/// Whether a measured object uses a texture, and what has happened since the last one did.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Usage {
    #[default]
    Measured,
    /// An object may yet come.
    Idle { since: Duration },
    /// None has come, so it is made whole for whatever else may show it.
    Growing,
    /// It has become whole, or as large as the budget allows.
    Grown,
}

impl Usage {
    pub fn is_unused(self) -> bool {
        matches!(self, Self::Growing | Self::Grown)
    }
}

#[derive(Clone, Copy, Default)]
pub struct Need {
    /// The step that suffices, if any such object is near enough to need more than the smallest.
    pub step: Option<usize>,
    /// Higher for what is larger in the picture, or nearer.
    pub priority: f32,
}

#[derive(Clone, Copy)]
pub struct Tally {
    pub texels_per_pixel: f32,
    pub priority: f32,
}

impl Default for Tally {
    fn default() -> Self {
        Self { texels_per_pixel: f32::INFINITY, priority: 0.0 }
    }
}

#[derive(Resource, Default)]
pub struct Textures {
    pub all: Vec<Streamed>,
    pub by_image: HashMap<AssetId<Image>, usize>,
    /// Whether anything that the budget goes by is other than when it was last shared out.
    pub have_changed: bool,
}

impl Textures {
    /// Makes the list anew from the live records.
    pub fn follow(&mut self, live: &LiveTextures) {
        let mut old = Vec::from_iter(self.all.drain(..).map(Some));
        for (&id, texture) in live.textures.iter().filter(|(_, it)| !it.stream.steps.is_empty()) {
            let (plan, steps) = (&texture.plan, texture.stream.steps.clone());
            let anisotropy = texture.anisotropy().into();
            let size = plan.grid.tile(plan.source.size).truncate().as_vec2();
            let known = self.by_image.get(&id).and_then(|&number| old[number].take());
            self.all.push(match known {
                Some(known) if known.steps == steps => Streamed { size, anisotropy, ..known },
                _ => {
                    let usage = known.map_or(default(), |it| it.usage);
                    let (visible, nearby, tallies, granted) = default();
                    Streamed {
                        id,
                        steps,
                        size,
                        anisotropy,
                        visible,
                        nearby,
                        tallies,
                        usage,
                        granted,
                    }
                }
            });
        }
        self.by_image = self.all.iter().enumerate().map(|(number, it)| (it.id, number)).collect();
    }
}
