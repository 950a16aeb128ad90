//! The finest level of each texture that any camera can sample.
//!
//! After any change, a pass looks at all objects. While changes go on, as they do when the camera moves, the
//! passes of a large world are spread over frames.

use std::{any::TypeId, mem::take, time::Duration};

use bevy::prelude::*;

use super::{
    DdsStreaming,
    materials::Materials,
    meshes::Measures,
    objects::{Object, Objects},
    surfaces::{Sampling, Surface, texel_densities},
    textures::{Need, Streamed, Tally, Textures, Usage},
    views::Views,
};
use crate::plugin::live::LiveTextures;

/// In levels. GPUs only approximate the level that the specifications give.
const SHARPER: f32 = 0.05;
/// In levels. A need falls only once it would by this much more, so that a swaying object causes no loads.
const HYSTERESIS: f32 = 0.3;
/// After this long without a measured object, a texture is taken to be shown by something else.
const UNUSED_AFTER: Duration = Duration::from_secs(1);

const MOST_FRAMES_OF_A_PASS: usize = 8;
const LEAST_OBJECTS_IN_A_FRAME: usize = 1024;
/// The first frame after a quiet one takes this many, which is about a millisecond. It may be a cut.
const OBJECTS_AFTER_QUIET: usize = 16_384;

#[derive(Resource, Default)]
pub struct Pass {
    pub is_running: bool,
    /// Something has changed since it began.
    is_outdated: bool,
    ran_in_last_frame: bool,
}

pub fn find_needs(
    mut pass: ResMut<Pass>,
    (mut textures, mut objects): (ResMut<Textures>, ResMut<Objects>),
    mut live: ResMut<LiveTextures>,
    (mut measures, mut materials, mut views): (ResMut<Measures>, ResMut<Materials>, ResMut<Views>),
    (settings, meshes): (Res<DdsStreaming>, Res<Assets<Mesh>>),
    time: Res<Time<Real>>,
) {
    let (textures, objects) = (&mut *textures, &mut *objects);
    let has_news = take(&mut live.has_news);
    if has_news {
        textures.follow(&live);
    }
    textures.have_changed |= has_news || settings.is_changed();
    let mut stale = take(&mut objects.surfaces.new);
    if has_news | take(&mut measures.have_changed) | take(&mut materials.have_changed) {
        stale = (0..objects.surfaces.all.len()).collect();
    }
    for &number in &stale {
        find_samplings(
            &mut objects.surfaces.all[number],
            textures,
            &materials,
            &mut measures,
            &meshes,
        );
    }

    if take(&mut objects.surfaces.have_lost_one) || has_news || !stale.is_empty() {
        find_usages(&objects.surfaces.all, &mut textures.all, time.elapsed());
    }

    let has_moved = take(&mut objects.have_changed) | take(&mut views.have_changed);
    pass.is_outdated |= has_moved || has_news || !stale.is_empty() || settings.is_changed();
    if !pass.is_running {
        pass.is_running = take(&mut pass.is_outdated);
    }
    let is_after_quiet = !std::mem::replace(&mut pass.ran_in_last_frame, false);
    if pass.is_running {
        let least = if is_after_quiet { OBJECTS_AFTER_QUIET } else { LEAST_OBJECTS_IN_A_FRAME };
        pass.ran_in_last_frame = true;
        if go_on(objects, least, &views, settings.bias, &mut textures.all) {
            pass.is_running = false;
            end_pass(objects, textures, settings.bias);
        }
    }
    for texture in &mut textures.all {
        if matches!(texture.usage, Usage::Idle { since } if time.elapsed() > since + UNUSED_AFTER) {
            (texture.usage, textures.have_changed) = (Usage::Growing, true);
        }
    }
}

fn find_usages(surfaces: &[Surface], textures: &mut [Streamed], now: Duration) {
    let mut are_used = vec![false; textures.len()];
    for sampling in surfaces.iter().filter(|it| it.objects > 0).flat_map(|it| &it.samplings) {
        are_used[sampling.texture] = true;
    }
    for (texture, is_used) in textures.iter_mut().zip(are_used) {
        if is_used {
            texture.usage = Usage::Measured;
        } else if texture.usage == Usage::Measured {
            texture.usage = Usage::Idle { since: now };
        }
    }
}

fn find_samplings(
    surface: &mut Surface,
    textures: &Textures,
    materials: &Materials,
    measures: &mut Measures,
    meshes: &Assets<Mesh>,
) {
    let (mesh, material) = surface.pair;
    surface.samplings.clear();
    surface.coarse_pixel = 0.0;
    for slot in materials.slots.get(&material).filter(|_| surface.objects > 0).into_iter().flatten()
    {
        let Some(&texture) = textures.by_image.get(&slot.image) else { continue };
        let Streamed { size, anisotropy, ref steps, .. } = textures.all[texture];
        let texel_densities = texel_densities(measures.get(mesh, meshes), slot, size, anisotropy);
        let coarse_level = steps.last().map_or(0, |step| step.mip) as f32 + SHARPER + HYSTERESIS;
        surface.coarse_pixel = surface.coarse_pixel.max(coarse_level.exp2() / texel_densities.x);
        surface.samplings.push(Sampling { texture, texel_densities });
    }
}

/// Looks at the next objects of each material type, at `least` so many. Says whether those were the last.
fn go_on(
    objects: &mut Objects,
    least: usize,
    views: &Views,
    bias: f32,
    textures: &mut [Streamed],
) -> bool {
    let mut is_done = true;
    for (&component, list) in &mut objects.by_component {
        // A shader that is not known to apply `MipBias` is taken to apply only one that sharpens.
        let applies_mip_bias = component == TypeId::of::<MeshMaterial3d<StandardMaterial>>();
        let biases = ((-bias).exp2(), if applies_mip_bias { f32::MAX } else { 1.0 });
        let count = least.max(list.objects.len().div_ceil(MOST_FRAMES_OF_A_PASS));
        for object in list.objects.iter_mut().skip(list.done).take(count) {
            tally(object, &objects.surfaces.all[object.surface], views, biases, textures);
        }
        list.done += count;
        is_done &= list.done >= list.objects.len();
    }
    is_done
}

/// `sharpness` is what the settings' bias multiplies a texture's side by.
fn tally(
    object: &mut Object,
    surface: &Surface,
    views: &Views,
    (sharpness, most_mip_bias): (f32, f32),
    textures: &mut [Streamed],
) {
    let was_in_view = take(&mut object.is_in_view);
    for view in views.iter().filter(|_| !surface.samplings.is_empty()) {
        let mip_bias = view.bias.min(most_mip_bias);
        if view.is_coarser_than(surface.coarse_pixel * sharpness / mip_bias, &object.place)
            || !view.layers.intersects(&object.layers)
        {
            continue;
        }
        let sight = view.look_at(&object.place, was_in_view);
        let priority = if sight.is_in_view { sight.pixels } else { sight.distance.recip() };
        for Sampling { texture, texel_densities } in &surface.samplings {
            let tally = &mut textures[*texture].tallies[usize::from(!sight.is_in_view)];
            let texels = (sight.pixel * mip_bias * texel_densities).max_element();
            tally.texels_per_pixel = tally.texels_per_pixel.min(texels);
            tally.priority = tally.priority.max(priority);
        }
        object.is_in_view |= sight.is_in_view;
    }
}

fn end_pass(objects: &mut Objects, textures: &mut Textures, bias: f32) {
    objects.by_component.values_mut().for_each(|list| list.done = 0);
    for texture in &mut textures.all {
        let [visible, nearby] = take(&mut texture.tallies);
        texture.visible = need(texture, visible, texture.visible, bias);
        texture.nearby = need(texture, nearby, texture.nearby, bias);
    }
    textures.have_changed = true;
}

fn need(texture: &Streamed, tally: Tally, old: Need, bias: f32) -> Need {
    if tally.texels_per_pixel == f32::INFINITY {
        return Need::default();
    }
    let step_for =
        |level: f32| texture.steps.iter().rposition(|step| step.mip as f32 <= level).unwrap_or(0);
    let level = tally.texels_per_pixel.log2() + bias - SHARPER;
    let step = old.step.unwrap_or(usize::MAX).clamp(step_for(level - HYSTERESIS), step_for(level));
    Need { step: Some(step), priority: tally.priority }
}
