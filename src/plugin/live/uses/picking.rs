//! The images of pickable sprites, whose alpha Bevy's picking reads on the CPU.

use bevy::{ecs::system::SystemState, prelude::*};

use super::{NoteUses, StartOfFrame, Uses};
use crate::{
    plugin::{live::textures::LiveTextures, workarounds::pickable::Picking},
    read::plan::Shown,
};

type Pickables = (Picking, QueryState<(Entity, &'static Sprite)>);

pub fn build(app: &mut App) {
    app.add_systems(StartOfFrame, mark_images.in_set(NoteUses));
}

/// By its first run, every plugin has registered its types.
fn mark_images(
    world: &mut World,
    mut found: Local<Option<Option<Pickables>>>,
    uses: &mut SystemState<Uses>,
) {
    let find = || {
        let picking = Picking::find(world)?;
        let query = QueryBuilder::new(world).with_id(picking.pickable).build();
        Some((picking, query))
    };
    let Some((picking, query)) = found.get_or_insert_with(find) else { return };
    let live = world.resource::<LiveTextures>();
    let new = query.iter(world).filter(|(entity, sprite)| {
        !live.shown(sprite.image.id()).is_picked && picking.takes_part(world.entity(*entity))
    });
    let new = Vec::from_iter(new.map(|(_, sprite)| sprite.image.id()));
    if !new.is_empty()
        && picking.reads_alpha(world)
        && let Ok(mut uses) = uses.get_mut(world)
    {
        new.into_iter().for_each(|id| uses.note(id, Shown { is_picked: true, ..default() }));
    }
}
