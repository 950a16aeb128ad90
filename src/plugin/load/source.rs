//! Carrying out a plan on a file's data, without holding the file in memory or a thread for long.

use std::io::SeekFrom;

use bevy::{
    asset::{AsyncReadExt, AsyncSeekExt, io::SeekableReader},
    tasks::{
        AsyncComputeTaskPool, TaskPool,
        futures_lite::io::{copy, sink},
    },
};

use super::{
    browser_thread::{self, FrameBudget},
    parallel::{ParallelConversion, batches},
};
use crate::{
    DdsError,
    kernels::Converter,
    read::{
        pixels,
        pixels::{Piece, Span},
        plan::Plan,
        unpack::stream::Packed,
    },
};

/// Up to this many bytes are quicker read, or converted, on the spot than by way of another thread.
/// It is also the most that is reserved on the word of a plain file's header alone.
pub const SMALL: usize = 256 << 10;

/// The data after a file's header.
pub enum Source<'a, 'b> {
    /// Of a small file, or of one whose length cannot be found in any other way.
    Buffered(Vec<u8>),
    Streamed {
        reader: &'a mut dyn SeekableReader,
        /// Where in the reader the data starts.
        origin: u64,
        /// Where in the data the reader is.
        position: u64,
    },
    Packed(&'a mut Packed<'b>),
}

impl Source<'_, '_> {
    /// The image's bytes.
    pub async fn into_pixels(
        mut self,
        plan: &Plan,
        budget: &mut FrameBudget,
    ) -> Result<Vec<u8>, DdsError> {
        if let (Self::Packed(file), Some(len)) = (&mut self, plan.len_to_read_first()) {
            let mut data = pixels::zeroed(len)?;
            file.read_at(0, &mut data, budget).await?;
            self = Self::Buffered(data);
        }
        let pool = AsyncComputeTaskPool::try_get().filter(|_| !browser_thread::IS_SHARED);
        let picture = match (&mut self, &plan.converter, pool) {
            (Self::Buffered(data), None, _) if plan.source == plan.output => {
                data.truncate(plan.output.bytes() as usize);
                data.shrink_to_fit();
                std::mem::take(data)
            }
            (_, None, _) => self.copy(plan, budget).await?,
            (_, Some(converter), Some(pool)) if plan.len > SMALL => {
                self.convert_on(pool, plan, converter, budget).await?
            }
            (_, Some(converter), _) => self.convert_here(plan, converter, budget).await?,
        };
        let Some(rows) = pixels::tile_rows(plan) else { return Ok(picture) };
        let mut tiles = pixels::with_capacity(plan.len)?;
        for row in rows {
            tiles.extend_from_slice(&picture[row.clone()]);
            budget.wrote(row.len()).await;
        }
        Ok(tiles)
    }

    /// Reads what needs no conversion straight into its place.
    async fn copy(&mut self, plan: &Plan, budget: &mut FrameBudget) -> Result<Vec<u8>, DdsError> {
        // WebAssembly's allocator clears memory by hand, so there that is done in steps as well.
        let (mut picture, step) = match browser_thread::IS_SHARED {
            true => (pixels::with_capacity(plan.len)?, SMALL),
            false => (pixels::zeroed(plan.len)?, usize::MAX),
        };
        let mut end = 0;
        for span in pixels::spans(plan, step) {
            end += span.len;
            picture.resize(picture.len().max(end), 0);
            self.read([span].into_iter(), &mut picture[end - span.len..], budget).await?;
            budget.wrote(span.len).await;
        }
        Ok(picture)
    }

    /// Converts on the loader's own thread.
    async fn convert_here(
        &mut self,
        plan: &Plan,
        converter: &Converter,
        budget: &mut FrameBudget,
    ) -> Result<Vec<u8>, DdsError> {
        let (mut picture, mut input) = (pixels::with_capacity(plan.len)?, Vec::new());
        for piece in pixels::pieces(plan) {
            self.read_pieces(&[piece], &mut input, budget).await?;
            for bytes in converter.append(piece.strip, &input, &mut picture) {
                budget.wrote(bytes).await;
            }
        }
        Ok(picture)
    }

    /// Puts the stored bytes of `pieces` at the start of `input`, which grows if it must.
    async fn read_pieces(
        &mut self,
        pieces: &[Piece],
        input: &mut Vec<u8>,
        budget: &mut FrameBudget,
    ) -> Result<(), DdsError> {
        let len = pieces.iter().map(|piece| piece.source.len).sum();
        if input.len() < len {
            *input = pixels::zeroed(len)?;
        }
        self.read(pieces.iter().map(|piece| piece.source), input, budget).await
    }

    /// Fills `buffer` with `spans`, one after the other.
    async fn read(
        &mut self,
        spans: impl Iterator<Item = Span>,
        mut buffer: &mut [u8],
        budget: &mut FrameBudget,
    ) -> Result<(), DdsError> {
        for span in spans {
            let part;
            (part, buffer) = buffer.split_at_mut(span.len);
            match (span.offset, &mut *self) {
                (None, _) => part.fill(0),
                (Some(offset), Self::Buffered(data)) => {
                    part.copy_from_slice(&data[offset as usize..][..span.len])
                }
                (Some(offset), Self::Packed(file)) => file.read_at(offset, part, budget).await?,
                (Some(offset), Self::Streamed { reader, origin, position }) => {
                    // A seek throws away all that the reader has read ahead.
                    match offset.checked_sub(*position).filter(|&gap| gap <= SMALL as u64) {
                        Some(0) => 0,
                        Some(gap) => copy(reader.take(gap), sink()).await?,
                        None => reader.seek(SeekFrom::Start(*origin + offset)).await?,
                    };
                    reader.read_exact(part).await?;
                    *position = offset + span.len as u64;
                }
            }
        }
        Ok(())
    }

    /// Reads batch after batch, while the pool converts those before straight into the output.
    async fn convert_on(
        &mut self,
        pool: &TaskPool,
        plan: &Plan,
        converter: &Converter,
        budget: &mut FrameBudget,
    ) -> Result<Vec<u8>, DdsError> {
        let mut conversion = ParallelConversion::new(pool, converter, pixels::zeroed(plan.len)?);
        let mut input = Vec::new();
        for batch in batches(pixels::pieces(plan)) {
            self.read_pieces(&batch, &mut input, budget).await?;
            input = conversion.push(batch, input).await;
        }
        Ok(conversion.finish().await)
    }
}
