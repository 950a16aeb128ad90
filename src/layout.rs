//! Where each layer and mip lies.
//!
//! Lengths saturate at `u64::MAX`, which no file reaches and no limit allows, so an absurd header
//! fails the next comparison instead of wrapping around.

use bevy::math::UVec3;

use crate::kernels::Block;

/// The arrangement of a texture's bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    pub block: Block,
    /// The bytes of a palette, which come before the first layer.
    pub start: u64,
    /// Each surface is followed by half as many rows of chroma.
    pub is_planar: bool,
    /// Rows start at a multiple of this many bytes.
    pub row_alignment: u64,
    /// No side is 0.
    pub size: UVec3,
    pub layers: u32,
    /// From 1 to [`Layout::full_chain`].
    pub mips: u32,
    /// A bit for each of the first six layers that the file leaves out.
    pub missing_faces: u8,
    /// Each mip has all its layers together, as an `Image` may. A file has each layer's mips together.
    pub is_mip_major: bool,
}

/// One mip of one layer.
#[derive(Clone, Copy, Debug)]
pub struct Level {
    pub size: UVec3,
    /// The bytes from one row of blocks to the next.
    pub pitch: u64,
    pub slice_bytes: u64,
    pub bytes: u64,
}

impl Layout {
    /// One layer without mips, in tight rows.
    pub fn single(block: Block, size: UVec3) -> Self {
        Self {
            block,
            start: 0,
            is_planar: false,
            row_alignment: 1,
            size,
            layers: 1,
            mips: 1,
            missing_faces: 0,
            is_mip_major: false,
        }
    }

    /// The number of mips down to a single texel.
    pub fn full_chain(size: UVec3) -> u32 {
        size.max_element().ilog2() + 1
    }

    pub fn level(&self, mip: u32) -> Level {
        let size = (self.size >> mip).max(UVec3::ONE);
        let row = u64::from(size.x.div_ceil(self.block.width)) * u64::from(self.block.bytes);
        let pitch = row.next_multiple_of(self.row_alignment);
        let rows = u64::from(size.y.div_ceil(self.block.height));
        let chroma_rows = if self.is_planar { rows.div_ceil(2) } else { 0 };
        let slice_bytes = pitch.saturating_mul(rows + chroma_rows);
        Level { size, pitch, slice_bytes, bytes: slice_bytes.saturating_mul(size.z.into()) }
    }

    /// The bytes of a layer that come before `mip`.
    pub fn bytes_before(&self, mip: u32) -> u64 {
        (0..mip).map(|mip| self.level(mip).bytes).fold(0, u64::saturating_add)
    }

    pub fn layer_bytes(&self) -> u64 {
        self.bytes_before(self.mips)
    }

    /// The bytes of all the layers that are stored.
    pub fn bytes(&self) -> u64 {
        self.layer_bytes().saturating_mul((self.layers - self.missing_faces.count_ones()).into())
    }

    /// The length of the data: the palette, and the layers.
    pub fn end(&self) -> u64 {
        self.start.saturating_add(self.bytes())
    }

    /// Where a mip of a layer starts, unless the layer is a missing face. Only for a layout that
    /// fits its file, and so cannot overflow.
    pub fn offset(&self, layer: u32, mip: u32) -> Option<u64> {
        if self.is_mip_major {
            let before = u64::from(self.layers) * self.bytes_before(mip);
            return Some(before + u64::from(layer) * self.level(mip).bytes);
        }
        let is_missing = |face: &u32| *face < 6 && self.missing_faces >> face & 1 == 1;
        let stored_before = layer - (0..layer.min(6)).filter(is_missing).count() as u32;
        (!is_missing(&layer)).then(|| {
            self.start + u64::from(stored_before) * self.layer_bytes() + self.bytes_before(mip)
        })
    }
}
