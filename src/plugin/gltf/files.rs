//! Reading the files that a glTF document names, inside a load or outside one.

use std::io::SeekFrom;

use bevy::{
    asset::{AssetPath, AssetServerMode, AsyncSeekExt, LoadContext, io::Reader},
    prelude::*,
};
use percent_encoding::percent_decode_str;

use crate::{DdsError, read::pixels};

/// Any error of reading a document, a file that it names, or an image in it.
pub type Error = Box<dyn std::error::Error + Send + Sync>;

/// Where `uri` leads from the document at `path`.
pub fn resolve(path: &AssetPath, uri: &str) -> Result<AssetPath<'static>, Error> {
    Ok(path.resolve_embed_str(&percent_decode_str(uri).decode_utf8()?)?)
}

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
        let reader = &mut *open(server, path).await?;
        let len = len_left(reader).await?.unwrap_or(0);
        Ok(read_rest(Vec::new(), len, reader).await?)
    }
}

/// How many bytes a reader still has, if it can tell.
pub async fn len_left(reader: &mut dyn Reader) -> Result<Option<usize>, DdsError> {
    let Ok(reader) = reader.seekable() else { return Ok(None) };
    let start = reader.seek(SeekFrom::Current(0)).await?;
    let len = reader.seek(SeekFrom::End(0)).await?.saturating_sub(start);
    reader.seek(SeekFrom::Start(start)).await?;
    Ok(Some(usize::try_from(len).unwrap_or(usize::MAX)))
}

/// Completes a file of about `len` bytes. `read_to_end` alone would move a large one each time that
/// it outgrew its buffer.
pub async fn read_rest(
    mut bytes: Vec<u8>,
    len: usize,
    reader: &mut dyn Reader,
) -> Result<Vec<u8>, DdsError> {
    let more = len.saturating_add(1).saturating_sub(bytes.len());
    pixels::reserve(&mut bytes, more)?;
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
