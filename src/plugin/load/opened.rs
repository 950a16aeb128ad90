//! From a [`Reader`] to a file's header, and then to the length of its data.

use std::io::SeekFrom;

use bevy::asset::{AsyncSeekExt, io::Reader};

use super::{
    source::{SMALL, Source},
    whole::read_up_to,
};
use crate::{
    DdsError, DdsLimits,
    plugin::work::Turn,
    read::{
        header::{self, Header},
        unpack::{Container, stream::Packed},
    },
};

/// A file of which only the header is known.
pub enum Opened<'a> {
    Plain {
        /// The data that was read along with the header.
        start: Vec<u8>,
        reader: &'a mut dyn Reader,
        /// The length of all the data, if the reader goes on beyond that.
        len: Option<u64>,
    },
    /// All the data after the header.
    InMemory(Vec<u8>),
    Packed(Packed<'a>),
}

impl<'a> Opened<'a> {
    /// Reads the header of the file that begins with `start` and goes on in `reader`. A plain file may
    /// be only the first `len` bytes of that.
    pub async fn new(
        mut start: Vec<u8>,
        reader: &'a mut dyn Reader,
        len: Option<u64>,
        turn: &mut Turn,
    ) -> Result<(Header, Self), DdsError> {
        if let Some(container) = Container::of(&start) {
            let (header, file) = Packed::open(container, start, reader, turn).await?;
            return Ok((header, Self::Packed(file)));
        }
        let header = Header::read(&start)?;
        start.drain(..header.len);
        let len = len.map(|len| len.saturating_sub(header.len as u64));
        Ok((header, Self::Plain { start, reader, len }))
    }

    /// Holds what the header claims against those limits that need no plan.
    pub fn check(&self, header: &mut Header, limits: &DdsLimits) -> Result<(), DdsError> {
        match self {
            Self::Packed(_) => header.limit_packed(limits),
            _ => limits.check_side(header.claim.layout.size),
        }
    }

    /// The data after the header, and its length. No more than `limit` is of use. A small file is read
    /// at once, if the load `wants_all` of it.
    pub async fn measure(
        &mut self,
        limit: u64,
        wants_all: bool,
        turn: &mut Turn,
    ) -> Result<(Source<'_, 'a>, u64), DdsError> {
        let (start, reader, known_len) = match self {
            Self::Plain { start, reader, len } => (std::mem::take(start), &mut **reader, *len),
            Self::InMemory(data) => {
                let len = data.len() as u64;
                return Ok((Source::Buffered(std::mem::take(data)), len));
            }
            Self::Packed(file) => {
                let len = file.measure(limit, turn).await?;
                return Ok((Source::Packed(file), len));
            }
        };
        let limit = known_len.map_or(limit, |len| len.min(limit));
        if wants_all && limit <= SMALL as u64 || reader.seekable().is_err() {
            let data = read_up_to(limit, start, reader).await?;
            let len = data.len() as u64;
            return Ok((Source::Buffered(data), len));
        }
        let reader = reader.seekable().map_err(std::io::Error::other)?;
        let (position, read) = (reader.seek(SeekFrom::Current(0)).await?, start.len() as u64);
        let end = reader.seek(SeekFrom::End(0)).await?;
        if position == end {
            return Ok((Source::Buffered(start), read));
        }
        let origin = position.saturating_sub(read);
        let len = end.saturating_sub(origin);
        let found = known_len.map_or(len, |known| known.min(len));
        Ok((Source::Streamed { reader, origin, position: len }, found))
    }
}

/// Enough of a file for any header.
pub async fn read_start(reader: &mut dyn Reader) -> Result<Vec<u8>, DdsError> {
    read_up_to(header::MAX_BYTES as u64, Vec::new(), reader).await
}
