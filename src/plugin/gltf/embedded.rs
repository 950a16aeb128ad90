//! Loading the DDS images inside a glTF file, with the model or again on their own.

use std::sync::Arc;

use bevy::{
    asset::{AssetPath, AssetServerMode, LoadContext, io::SliceReader},
    image::ImageLoaderSettings,
    prelude::*,
    tasks::IoTaskPool,
};

use super::document::{Document, Embedded, Error};
use crate::{
    NormalMap,
    plan::Request,
    plugin::{loader::load_image, registry::Ticket, stream},
};

/// A way to read files, inside a load or outside one.
pub enum Files<'a, 'b> {
    Context(&'a mut LoadContext<'b>),
    Server(&'a AssetServer),
}

impl Files<'_, '_> {
    pub async fn read(&mut self, path: &AssetPath<'_>) -> Result<Vec<u8>, Error> {
        let server = match self {
            Self::Context(context) => return Ok(context.read_asset_bytes(path).await?),
            Self::Server(server) => server,
        };
        let source = server.get_source(path.source())?;
        let reader = match server.mode() {
            AssetServerMode::Unprocessed => source.reader(),
            AssetServerMode::Processed => source.processed_reader()?,
        };
        let mut bytes = Vec::new();
        reader.read(path.path()).await?.read_to_end(&mut bytes).await?;
        Ok(bytes)
    }
}

/// `chosen` is what Bevy's glTF loader chose for the texture.
pub async fn load(
    document: &mut Document<'_>,
    embedded: &Embedded,
    chosen: &ImageLoaderSettings,
    ticket: &Ticket,
    files: &mut Files<'_, '_>,
) -> Result<Image, Error> {
    let mut request = Request::new(ticket.settings.clone(), chosen);
    // A rule for the whole file cannot mean its other textures.
    if !embedded.is_normal_map {
        request.settings.normal_map = NormalMap::No;
    }
    let image = async {
        let mut reader =
            SliceReader::new(document.image_bytes(&embedded.image, &ticket.path, files).await?);
        let start = stream::read_start(&mut reader).await?;
        Ok(load_image(start, &mut reader, &request, ticket).await?)
    };
    image.await.map_err(|error: Error| {
        format!("the DDS image of texture {}: {error}", embedded.texture).into()
    })
}

/// An image that [`load`] has made.
pub struct Target {
    pub texture: usize,
    pub chosen: ImageLoaderSettings,
    pub id: AssetId<Image>,
}

/// Loads only the images again. Reloading the file would respawn its scenes in the middle of a game.
pub fn reload(server: &AssetServer, ticket: Ticket, targets: &Arc<[Target]>) {
    if !targets.iter().any(|target| server.is_managed(target.id)) {
        return;
    }
    let (server, targets) = (server.clone(), targets.clone());
    let task = async move {
        if let Err(error) = replace_all(&server, &ticket, &targets).await {
            error!("{}: {error}", ticket.path);
        }
    };
    IoTaskPool::get().spawn(task).detach();
}

async fn replace_all(
    server: &AssetServer,
    ticket: &Ticket,
    targets: &[Target],
) -> Result<(), Error> {
    let mut files = Files::Server(server);
    let bytes = files.read(&ticket.path).await?;
    let Some(mut document) = Document::with_dds(&bytes) else { return Ok(()) };
    for embedded in document.rewrite() {
        if let Some(target) = targets.iter().find(|target| target.texture == embedded.texture) {
            let image = load(&mut document, &embedded, &target.chosen, ticket, &mut files).await?;
            ticket.registry.replace(target.id, image);
        }
    }
    Ok(())
}
