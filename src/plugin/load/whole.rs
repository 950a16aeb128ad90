//! Reading a file into one buffer.
//!
//! Bevy's `read_to_end` clears all the spare room of its buffer each time that it has waited for the file,
//! so its time grows with the square of the file's length.

use std::io::{ErrorKind, SeekFrom};

use bevy::asset::{AsyncReadExt, AsyncSeekExt, io::Reader};

use super::source::SMALL;
use crate::{DdsError, read::pixels};

/// The rest of a file, in a buffer that never has to move if the reader can tell its length.
pub async fn read_all(reader: &mut dyn Reader) -> Result<Vec<u8>, DdsError> {
    let mut buffer = Vec::new();
    if let Ok(reader) = reader.seekable() {
        let start = reader.seek(SeekFrom::Current(0)).await?;
        let len = reader.seek(SeekFrom::End(0)).await?.saturating_sub(start);
        reader.seek(SeekFrom::Start(start)).await?;
        // One more byte gives the read that finds the end its room.
        buffer = pixels::zeroed(usize::try_from(len.saturating_add(1)).unwrap_or(usize::MAX))?;
    }
    fill(buffer, 0, u64::MAX, reader).await
}

/// Extends `bytes` to `limit` or to the end of the file, growing only as data arrives.
pub async fn read_up_to(
    limit: u64,
    bytes: Vec<u8>,
    reader: &mut dyn Reader,
) -> Result<Vec<u8>, DdsError> {
    let filled = bytes.len();
    fill(bytes, filled, limit, reader).await
}

/// Reads into `buffer` after its first `filled` bytes, until it has `limit` or the file ends.
async fn fill(
    mut buffer: Vec<u8>,
    mut filled: usize,
    limit: u64,
    reader: &mut dyn Reader,
) -> Result<Vec<u8>, DdsError> {
    while (filled as u64) < limit {
        if filled == buffer.len() {
            let more = (limit - filled as u64).min(filled.max(SMALL) as u64) as usize;
            pixels::reserve(&mut buffer, more)?;
            buffer.resize(filled + more, 0);
        }
        match reader.read(&mut buffer[filled..]).await {
            Ok(0) => break,
            Ok(count) => filled += count,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error.into()),
        }
    }
    buffer.truncate(filled);
    Ok(buffer)
}

#[cfg(test)]
mod tests {
    use std::{
        io,
        pin::Pin,
        task::{Context, Poll},
    };

    use bevy::{
        asset::io::{ReaderNotSeekableError, SeekableReader, VecReader},
        tasks::{block_on, futures_lite::AsyncRead},
    };

    use super::*;

    /// Makes its caller wait for each 1,000 bytes, and counts how often it lost the mark that it left
    /// in the buffer meanwhile.
    struct Slow {
        file: VecReader,
        has_waited: bool,
        times_cleared: usize,
    }

    impl AsyncRead for Slow {
        fn poll_read(
            mut self: Pin<&mut Self>,
            context: &mut Context,
            buffer: &mut [u8],
        ) -> Poll<io::Result<usize>> {
            self.has_waited = !self.has_waited;
            if self.has_waited {
                buffer[0] = 1;
                context.waker().wake_by_ref();
                return Poll::Pending;
            }
            self.times_cleared += usize::from(buffer[0] == 0);
            let len = buffer.len().min(1000);
            Pin::new(&mut self.file).poll_read(context, &mut buffer[..len])
        }
    }

    impl Reader for Slow {
        fn seekable(&mut self) -> Result<&mut dyn SeekableReader, ReaderNotSeekableError> {
            self.file.seekable()
        }
    }

    #[test]
    fn a_file_that_comes_slowly_is_read_into_one_buffer_that_is_not_cleared_again() {
        let file = Vec::from_iter((0..300_001).map(|i| (i % 251) as u8));
        let mut reader =
            Slow { file: VecReader::new(file.clone()), has_waited: false, times_cleared: 0 };
        let bytes = block_on(read_all(&mut reader)).unwrap();
        assert!(bytes == file);
        assert_eq!((reader.times_cleared, bytes.capacity()), (0, file.len() + 1));
    }
}
