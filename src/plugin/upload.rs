//! Getting every layer and mip of a reloaded file to the GPU.
//!
//! When an image changes but its descriptor does not, Bevy keeps the texture and writes only its
//! top level, as if the layers had no mips between them. Writing into the same texture here also
//! keeps every bind group valid, those of materials that this crate cannot know of included.

use bevy::{
    prelude::*,
    render::{
        Render, RenderApp, RenderSystems,
        render_asset::{ExtractedAssets, RenderAssets, prepare_assets},
        render_resource::{
            Extent3d, Origin3d, TexelCopyBufferLayout, TexelCopyTextureInfo, TextureUsages,
        },
        renderer::{RenderDevice, RenderQueue},
        texture::GpuImage,
    },
};

use crate::plan::LABEL;

pub fn finish(app: &mut App) {
    if let Some(render_app) = app.get_sub_app_mut(RenderApp) {
        render_app.add_systems(
            Render,
            rewrite_textures
                .in_set(RenderSystems::PrepareAssets)
                .before(prepare_assets::<GpuImage>),
        );
    }
}

fn rewrite_textures(
    mut images: ResMut<ExtractedAssets<GpuImage>>,
    textures: Res<RenderAssets<GpuImage>>,
    device: Res<RenderDevice>,
    queue: Res<RenderQueue>,
) {
    images.extracted.retain_mut(|(id, image)| {
        let descriptor = &image.texture_descriptor;
        if descriptor.label != LABEL {
            return true;
        }
        if let Some(old) = textures.get(*id)
            && old.texture_descriptor == *descriptor
            && descriptor.usage.contains(TextureUsages::COPY_DST)
            // Without data, Bevy keeps the texture as it finds it.
            && let Some(data) = image.data.take()
        {
            write_levels(&queue, old, &data);
        }
        // An image made for a device that was lost waits for its reload.
        device.features().contains(descriptor.format.required_features())
    });
}

fn write_levels(queue: &RenderQueue, image: &GpuImage, mut data: &[u8]) -> Option<()> {
    let descriptor = &image.texture_descriptor;
    let (block_width, block_height) = descriptor.format.block_dimensions();
    let layers = descriptor.array_layer_count();
    for layer in 0..layers {
        for mip_level in 0..descriptor.mip_level_count {
            let size = descriptor.mip_level_size(mip_level)?.physical_size(descriptor.format);
            let size =
                Extent3d { depth_or_array_layers: size.depth_or_array_layers / layers, ..size };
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
    }
    Some(())
}
