//! The checked description of a file.

use bevy::math::UVec3;
use ddsfile::{AlphaMode, D3DFormat, DxgiFormat, FourCC};

use super::{Mark, Repair, mark::Holds};
use crate::{format::Format, layout::Layout};

/// What a DDS file holds, after its header was repaired. Made by [`inspect`](crate::inspect).
#[derive(Clone, Debug)]
pub struct DdsInfo {
    pub(crate) format: Format,
    pub(crate) four_cc: Option<FourCC>,
    pub(crate) mark: Mark,
    /// It is marked as a normal map, with X in alpha and Y in green.
    pub(crate) has_x_in_alpha: bool,
    /// It is `ATI2`, with no word on the order of its channels.
    pub(crate) may_have_y_first: bool,
    /// It is viewed as an array even if it has one element, which no file can say.
    pub(crate) is_array: bool,
    pub(crate) palette: Vec<[u8; 4]>,
    pub(crate) alpha_mode: AlphaMode,
    pub(crate) shape: Shape,
    pub(crate) layout: Layout,
    pub(crate) repairs: Vec<Repair>,
}

/// The kind of texture in a file. All but a volume may have several [layers](DdsInfo::layers).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shape {
    /// A row of texels. With layers, mips or compression it loads as a 2D texture of height 1.
    D1,
    /// A picture.
    D2,
    /// Six faces a cube, in the order +X, -X, +Y, -Y, +Z, -Z.
    Cube,
    /// Slices that are filtered together.
    Volume,
}

impl DdsInfo {
    /// The stored format, such as `BC7_UNORM_SRGB` or `A8R8G8B8`, for people to read.
    pub fn format_name(&self) -> &str {
        &self.format.name
    }

    /// The DXGI format that the file names, by a DX10 header or by a FourCC that stands for one.
    pub fn dxgi_format(&self) -> Option<DxgiFormat> {
        self.format.dxgi
    }

    /// The Direct3D 9 format that a legacy header describes, if `ddsfile` knows it.
    pub fn d3d_format(&self) -> Option<D3DFormat> {
        self.format.d3d
    }

    /// The header's FourCC, unless the format is given by masks.
    pub fn four_cc(&self) -> Option<FourCC> {
        self.four_cc.clone()
    }

    /// Whether the file tags its colour as sRGB. Most sRGB files do not.
    pub fn is_tagged_srgb(&self) -> bool {
        self.format.is_srgb
    }

    /// Whether the file is marked as a normal map: by this crate, by NVTT or by its format.
    pub fn is_marked_normal_map(&self) -> bool {
        self.format.is_normal_map() || self.mark.holds == Some(Holds::Normals)
    }

    /// What alpha means. DXT2 and DXT4 are premultiplied.
    pub fn alpha_mode(&self) -> AlphaMode {
        self.alpha_mode
    }

    /// The kind of texture.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The width, height and depth of the top level, in texels.
    pub fn size(&self) -> UVec3 {
        self.layout.size
    }

    /// The number of layers, six for each cube.
    pub fn layers(&self) -> u32 {
        self.layout.layers
    }

    /// The number of levels that are whole, the top one included.
    pub fn mips(&self) -> u32 {
        self.layout.mips
    }

    pub(crate) fn has_all_mips(&self) -> bool {
        !self.repairs.iter().any(|repair| matches!(repair, Repair::MissingMips { .. }))
    }

    /// Each way in which the file departs from the specification.
    pub fn repairs(&self) -> &[Repair] {
        &self.repairs
    }
}
