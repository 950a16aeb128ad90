//! Reading the files that a glTF document names, inside a load or outside one.

use bevy::{
    asset::{AssetPath, AssetServerMode, LoadContext, io::Reader},
    prelude::*,
};

use crate::model::syntax::Error;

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
        let mut bytes = Vec::new();
        open(server, path).await?.read_to_end(&mut bytes).await?;
        Ok(bytes)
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
