//! Carrying out a plan: which bytes of the file make which bytes of the image.

use crate::{
    DdsError,
    decode::{Converter, Strip},
    plan::Plan,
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

/// Where nothing is converted: the spans that make up the image, in order.
pub fn spans(plan: &Plan) -> impl Iterator<Item = Span> {
    let len = plan.output.layer_bytes() as usize;
    (0..plan.source.layers)
        .map(move |layer| Span { offset: plan.source.offset(layer, plan.first_mip), len })
}

/// The pieces that make up the image, in order, each of about [`PIECE_BYTES`] or less.
pub fn pieces(plan: &Plan) -> impl Iterator<Item = Piece> {
    let Plan { source, output, first_mip, .. } = *plan;
    let levels =
        (0..source.layers).flat_map(move |layer| (0..output.mips).map(move |mip| (layer, mip)));
    levels.flat_map(move |(layer, mip)| {
        let (level, start) = (source.level(first_mip + mip), source.offset(layer, first_mip + mip));
        let [width, height, depth] = level.size.to_array().map(|side| side as usize);
        let (pitch, output_row) = (level.pitch as usize, output.level(mip).pitch as usize);
        let block_height = source.block.height as usize;
        // A planar surface has its chroma at the end, so it cannot be split.
        let step = if source.is_planar {
            height
        } else {
            (PIECE_BYTES / output_row).max(1).next_multiple_of(block_height)
        };

        let strips = (0..depth)
            .flat_map(move |slice| (0..height).step_by(step).map(move |top| (slice, top)));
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
                output_len: height * output_row,
            }
        })
    })
}

/// The image's bytes, given all the data after the header.
pub fn from_slice(plan: &Plan, data: &[u8]) -> Result<Vec<u8>, DdsError> {
    let stored = |span: Span| span.offset.map(|offset| &data[offset as usize..][..span.len]);
    let len = plan.output.bytes() as usize;
    let Some(converter) = &plan.converter else {
        let mut pixels = with_capacity(len)?;
        for span in spans(plan) {
            match stored(span) {
                Some(bytes) => pixels.extend_from_slice(bytes),
                None => pixels.resize(pixels.len() + span.len, 0),
            }
        }
        return Ok(pixels);
    };
    let mut pixels = zeroed(len)?;
    let mut done = 0;
    for piece in pieces(plan) {
        let output = &mut pixels[done..][..piece.output_len];
        match stored(piece.source) {
            Some(bytes) => converter.run(piece.strip, bytes, output),
            None => converter.run(piece.strip, &zeroed(piece.source.len)?, output),
        }
        done += piece.output_len;
    }
    Ok(pixels)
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

/// The output of one piece: enough to be worth a task, and too little to keep others waiting.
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
