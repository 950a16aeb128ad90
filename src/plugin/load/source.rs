//! Carrying out a plan on a [`Reader`], without holding the file in memory or a thread for long.

use std::io::{ErrorKind, SeekFrom};

use bevy::{
    asset::{
        AsyncReadExt, AsyncSeekExt,
        io::{Reader, SeekableReader},
    },
    tasks::{
        AsyncComputeTaskPool, TaskPool,
        futures_lite::io::{copy, sink},
    },
};

use super::{
    browser_thread::{self, Turn},
    parallel::{ParallelConversion, batches},
};
use crate::{
    DdsError,
    kernels::Converter,
    read::{
        header, pixels,
        pixels::{Piece, Span},
        plan::Plan,
    },
};

/// Up to this many bytes are quicker read, or converted, on the spot than by way of another thread.
/// It is also the most that is reserved on the header's word alone.
const SMALL: usize = 256 << 10;

/// Enough of a file for any header.
pub async fn read_start(reader: &mut dyn Reader) -> Result<Vec<u8>, DdsError> {
    read_up_to(header::MAX_BYTES as u64, Vec::new(), reader).await
}

/// Extends `bytes` to `limit` or to the end of the file, growing only as data arrives.
async fn read_up_to(
    limit: u64,
    mut bytes: Vec<u8>,
    reader: &mut dyn Reader,
) -> Result<Vec<u8>, DdsError> {
    let mut filled = bytes.len();
    while (filled as u64) < limit {
        if filled == bytes.len() {
            let more = (limit - filled as u64).min(filled.max(SMALL) as u64) as usize;
            pixels::reserve(&mut bytes, more)?;
            bytes.resize(filled + more, 0);
        }
        match reader.read(&mut bytes[filled..]).await {
            Ok(0) => break,
            Ok(count) => filled += count,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error.into()),
        }
    }
    bytes.truncate(filled);
    Ok(bytes)
}

/// The data after a file's header.
pub enum Source<'a> {
    /// Of a small file, or of one whose length cannot be found in any other way.
    Buffered(Vec<u8>),
    Streamed {
        reader: &'a mut dyn SeekableReader,
        /// Where in the reader the data starts.
        origin: u64,
        /// Where in the data the reader is.
        position: u64,
        len: u64,
    },
}

impl<'a> Source<'a> {
    /// `start` is the data that was read along with the header. No more than `limit` is of use.
    pub async fn open(
        start: Vec<u8>,
        reader: &'a mut dyn Reader,
        limit: u64,
    ) -> Result<Self, DdsError> {
        if limit <= SMALL as u64 || reader.seekable().is_err() {
            return Ok(Self::Buffered(read_up_to(limit, start, reader).await?));
        }
        let reader = reader.seekable().map_err(std::io::Error::other)?;
        let origin = reader.seek(SeekFrom::Current(0)).await?.saturating_sub(start.len() as u64);
        let len = reader.seek(SeekFrom::End(0)).await?.saturating_sub(origin);
        Ok(Self::Streamed { reader, origin, position: len, len })
    }

    pub fn len(&self) -> u64 {
        match self {
            Self::Buffered(data) => data.len() as u64,
            Self::Streamed { len, .. } => *len,
        }
    }

    /// The image's bytes.
    pub async fn into_pixels(mut self, plan: &Plan, turn: &mut Turn) -> Result<Vec<u8>, DdsError> {
        let pool = AsyncComputeTaskPool::try_get().filter(|_| !browser_thread::IS_SHARED);
        let picture = match (&mut self, &plan.converter, pool) {
            (Self::Buffered(data), None, _) if plan.source == plan.output => {
                data.truncate(plan.output.bytes() as usize);
                data.shrink_to_fit();
                std::mem::take(data)
            }
            (_, None, _) => self.copy(plan, turn).await?,
            (_, Some(converter), Some(pool)) if plan.len > SMALL => {
                self.convert_on(pool, plan, converter).await?
            }
            (_, Some(converter), _) => self.convert_here(plan, converter, turn).await?,
        };
        let Some(rows) = pixels::tile_rows(plan) else { return Ok(picture) };
        let mut tiles = pixels::with_capacity(plan.len)?;
        for row in rows {
            tiles.extend_from_slice(&picture[row.clone()]);
            turn.wrote(row.len()).await;
        }
        Ok(tiles)
    }

    /// Reads what needs no conversion straight into its place.
    async fn copy(&mut self, plan: &Plan, turn: &mut Turn) -> Result<Vec<u8>, DdsError> {
        // WebAssembly's allocator clears memory by hand, so there that is done in steps as well.
        let (mut picture, step) = match browser_thread::IS_SHARED {
            true => (pixels::with_capacity(plan.len)?, SMALL),
            false => (pixels::zeroed(plan.len)?, usize::MAX),
        };
        let mut end = 0;
        for span in pixels::spans(plan, step) {
            end += span.len;
            picture.resize(picture.len().max(end), 0);
            self.read([span].into_iter(), &mut picture[end - span.len..]).await?;
            turn.wrote(span.len).await;
        }
        Ok(picture)
    }

    /// Converts on the loader's own thread.
    async fn convert_here(
        &mut self,
        plan: &Plan,
        converter: &Converter,
        turn: &mut Turn,
    ) -> Result<Vec<u8>, DdsError> {
        let (mut picture, mut input) = (pixels::with_capacity(plan.len)?, Vec::new());
        for piece in pixels::pieces(plan) {
            self.read_pieces(&[piece], &mut input).await?;
            for bytes in converter.append(piece.strip, &input, &mut picture) {
                turn.wrote(bytes).await;
            }
        }
        Ok(picture)
    }

    /// Puts the stored bytes of `pieces` at the start of `input`, which grows if it must.
    async fn read_pieces(&mut self, pieces: &[Piece], input: &mut Vec<u8>) -> Result<(), DdsError> {
        let len = pieces.iter().map(|piece| piece.source.len).sum();
        if input.len() < len {
            *input = pixels::zeroed(len)?;
        }
        self.read(pieces.iter().map(|piece| piece.source), input).await
    }

    /// Fills `buffer` with `spans`, one after the other.
    async fn read(
        &mut self,
        spans: impl Iterator<Item = Span>,
        mut buffer: &mut [u8],
    ) -> Result<(), DdsError> {
        for span in spans {
            let part;
            (part, buffer) = buffer.split_at_mut(span.len);
            match (span.offset, &mut *self) {
                (None, _) => part.fill(0),
                (Some(offset), Self::Buffered(data)) => {
                    part.copy_from_slice(&data[offset as usize..][..span.len])
                }
                (Some(offset), Self::Streamed { reader, origin, position, .. }) => {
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
    ) -> Result<Vec<u8>, DdsError> {
        let mut conversion = ParallelConversion::new(pool, converter, pixels::zeroed(plan.len)?);
        let mut input = Vec::new();
        for batch in batches(pixels::pieces(plan)) {
            self.read_pieces(&batch, &mut input).await?;
            input = conversion.push(batch, input).await;
        }
        Ok(conversion.finish().await)
    }
}
