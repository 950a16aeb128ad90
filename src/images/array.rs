//! Stacking images into one array texture.

use bevy::{asset::RenderAssetUsages, prelude::*};
use wgpu_types::{Extent3d, TextureDimension, TextureViewDescriptor, TextureViewDimension};

use super::widen::{append_as, common_format};
use crate::{
    DdsError, Shape,
    format::block_of,
    layout::Layout,
    read::{described::Described, label::LABEL, pixels},
};

/// Stacks images into one 2D array, with their compression and their mips. It never encodes.
///
/// - The array has the size of the smallest image. A larger one gives its mip of that size.
/// - It has the mips that all have.
/// - BC1 beside BC2 or BC3, BC4 beside BC5 and the like are widened if that loses nothing. Other mixed
///   formats are decoded.
/// - An image that has layers gives them all.
///
/// The array has the first image's sampler and usage, and `RENDER_WORLD`. It is a copy, which follows
/// neither hot reload nor texture quality. On WebGL2, an array of one layer or of six square ones needs
/// [`DdsPlugin`](crate::DdsPlugin), which adds a spare layer on the GPU.
///
/// ```
/// use bevy::prelude::*;
///
/// fn build(layers: &[Handle<Image>], images: &mut Assets<Image>) -> Result<Handle<Image>> {
///     let layers: Option<Vec<&Image>> = layers.iter().map(|layer| images.get(layer)).collect();
///     let array = bevy_dds::make_array(&layers.ok_or("a layer is still loading")?)?;
///     Ok(images.add(array))
/// }
/// ```
///
/// # Errors
///
/// [`DdsError::UnsuitableLayer`] names an image that has no data, is malformed or a volume, has no mip
/// of the array's size, or differs from the first in colour space or in holding integers.
pub fn make_array(layers: &[&Image]) -> Result<Image, DdsError> {
    let unsuitable = |layer, reason| DdsError::UnsuitableLayer { layer, reason };
    let mut images = Vec::new();
    for (number, image) in layers.iter().enumerate() {
        let image = Described::new(image).map_err(|error| unsuitable(number, error.to_string()))?;
        if image.shape == Shape::Volume {
            return Err(unsuitable(number, "it is a volume".into()));
        }
        images.push(image);
    }
    let sizes = images.iter().map(|image| image.layout.size).enumerate();
    let (smallest, size) = sizes
        .min_by_key(|(_, size)| size.as_u64vec3().element_product())
        .ok_or_else(|| unsuitable(0, "there is none, and an array needs at least one".into()))?;

    let (mut tops, mut mips) = (Vec::new(), u32::MAX);
    for (number, Described { layout, .. }) in images.iter().enumerate() {
        let top = (0..layout.mips).find(|&mip| layout.level(mip).size == size).ok_or_else(|| {
            let ([width, height, _], [x, y, _]) = (layout.size.to_array(), size.to_array());
            let reason = format!(
                "it is {width}x{height} and has no mip of {x}x{y}, which is the size of layer {smallest}"
            );
            unsuitable(number, reason)
        })?;
        mips = mips.min(layout.mips - top);
        tops.push(top);
    }
    let levels = images.iter().zip(&tops).flat_map(|(image, &top)| {
        let of_layer = move |layer| (top..top + mips).map(move |mip| (image, layer, mip));
        (0..image.layout.layers).flat_map(of_layer)
    });

    let format = common_format(&images, size, levels.clone())?;
    let block = block_of(format).ok_or(DdsError::UnsupportedImage { format })?;
    let count = images.iter().map(|image| image.layout.layers).fold(0, u32::saturating_add);
    let layout = Layout { layers: count, mips, ..Layout::single(block, size) };
    let mut data = pixels::with_capacity(usize::try_from(layout.bytes()).unwrap_or(usize::MAX))?;
    levels.for_each(|level| append_as(format, level, &mut data));

    let size = Extent3d { width: size.x, height: size.y, depth_or_array_layers: count };
    let usage = layers[0].asset_usage | RenderAssetUsages::RENDER_WORLD;
    let mut array = Image::new_uninit(size, TextureDimension::D2, format, usage);
    (array.data, array.sampler) = (Some(data), layers[0].sampler.clone());
    array.texture_descriptor.label = Some(LABEL);
    array.texture_descriptor.mip_level_count = mips;
    let dimension = Some(TextureViewDimension::D2Array);
    array.texture_view_descriptor = Some(TextureViewDescriptor { dimension, ..default() });
    Ok(array)
}
