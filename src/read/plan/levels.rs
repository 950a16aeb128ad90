//! Which of a file's mips are loaded.

use std::ops::Range;

use wgpu_types::TextureDimension;

use super::{Grid, limits::within_device};
use crate::{DdsError, DdsSettings, DeviceSupport, kernels::Block, layout::Layout};

const TEXEL: Block = Block::row(1, 1);

pub struct Levels {
    source: Layout,
    grid: Grid,
    /// The largest mip that the device can hold.
    largest: u32,
    /// The largest that the settings want, if the device can hold it.
    wanted: u32,
    /// The device, and not the settings, is the reason to skip mips.
    is_forced: bool,
    device_limit: u32,
    /// Only the top one is wanted.
    is_single: bool,
}

impl Levels {
    pub fn new(
        source: &Layout,
        grid: Grid,
        dimension: TextureDimension,
        settings: &DdsSettings,
        device: &DeviceSupport,
    ) -> Result<Self, DdsError> {
        let device_limit = device.max_side(dimension);
        let last = grid.last_whole_mip(source, 0, TEXEL);
        let side = |mip| grid.tile(source.level(mip).size).max_element();
        let first_within = |limit| (0..last).find(|&mip| side(mip) <= limit).unwrap_or(last);
        if side(last) > device_limit {
            within_device(side(0).into(), device_limit, "texels on a side")?;
        }
        let largest = first_within(device_limit);
        let asked = settings.max_size.map_or(0, first_within).max(settings.skip_mips).min(last);
        Ok(Self {
            source: *source,
            grid,
            largest,
            wanted: asked.max(largest),
            is_forced: largest > asked,
            device_limit,
            is_single: settings.single_rgba8,
        })
    }

    /// If `is_so`, loads the file as if it had only its top level, which texture quality does not change.
    pub fn without_mips(self, is_so: bool) -> Self {
        if is_so { Self { wanted: self.largest, is_single: true, ..self } } else { self }
    }

    /// The mips to load if they are decoded.
    pub fn in_texels(&self) -> Range<u32> {
        self.from(self.wanted, TEXEL)
    }

    /// The mips to load if they stay compressed, for which the top one must be whole blocks.
    ///
    /// A larger mip than the wanted one will do, since decoding would seldom save memory over it.
    pub fn in_blocks(&self, block: Block) -> Option<Range<u32>> {
        let is_whole = |&mip: &u32| self.grid.divides(self.source.level(mip).size, block);
        (self.largest..=self.wanted).rfind(is_whole).map(|first| self.from(first, block))
    }

    fn from(&self, first: u32, block: Block) -> Range<u32> {
        let last = if self.is_single {
            first
        } else {
            self.grid.last_whole_mip(&self.source, first, block)
        };
        first..last + 1
    }

    /// Whether turning each of `mips` upside down keeps its texels within their blocks.
    pub fn flip_in_blocks(&self, mut mips: Range<u32>, block: Block) -> bool {
        mips.all(|mip| {
            let height = self.source.level(mip).size.y;
            height < block.height || height.is_multiple_of(block.height)
        })
    }

    pub fn loss(&self) -> Option<String> {
        let (side, limit) = (self.grid.tile(self.source.size).max_element(), self.device_limit);
        self.is_forced.then(|| format!("it has {side} texels on a side but this device allows {limit}, so its top mips were left out"))
    }
}
