//! Reading the files that a glTF document names, inside a load or outside one.

use std::io::SeekFrom;

use bevy::{
    asset::{AssetPath, AssetServerMode, AsyncSeekExt, LoadContext, io::Reader},
    prelude::*,
};

use crate::{DdsError, model::syntax::Error, read::pixels};

pub enum Files<'a, 'b> {
    /// An edit to a file that is read in this way reloads the model.
    Context(&'a mut LoadContext<'b>),
    Server(&'a AssetServer),
}

impl Files<'_, '_> {
    pub async fn read(&mut self, path: &AssetPath<'_>) -> Result<Vec<u8>, Error> {
        let server = match self {
            Self::Context(context) => return Ok(context.read_asset_bytes(path).await?),
            Self::Server(server) => server,
        };
        Ok(read_whole(&mut *open(server, path).await?).await?)
    }
}

/// `read_to_end` alone would move a large file each time that it outgrew its buffer.
pub async fn read_whole(reader: &mut dyn Reader) -> Result<Vec<u8>, DdsError> {
    let mut bytes = Vec::new();
    if let Ok(reader) = reader.seekable() {
        let start = reader.seek(SeekFrom::Current(0)).await?;
        let len = reader.seek(SeekFrom::End(0)).await?.saturating_sub(start);
        reader.seek(SeekFrom::Start(start)).await?;
        pixels::reserve(&mut bytes, usize::try_from(len.saturating_add(1)).unwrap_or(usize::MAX))?;
    }
    reader.read_to_end(&mut bytes).await?;
    Ok(bytes)
}

pub async fn open<'a>(
    server: &'a AssetServer,
    path: &'a AssetPath<'_>,
) -> Result<Box<dyn Reader + 'a>, Error> {
    let source = server.get_source(path.source())?;
    let reader = match server.mode() {
        AssetServerMode::Unprocessed => source.reader(),
        AssetServerMode::Processed => source.processed_reader()?,
    };
    Ok(reader.read(path.path()).await?)
}
