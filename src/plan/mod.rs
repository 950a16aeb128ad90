//! From a description, settings and a device to: keep, convert or refuse; which mips; the descriptor.

mod adjust;
mod grid;
mod levels;
mod request;

use std::fmt;

use bevy::{image::Image, math::UVec3};
use fearless_simd::Level;
use wgpu_types::{
    Extent3d, Features, TextureDimension, TextureFormat, TextureViewDescriptor,
    TextureViewDimension,
};

use crate::{
    ColorSpace, DdsError, DdsInfo, DdsLimits, DeviceSupport, NormalMap, Shape,
    decode::{Block, Converter, Kernel},
    format::{Encoding, texel_bytes},
    layout::Layout,
};
use adjust::Adjustments;
use grid::Grid;
use levels::Levels;
pub use request::Request;

/// Labels the textures that this crate makes, by which the plugin knows them when they change.
pub const LABEL: Option<&str> = Some("DDS texture");

/// Why a file's texels are converted on the CPU. Displays as a plain clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Conversion {
    /// wgpu has no such format.
    NoGpuFormat,
    /// wgpu has the format, but this device does not.
    DeviceLacksFormat,
    /// The device has the compressed format, but not for volumes.
    DeviceLacksVolumes,
    /// The device cannot filter 32-bit floats.
    UnfilterableFloat,
    /// The top level is not a whole number of blocks, which wgpu requires.
    PartialBlocks,
    /// A setting asks for it.
    Requested,
}

impl fmt::Display for Conversion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NoGpuFormat => "wgpu has no such format",
            Self::DeviceLacksFormat => "this device lacks the format",
            Self::DeviceLacksVolumes => "this device lacks compressed volumes",
            Self::UnfilterableFloat => "this device cannot filter 32-bit floats",
            Self::PartialBlocks => "the size is not a whole number of blocks",
            Self::Requested => "a setting asks for it",
        })
    }
}

/// Everything about a load that can be settled before the data is read.
pub struct Plan {
    pub source: Layout,
    /// The mip of `source` that becomes the top of `output`.
    pub first_mip: u32,
    /// Its length fits a `usize`.
    pub output: Layout,
    /// Absent where the bytes are kept as they are.
    pub converter: Option<Converter>,
    pub conversion: Option<Conversion>,
    /// What the device cannot have of the file.
    pub losses: Vec<String>,
    grid: Grid,
    /// Complete but for its data.
    image: Image,
}

impl Plan {
    pub fn new(
        info: &DdsInfo,
        request: &Request,
        device: &DeviceSupport,
    ) -> Result<Self, DdsError> {
        let (settings, source) = (&request.settings, info.layout);
        settings.limits.check_side(source.size)?;
        let grid = Grid::new(request.array_layout, info)?;
        let encoding = request.reinterpret(info.format.encoding(settings))?;
        let dimension = dimension(info);
        let levels = Levels::new(&source, grid, dimension, settings, device)?;

        let mut adjustments = Adjustments::requested(&encoding, info, settings, device);
        let choice = match encoding.compressed {
            _ if !adjustments.stages.is_empty() => Err(Conversion::Requested),
            Some(_) if settings.always_decode => Err(Conversion::Requested),
            Some(format) => check_support(format, dimension, device)
                .and_then(|()| levels.in_blocks(encoding.block).ok_or(Conversion::PartialBlocks))
                .map(|mips| (format, mips)),
            None => Err(Conversion::NoGpuFormat),
        };
        let mut losses = Vec::from_iter(levels.loss());
        let (format, block, mips, conversion) = match choice {
            Ok((format, mips)) => (format, encoding.block, mips, None),
            Err(reason) => {
                let is_converted =
                    !matches!(encoding.kernel, Kernel::Copy) || !adjustments.stages.is_empty();
                let for_device = adjustments.suit(settings, device);
                if for_device == Some(Conversion::UnfilterableFloat) {
                    losses.push("this device cannot filter 32-bit floats, so they were narrowed to 16 bits; `keep_float32` keeps them".into());
                }
                let block = Block::row(1, texel_bytes(adjustments.format));
                (
                    adjustments.format,
                    block,
                    levels.in_texels(),
                    is_converted.then_some(reason).or(for_device),
                )
            }
        };

        let output = Layout {
            block,
            is_planar: false,
            row_alignment: 1,
            size: source.level(mips.start).size,
            layers: source.layers,
            mips: mips.end - mips.start,
            missing_faces: 0,
        };
        let layers = source.layers.saturating_mul(grid.tiles());
        check_output(&output, layers, &settings.limits, device)?;

        let tile = grid.tile(output.size);
        let size =
            Extent3d { width: tile.x, height: tile.y, depth_or_array_layers: tile.z * layers };
        let format = if is_srgb(info, request) { format.add_srgb_suffix() } else { format };
        let mut image = Image::new_uninit(size, dimension, format, settings.asset_usage);
        image.texture_descriptor.label = LABEL;
        image.texture_descriptor.mip_level_count = output.mips;
        image.sampler = settings.sampler.clone();
        let is_cube = info.shape == Shape::Cube
            || settings.six_layers_as_cube
                && layers.is_multiple_of(6)
                && grid.tile(source.size).x == grid.tile(source.size).y;
        image.texture_view_descriptor = view(is_cube, layers, device)?
            .map(|view| TextureViewDescriptor { dimension: Some(view), ..Default::default() });

        let converter = (conversion.is_some() || source.row_alignment > 1)
            .then(|| converter(&encoding, adjustments, info));
        Ok(Self {
            source,
            first_mip: mips.start,
            output,
            converter,
            conversion,
            losses,
            grid,
            image,
        })
    }

    /// The image, given the bytes of [`output`](Self::output).
    pub fn into_image(self, pixels: Vec<u8>) -> Result<Image, DdsError> {
        Ok(Image { data: Some(self.grid.cut(&self.output, pixels)?), ..self.image })
    }
}

impl DdsLimits {
    pub(crate) fn check_side(&self, size: UVec3) -> Result<(), DdsError> {
        within_limit(
            size.max_element().into(),
            self.max_side.into(),
            "texels on a side",
            "max_side",
        )
    }
}

fn within_limit(
    found: u64,
    limit: u64,
    unit: &'static str,
    setting: &'static str,
) -> Result<(), DdsError> {
    if found > limit { Err(DdsError::OverLimit { unit, found, limit, setting }) } else { Ok(()) }
}

fn within_device(found: u64, limit: u32, unit: &'static str) -> Result<(), DdsError> {
    let limit = limit.into();
    if found > limit { Err(DdsError::TooLargeForDevice { unit, found, limit }) } else { Ok(()) }
}

fn check_output(
    output: &Layout,
    layers: u32,
    limits: &DdsLimits,
    device: &DeviceSupport,
) -> Result<(), DdsError> {
    let bytes = output.bytes();
    within_limit(layers.into(), limits.max_layers.into(), "layers", "max_layers")?;
    within_limit(bytes, limits.max_bytes, "bytes once loaded", "max_bytes")?;
    within_device(layers.into(), device.max_layers, "layers")?;
    // wgpu counts the bytes of each upload in 32 bits.
    within_device(output.level(0).bytes, u32::MAX, "bytes in one level")?;
    // No row of blocks, stored or decoded, takes 64 bytes for each texel of width.
    match isize::try_from(bytes.max(64 * u64::from(output.size.x))) {
        Ok(_) => Ok(()),
        Err(_) => Err(DdsError::OutOfMemory { bytes }),
    }
}

fn dimension(info: &DdsInfo) -> TextureDimension {
    let Layout { layers, mips, block, .. } = info.layout;
    match info.shape {
        Shape::Volume => TextureDimension::D3,
        // wgpu's 1D textures have no layers, mips or compression.
        Shape::D1 if [layers, mips, block.height] == [1; 3] => TextureDimension::D1,
        Shape::D1 | Shape::D2 | Shape::Cube => TextureDimension::D2,
    }
}

/// The view dimension, where wgpu's default is not the right one or could be mistaken.
fn view(
    is_cube: bool,
    layers: u32,
    device: &DeviceSupport,
) -> Result<Option<TextureViewDimension>, DdsError> {
    if is_cube && !device.has_cube_arrays {
        within_device((layers / 6).into(), 1, "cubes")?;
    }
    Ok(match layers {
        1 => None,
        6 if is_cube => Some(TextureViewDimension::Cube),
        _ if is_cube => Some(TextureViewDimension::CubeArray),
        _ => Some(TextureViewDimension::D2Array),
    })
}

fn check_support(
    compressed: TextureFormat,
    dimension: TextureDimension,
    device: &DeviceSupport,
) -> Result<(), Conversion> {
    let volumes = if compressed.is_bcn() {
        Features::TEXTURE_COMPRESSION_BC_SLICED_3D
    } else {
        Features::TEXTURE_COMPRESSION_ASTC_SLICED_3D
    };
    if !device.features.contains(compressed.required_features()) {
        Err(Conversion::DeviceLacksFormat)
    } else if dimension == TextureDimension::D3 && !device.features.contains(volumes) {
        Err(Conversion::DeviceLacksVolumes)
    } else {
        Ok(())
    }
}

fn is_srgb(info: &DdsInfo, request: &Request) -> bool {
    if let Some(format) = request.texture_format {
        return format.is_srgb();
    }
    match request.settings.color_space {
        _ if request.settings.normal_map != NormalMap::No => false,
        ColorSpace::Auto => !info.format.is_vectors,
        ColorSpace::Srgb => true,
        ColorSpace::Linear => false,
        ColorSpace::FromFile => info.format.is_srgb,
    }
}

fn converter(encoding: &Encoding, adjustments: Adjustments, info: &DdsInfo) -> Converter {
    Converter {
        block: encoding.block,
        decode: adjust::stage(encoding.kernel, encoding.plain),
        adjust: adjustments.stages,
        palette: info.palette.clone(),
        level: Level::new(),
    }
}
