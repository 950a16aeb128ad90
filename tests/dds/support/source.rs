//! An asset source like a network's: it cannot seek, and hands a file over in parts.

use std::{
    io,
    path::Path,
    pin::Pin,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    task::{Context, Poll},
};

use bevy::{
    asset::io::{
        AssetReader, AssetReaderError, AssetSourceBuilder, PathStream, Reader,
        ReaderNotSeekableError, SeekableReader, file::FileAssetReader,
    },
    prelude::*,
    tasks::futures_lite::AsyncRead,
};

/// Serves `folder` as `stream://`. While the returned flag is set, no file comes to its end.
pub fn add_stream(app: &mut App, folder: &Path) -> Arc<AtomicBool> {
    let is_stalled = Arc::new(AtomicBool::new(false));
    let (folder, flag) = (folder.to_owned(), is_stalled.clone());
    app.register_asset_source(
        "stream",
        AssetSourceBuilder::new(move || {
            Box::new(Streams(FileAssetReader::new(&folder), flag.clone()))
        }),
    );
    is_stalled
}

struct Streams(FileAssetReader, Arc<AtomicBool>);

impl AssetReader for Streams {
    async fn read<'a>(&'a self, path: &'a Path) -> Result<impl Reader + 'a, AssetReaderError> {
        let bytes = std::fs::read(self.0.root_path().join(path))?;
        Ok(Stream { bytes, position: 0, is_stalled: self.1.clone() })
    }

    async fn read_meta<'a>(&'a self, path: &'a Path) -> Result<impl Reader + 'a, AssetReaderError> {
        self.0.read_meta(path).await
    }

    async fn read_directory<'a>(
        &'a self,
        path: &'a Path,
    ) -> Result<Box<PathStream>, AssetReaderError> {
        self.0.read_directory(path).await
    }

    async fn is_directory<'a>(&'a self, path: &'a Path) -> Result<bool, AssetReaderError> {
        self.0.is_directory(path).await
    }
}

struct Stream {
    bytes: Vec<u8>,
    position: usize,
    is_stalled: Arc<AtomicBool>,
}

impl AsyncRead for Stream {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut [u8],
    ) -> Poll<io::Result<usize>> {
        let rest = &self.bytes[self.position..];
        if rest.is_empty() && self.is_stalled.load(Ordering::Relaxed) {
            context.waker().wake_by_ref();
            return Poll::Pending;
        }
        let count = rest.len().min(buffer.len()).min(self.position + 3);
        buffer[..count].copy_from_slice(&rest[..count]);
        self.position += count;
        Poll::Ready(Ok(count))
    }
}

impl Reader for Stream {
    fn seekable(&mut self) -> Result<&mut dyn SeekableReader, ReaderNotSeekableError> {
        Err(ReaderNotSeekableError)
    }
}
