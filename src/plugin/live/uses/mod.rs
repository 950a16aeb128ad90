//! Listening to the game: what shows each image, and how.
//!
//! A use counts from the frame after the game has set it up, often while the image is still loading, and
//! for as long as the image lives. Only components and materials that have changed are looked at.

#[cfg(feature = "render")]
mod cursors;
#[cfg(feature = "pbr")]
mod pbr;
#[cfg(feature = "sprite")]
mod picking;
#[cfg(feature = "sprite")]
mod sprites;
#[cfg(feature = "render")]
mod ui;

use bevy::{ecs::system::SystemParam, prelude::*};

use super::{Current, StartOfFrame, textures::LiveTextures};
use crate::read::plan::Shown;

#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub struct NoteUses;

#[derive(SystemParam)]
pub struct Uses<'w> {
    live: ResMut<'w, LiveTextures>,
    current: Current<'w>,
}

impl Uses<'_> {
    pub fn note(&mut self, image: impl Into<AssetId<Image>>, shown: Shown) {
        self.live.add_shown(image.into(), shown, &self.current);
    }

    /// Whether the image is still to be replaced by one that suits its uses or the settings better.
    pub fn is_pending(&self, image: AssetId<Image>) -> bool {
        self.live.textures.get(&image).is_some_and(|texture| texture.state.is_pending())
    }
}

#[cfg_attr(not(feature = "render"), expect(unused_variables))]
pub fn build(app: &mut App) {
    #[cfg(feature = "render")]
    {
        cursors::build(app);
        ui::build(app);
    }
    #[cfg(feature = "pbr")]
    pbr::build(app);
    #[cfg(feature = "sprite")]
    {
        picking::build(app);
        sprites::build(app);
    }
}

/// Calls `note` for each material of type `M` that is new or has changed.
fn watch_materials<M: Asset>(app: &mut App, note: fn(&M, &mut Uses)) {
    let system =
        move |mut events: MessageReader<AssetEvent<M>>, all: Res<Assets<M>>, mut uses: Uses| {
            for event in events.read() {
                if let AssetEvent::Added { id } | AssetEvent::Modified { id } = *event
                    && let Some(material) = all.get(id)
                {
                    note(material, &mut uses);
                }
            }
        };
    app.add_systems(StartOfFrame, system.run_if(resource_exists::<Assets<M>>).in_set(NoteUses));
}
