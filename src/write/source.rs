//! The checked view of an `Image`, and its surfaces as RGBA.

use std::borrow::Cow;

use bevy::{
    color::{ColorToComponents, LinearRgba, Srgba},
    image::Image,
    math::{UVec3, Vec4, Vec4Swizzles},
};
use dds::{ColorFormat, ImageViewMut, Precision, Size};
use wgpu_types::{TextureDataOrder, TextureDimension, TextureFormat, TextureViewDimension};

use super::{
    EncodeError, blocks,
    surface::{Gamma, Meaning, Surface, Texels, to_bytes},
};
use crate::{DdsError, DdsLimits, Shape, layout::Layout};

pub struct Source<'a> {
    data: &'a [u8],
    order: TextureDataOrder,
    pub format: TextureFormat,
    pub shape: Shape,
    pub layout: Layout,
}

impl<'a> Source<'a> {
    pub fn new(image: &'a Image, limits: &DdsLimits) -> Result<Self, EncodeError> {
        let descriptor = &image.texture_descriptor;
        let (format, extent, mips) =
            (descriptor.format, descriptor.size, descriptor.mip_level_count);
        let malformed = |reason: String| Err(EncodeError::MalformedImage { reason });
        let view = image.texture_view_descriptor.as_ref().and_then(|view| view.dimension);
        let (width, height, count) = (extent.width, extent.height, extent.depth_or_array_layers);
        let shape = match (descriptor.dimension, view) {
            (TextureDimension::D3, _) => Shape::Volume,
            (TextureDimension::D1, _) if height == 1 => Shape::D1,
            (_, Some(TextureViewDimension::Cube | TextureViewDimension::CubeArray)) => Shape::Cube,
            _ => Shape::D2,
        };
        let (depth, layers) = if shape == Shape::Volume { (count, 1) } else { (1, count) };
        let size = UVec3::new(width, height, depth);
        if size.min_element() == 0 || layers == 0 {
            return malformed(format!("its size is {width}x{height}x{count}"));
        }
        if !(1..=Layout::full_chain(size)).contains(&mips) {
            return malformed(format!("{width}x{height}x{depth} texels cannot have {mips} mips"));
        }
        if shape == Shape::Cube && (width != height || layers % 6 != 0) {
            return malformed(format!(
                "a cube needs six square faces, not {layers} of {width}x{height}"
            ));
        }
        let layout = Layout { layers, mips, ..Layout::single(blocks::block_of(format)?, size) };
        limits.check_side(size)?;
        limits.check_amounts(layers.into(), layout.bytes())?;
        let data = image.data.as_deref().ok_or(EncodeError::NoData)?;
        if data.len() as u64 != layout.bytes() {
            return malformed(format!(
                "its descriptor needs {} bytes but it has {}",
                layout.bytes(),
                data.len()
            ));
        }
        Ok(Self { data, order: image.data_order, format, shape, layout })
    }

    pub fn bytes(&self, layer: u32, mip: u32) -> &'a [u8] {
        let Layout { layers, .. } = self.layout;
        let (before, len) = (self.layout.bytes_before(mip), self.layout.level(mip).bytes);
        let start = match self.order {
            TextureDataOrder::LayerMajor => u64::from(layer) * self.layout.layer_bytes() + before,
            TextureDataOrder::MipMajor => u64::from(layers) * before + u64::from(layer) * len,
        };
        &self.data[start as usize..][..len as usize]
    }

    /// Whether its values are floats, and so linear.
    pub fn is_hdr(&self) -> bool {
        blocks::codec(self.format).is_ok_and(|codec| codec.precision() == Precision::F32)
    }

    /// A surface in the numbers that a file with this `meaning` stores. [`Meaning::Data`] changes none.
    pub fn surface(
        &self,
        layer: u32,
        mip: u32,
        meaning: Meaning,
    ) -> Result<Surface<'a>, EncodeError> {
        let (size, bytes) = (self.layout.level(mip).size, self.bytes(layer, mip));
        let stored = if self.format.remove_srgb_suffix() == TextureFormat::Rgba8Unorm {
            Texels::Bytes(Cow::Borrowed(bytes.as_chunks().0))
        } else if blocks::codec(self.format)?.precision() == Precision::U8 {
            Texels::Bytes(self.decode(bytes, size, ColorFormat::RGBA_U8)?.into())
        } else {
            Texels::Floats(self.decode(bytes, size, ColorFormat::RGBA_F32)?)
        };
        let gamma = Gamma::get();
        let texels = match (meaning, &stored, self.is_hdr()) {
            (Meaning::Srgb, Texels::Floats(_), true) => {
                Texels::Bytes(stored.iter().map(|texel| gamma.encode(texel)).collect())
            }
            (Meaning::Srgb, Texels::Floats(_), false) => {
                Texels::Bytes(stored.iter().map(to_bytes).collect())
            }
            (Meaning::Light, _, false) => Texels::Floats(
                stored
                    .iter()
                    .map(|texel| LinearRgba::from(Srgba::from_vec4(texel)).to_f32_array())
                    .collect(),
            ),
            (Meaning::Normals, ..) if self.format.components() == 2 => {
                Texels::Floats(stored.iter().map(with_z).collect())
            }
            _ => stored,
        };
        Ok(Surface { size, texels })
    }

    fn decode<T: bytemuck::Pod>(
        &self,
        mut bytes: &[u8],
        size: UVec3,
        color: ColorFormat,
    ) -> Result<Vec<T>, EncodeError> {
        let area = size.x as usize * size.y as usize;
        let len = area * size.z as usize;
        let mut texels = bytemuck::try_zeroed_vec(len)
            .map_err(|()| DdsError::OutOfMemory { bytes: (len * size_of::<T>()) as u64 })?;
        let (codec, unsupported) = (blocks::codec(self.format)?, || {
            EncodeError::UnsupportedFormat { format: self.format }
        });
        for slice in texels.chunks_mut(area) {
            let view = ImageViewMut::new(
                bytemuck::cast_slice_mut(slice),
                Size::new(size.x, size.y),
                color,
            )
            .ok_or_else(unsupported)?;
            dds::decode(&mut bytes, view, codec, &dds::DecodeOptions::default())
                .map_err(|_| unsupported())?;
        }
        Ok(texels)
    }
}

fn with_z(texel: Vec4) -> [f32; 4] {
    let z = (0.25 - (texel.xy() - 0.5).length_squared()).max(0.0).sqrt();
    texel.with_z(z + 0.5).into()
}
