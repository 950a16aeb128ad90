//! Reading the files that a glTF document names, inside a load or outside one.

use bevy::{
    asset::{AssetPath, AssetServerMode, LoadContext, io::Reader},
    prelude::*,
};
use percent_encoding::percent_decode_str;

use crate::plugin::load::whole::read_all;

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
        Ok(read_all(&mut *open(server, path).await?).await?)
    }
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
