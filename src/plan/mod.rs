//! From a description, settings and a device to: keep, convert or refuse; which mips; the descriptor.

mod adjust;
mod descriptor;
mod grid;
mod levels;
mod limits;
mod request;
mod target;

use bevy::image::Image;
use fearless_simd::Level;

use crate::{DdsError, DdsInfo, DeviceSupport, decode::Converter, layout::Layout};
pub use descriptor::LABEL;
use grid::Grid;
use levels::Levels;
pub use request::Request;
pub use target::Conversion;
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
        let dimension = descriptor::dimension(info);
        let levels = Levels::new(&source, grid, dimension, settings, device)?;
        let Target { format, block, mips, adjust, conversion, loss } =
            Target::choose(info, &encoding, &levels, settings, device);

        let output = Layout::single(block, source.level(mips.start).size);
        let output = Layout { layers: source.layers, mips: mips.end - mips.start, ..output };
        limits::check_output(&output, grid, &settings.limits, device)?;
        let image = descriptor::image(info, &output, grid, format, request, device)?;

        let converter = (conversion.is_some() || source.row_alignment > 1).then(|| Converter {
            block: encoding.block,
            decode: adjust::stage(encoding.kernel, encoding.plain),
            adjust,
            palette: info.palette.clone(),
            level: Level::new(),
        });
        let losses = levels.loss().into_iter().chain(loss).collect();
        let first_mip = mips.start;
        Ok(Self { source, first_mip, output, converter, conversion, losses, grid, image })
    }

    /// The image, given the bytes of [`output`](Self::output).
    pub fn into_image(self, pixels: Vec<u8>) -> Result<Image, DdsError> {
        Ok(Image { data: Some(self.grid.cut(&self.output, pixels)?), ..self.image })
    }
}
