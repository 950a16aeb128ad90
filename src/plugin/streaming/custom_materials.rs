//! A game's own material types.
//!
//! Few materials mark their images as dependencies, and an `ExtendedMaterial` hides even those of its base. So
//! the render world is asked which textures a material would be bound with.

use std::sync::{Arc, Mutex, PoisonError};

use bevy::{
    asset::AssetMut,
    ecs::system::StaticSystemParam,
    pbr::{StandardMaterialFlags, StandardMaterialUniform},
    platform::collections::{HashMap, HashSet},
    prelude::*,
    render::{
        Extract, RenderApp,
        render_asset::RenderAssets,
        render_resource::{AsBindGroup, AsBindGroupError, PipelineCache, encase::UniformBuffer},
        renderer::RenderDevice,
        texture::GpuImage,
    },
};

use super::{
    EndOfFrame, Streaming,
    materials::{Materials, Slot, images_of},
};
use crate::{
    compat,
    plugin::live::{FollowChanges, StartOfFrame, TextureReplaced, Uses},
    read::plan::Shown,
};

/// What the render world has found. A material that makes its own bind group has no slots.
type Finding<M> = (AssetId<M>, Option<Vec<Slot>>);

#[derive(Resource, Clone)]
struct Findings<M: Material>(Arc<Mutex<Vec<Finding<M>>>>);

impl<M: Material> Findings<M> {
    fn lock(&self) -> std::sync::MutexGuard<'_, Vec<Finding<M>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub fn register<M: Material>(app: &mut App) {
    let (findings, has_assets) = (Findings::<M>(default()), resource_exists::<Assets<M>>);
    app.insert_resource(findings.clone())
        .add_systems(EndOfFrame, follow::<M>.run_if(has_assets).in_set(Streaming::Assets))
        .add_systems(StartOfFrame, rebind::<M>.run_if(has_assets).after(FollowChanges));
    if app.world().contains_resource::<Assets<M>>()
        && let Some(render_app) = app.get_sub_app_mut(RenderApp)
    {
        render_app.insert_resource(findings).add_systems(ExtractSchedule, find_slots::<M>);
    }
}

/// Until the render world knows better, a material has the images that it marks.
fn follow<M: Material>(
    mut events: MessageReader<AssetEvent<M>>,
    mut materials: ResMut<Materials>,
    assets: Res<Assets<M>>,
) {
    for event in events.read() {
        match *event {
            AssetEvent::Added { id } => {
                let images = assets.get(id).map(images_of).unwrap_or_default().into_iter();
                let slots =
                    images.map(|image| Slot { image, channel: None, transform: Mat2::IDENTITY });
                materials.set(id.into(), slots.collect());
            }
            AssetEvent::Unused { id } => _ = materials.slots.remove(&id.untyped()),
            _ => {}
        }
    }
}

fn find_slots<M: Material>(
    mut events: Extract<MessageReader<AssetEvent<M>>>,
    assets: Extract<Res<Assets<M>>>,
    mut waiting: Local<HashSet<AssetId<M>>>,
    mut param: StaticSystemParam<M::Param>,
    (device, pipelines): (Res<RenderDevice>, Res<PipelineCache>),
    (textures, findings): (Res<RenderAssets<GpuImage>>, Res<Findings<M>>),
) {
    waiting.extend(events.read().filter_map(|event| match *event {
        AssetEvent::Added { id } | AssetEvent::Modified { id } => Some(id),
        _ => None,
    }));
    if waiting.is_empty() {
        return;
    }
    let layout = pipelines.get_bind_group_layout(&M::bind_group_layout_descriptor(&device));
    let images: HashMap<_, _> =
        textures.iter().map(|(id, it)| (it.texture_view.id(), id)).collect();
    let of_base = StandardMaterial::bind_group_layout_entries(&device, true);
    waiting.retain(|&id| {
        let slots =
            match assets.get(id).map(|it| compat::bindings(it, &layout, &device, &mut param)) {
                Some(Err(AsBindGroupError::RetryNextUpdate)) => return true,
                Some(Err(AsBindGroupError::CreateBindGroupDirectly)) => None,
                Some(Err(_)) | None => return false,
                Some(Ok(compat::Bindings { textures, uniform })) => {
                    let (base, mut slots) = (transform_of_base::<M>(&uniform), Vec::new());
                    for (binding, view) in textures {
                        let Some(&image) = images.get(&view) else { continue };
                        // An extension may or may not transform its coordinates as its base does.
                        let is_of_base =
                            base.is_some() && of_base.iter().any(|it| it.binding == binding);
                        let transforms =
                            base.into_iter().chain((!is_of_base).then_some(Mat2::IDENTITY));
                        slots.extend(transforms.map(|transform| Slot {
                            image,
                            channel: None,
                            transform,
                        }));
                    }
                    Some(slots)
                }
            };
        findings.lock().push((id, slots));
        false
    });
}

/// The `uv_transform` of the `StandardMaterial` that `M` extends, which only its uniform shows.
fn transform_of_base<M: Material>(uniform: &[u8]) -> Option<Mat2> {
    M::type_path().contains(StandardMaterial::type_path()).then_some(())?;
    let uniform: StandardMaterialUniform = UniformBuffer::new(uniform).create().ok()?;
    let has_parallax = uniform.flags & StandardMaterialFlags::DEPTH_MAP.bits() != 0;
    Some(if has_parallax { Mat2::ZERO } else { Mat2::from_mat3(uniform.uv_transform) })
}

/// Takes over the findings, and marks the materials whose textures were replaced as changed.
fn rebind<M: Material>(
    mut replaced: MessageReader<TextureReplaced>,
    mut materials: ResMut<Materials>,
    mut assets: ResMut<Assets<M>>,
    mut uses: Uses,
    findings: Res<Findings<M>>,
) {
    let mut stale = Vec::new();
    for (id, slots) in findings.lock().drain(..).filter(|(id, _)| assets.contains(*id)) {
        match slots {
            // One of the new images may have been replaced before this was known.
            Some(slots) => stale.extend(materials.set(id.into(), slots).then_some(id)),
            // Bevy would keep each of its old bind groups, and with those every size of its textures.
            None => {
                let images = assets.get(id).map(images_of).unwrap_or_default();
                if images.is_empty() {
                    let name = M::short_type_path();
                    warn_once!(
                        "{name} makes its own bind group, so its textures cannot be streamed; mark them \
                         with `#[dependency]`, or name them in `DdsStreamingPlugin::except`"
                    );
                }
                images.into_iter().for_each(|image| uses.note(image, Shown::whole()));
            }
        }
    }
    let replaced: HashSet<_> = replaced.read().map(|image| image.0).collect();
    if !replaced.is_empty() {
        let is_stale = |slots: &Vec<Slot>| slots.iter().any(|it| replaced.contains(&it.image));
        stale.extend(
            assets.ids().filter(|id| materials.slots.get(&id.untyped()).is_some_and(is_stale)),
        );
    }
    for id in stale {
        assets.get_mut(id).map(AssetMut::into_inner);
    }
}
