//! Reloading the images of pickable sprites uncompressed, since Bevy's picking reads their alpha on the CPU.

use bevy::{
    ecs::{query::QueryState, system::SystemState},
    prelude::*,
};

use super::{Current, textures::LiveTextures};
use crate::plugin::{load::FileUse, workarounds::pickable::Picking};

#[derive(Resource)]
struct PickableSprites {
    picking: Picking,
    query: QueryState<(Entity, &'static Sprite)>,
    state: SystemState<(ResMut<'static, LiveTextures>, Current<'static>)>,
}

/// By now every plugin has registered its types.
pub fn start(world: &mut World) {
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
        mark_images.run_if(resource_exists::<PickableSprites>).before(super::FollowChanges),
    );
}

fn mark_images(world: &mut World) {
    world.resource_scope(|world, sprites: Mut<PickableSprites>| {
        let PickableSprites { picking, query, state } = sprites.into_inner();
        let live = world.resource::<LiveTextures>();
        let is_new = |sprite: &Sprite| live.needs_picking_mark(sprite.image.id());
        let new = query
            .iter(world)
            .filter(|(entity, sprite)| is_new(sprite) && picking.takes_part(world.entity(*entity)));
        let new = Vec::from_iter(new.map(|(_, sprite)| sprite.image.id()));
        if new.is_empty() || !picking.reads_alpha(world) {
            return;
        }
        let Ok((mut live, current)) = state.get_mut(world) else { return };
        for id in new {
            if let Some(texture) = live.textures.get(&id).filter(|_| live.needs_picking_mark(id)) {
                let path = texture.record.path.clone();
                live.add_use(path, &FileUse { is_picked: true, ..default() }, &current);
            }
        }
    });
}
