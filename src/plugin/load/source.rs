//! Carrying out a plan on a file's data, without holding the file in memory or a thread for long.

use std::{collections::VecDeque, io::SeekFrom, sync::Arc};

use bevy::{
    asset::{AsyncReadExt, AsyncSeekExt, io::SeekableReader},
    image::Image,
    tasks::futures_lite::io::{copy, sink},
};
use bytes::{Bytes, BytesMut};

use crate::{
    DdsError,
    kernels::Converter,
    plugin::work::{self, Turn, frames::SHARES_THREAD},
    read::{
        pixels,
        pixels::{PIECE_BYTES, Piece, Span},
        plan::Plan,
        unpack::stream::{Packed, Yielder},
    },
};

/// Up to this many bytes are quicker read, or converted, on the spot than by way of another thread.
/// It is also the most that is reserved on the word of a plain file's header alone.
pub const SMALL: usize = 256 << 10;

/// The data after a file's header.
pub enum Source<'a, 'b> {
    /// All of a small file, or of one whose length cannot be found in any other way.
    Buffered(Vec<u8>),
    /// What a streamed texture keeps in memory.
    Kept(Bytes),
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
    /// Has the first `len` bytes in memory from now on, and shares them.
    pub async fn keep(&mut self, len: u64, turn: &mut Turn) -> Result<Bytes, DdsError> {
        let data = match self {
            Self::Kept(data) => data.clone(),
            Self::Buffered(data) => std::mem::take(data).into(),
            _ => {
                let mut data = pixels::zeroed(usize::try_from(len).unwrap_or(usize::MAX))?;
                self.read([Span { offset: Some(0), len: data.len() }].into_iter(), &mut data, turn)
                    .await?;
                data.into()
            }
        };
        *self = Self::Kept(data.clone());
        Ok(data)
    }

    pub async fn into_image(self, plan: &Plan, turn: &mut Turn) -> Result<Image, DdsError> {
        match self {
            Self::Buffered(data) if plan.keeps_data() => Ok(plan.image_around(data)),
            _ => Ok(plan.image_with(self.into_pixels(plan, turn).await?)),
        }
    }

    /// The image's bytes.
    pub async fn into_pixels(mut self, plan: &Plan, turn: &mut Turn) -> Result<Vec<u8>, DdsError> {
        if let (Self::Packed(file), Some(len)) = (&mut self, plan.len_to_read_first()) {
            let mut data = pixels::zeroed(len)?;
            file.read_at(0, &mut data, turn).await?;
            self = Self::Buffered(data);
        }
        let picture = match &plan.converter {
            None => self.copy(plan, turn).await?,
            Some(converter) if plan.len > SMALL && !SHARES_THREAD => {
                self.convert_in_jobs(plan, converter, turn).await?
            }
            Some(converter) => self.convert_here(plan, converter, turn).await?,
        };
        let Some(rows) = pixels::tile_rows(plan) else { return Ok(picture) };
        let mut tiles = pixels::with_capacity(plan.len)?;
        for row in rows {
            tiles.extend_from_slice(&picture[row.clone()]);
            turn.pause(row.len()).await;
        }
        Ok(tiles)
    }

    /// Reads what needs no conversion straight into its place.
    async fn copy(&mut self, plan: &Plan, turn: &mut Turn) -> Result<Vec<u8>, DdsError> {
        // WebAssembly's allocator clears memory by hand, so there that is done in steps as well.
        let (mut picture, step) = match SHARES_THREAD {
            true => (pixels::with_capacity(plan.len)?, SMALL),
            false => (pixels::zeroed(plan.len)?, usize::MAX),
        };
        let mut end = 0;
        for span in pixels::spans(plan, step) {
            end += span.len;
            picture.resize(picture.len().max(end), 0);
            self.read([span].into_iter(), &mut picture[end - span.len..], turn).await?;
            turn.pause(span.len).await;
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
            self.read_pieces(&[piece], &mut input, turn).await?;
            for bytes in converter.append(piece.strip, &input, &mut picture) {
                turn.pause(bytes).await;
            }
        }
        Ok(picture)
    }

    /// Puts the stored bytes of `pieces` at the start of `input`, which grows if it must.
    async fn read_pieces(
        &mut self,
        pieces: &[Piece],
        input: &mut Vec<u8>,
        turn: &mut Turn,
    ) -> Result<(), DdsError> {
        let len = pieces.iter().map(|piece| piece.source.len).sum();
        if input.len() < len {
            *input = pixels::zeroed(len)?;
        }
        self.read(pieces.iter().map(|piece| piece.source), input, turn).await
    }

    /// Fills `buffer` with `spans`, one after the other.
    async fn read(
        &mut self,
        spans: impl Iterator<Item = Span>,
        mut buffer: &mut [u8],
        turn: &mut Turn,
    ) -> Result<(), DdsError> {
        for span in spans {
            let part;
            (part, buffer) = buffer.split_at_mut(span.len);
            match (span.offset, &mut *self) {
                (None, _) => part.fill(0),
                (Some(offset), Self::Buffered(data)) => {
                    part.copy_from_slice(&data[offset as usize..][..span.len])
                }
                (Some(offset), Self::Kept(data)) => {
                    part.copy_from_slice(&data[offset as usize..][..span.len])
                }
                (Some(offset), Self::Packed(file)) => file.read_at(offset, part, turn).await?,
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

    /// Reads batch after batch, while jobs convert those before straight into the output. Each job owns
    /// its part of that, so no thread has to wait as it would in a scope.
    async fn convert_in_jobs(
        &mut self,
        plan: &Plan,
        converter: &Converter,
        turn: &mut Turn,
    ) -> Result<Vec<u8>, DdsError> {
        let mut rest = BytesMut::from(Bytes::from(pixels::zeroed(plan.len)?));
        let (converter, mut done) = (Arc::new(converter.clone()), rest.split_to(0));
        let (mut jobs, mut input, most) = (VecDeque::new(), Vec::new(), work::threads() + 1);
        for batch in batches(pixels::pieces(plan)) {
            self.read_pieces(&batch, &mut input, turn).await?;
            let mut output = rest.split_to(batch.iter().map(|piece| piece.output_len).sum());
            let (converter, stored) = (converter.clone(), std::mem::take(&mut input));
            let permit = work::reserve_memory(stored.len() as u64).await;
            jobs.push_back(work::spawn(async move {
                let _permit = permit;
                pixels::convert(&converter, &batch, &stored, &mut output);
                (stored, output)
            }));
            if let Some(oldest) = (jobs.len() > most).then(|| jobs.pop_front()).flatten() {
                (input, output) = oldest.await;
                done.unsplit(output);
            }
        }
        for job in jobs {
            done.unsplit(job.await.1);
        }
        // With no other part left alive, the buffer changes hands without being copied.
        drop(rest);
        Ok(done.into())
    }
}

/// Gathers small pieces, such as low mips, until they are worth a job.
fn batches(pieces: impl Iterator<Item = Piece>) -> impl Iterator<Item = Vec<Piece>> {
    let mut pieces = pieces.fuse();
    std::iter::from_fn(move || {
        let (mut batch, mut bytes) = (Vec::new(), 0);
        while bytes < PIECE_BYTES / 2
            && let Some(piece) = pieces.next()
        {
            bytes += piece.cost();
            batch.push(piece);
        }
        (bytes > 0).then_some(batch)
    })
}
