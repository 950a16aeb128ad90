//! An `Image` in place of a file: its descriptor is the header.

use bevy::prelude::*;
use ddsfile::AlphaMode;
use wgpu_types::{TextureDataOrder, TextureDimension, TextureFormat, TextureViewDimension as View};

use super::{
    header::{Mark, mark::Holds},
    label,
};
use crate::{
    DdsError, DdsInfo, Shape,
    format::{Format, block_of},
    layout::Layout,
};

/// An image whose descriptor is sound, and fits its data.
#[derive(Clone, Copy)]
pub struct Described<'a> {
    pub data: &'a [u8],
    pub format: TextureFormat,
    pub shape: Shape,
    pub layout: Layout,
    view: Option<View>,
}

impl<'a> Described<'a> {
    pub fn new(image: &'a Image) -> Result<Self, DdsError> {
        let descriptor = &image.texture_descriptor;
        let (format, extent, mips) =
            (descriptor.format, descriptor.size, descriptor.mip_level_count);
        let malformed = |reason: String| Err(DdsError::MalformedImage { reason });
        let view = image.texture_view_descriptor.as_ref().and_then(|view| view.dimension);
        let (width, height, count) = (extent.width, extent.height, extent.depth_or_array_layers);
        let shape = match (descriptor.dimension, view) {
            (TextureDimension::D3, _) => Shape::Volume,
            (TextureDimension::D1, _) if height == 1 => Shape::D1,
            (_, Some(View::Cube | View::CubeArray)) => Shape::Cube,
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
        let block = block_of(format).ok_or(DdsError::UnsupportedImage { format })?;
        let is_mip_major =
            layers > 1 && mips > 1 && label::data_order(image) == TextureDataOrder::MipMajor;
        let layout = Layout { layers, mips, is_mip_major, ..Layout::single(block, size) };
        let data = image.data.as_deref().ok_or(DdsError::NoData)?;
        let (needed, found) = (layout.bytes(), data.len() as u64);
        if found != needed {
            return malformed(format!(
                "its descriptor needs {needed} bytes but it has {found}, for {width}x{height}x{count} \
                 texels of {format:?} with {mips} mip level(s)"
            ));
        }
        Ok(Self { data, format, shape, layout, view })
    }

    /// One mip of one layer.
    pub fn level(&self, layer: u32, mip: u32) -> &'a [u8] {
        let start = self.layout.offset(layer, mip).unwrap_or(0);
        &self.data[start as usize..][..self.layout.level(mip).bytes as usize]
    }

    /// The description of a file with this data. Unlike most files, it is sure of its colour space.
    pub fn info(&self) -> Result<DdsInfo, DdsError> {
        let holds = (!self.format.is_srgb()).then_some(Holds::LinearColor);
        Ok(DdsInfo {
            format: Format::from_wgpu(self.format)?,
            four_cc: None,
            mark: Mark { holds, ..default() },
            has_x_in_alpha: false,
            may_have_y_first: false,
            is_array: matches!(self.view, Some(View::D2Array | View::CubeArray)),
            palette: Vec::new(),
            alpha_mode: AlphaMode::Unknown,
            shape: self.shape,
            layout: self.layout,
            repairs: Vec::new(),
        })
    }
}
