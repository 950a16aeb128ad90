//! Which images each material samples, and by which texture coordinates.

use bevy::{
    asset::{UntypedAssetId, VisitAssetDependencies},
    mesh::UvChannel,
    platform::collections::HashMap,
    prelude::*,
};

/// One image of a material.
#[derive(Clone, Debug, PartialEq)]
pub struct Slot {
    pub image: AssetId<Image>,
    /// Absent if it may be either.
    pub channel: Option<UvChannel>,
    /// It takes the mesh's texture coordinates to the image's. Zero means that the top level is sampled.
    pub transform: Mat2,
}

#[derive(Resource, Default)]
pub struct Materials {
    pub slots: HashMap<UntypedAssetId, Vec<Slot>>,
    pub have_changed: bool,
}

impl Materials {
    /// Says whether they are others than before. Most changes of a material, such as binding it to a new
    /// size of a texture, leave them as they are.
    pub fn set(&mut self, material: UntypedAssetId, slots: Vec<Slot>) -> bool {
        let is_new = self.slots.get(&material) != Some(&slots);
        self.slots.insert(material, slots);
        self.have_changed |= is_new;
        is_new
    }
}

/// The images that an asset marks with `#[dependency]`.
pub fn images_of(asset: &impl VisitAssetDependencies) -> Vec<AssetId<Image>> {
    let mut images = Vec::new();
    asset.visit_dependencies(&mut |id| images.extend(id.try_typed::<Image>()));
    images
}

pub fn follow_standard(
    mut events: MessageReader<AssetEvent<StandardMaterial>>,
    mut materials: ResMut<Materials>,
    assets: Res<Assets<StandardMaterial>>,
) {
    for event in events.read() {
        match *event {
            AssetEvent::Added { id } | AssetEvent::Modified { id } => {
                assets.get(id).map(|material| materials.set(id.into(), slots_of(material)));
            }
            AssetEvent::Unused { id } => _ = materials.slots.remove(&id.untyped()),
            _ => {}
        }
    }
}

fn slots_of(material: &StandardMaterial) -> Vec<Slot> {
    let transform = material.uv_transform.matrix2;
    let images = images_of(material).into_iter();
    // The other slots exist only with some of Bevy's features, and keep this.
    let mut slots = Vec::from_iter(images.map(|image| Slot { image, channel: None, transform }));
    for (image, channel, transform) in [
        (&material.base_color_texture, &material.base_color_channel, transform),
        (&material.emissive_texture, &material.emissive_channel, transform),
        (&material.metallic_roughness_texture, &material.metallic_roughness_channel, transform),
        (&material.normal_map_texture, &material.normal_map_channel, transform),
        (&material.occlusion_texture, &material.occlusion_channel, transform),
        (&material.depth_map, &UvChannel::Uv0, Mat2::ZERO),
    ] {
        let is_open = |slot: &&mut Slot| {
            slot.channel.is_none() && image.as_ref().is_some_and(|it| it.id() == slot.image)
        };
        if let Some(slot) = slots.iter_mut().find(is_open) {
            (slot.channel, slot.transform) = (Some(channel.clone()), transform);
        }
    }
    slots
}
