//! From a description, settings and a device to: keep, convert or refuse; which mips; the descriptor.

mod adjust;
mod descriptor;
mod grid;
mod levels;
mod limits;
#[cfg(test)]
mod manual;
mod outcome;
mod recompress;
mod request;
pub mod sampler;
mod shown;
mod steps;
mod target;

use bevy::image::{Image, ImageSampler};

use crate::{DdsError, DdsInfo, DeviceSupport, kernels::Converter, layout::Layout};
pub use grid::Grid;
use levels::Levels;
pub use outcome::{Conversion, DdsOutcome};
pub use request::{NormalUse, Request, is_trilinear};
use sampler::SamplerChanges;
#[cfg(any(feature = "render", feature = "encode"))]
pub use shown::AlphaModes;
pub use shown::Shown;
pub use steps::Step;
use target::Target;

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
    pub grid: Grid,
    /// The bytes of the image: those of `output`, then zeros for a spare layer if it has one.
    pub len: usize,
    pub sampler_changes: SamplerChanges,
    /// If the texture is streamed, all its sizes, from the largest. This plan makes one of them.
    pub steps: Vec<Step>,
    /// Complete but for its data.
    image: Image,
}

impl Plan {
    pub fn new(
        info: &DdsInfo,
        request: &Request,
        device: &DeviceSupport,
    ) -> Result<Self, DdsError> {
        let whole = Self::whole(info, request, device)?;
        match request.streamed_bytes {
            Some(most) => steps::within(most, whole, (info, request, device)),
            None => Ok(whole),
        }
    }

    /// With all the levels that the settings want.
    fn whole(info: &DdsInfo, request: &Request, device: &DeviceSupport) -> Result<Self, DdsError> {
        let request = &request.for_file(info);
        let (settings, source) = (&request.settings, info.layout);
        settings.limits.check_side(source.size)?;
        let grid = Grid::new(request.array_layout, info)?;
        let encoding = request.reinterpret(info)?;
        let dimension = descriptor::dimension(info, settings, device);
        let levels = Levels::new(&source, grid, dimension, settings, device)?
            .without_mips(request.drops_mips(info));
        let Target { format, block, mips, adjust, output: ends_in, conversion, loss } =
            Target::choose(info, &encoding, &levels, request, device);

        let output = Layout::single(block, source.level(mips.start).size);
        let output = Layout { layers: source.layers, mips: mips.end - mips.start, ..output };
        limits::check_output(&output, grid, &settings.limits)?;
        let (mut image, spare_layers) =
            descriptor::image(info, &output, grid, format, request, device)?;
        sampler::check(&settings.sampler)?;
        let sampler_changes = SamplerChanges::new(info, &output, request);
        image.sampler = sampler_changes.apply(&settings.sampler);
        let spare_bytes = u64::from(spare_layers) * output.layer_bytes() / u64::from(grid.tiles());
        let len = (output.bytes() + spare_bytes) as usize;

        let converter = (conversion.is_some() || source.row_alignment > 1).then(|| {
            let decode = adjust::stage(encoding.kernel, encoding.plain);
            let after = encoding.after.map(|kernel| adjust::stage(kernel, encoding.plain));
            Converter {
                mend: encoding.mend,
                output: ends_in,
                flip: settings.flip_vertically,
                adjust: after.into_iter().chain(adjust).collect(),
                palette: info.palette.clone(),
                ..Converter::new(encoding.block, decode)
            }
        });
        let losses = levels.loss().into_iter().chain(loss).collect();
        let first_mip = mips.start;
        Ok(Self {
            source,
            first_mip,
            output,
            converter,
            conversion,
            losses,
            grid,
            len,
            sampler_changes,
            steps: Vec::new(),
            image,
        })
    }

    /// The image, given its bytes without those of a spare layer.
    pub fn image_with(&self, mut pixels: Vec<u8>) -> Image {
        pixels.resize(self.len, 0);
        Image { data: Some(pixels), ..self.image.clone() }
    }

    /// Whether the source's data is the image's, byte for byte.
    pub fn keeps_data(&self) -> bool {
        self.converter.is_none()
            && self.source == Layout { is_mip_major: self.source.is_mip_major, ..self.output }
            && self.grid.is_in_order(&self.output)
            && !(self.source.is_mip_major && self.len as u64 > self.output.bytes())
    }

    /// The image that owns the source's `data`, if the plan [keeps that](Self::keeps_data).
    pub fn image_around(&self, mut data: Vec<u8>) -> Image {
        data.truncate(self.output.bytes() as usize);
        // An allocator may copy in order to shrink, which a header's few bytes are not worth.
        if data.capacity() - data.len() > data.len() / 64 {
            data.shrink_to_fit();
        }
        let mut image = self.image_with(data);
        if self.source.is_mip_major {
            image.data_order = wgpu_types::TextureDataOrder::MipMajor;
        }
        image
    }

    /// A flipped picture is read from the bottom up. So from a stream, all its data must be read first.
    pub fn len_to_read_first(&self) -> Option<usize> {
        let is_flipped = self.converter.as_ref().is_some_and(|converter| converter.flip);
        is_flipped.then(|| usize::try_from(self.source.end()).unwrap_or(usize::MAX))
    }

    pub fn outcome(&self) -> DdsOutcome {
        let descriptor = &self.image.texture_descriptor;
        let (format, size, mips) = (descriptor.format, descriptor.size, descriptor.mip_level_count);
        DdsOutcome { format, size, mips, bytes: self.len as u64, conversion: self.conversion }
    }

    /// The image without its data.
    pub fn image(&self) -> &Image {
        &self.image
    }

    /// The image's sampler, given the one that the game may have put in place of the load's.
    pub fn sampler(&self, own: Option<&ImageSampler>) -> ImageSampler {
        own.map_or_else(|| self.image.sampler.clone(), |own| self.sampler_changes.apply(own))
    }

    /// Whether both plans make the same image of a file, but for its sampler.
    pub fn makes_same_texture(&self, other: &Self) -> bool {
        let (ours, theirs) = (&self.image, &other.image);
        (self.source, self.first_mip, self.output, self.grid)
            == (other.source, other.first_mip, other.output, other.grid)
            && self.converter == other.converter
            && ours.texture_descriptor == theirs.texture_descriptor
            && ours.texture_view_descriptor == theirs.texture_view_descriptor
            && ours.asset_usage == theirs.asset_usage
    }
}
