//! A packed file that comes from a [`Reader`].

use std::io::{ErrorKind, SeekFrom};

use bevy::{
    asset::{AsyncReadExt, AsyncSeekExt, io::Reader},
    tasks::futures_lite::future::yield_now,
};

use super::browser_thread::{self, Turn};
use crate::{
    DdsError,
    read::{
        header::{self, Header},
        pixels::PIECE_BYTES,
        unpack::{Container, STEP, Unpacker, ends_early},
    },
};

pub struct Packed<'a> {
    unpacker: Unpacker,
    input: Rereader<'a>,
    /// Where the data starts in the unpacked file.
    origin: u64,
}

impl<'a> Packed<'a> {
    /// `start` is what has been read from `reader`.
    pub async fn open(
        container: Container,
        start: Vec<u8>,
        reader: &'a mut dyn Reader,
        turn: &mut Turn,
    ) -> Result<(Header, Self), DdsError> {
        let input = Rereader { reader, kept: vec![start], given: 0, not_kept: 0 };
        let mut file = Self { unpacker: Unpacker::new(container)?, input, origin: 0 };
        let mut start = vec![0; header::MAX_BYTES];
        let len = file.fill(&mut start, turn).await?;
        start.truncate(len);
        let header = file.unpacker.header_in(start)?;
        file.origin = header.len as u64;
        Ok((header, file))
    }

    /// Fills `buffer` with the data from `offset` on.
    pub async fn read_at(
        &mut self,
        offset: u64,
        buffer: &mut [u8],
        turn: &mut Turn,
    ) -> Result<(), DdsError> {
        self.go_to(self.origin + offset, turn).await?;
        if self.fill(buffer, turn).await? < buffer.len() {
            let found = self.unpacker.position().saturating_sub(self.origin);
            return Err(ends_early(offset + buffer.len() as u64, found));
        }
        Ok(())
    }

    /// The length of the data, if that is under `most`.
    pub async fn measure(&mut self, most: u64, turn: &mut Turn) -> Result<u64, DdsError> {
        self.go_to(self.origin + most, turn).await?;
        Ok(self.unpacker.position().saturating_sub(self.origin))
    }

    /// Or to the end of the file, if that comes first.
    async fn go_to(&mut self, position: u64, turn: &mut Turn) -> Result<(), DdsError> {
        if position < self.unpacker.position() {
            self.unpacker.restart()?;
            self.input.rewind().await?;
        }
        let mut skipped = vec![0; self.unpacker.step_to(position)];
        while self.fill(&mut skipped[..self.unpacker.step_to(position)], turn).await? > 0 {}
        Ok(())
    }

    /// Gives the number of bytes written, which is less than asked for only at the end.
    async fn fill(&mut self, buffer: &mut [u8], turn: &mut Turn) -> Result<usize, DdsError> {
        let mut filled = 0;
        while filled < buffer.len() {
            match self.unpacker.read(&mut buffer[filled..])? {
                Some(0) => break,
                Some(count) => {
                    filled += count;
                    let ends_a_piece =
                        self.unpacker.position() % (PIECE_BYTES as u64) < count as u64;
                    if ends_a_piece && !browser_thread::IS_SHARED {
                        // Lets the other loads on this thread go first.
                        yield_now().await;
                    }
                    turn.wrote(count).await;
                }
                None => {
                    let part = self.input.next_part(self.unpacker.take_buffer()).await?;
                    turn.wrote(part.len()).await;
                    self.unpacker.give(part);
                }
            }
        }
        Ok(filled)
    }
}

/// A reader that can start over, whether or not it can seek.
struct Rereader<'a> {
    reader: &'a mut dyn Reader,
    /// The start of the file, and if the reader cannot seek, all that it has given since.
    kept: Vec<Vec<u8>>,
    /// How many of those parts were handed on since the last start.
    given: usize,
    not_kept: u64,
}

impl Rereader<'_> {
    /// It is empty at the end of the file.
    async fn next_part(&mut self, mut buffer: Vec<u8>) -> std::io::Result<Vec<u8>> {
        if let Some(part) = self.kept.get(self.given) {
            self.given += 1;
            return Ok(part.clone());
        }
        buffer.resize(STEP, 0);
        let len = loop {
            match self.reader.read(&mut buffer).await {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                len => break len?,
            }
        };
        buffer.truncate(len);
        if self.reader.seekable().is_ok() {
            self.not_kept += len as u64;
        } else {
            self.kept.push(buffer.clone());
            self.given += 1;
        }
        Ok(buffer)
    }

    async fn rewind(&mut self) -> std::io::Result<()> {
        if let Ok(reader) = self.reader.seekable() {
            let position = reader.seek(SeekFrom::Current(0)).await?;
            reader.seek(SeekFrom::Start(position.saturating_sub(self.not_kept))).await?;
        }
        (self.given, self.not_kept) = (0, 0);
        Ok(())
    }
}
