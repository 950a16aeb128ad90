//! Getting a reloaded image to the GPU: whole, at once, and only if the device can hold it.

use std::sync::atomic::Ordering;

use bevy::{
    ecs::system::StaticSystemParam,
    prelude::*,
    render::{
        Render, RenderSystems,
        mesh::RenderMesh,
        render_asset::{
            ExtractedAssets, RenderAsset, RenderAssetBytesPerFrameLimiter, RenderAssets,
            prepare_assets,
        },
        render_resource::{
            Extent3d, Origin3d, TexelCopyBufferLayout, TexelCopyTextureInfo, TextureDataOrder,
            TextureDimension, TextureUsages, TextureViewDimension,
        },
        renderer::{RenderDevice, RenderQueue},
        texture::GpuImage,
    },
};

use super::is_dds;
use crate::{DeviceSupport, layout::Layout, plugin::reshape::view_of, read::described::Described};

/// In `Render`, before any asset is prepared: gives the reloaded images their new textures.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub struct ReplaceTextures;

pub fn finish(render_app: &mut SubApp) {
    let replacing = (add_spare_layers, replace_textures)
        .chain()
        .in_set(ReplaceTextures)
        .after(RenderSystems::ExtractCommands)
        .before(RenderSystems::PrepareAssets);
    let for_meshes = leave_room_for_meshes
        .in_set(RenderSystems::PrepareAssets)
        .after(prepare_assets::<GpuImage>)
        .before(prepare_assets::<RenderMesh>);
    render_app.init_resource::<ReplacedBytes>().add_systems(Render, (replacing, for_meshes));
}

/// What this frame's replacements have added to Bevy's count of uploaded bytes.
#[derive(Resource, Default)]
struct ReplacedBytes(usize);

/// Bevy may never draw a mesh whose upload it has had to put off, and streaming can use up the limit in
/// every frame.
fn leave_room_for_meshes(
    mut replaced: ResMut<ReplacedBytes>,
    limiter: Res<RenderAssetBytesPerFrameLimiter>,
) {
    limiter.bytes_written.fetch_sub(std::mem::take(&mut replaced.0), Ordering::Relaxed);
}

/// On GL, wgpu makes a 2D texture of one layer, and a cube of six square ones, whatever the view. So the
/// arrays that were made without a device get one more, as those that are loaded do.
fn add_spare_layers(mut images: ResMut<ExtractedAssets<GpuImage>>, device: Res<RenderDevice>) {
    for (_, image) in &mut images.extracted {
        let layers = image.texture_descriptor.array_layer_count();
        if (layers == 1 || layers.is_multiple_of(6) && image.width() == image.height())
            && is_dds(image)
            && view_of(image) == TextureViewDimension::D2Array
            && DeviceSupport::from(&*device).gl.is_some()
            && let Ok(array) = Described::new(image)
        {
            let Layout { mips, .. } = array.layout;
            let levels = (0..=layers).flat_map(|layer| (0..mips).map(move |mip| (layer, mip)));
            let levels = levels.map(|(layer, mip)| array.level(layer.min(layers - 1), mip));
            image.data = Some(Vec::from_iter(levels).concat());
            image.data_order = TextureDataOrder::LayerMajor;
            image.texture_descriptor.size.depth_or_array_layers += 1;
        }
    }
}

/// Takes over the DDS images that have a texture already. Under an upload limit, Bevy would drop
/// that texture frames before it made the new one. Reloads have waited for their turn by now.
fn replace_textures(
    mut images: ResMut<ExtractedAssets<GpuImage>>,
    mut textures: ResMut<RenderAssets<GpuImage>>,
    mut for_bevy: StaticSystemParam<<GpuImage as RenderAsset>::Param>,
    (device, queue): (Res<RenderDevice>, Res<RenderQueue>),
    limiter: Res<RenderAssetBytesPerFrameLimiter>,
    mut replaced: ResMut<ReplacedBytes>,
) {
    // An image made for a device that was lost waits for its reload.
    images.extracted.retain(|(_, image)| !is_dds(image) || can_hold(&device, image));
    let is_replacement =
        |(id, image): &mut (AssetId<Image>, Image)| is_dds(image) && textures.get(*id).is_some();
    for (id, mut image) in Vec::from_iter(images.extracted.extract_if(.., is_replacement)) {
        let Some(old) = textures.get(id) else { continue };
        let bytes = image.data.as_ref().map_or(0, Vec::len);
        if limiter.max_bytes.is_some() {
            limiter.bytes_written.fetch_add(bytes, Ordering::Relaxed);
            replaced.0 += bytes;
        }
        // Bevy would keep this texture too, but write only its top level, as if the layers had no
        // mips between them. Keeping it keeps every bind group valid.
        if old.texture_descriptor == image.texture_descriptor
            && old.texture_descriptor.usage.contains(TextureUsages::COPY_DST)
            && let Some(data) = image.data.take()
        {
            write_levels(&queue, old, image.data_order, &data);
        }
        if let Ok(new) = GpuImage::prepare_asset(image, id, &mut for_bevy, Some(old)) {
            textures.insert(id, GpuImage { had_data: bytes > 0, ..new });
        }
    }
}

fn can_hold(device: &RenderDevice, image: &Image) -> bool {
    let (support, descriptor) = (DeviceSupport::from(device), &image.texture_descriptor);
    let (format, is_volume) = (descriptor.format, descriptor.dimension == TextureDimension::D3);
    let side = support.max_side(descriptor.dimension);
    support.features.contains(format.required_features())
        && (!is_volume || !format.is_compressed() || support.has_volumes_of(format))
        && image.size().max_element() <= side
        && descriptor.size.depth_or_array_layers
            <= if is_volume { side } else { support.max_layers }
}

fn write_levels(
    queue: &RenderQueue,
    image: &GpuImage,
    order: TextureDataOrder,
    mut data: &[u8],
) -> Option<()> {
    let descriptor = &image.texture_descriptor;
    let (block_width, block_height) = descriptor.format.block_dimensions();
    let (layers, mips) = (descriptor.array_layer_count(), descriptor.mip_level_count);
    for surface in 0..layers * mips {
        let (layer, mip_level) = match order {
            TextureDataOrder::LayerMajor => (surface / mips, surface % mips),
            TextureDataOrder::MipMajor => (surface % layers, surface / layers),
        };
        let size = descriptor.mip_level_size(mip_level)?.physical_size(descriptor.format);
        let size = Extent3d { depth_or_array_layers: size.depth_or_array_layers / layers, ..size };
        let (pitch, rows) = (
            size.width / block_width * descriptor.format.block_copy_size(None)?,
            size.height / block_height,
        );
        let bytes = data.split_off(..(pitch * rows * size.depth_or_array_layers) as usize)?;
        let origin = Origin3d { z: layer, ..Origin3d::ZERO };
        queue.write_texture(
            TexelCopyTextureInfo { mip_level, origin, ..image.texture.as_image_copy() },
            bytes,
            TexelCopyBufferLayout {
                offset: 0,
                bytes_per_row: Some(pitch),
                rows_per_image: Some(rows),
            },
            size,
        );
    }
    Some(())
}
