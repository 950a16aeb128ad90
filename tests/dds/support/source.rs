//! An asset source like a network's: it cannot seek, and hands a file over in parts.

use std::{
    io,
    path::Path,
    pin::Pin,
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicUsize, Ordering},
    },
    task::{Context, Poll},
    time::Instant,
};

use bevy::{
    asset::io::{
        AssetReader, AssetReaderError, AssetSourceBuilder, PathStream, Reader,
        ReaderNotSeekableError, SeekableReader, file::FileAssetReader,
    },
    prelude::*,
    tasks::futures_lite::AsyncRead,
};

#[derive(Default)]
pub struct Controls {
    /// While this is set, no file comes to its end.
    pub is_stalled: AtomicBool,
    /// How often a file was opened.
    pub opened: AtomicUsize,
    /// How often one was closed, which Bevy does once it has sent the result of a load.
    pub closed: AtomicUsize,
    /// How often a `.meta` was asked for, which is the last thing before a load picks its loader.
    pub metas: AtomicUsize,
}

/// Waits for other threads to bring a counter to `count`, and runs no frame meanwhile.
#[track_caller]
pub fn wait_for(counter: &AtomicUsize, count: usize) {
    let deadline = Instant::now() + super::game::PATIENCE;
    while counter.load(Ordering::Relaxed) < count {
        assert!(Instant::now() < deadline, "{counter:?} did not reach {count}");
        std::thread::yield_now();
    }
}

/// Serves `folder` as `stream://`.
pub fn add_stream(app: &mut App, folder: &Path) -> Arc<Controls> {
    let controls = Arc::<Controls>::default();
    let (folder, shared) = (folder.to_owned(), controls.clone());
    app.register_asset_source(
        "stream",
        AssetSourceBuilder::new(move || {
            Box::new(Streams(FileAssetReader::new(&folder), shared.clone()))
        }),
    );
    controls
}

struct Streams(FileAssetReader, Arc<Controls>);

impl AssetReader for Streams {
    async fn read<'a>(&'a self, path: &'a Path) -> Result<impl Reader + 'a, AssetReaderError> {
        let bytes = std::fs::read(self.0.root_path().join(path))?;
        self.1.opened.fetch_add(1, Ordering::Relaxed);
        Ok(Stream { bytes, position: 0, controls: self.1.clone() })
    }

    async fn read_meta<'a>(&'a self, path: &'a Path) -> Result<impl Reader + 'a, AssetReaderError> {
        let meta = self.0.read_meta(path).await;
        self.1.metas.fetch_add(1, Ordering::Relaxed);
        meta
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
    controls: Arc<Controls>,
}

impl Drop for Stream {
    fn drop(&mut self) {
        self.controls.closed.fetch_add(1, Ordering::Relaxed);
    }
}

impl AsyncRead for Stream {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut [u8],
    ) -> Poll<io::Result<usize>> {
        let rest = &self.bytes[self.position..];
        if rest.is_empty() && self.controls.is_stalled.load(Ordering::Relaxed) {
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
