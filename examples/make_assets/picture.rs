//! Turning painted colours into images.

use bevy::{prelude::*, render::render_resource::*};

/// A square of RGBA texels, as they are to be stored.
pub struct Picture {
    side: u32,
    texels: Vec<Vec4>,
}

impl Picture {
    /// Asks `paint` for the colour at each texel's centre, from (0, 0) to (1, 1).
    pub fn new(side: u32, paint: impl Fn(Vec2) -> Vec4) -> Self {
        let centre = |i| (Vec2::new((i % side) as f32, (i / side) as f32) + 0.5) / side as f32;
        Self { side, texels: (0..side * side).map(centre).map(paint).collect() }
    }

    fn bytes(&self, format: TextureFormat) -> Vec<u8> {
        let channels = self.texels.iter().flat_map(Vec4::to_array);
        match format {
            TextureFormat::Rgba32Float => channels.flat_map(f32::to_le_bytes).collect(),
            _ => channels.map(|channel| (channel * 255.0).round() as u8).collect(),
        }
    }
}

/// An image of `surfaces`, which go layer by layer, and in each layer mip by mip.
pub fn image(
    format: TextureFormat,
    mips: u32,
    surfaces: impl IntoIterator<Item = Picture>,
) -> Image {
    let surfaces = Vec::from_iter(surfaces);
    let side = surfaces[0].side;
    let size =
        Extent3d { width: side, height: side, depth_or_array_layers: surfaces.len() as u32 / mips };
    let mut image = Image::new_uninit(size, TextureDimension::D2, format, default());
    image.texture_descriptor.mip_level_count = mips;
    image.data = Some(surfaces.iter().flat_map(|surface| surface.bytes(format)).collect());
    image
}
