//! How the texture is described to wgpu: its dimension, view and colour space.

use bevy::{image::Image, math::UVec3};
use wgpu_types::{
    Extent3d, TextureDimension, TextureFormat, TextureViewDescriptor, TextureViewDimension,
};

use super::{Grid, Request, limits::within_device};
use crate::{
    DdsError, DdsInfo, DdsSettings, DeviceSupport, Shape, device::Gl, layout::Layout, read::label,
};

/// The image without its data, and how many spare layers it has after those of the file. `output`
/// is within the limits, and `format` is linear.
pub fn image(
    info: &DdsInfo,
    output: &Layout,
    grid: Grid,
    format: TextureFormat,
    request: &Request,
    device: &DeviceSupport,
) -> Result<(Image, u32), DdsError> {
    let (settings, tile, layers) =
        (&request.settings, grid.tile(output.size), output.layers * grid.tiles());
    let could_be_cube = |face: UVec3| face.x == face.y && layers.is_multiple_of(6);
    let is_cube = info.shape == Shape::Cube
        || settings.six_layers_as_cube && could_be_cube(grid.tile(info.size()));
    let spare_layers = u32::from(device.gl.is_some() && !is_cube && could_be_cube(tile));
    let layers = layers.saturating_add(spare_layers);
    within_device(layers.into(), device.max_layers, "layers")?;

    let size = Extent3d { width: tile.x, height: tile.y, depth_or_array_layers: tile.z * layers };
    let format = if request.is_srgb(info) { format.add_srgb_suffix() } else { format };
    let mut image =
        Image::new_uninit(size, dimension(info, settings, device), format, settings.asset_usage);
    image.texture_descriptor.label = Some(label::LABEL);
    image.texture_descriptor.mip_level_count = output.mips;
    if layers == 1 && info.shape == Shape::D2 && output.mips > 1 {
        label::mark_single_picture(&mut image);
    }
    image.texture_view_descriptor = view(is_cube, info.is_array, layers, device)?
        .map(|view| TextureViewDescriptor { dimension: Some(view), ..Default::default() });
    Ok((image, spare_layers))
}

pub fn dimension(
    info: &DdsInfo,
    settings: &DdsSettings,
    device: &DeviceSupport,
) -> TextureDimension {
    let Layout { layers, mips, block, .. } = info.layout;
    let may_be_1d = !settings.single_rgba8 && device.gl != Some(Gl::Desktop);
    match info.shape {
        Shape::Volume => TextureDimension::D3,
        // wgpu's 1D textures have no layers, mips or compression.
        Shape::D1 if [layers, mips, block.height] == [1; 3] && may_be_1d => TextureDimension::D1,
        Shape::D1 | Shape::D2 | Shape::Cube => TextureDimension::D2,
    }
}

/// The view dimension, where wgpu's default is not the right one or could be mistaken.
fn view(
    is_cube: bool,
    is_array: bool,
    layers: u32,
    device: &DeviceSupport,
) -> Result<Option<TextureViewDimension>, DdsError> {
    if is_cube && !device.has_cube_arrays {
        within_device((layers / 6).into(), 1, DdsError::CUBES)?;
    }
    Ok(match layers {
        1 if !is_array => None,
        6 if is_cube && !(is_array && device.has_cube_arrays) => Some(TextureViewDimension::Cube),
        _ if is_cube => Some(TextureViewDimension::CubeArray),
        _ => Some(TextureViewDimension::D2Array),
    })
}
