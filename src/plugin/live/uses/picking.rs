//! The images of pickable sprites, whose alpha Bevy's picking reads on the CPU.

use bevy::{
    ecs::{query::QueryState, system::SystemState},
    prelude::*,
};

use super::{NoteUses, Uses};
use crate::{
    plugin::{live::textures::LiveTextures, workarounds::pickable::Picking},
    read::plan::Shown,
};

#[derive(Resource)]
struct PickableSprites {
    picking: Picking,
    query: QueryState<(Entity, &'static Sprite)>,
    state: SystemState<Uses<'static>>,
}

/// By now every plugin has registered its types.
fn start(world: &mut World) {
    let Some(picking) = Picking::find(world).filter(|_| world.contains_resource::<AssetServer>())
    else {
        return;
    };
    let query = QueryBuilder::<(Entity, &Sprite)>::new(world).with_id(picking.pickable).build();
    let state = SystemState::new(world);
    world.insert_resource(PickableSprites { picking, query, state });
}

pub fn build(app: &mut App) {
    app.add_systems(PreStartup, start).add_systems(
        First,
        mark_images.run_if(resource_exists::<PickableSprites>).in_set(NoteUses),
    );
}

fn mark_images(world: &mut World) {
    world.resource_scope(|world, sprites: Mut<PickableSprites>| {
        let PickableSprites { picking, query, state } = sprites.into_inner();
        let live = world.resource::<LiveTextures>();
        let is_new = |sprite: &Sprite| !live.shown(sprite.image.id()).is_picked;
        let new = query
            .iter(world)
            .filter(|(entity, sprite)| is_new(sprite) && picking.takes_part(world.entity(*entity)));
        let new = Vec::from_iter(new.map(|(_, sprite)| sprite.image.id()));
        if new.is_empty() || !picking.reads_alpha(world) {
            return;
        }
        if let Ok(mut uses) = state.get_mut(world) {
            new.into_iter().for_each(|id| uses.note(id, Shown { is_picked: true, ..default() }));
        }
    });
}
