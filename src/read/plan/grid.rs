//! Cutting a picture into the layers of an array, for `ImageLoaderSettings::array_layout`.

use bevy::{image::ImageArrayLayout, math::UVec3};

use crate::{DdsError, DdsInfo, Shape, kernels::Block, layout::Layout};

/// How many tiles a picture has across and down.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Grid {
    pub columns: u32,
    pub rows: u32,
}

impl Grid {
    const WHOLE: Self = Self { columns: 1, rows: 1 };

    pub fn new(layout: Option<ImageArrayLayout>, info: &DdsInfo) -> Result<Self, DdsError> {
        let UVec3 { x: width, y: height, .. } = info.size();
        let count = |side: u32, tile| side.checked_div(tile).unwrap_or(0);
        let (columns, rows) = match layout {
            None => return Ok(Self::WHOLE),
            Some(ImageArrayLayout::RowCount { rows }) => (1, rows),
            Some(ImageArrayLayout::RowHeight { pixels }) => (1, count(height, pixels)),
            Some(ImageArrayLayout::GridCount { columns, rows }) => (columns, rows),
            Some(ImageArrayLayout::GridSize { tile_width_pixels, tile_height_pixels }) => {
                (count(width, tile_width_pixels), count(height, tile_height_pixels))
            }
        };
        let grid = Self { columns, rows };
        let reason = if info.shape != Shape::D2 || info.layers() > 1 {
            "only a single 2D picture can be cut into layers".into()
        } else if grid.tiles() < 2 || !grid.divides(info.size(), Block::row(1, 1)) {
            format!(
                "{width}x{height} texels do not make two or more equal tiles in a grid of {columns}x{rows}"
            )
        } else {
            return Ok(grid);
        };
        Err(DdsError::UnsuitableSetting { setting: "array_layout", reason })
    }

    pub fn tiles(self) -> u32 {
        self.columns.saturating_mul(self.rows)
    }

    pub fn tile(self, size: UVec3) -> UVec3 {
        size / UVec3::new(self.columns, self.rows, 1)
    }

    /// Whether a level of `size` falls into tiles of whole blocks.
    pub fn divides(self, size: UVec3, block: Block) -> bool {
        let divides = |side: u32, tiles: u32, unit| {
            side.is_multiple_of(tiles) && (side / tiles).is_multiple_of(unit)
        };
        divides(size.x, self.columns, block.width) && divides(size.y, self.rows, block.height)
    }

    /// The last of the mips from `first` on whose tiles have not run into each other.
    pub fn last_whole_mip(self, layout: &Layout, first: u32, block: Block) -> u32 {
        let is_whole =
            |&mip: &u32| self == Self::WHOLE || self.divides(layout.level(mip).size, block);
        (first + 1..layout.mips).take_while(is_whole).last().unwrap_or(first)
    }

    /// Whether the mips of a picture are already those of each tile in turn.
    pub fn is_in_order(self, layout: &Layout) -> bool {
        self == Self::WHOLE || self.columns == 1 && layout.mips == 1
    }
}
