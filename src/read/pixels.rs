//! Carrying out a plan: which bytes of the file make which bytes of the image.

use std::{borrow::Cow, ops::Range};

use crate::{
    DdsError,
    kernels::{Converter, Strip},
    read::plan::Plan,
};

/// Consecutive bytes of the file's data. Those of a missing cube face have no offset, and are zeros.
#[derive(Clone, Copy)]
pub struct Span {
    pub offset: Option<u64>,
    pub len: usize,
}

/// A part of a conversion that can be done on its own.
#[derive(Clone, Copy)]
pub struct Piece {
    pub source: Span,
    pub strip: Strip,
    pub output_len: usize,
}

impl Piece {
    /// Its output, or as much as its texels would take at four bytes each.
    pub fn cost(&self) -> usize {
        self.output_len.max(4 * self.strip.width * self.strip.height)
    }
}

/// Where nothing is converted: the spans that make up the picture, in order, none over `most` bytes.
pub fn spans(plan: &Plan, most: usize) -> impl Iterator<Item = Span> {
    let Plan { source, output, first_mip, .. } = *plan;
    // In a file, the mips of a layer are one run of bytes.
    let runs = if source.is_mip_major { output.mips } else { 1 };
    let runs = (0..source.layers).flat_map(move |layer| (0..runs).map(move |mip| (layer, mip)));
    runs.flat_map(move |(layer, mip)| {
        let len = if source.is_mip_major { output.level(mip).bytes } else { output.layer_bytes() };
        let (start, len) = (source.offset(layer, first_mip + mip), len as usize);
        (0..len).step_by(most).map(move |done| Span {
            offset: start.map(|start| start + done as u64),
            len: most.min(len - done),
        })
    })
}

/// The pieces that make up the picture, in order, each costing about [`PIECE_BYTES`] or less.
pub fn pieces(plan: &Plan) -> impl Iterator<Item = Piece> {
    let Plan { source, output, first_mip, .. } = *plan;
    let is_flipped = plan.converter.as_ref().is_some_and(|converter| converter.flip);
    let levels =
        (0..source.layers).flat_map(move |layer| (0..output.mips).map(move |mip| (layer, mip)));
    levels.flat_map(move |(layer, mip)| {
        let (level, start) = (source.level(first_mip + mip), source.offset(layer, first_mip + mip));
        let [width, height, depth] = level.size.to_array().map(|side| side as usize);
        let (pitch, output_pitch) = (level.pitch as usize, output.level(mip).pitch as usize);
        let (block_height, output_height) =
            (source.block.height as usize, output.block.height as usize);
        // A planar surface has its chroma at the end, so it cannot be split.
        let step = if source.is_planar {
            height
        } else {
            // Compressed or not, a texel counts as four bytes or more, for the work that it is.
            let row = (output_pitch / output_height).max(4 * width);
            (PIECE_BYTES / row).max(1).next_multiple_of(block_height)
        };

        let count = height.div_ceil(step);
        let top = move |i| step * if is_flipped { count - 1 - i } else { i };
        let strips = (0..depth).flat_map(move |slice| (0..count).map(move |i| (slice, top(i))));
        strips.map(move |(slice, top)| {
            let height = step.min(height - top);
            let skipped =
                slice as u64 * level.slice_bytes + (top / block_height) as u64 * level.pitch;
            let len = if source.is_planar {
                level.slice_bytes as usize
            } else {
                height.div_ceil(block_height) * pitch
            };
            Piece {
                source: Span { offset: start.map(|start| start + skipped), len },
                strip: Strip { width, height, pitch },
                output_len: height.div_ceil(output_height) * output_pitch,
            }
        })
    })
}

/// Where the picture is cut into the layers of an array: the parts of it that make up the mips of
/// each tile in turn, row by row.
pub fn tile_rows(plan: &Plan) -> Option<impl Iterator<Item = Range<usize>>> {
    let (layout, columns, rows) =
        (plan.output, plan.grid.columns as usize, plan.grid.rows as usize);
    let levels =
        (0..columns * rows).flat_map(move |tile| (0..layout.mips).map(move |mip| (tile, mip)));
    let tile_rows = levels.flat_map(move |(tile, mip)| {
        let level = layout.level(mip);
        let (band, pitch) = (level.bytes as usize / rows, level.pitch as usize);
        let top = layout.bytes_before(mip) as usize + tile / columns * band;
        let (left, width) = (tile % columns * (pitch / columns), pitch / columns);
        (top..top + band).step_by(pitch).map(move |row| row + left..row + left + width)
    });
    (!plan.grid.is_in_order(&layout)).then_some(tile_rows)
}

/// The data after a file's header.
pub trait Stored {
    fn bytes_at(&mut self, offset: u64, len: usize) -> Result<&[u8], DdsError>;

    fn bytes_of(&mut self, span: Span) -> Result<Cow<'_, [u8]>, DdsError> {
        match span.offset {
            Some(offset) => self.bytes_at(offset, span.len).map(Cow::from),
            None => zeroed(span.len).map(Cow::from),
        }
    }
}

impl Stored for &[u8] {
    fn bytes_at(&mut self, offset: u64, len: usize) -> Result<&[u8], DdsError> {
        Ok(&self[offset as usize..][..len])
    }
}

/// The image's bytes.
pub fn from_stored(plan: &Plan, data: &mut impl Stored) -> Result<Vec<u8>, DdsError> {
    let mut picture = with_capacity(plan.len)?;
    if let Some(converter) = &plan.converter {
        for piece in pieces(plan) {
            let stored = data.bytes_of(piece.source)?;
            converter.append(piece.strip, &stored, &mut picture).for_each(drop);
        }
    } else {
        for span in spans(plan, PIECE_BYTES) {
            picture.extend_from_slice(&data.bytes_of(span)?);
        }
    }
    let Some(rows) = tile_rows(plan) else { return Ok(picture) };
    let mut tiles = with_capacity(plan.len)?;
    rows.for_each(|row| tiles.extend_from_slice(&picture[row]));
    Ok(tiles)
}

/// Converts `pieces`, whose stored bytes follow each other in `src`.
pub fn convert(converter: &Converter, pieces: &[Piece], mut src: &[u8], mut dst: &mut [u8]) {
    for piece in pieces {
        let (stored, output);
        (stored, src) = src.split_at(piece.source.len);
        (output, dst) = dst.split_at_mut(piece.output_len);
        converter.run(piece.strip, stored, output);
    }
}

/// The cost of one piece: enough to be worth a task, and too little to keep others waiting.
pub const PIECE_BYTES: usize = 1 << 20;

/// Zeros that cost nothing until they are touched, or an error where `vec!` would abort.
pub fn zeroed(len: usize) -> Result<Vec<u8>, DdsError> {
    bytemuck::allocation::try_zeroed_vec(len)
        .map_err(|()| DdsError::OutOfMemory { bytes: len as u64 })
}

pub fn with_capacity(len: usize) -> Result<Vec<u8>, DdsError> {
    let mut bytes = Vec::new();
    reserve(&mut bytes, len)?;
    Ok(bytes)
}

pub fn reserve(bytes: &mut Vec<u8>, more: usize) -> Result<(), DdsError> {
    let total = bytes.len() as u64 + more as u64;
    bytes.try_reserve_exact(more).map_err(|_| DdsError::OutOfMemory { bytes: total })
}
