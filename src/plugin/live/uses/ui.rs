//! What UI nodes do with their images. `ImageNode` is found by reflection.

use bevy::{
    ecs::{component::ComponentId, system::SystemState},
    prelude::*,
};

use super::{NoteUses, StartOfFrame, Uses};
use crate::{
    plugin::workarounds::reflected::{field, find_component, variant},
    read::plan::{AlphaModes, Shown},
};

type ImageNodes = (ComponentId, ReflectComponent, QueryState<Entity>);

pub fn build(app: &mut App) {
    app.add_systems(StartOfFrame, note_image_nodes.in_set(NoteUses));
}

/// By its first run, every plugin has registered its types.
fn note_image_nodes(
    world: &mut World,
    mut nodes: Local<Option<Option<ImageNodes>>>,
    uses: &mut SystemState<Uses>,
) {
    let find = || {
        let (id, reflect) = find_component(world, "bevy_ui::widget::image::ImageNode")?;
        Some((id, reflect, QueryBuilder::new(world).with_id(id).build()))
    };
    let Some((id, reflect, query)) = nodes.get_or_insert_with(find) else { return };
    let (last_run, now) = (world.last_change_tick(), world.change_tick());
    let changed = query.iter(world).map(|entity| world.entity(entity)).filter(|entity| {
        entity.get_change_ticks_by_id(*id).is_some_and(|ticks| ticks.is_changed(last_run, now))
    });
    let found = Vec::from_iter(changed.filter_map(|entity| use_of(reflect.reflect(entity)?)));
    if let Ok(mut uses) = uses.get_mut(world) {
        found.into_iter().for_each(|(image, shown)| uses.note(image, shown));
    }
}

fn use_of(node: &dyn Reflect) -> Option<(AssetId<Image>, Shown)> {
    let image = field(node, "image")?.try_downcast_ref::<Handle<Image>>()?;
    let is_in_parts = ["rect", "texture_atlas", "image_mode"]
        .iter()
        .any(|name| matches!(variant(node, name), Some("Some" | "Sliced" | "Tiled")));
    Some((image.id(), Shown { is_in_parts, ..Shown::as_color(AlphaModes::BLENDED) }))
}
