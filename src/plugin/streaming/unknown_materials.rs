//! Material types that the game has not registered.
//!
//! Nothing tells which textures such a material has, and nothing can bind it to another size of one. So in a
//! game with such a type, a texture that no measured object uses is hidden from all materials until it has grown.
//! This relies on Bevy preparing materials in `RenderSystems::PrepareAssets`, and trying again in the next
//! frame if a texture is missing.

use std::any::TypeId;

use bevy::{
    ecs::{archetype::Archetypes, component::Components, system::StaticSystemParam},
    pbr::decal::ForwardDecalMaterial,
    platform::collections::HashSet,
    prelude::*,
    render::{
        Extract, Render, RenderApp, RenderSystems,
        render_asset::{ExtractedAssets, RenderAsset, RenderAssets},
        texture::GpuImage,
    },
    window::RequestRedraw,
};

use super::{
    EndOfFrame, Streaming,
    grants::share_budget,
    textures::{Streamed, Textures, Usage},
};
use crate::plugin::live::{LiveTextures, ReplaceTextures};

/// The generic components that hold a material. Only the first can be registered.
const COMPONENTS: [&str; 3] = ["MeshMaterial3d", "MeshMaterial2d", "MaterialNode"];

/// The images that no material may be bound to in this frame. Both worlds have it.
#[derive(Resource, Default)]
struct Withheld(HashSet<AssetId<Image>>);

/// Their textures, while materials are being prepared.
#[derive(Resource, Default)]
struct Hidden(Vec<(AssetId<Image>, GpuImage)>);

/// The id and the name of each type's component, until a warning has named it.
#[derive(Resource)]
struct Unnamed(Vec<(TypeId, &'static str)>);

/// `known` has the components of the registered types.
pub fn register(app: &mut App, known: &[TypeId]) {
    let decal = TypeId::of::<MeshMaterial3d<ForwardDecalMaterial<StandardMaterial>>>();
    let types = app.world().resource::<AppTypeRegistry>().clone();
    let mut unknown = Vec::from_iter(types.read().iter().filter_map(|registration| {
        let (id, names) = (registration.type_id(), registration.type_info().type_path_table());
        // `DdsPlugin` rebinds Bevy's decals and 2D materials.
        let is_known =
            known.contains(&id) || id == decal || names.path().contains("<bevy_sprite_render::");
        (COMPONENTS.contains(&names.ident()?) && !is_known).then(|| (id, names.short_path()))
    }));
    let Some(render_app) = app.get_sub_app_mut(RenderApp).filter(|_| !unknown.is_empty()) else {
        return;
    };
    let around_materials = (
        hide.after(ReplaceTextures).before(RenderSystems::PrepareAssets),
        reveal.after(RenderSystems::PrepareAssets).before(RenderSystems::PrepareMeshes),
    );
    render_app
        .init_resource::<Withheld>()
        .init_resource::<Hidden>()
        .add_systems(ExtractSchedule, extract)
        .add_systems(Render, around_materials);
    unknown.retain(|(_, name)| name.starts_with(COMPONENTS[0]));
    app.init_resource::<Withheld>()
        .insert_resource(Unnamed(unknown))
        .add_systems(EndOfFrame, (withhold, warn).after(share_budget).in_set(Streaming::Decide));
}

fn withhold(
    mut withheld: ResMut<Withheld>,
    (textures, live): (Res<Textures>, Res<LiveTextures>),
    redraws: Option<MessageWriter<RequestRedraw>>,
) {
    let will_grow = |texture: &&Streamed| {
        matches!(texture.usage, Usage::Idle { .. } | Usage::Growing)
            && live
                .textures
                .get(&texture.id)
                .is_some_and(|it| it.plan.first_mip > texture.steps[0].mip)
    };
    withheld.0 = textures.all.iter().filter(will_grow).map(|texture| texture.id).collect();
    // An app that only draws on demand would wait for its next event.
    if let Some(mut redraws) = redraws.filter(|_| !withheld.0.is_empty()) {
        redraws.write(RequestRedraw);
    }
}

fn extract(of_game: Extract<Res<Withheld>>, mut withheld: ResMut<Withheld>) {
    withheld.0.clone_from(&of_game.0);
}

fn hide(
    withheld: Res<Withheld>,
    mut hidden: ResMut<Hidden>,
    mut images: ResMut<ExtractedAssets<GpuImage>>,
    mut textures: ResMut<RenderAssets<GpuImage>>,
    mut for_bevy: StaticSystemParam<<GpuImage as RenderAsset>::Param>,
) {
    let kept = withheld.0.iter().filter(|&id| !images.removed.contains(id));
    hidden.0.extend(kept.filter_map(|&id| Some((id, textures.remove(id)?))));
    // Bevy would upload these beside the materials.
    for (id, image) in images.extracted.extract_if(.., |(id, _)| withheld.0.contains(id)) {
        hidden.0.extend(GpuImage::prepare_asset(image, id, &mut for_bevy, None).map(|it| (id, it)));
    }
}

fn reveal(mut hidden: ResMut<Hidden>, mut textures: ResMut<RenderAssets<GpuImage>>) {
    hidden.0.drain(..).for_each(|(id, texture)| _ = textures.insert(id, texture));
}

/// Names each type once, if it is in use while any texture is streamed.
fn warn(
    mut unnamed: ResMut<Unnamed>,
    textures: Res<Textures>,
    (components, archetypes): (&Components, &Archetypes),
) {
    if textures.all.is_empty() {
        return;
    }
    let is_in_use = |(id, _): &mut (TypeId, &str)| {
        let with_component =
            components.get_id(*id).and_then(|id| archetypes.component_index().get(&id));
        with_component.is_some_and(|all| all.keys().any(|&it| !archetypes[it].is_empty()))
    };
    for (_, name) in unnamed.0.extract_if(.., is_in_use) {
        warn!(
            "objects with {name} are not measured. If they show streamed textures, they appear late and \
             may stay blurred; add that material type with `DdsStreamingPlugin::with_material`"
        );
    }
}
