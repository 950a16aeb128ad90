//! Skipping through a packed file and filling buffers from it, for loads and for slices alike.

use std::io::{ErrorKind, SeekFrom};

use bevy::asset::{AsyncReadExt, AsyncSeekExt, io::Reader};

use super::{Container, Decoder, STEP, decoder_for};
use crate::{
    DdsError,
    read::{
        header::{self, Header},
        pixels,
    },
};

/// Lets other work go on between the steps of a long job.
pub trait Yielder {
    /// Called after `bytes` were read or written. It may yield the thread.
    async fn pause(&mut self, _bytes: usize) {}
}

/// Never pauses.
impl Yielder for () {}

pub struct Packed<'a> {
    container: Container,
    decoder: Box<dyn Decoder>,
    /// What was unpacked along with the header, and comes next.
    put_back: Vec<u8>,
    /// In the unpacked file.
    position: u64,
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
        yielder: &mut impl Yielder,
    ) -> Result<(Header, Self), DdsError> {
        let kept = if start.is_empty() { Vec::new() } else { vec![start] };
        let input = Rereader { reader, kept, given: 0, not_kept: 0 };
        let decoder = decoder_for(container)?;
        let mut file =
            Self { container, decoder, put_back: Vec::new(), position: 0, input, origin: 0 };
        let mut start = vec![0; header::MAX_BYTES];
        let len = file.fill(&mut start, yielder).await?;
        start.truncate(len);
        let header = Header::read(&start).map_err(|error| match error {
            DdsError::NotDds { found } => DdsError::NotDds {
                found: format!("what it has inside {} {found}", container.name()),
            },
            other => other,
        })?;
        file.origin = header.len as u64;
        (file.put_back, file.position) = (start.split_off(header.len), file.origin);
        Ok((header, file))
    }

    /// Fills `buffer` with the data from `offset` on.
    pub async fn read_at(
        &mut self,
        offset: u64,
        buffer: &mut [u8],
        yielder: &mut impl Yielder,
    ) -> Result<(), DdsError> {
        self.go_to(self.origin + offset, yielder).await?;
        if self.fill(buffer, yielder).await? < buffer.len() {
            let found = self.position.saturating_sub(self.origin);
            let expected = offset + buffer.len() as u64;
            return Err(DdsError::DataCut { part: "the texture", expected, found });
        }
        Ok(())
    }

    /// The DDS file from its first byte, up to `most` bytes of data.
    pub async fn read_whole(&mut self, most: u64) -> Result<Vec<u8>, DdsError> {
        let mut whole = pixels::zeroed(usize::try_from(self.origin + most).unwrap_or(usize::MAX))?;
        self.go_to(0, &mut ()).await?;
        let len = self.fill(&mut whole, &mut ()).await?;
        whole.truncate(len);
        whole.shrink_to_fit();
        Ok(whole)
    }

    /// The length of the data, if that is under `most`.
    pub async fn measure(
        &mut self,
        most: u64,
        yielder: &mut impl Yielder,
    ) -> Result<u64, DdsError> {
        self.go_to(self.origin + most, yielder).await?;
        Ok(self.position.saturating_sub(self.origin))
    }

    /// Stops at the end of the file, if that comes first.
    async fn go_to(&mut self, position: u64, yielder: &mut impl Yielder) -> Result<(), DdsError> {
        if position < self.position {
            (self.decoder, self.put_back, self.position) =
                (decoder_for(self.container)?, vec![], 0);
            self.input.rewind().await?;
        }
        let step = |from: u64| position.saturating_sub(from).min(STEP as u64) as usize;
        let mut skipped = vec![0; step(self.position)];
        while self.fill(&mut skipped[..step(self.position)], yielder).await? > 0 {}
        Ok(())
    }

    /// Gives the number of bytes written, which is less than asked for only at the end.
    async fn fill(
        &mut self,
        buffer: &mut [u8],
        yielder: &mut impl Yielder,
    ) -> Result<usize, DdsError> {
        let mut filled = buffer.len().min(self.put_back.len());
        buffer[..filled].copy_from_slice(self.put_back.drain(..filled).as_slice());
        while filled < buffer.len() {
            let end = buffer.len().min(filled + STEP);
            match self.decoder.read(&mut buffer[filled..end]) {
                Ok(0) => break,
                Ok(count) => {
                    filled += count;
                    yielder.pause(count).await;
                }
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    let part = self.input.next_part(self.decoder.input().take()).await?;
                    yielder.pause(part.len()).await;
                    self.decoder.input().give(part);
                }
                Err(error) => return Err(self.explain(error)),
            }
        }
        self.position += filled as u64;
        Ok(filled)
    }

    fn explain(&mut self, error: std::io::Error) -> DdsError {
        let container = self.container.name();
        match error.downcast() {
            Ok(ours) => ours,
            Err(_) if self.decoder.input().has_run_out() => DdsError::StreamCut { container },
            Err(error) => DdsError::StreamDamaged { container, cause: error.to_string() },
        }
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
