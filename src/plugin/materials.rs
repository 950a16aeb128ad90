//! Showing a reloaded texture on the materials that use it.

use bevy::{asset::UntypedAssetId, platform::collections::HashSet, prelude::*};

use crate::plan::LABEL;

/// A system that rebinds the materials of type `M` when a DDS texture is reloaded.
///
/// A file that comes back with another size or format gets a new GPU texture, and Bevy leaves
/// materials bound to the old one. [`DdsPlugin`](crate::DdsPlugin) adds this system for Bevy's own
/// materials; add it for each of yours.
///
/// A material that marks its textures with `#[dependency]` is rebound when one of those is
/// reloaded, and one that marks none is rebound on every reload.
///
/// ```
/// use bevy::prelude::*;
///
/// #[derive(Asset, TypePath)]
/// struct Terrain {
///     #[dependency]
///     layers: Handle<Image>,
/// }
///
/// App::new().add_systems(Update, bevy_dds::refresh_materials::<Terrain>);
/// ```
pub fn refresh_materials<M: Asset>(
    mut events: MessageReader<AssetEvent<Image>>,
    images: Res<Assets<Image>>,
    mut materials: ResMut<Assets<M>>,
) {
    let is_dds = |id| images.get(id).is_some_and(|image| image.texture_descriptor.label == LABEL);
    let reloaded: HashSet<UntypedAssetId> = events
        .read()
        .filter_map(|event| match *event {
            AssetEvent::Modified { id } if is_dds(id) => Some(id.untyped()),
            _ => None,
        })
        .collect();
    if reloaded.is_empty() {
        return;
    }
    let may_use_one = |material: &M| {
        let (mut marks_any, mut uses_one) = (false, false);
        material.visit_dependencies(&mut |id| {
            (marks_any, uses_one) = (true, uses_one || reloaded.contains(&id))
        });
        uses_one || !marks_any
    };
    let users: Vec<_> =
        materials.iter().filter(|(_, material)| may_use_one(material)).map(|(id, _)| id).collect();
    for id in users {
        // Borrowing it mutably is what marks it as changed.
        materials.get_mut(id).map(bevy::asset::AssetMut::into_inner);
    }
}

#[cfg_attr(not(any(feature = "pbr", feature = "sprite")), expect(unused_variables))]
pub fn build(app: &mut App) {
    #[cfg(feature = "pbr")]
    refresh_if_used::<StandardMaterial>(app);
    #[cfg(feature = "sprite")]
    {
        refresh_if_used::<ColorMaterial>(app);
        #[cfg(not(bevy_next))]
        refresh_if_used::<SpriteMaterial>(app);
        #[cfg(bevy_next)]
        refresh_if_used::<bevy::sprite_render::SpriteMeshMaterial>(app);
        refresh_if_used::<bevy::sprite_render::TilemapChunkMaterial>(app);
    }
}

#[cfg(any(feature = "pbr", feature = "sprite"))]
fn refresh_if_used<M: Asset>(app: &mut App) {
    let is_used = resource_exists::<Assets<M>>.and_then(resource_exists::<Assets<Image>>);
    app.add_systems(
        First,
        refresh_materials::<M>.run_if(is_used.and_then(on_message::<AssetEvent<Image>>)),
    );
}
