//! Binding materials to the new texture of a reloaded image.

use bevy::{
    asset::{AssetMut, UntypedAssetId},
    platform::collections::HashSet,
    prelude::*,
};

use super::TextureReplaced;

type Replaced = HashSet<UntypedAssetId>;

/// A system that rebinds the materials of type `M` when a DDS image gets a new GPU texture.
///
/// That happens when a file comes back with another size or format, and Bevy leaves materials bound
/// to the old texture. [`DdsPlugin`](crate::DdsPlugin) does this for Bevy's own materials; add this
/// system for each of yours.
///
/// A material that marks its textures with `#[dependency]` is rebound when one of those is
/// replaced, and one that marks none is rebound when any is.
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
    replaced: Option<MessageReader<TextureReplaced>>,
    mut materials: ResMut<Assets<M>>,
) {
    if let Some(replaced) = replaced {
        rebind(replaced, &mut materials, |material, replaced| {
            depends_on(material, replaced).unwrap_or(true)
        });
    }
}

/// Whether a material depends on any of the images, unless it names no dependency at all.
fn depends_on(material: &impl Asset, replaced: &Replaced) -> Option<bool> {
    let mut answer = None;
    material.visit_dependencies(&mut |id| *answer.get_or_insert(false) |= replaced.contains(&id));
    answer
}

fn rebind<M: Asset>(
    mut replaced: MessageReader<TextureReplaced>,
    materials: &mut ResMut<Assets<M>>,
    uses_any: fn(&M, &Replaced) -> bool,
) {
    let replaced: Replaced = replaced.read().map(|image| image.0.untyped()).collect();
    if replaced.is_empty() {
        return;
    }
    let users = materials.iter().filter(|(_, material)| uses_any(material, &replaced));
    for id in Vec::from_iter(users.map(|(id, _)| id)) {
        // Borrowing it mutably is what marks it as changed.
        materials.get_mut(id).map(AssetMut::into_inner);
    }
}

/// Of Bevy's own materials, only `StandardMaterial` marks its textures as dependencies.
#[cfg(any(feature = "pbr", feature = "sprite"))]
pub fn build(app: &mut App) {
    #[cfg(feature = "pbr")]
    {
        use bevy::pbr::decal::ForwardDecalMaterial;

        add::<StandardMaterial>(app, |material, replaced| {
            depends_on(material, replaced) == Some(true)
        });
        add::<ForwardDecalMaterial<StandardMaterial>>(app, |decal, replaced| {
            depends_on(&decal.base, replaced) == Some(true)
        });
    }
    #[cfg(feature = "sprite")]
    {
        use bevy::sprite_render::TilemapChunkMaterial;

        add::<ColorMaterial>(app, |material, replaced| {
            material
                .texture
                .as_ref()
                .is_some_and(|texture| replaced.contains(&texture.id().untyped()))
        });
        add::<crate::compat::SpriteMaterial>(app, |sprite, replaced| {
            replaced.contains(&sprite.image.id().untyped())
        });
        add::<TilemapChunkMaterial>(app, |chunk, replaced| {
            replaced.contains(&chunk.tileset.id().untyped())
        });
    }
}

#[cfg(any(feature = "pbr", feature = "sprite"))]
fn add<M: Asset>(app: &mut App, uses_any: fn(&M, &Replaced) -> bool) {
    let system = move |replaced: MessageReader<TextureReplaced>,
                       mut materials: ResMut<Assets<M>>| {
        rebind(replaced, &mut materials, uses_any);
    };
    let is_needed = resource_exists::<Assets<M>>.and_then(on_message::<TextureReplaced>);
    app.add_systems(super::StartOfFrame, system.run_if(is_needed).after(super::FollowChanges));
}
