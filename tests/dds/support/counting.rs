//! An asset source that counts the bytes that are read from it.

use std::{
    io::{self, SeekFrom},
    path::Path,
    pin::Pin,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
    task::{Context, Poll},
};

use bevy::{
    asset::io::{
        AssetReader, AssetReaderError, AssetSourceBuilder, PathStream, Reader,
        ReaderNotSeekableError, SeekableReader, file::FileAssetReader,
    },
    prelude::*,
    tasks::futures_lite::{AsyncRead, AsyncSeek},
};

/// Serves `folder` as `counted://`.
pub fn add_source(app: &mut App, folder: &Path) -> Arc<AtomicU64> {
    let count = Arc::<AtomicU64>::default();
    let (folder, shared) = (folder.to_owned(), count.clone());
    let reader = move || Box::new(Counted(FileAssetReader::new(&folder), shared.clone())) as _;
    app.register_asset_source("counted", AssetSourceBuilder::new(reader));
    count
}

struct Counted<T>(T, Arc<AtomicU64>);

impl AssetReader for Counted<FileAssetReader> {
    async fn read<'a>(&'a self, path: &'a Path) -> Result<impl Reader + 'a, AssetReaderError> {
        Ok(Counted(self.0.read(path).await?, self.1.clone()))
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

impl<R: Reader> AsyncRead for Counted<R> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut [u8],
    ) -> Poll<io::Result<usize>> {
        let len = std::task::ready!(Pin::new(&mut self.0).poll_read(context, buffer))?;
        self.1.fetch_add(len as u64, Relaxed);
        Poll::Ready(Ok(len))
    }
}

impl<R: Reader> AsyncSeek for Counted<R> {
    fn poll_seek(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        to: SeekFrom,
    ) -> Poll<io::Result<u64>> {
        Pin::new(self.0.seekable().map_err(io::Error::other)?).poll_seek(context, to)
    }
}

impl<R: Reader> Reader for Counted<R> {
    fn seekable(&mut self) -> Result<&mut dyn SeekableReader, ReaderNotSeekableError> {
        Ok(self)
    }
}
