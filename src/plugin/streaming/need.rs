//! The finest level of each texture that any camera can sample.

use std::{any::TypeId, time::Duration};

use bevy::prelude::*;

use super::{
    DdsStreaming,
    materials::Materials,
    meshes::Measures,
    objects::{List, Objects},
    surfaces::{Sampling, Surface, texel_densities},
    textures::{Need, Streamed, Textures},
    views::Views,
};
use crate::plugin::live::LiveTextures;

/// In levels. GPUs only approximate the level that the specifications give.
const SHARPER: f32 = 0.05;
/// In levels. A need falls only once it would by this much more, so that a swaying object causes no loads.
const HYSTERESIS: f32 = 0.3;
/// After this long without a measured object, a texture is taken to be shown by something else.
const UNUSED_AFTER: Duration = Duration::from_secs(1);

/// Beyond this, a float would no longer count short moves.
const LONGEST_COUNT: f32 = 1000.0;

/// What the objects in view, or those out of view, ask of one texture.
#[derive(Clone, Copy)]
struct Tally {
    texels_per_pixel: f32,
    priority: f32,
}

impl Tally {
    const NOTHING: Self = Self { texels_per_pixel: f32::INFINITY, priority: 0.0 };
}

pub fn find_needs(
    mut textures: ResMut<Textures>,
    mut objects: ResMut<Objects>,
    mut live: ResMut<LiveTextures>,
    (mut measures, mut materials, mut views): (ResMut<Measures>, ResMut<Materials>, ResMut<Views>),
    (settings, meshes): (Res<DdsStreaming>, Res<Assets<Mesh>>),
    time: Res<Time<Real>>,
) {
    use std::mem::take;
    let has_news = take(&mut live.has_news);
    if has_news {
        textures.follow(&live);
    }
    let Objects { by_component, surfaces, have_changed } = &mut *objects;
    let mut stale = take(&mut surfaces.new);
    let are_all_stale =
        has_news | take(&mut measures.have_changed) | take(&mut materials.have_changed);
    if are_all_stale {
        stale = (0..surfaces.all.len()).collect();
    }
    if take(&mut views.has_new_lens)
        || are_all_stale
        || settings.is_changed()
        || views.travelled > LONGEST_COUNT
    {
        views.travelled = 0.0;
        by_component.values_mut().for_each(|list| list.coarse_until.fill(0.0));
    }
    for &number in &stale {
        find_samplings(&mut surfaces.all[number], &textures, &materials, &mut measures, &meshes);
    }

    let has_moved = take(have_changed) | take(&mut views.have_changed);
    if has_news || has_moved || !stale.is_empty() || settings.is_changed() {
        let mut tallies = vec![[Tally::NOTHING; 2]; textures.all.len()];
        for (&component, list) in by_component {
            let applies_bias = component == TypeId::of::<MeshMaterial3d<StandardMaterial>>();
            tally(list, &surfaces.all, &views, (applies_bias, settings.bias), &mut tallies);
        }
        let mut are_used = vec![false; textures.all.len()];
        let samplings =
            surfaces.all.iter().filter(|it| it.objects > 0).flat_map(|it| &it.samplings);
        samplings.for_each(|sampling| are_used[sampling.texture] = true);
        for ((texture, [visible, nearby]), is_used) in
            textures.all.iter_mut().zip(tallies).zip(are_used)
        {
            texture.unused_since =
                (!is_used).then(|| texture.unused_since.unwrap_or(time.elapsed()));
            texture.visible = need(texture, visible, texture.visible, settings.bias);
            texture.nearby = need(texture, nearby, texture.nearby, settings.bias);
        }
        textures.have_changed = true;
    }
    let Textures { all, have_changed, has_new_unused, .. } = &mut *textures;
    for texture in all {
        let is_unused =
            texture.unused_since.is_some_and(|since| time.elapsed() > since + UNUSED_AFTER);
        if std::mem::replace(&mut texture.is_unused, is_unused) != is_unused {
            (*have_changed, *has_new_unused) = (true, *has_new_unused || is_unused);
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

/// A shader that is not known to apply `MipBias` is taken to apply only one that sharpens.
fn tally(
    list: &mut List,
    surfaces: &[Surface],
    views: &Views,
    (applies_bias, bias): (bool, f32),
    tallies: &mut [[Tally; 2]],
) {
    let sharpness = (-bias).exp2();
    let all = list.objects.iter_mut().zip(&mut list.coarse_until);
    for (object, coarse_until) in all.filter(|(_, until)| **until <= views.travelled) {
        let Surface { samplings, coarse_pixel, .. } = &surfaces[object.surface];
        let was_in_view = std::mem::take(&mut object.is_in_view);
        *coarse_until = f32::INFINITY;
        for view in
            views.iter().filter(|it| !samplings.is_empty() && it.layers.intersects(&object.layers))
        {
            let of_view = if applies_bias { view.bias } else { view.bias.min(1.0) };
            let free =
                view.distance_to_finer(coarse_pixel * sharpness / of_view, &object.place).max(0.0);
            *coarse_until = coarse_until.min(views.travelled + free);
            if free > 0.0 {
                continue;
            }
            let sight = view.look_at(&object.place, was_in_view);
            let priority = if sight.is_in_view { sight.pixels } else { sight.distance.recip() };
            for Sampling { texture, texel_densities } in samplings {
                let tally = &mut tallies[*texture][usize::from(!sight.is_in_view)];
                let texels = (sight.pixel * of_view * texel_densities).max_element();
                tally.texels_per_pixel = tally.texels_per_pixel.min(texels);
                tally.priority = tally.priority.max(priority);
            }
            object.is_in_view |= sight.is_in_view;
        }
    }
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
