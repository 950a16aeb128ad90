//! Keeping a `GeneratedEnvironmentMapLight` in step with a source that changes size.
//!
//! Bevy sizes the light's specular map once, but writes as many mips to it as the source has now.
//! With more than it has, the renderer quits.

use bevy::{
    asset::AssetEventSystems,
    pbr::generate::RenderEnvironmentMap,
    prelude::*,
    render::{
        Extract, Render, RenderSystems, render_asset::RenderAssets, render_resource::Extent3d,
        sync_world::RenderEntity, texture::GpuImage,
    },
};

use super::is_dds;

pub fn build(app: &mut App) {
    let resize = resize_specular_maps.run_if(any_with_component::<GeneratedEnvironmentMapLight>);
    app.add_systems(PostUpdate, resize.after(super::reshape_reloads).before(AssetEventSystems));
}

pub fn finish(render_app: &mut SubApp) {
    let update = use_new_textures
        .after(RenderSystems::PrepareAssets)
        .before(RenderSystems::PrepareResources);
    render_app
        .init_resource::<Lights>()
        .add_systems(ExtractSchedule, extract_lights)
        .add_systems(Render, update);
}

/// Bevy filters nothing but a cube whose side is a power of two, up to this.
fn can_be_filtered(size: Extent3d) -> bool {
    size.width == size.height
        && size.width.is_power_of_two()
        && size.width <= 8192
        && size.depth_or_array_layers >= 6
}

fn resize_specular_maps(
    lights: Query<(&GeneratedEnvironmentMapLight, &EnvironmentMapLight)>,
    mut images: ResMut<Assets<Image>>,
) {
    for (generated, light) in &lights {
        let Some(source) = images.get(&generated.environment_map).filter(|image| is_dds(image))
        else {
            continue;
        };
        let size = Extent3d { depth_or_array_layers: 6, ..source.texture_descriptor.size };
        if !can_be_filtered(source.texture_descriptor.size) {
            warn_once!(
                "the source of a `GeneratedEnvironmentMapLight` is no longer a cube with a power of two for its side, so the light stays as it was"
            );
        } else if images
            .get(&light.specular_map)
            .is_some_and(|map| map.data.is_none() && map.width() != size.width)
            && let Some(mut map) = images.get_mut(&light.specular_map)
        {
            let mips = size.width.ilog2() + 1;
            (map.texture_descriptor.size, map.texture_descriptor.mip_level_count) = (size, mips);
            map.texture_view_descriptor
                .iter_mut()
                .for_each(|view| view.mip_level_count = Some(mips));
        }
    }
}

/// Each light, with its source and its specular map.
#[derive(Resource, Default)]
struct Lights(Vec<(Entity, [AssetId<Image>; 2])>);

fn extract_lights(
    query: Extract<Query<(RenderEntity, &GeneratedEnvironmentMapLight, &EnvironmentMapLight)>>,
    mut lights: ResMut<Lights>,
) {
    lights.0.clear();
    for (entity, generated, light) in &query {
        lights.0.push((entity, [generated.environment_map.id(), light.specular_map.id()]));
    }
}

/// Bevy picks the textures to filter before this frame's are uploaded, which would leave a new
/// specular map black for a frame.
fn use_new_textures(
    lights: Res<Lights>,
    textures: Res<RenderAssets<GpuImage>>,
    mut filtered: Query<&mut RenderEnvironmentMap>,
    mut commands: Commands,
) {
    for &(entity, [source, specular]) in &lights.0 {
        let (Ok(mut maps), Some(source), Some(specular)) =
            (filtered.get_mut(entity), textures.get(source), textures.get(specular))
        else {
            continue;
        };
        if !crate::read::label::is_ours(source.texture_descriptor.label) {
            continue;
        }
        if can_be_filtered(source.texture_descriptor.size) && source.size_2d() == specular.size_2d()
        {
            (maps.environment_map, maps.specular_map) = (source.clone(), specular.clone());
        } else {
            commands.entity(entity).remove::<RenderEnvironmentMap>();
        }
    }
}
