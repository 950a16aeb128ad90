//! What UI nodes do with their images. `ImageNode` is found by reflection.

use bevy::{
    ecs::{component::ComponentId, query::QueryState, system::SystemState},
    prelude::*,
};

use super::{NoteUses, Uses};
use crate::{
    plugin::workarounds::reflected::{field, find_component, variant},
    read::plan::{AlphaModes, Shown},
};

#[derive(Resource)]
struct ImageNodes {
    id: ComponentId,
    reflect: ReflectComponent,
    query: QueryState<Entity>,
    uses: SystemState<Uses<'static>>,
}

pub fn build(app: &mut App) {
    app.add_systems(PreStartup, find_type).add_systems(
        First,
        note_image_nodes.run_if(resource_exists::<ImageNodes>).in_set(NoteUses),
    );
}

/// By now every plugin has registered its types.
fn find_type(world: &mut World) {
    if let Some((id, reflect)) = find_component(world, "bevy_ui::widget::image::ImageNode") {
        let query = QueryBuilder::<Entity>::new(world).with_id(id).build();
        let uses = SystemState::new(world);
        world.insert_resource(ImageNodes { id, reflect, query, uses });
    }
}

fn note_image_nodes(world: &mut World) {
    let (last_run, now) = (world.last_change_tick(), world.change_tick());
    world.resource_scope(|world, nodes: Mut<ImageNodes>| {
        let ImageNodes { id, reflect, query, uses } = nodes.into_inner();
        let changed = query.iter(world).map(|entity| world.entity(entity)).filter(|entity| {
            entity.get_change_ticks_by_id(*id).is_some_and(|ticks| ticks.is_changed(last_run, now))
        });
        let found = Vec::from_iter(changed.filter_map(|entity| use_of(reflect.reflect(entity)?)));
        if let Ok(mut uses) = uses.get_mut(world) {
            found.into_iter().for_each(|(image, shown)| uses.note(image, shown));
        }
    });
}

fn use_of(node: &dyn Reflect) -> Option<(AssetId<Image>, Shown)> {
    let image = field(node, "image")?.try_downcast_ref::<Handle<Image>>()?;
    let is_in_parts = ["rect", "texture_atlas", "image_mode"]
        .iter()
        .any(|name| matches!(variant(node, name), Some("Some" | "Sliced" | "Tiled")));
    Some((image.id(), Shown { is_in_parts, ..Shown::as_color(AlphaModes::BLENDED) }))
}
