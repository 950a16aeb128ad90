//! What `StandardMaterial` and decals do with their images.

use bevy::{
    asset::VisitAssetDependencies, light::ClusteredDecal, pbr::decal::ForwardDecalMaterial,
    prelude::*,
};

use super::{NoteUses, StartOfFrame, Uses, watch_materials};
use crate::{
    plugin::workarounds::reflected::field,
    read::plan::{AlphaModes, Shown},
};

pub fn build(app: &mut App) {
    app.add_systems(StartOfFrame, note_clustered_decals.in_set(NoteUses));
    watch_materials::<StandardMaterial>(app, |material, uses| {
        note_material(material, material.alpha_mode, uses);
    });
    // A decal blends, whatever its base says.
    watch_materials::<ForwardDecalMaterial<StandardMaterial>>(app, |decal, uses| {
        note_material(&decal.base, AlphaMode::Blend, uses);
        decal.base.visit_dependencies(&mut |id| {
            id.try_typed::<Image>().into_iter().for_each(|image| uses.note(image, Shown::whole()));
        });
    });
}

fn note_material(material: &StandardMaterial, mode: AlphaMode, uses: &mut Uses) {
    let base_color = material.base_color_texture.as_ref().map(Handle::id);
    let alpha = match mode {
        // Premultiplied colours are weighted by alpha already.
        AlphaMode::Opaque | AlphaMode::Premultiplied => AlphaModes::IGNORED,
        AlphaMode::Mask(cutoff) => AlphaModes::masked(cutoff / material.base_color.alpha()),
        AlphaMode::AlphaToCoverage => AlphaModes::masked(0.5 / material.base_color.alpha()),
        AlphaMode::Blend | AlphaMode::Add | AlphaMode::Multiply => AlphaModes::BLENDED,
    };
    // The field exists only with one of Bevy's features.
    let clearcoat_normals = field(material, "clearcoat_normal_texture")
        .and_then(|field| field.try_downcast_ref::<Option<Handle<Image>>>()?.as_ref());
    material.visit_dependencies(&mut |id| {
        let Ok(id) = id.try_typed::<Image>() else { return };
        let is_in = |slot: Option<&Handle<Image>>| slot.is_some_and(|image| image.id() == id);
        let shown = Shown {
            is_color: base_color == Some(id) || is_in(material.emissive_texture.as_ref()),
            needs_z: is_in(clearcoat_normals),
            // The base colour's alpha also hides what the same picture adds in another slot.
            alpha: if base_color == Some(id) { alpha } else { AlphaModes::IGNORED },
            ..default()
        };
        uses.note(id, shown);
    });
}

/// They sample only the top level.
fn note_clustered_decals(decals: Query<&ClusteredDecal, Changed<ClusteredDecal>>, mut uses: Uses) {
    for decal in &decals {
        for image in [&decal.base_color_texture, &decal.emissive_texture].into_iter().flatten() {
            uses.note(image, Shown { is_color: true, ..Shown::whole() });
        }
        if let Some(image) = &decal.normal_map_texture {
            uses.note(image, Shown { needs_z: true, ..Shown::whole() });
        }
        if let Some(image) = &decal.metallic_roughness_texture {
            uses.note(image, Shown::whole());
        }
    }
}
