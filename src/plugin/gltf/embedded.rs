//! The bytes of the images inside a glTF file or its buffers.

use std::collections::HashMap;

use bevy::asset::{AssetPath, LoadContext};
use bytes::Bytes;

use super::files::{Error, resolve};
use crate::{
    model::{
        document::{Document, Location},
        uri::{data_uri, decode_data},
    },
    plugin::load::{Checksum, Origin},
    read::{header, unpack::starts_as_dds},
};

pub struct Images<'a> {
    document: &'a Document<'a>,
    /// The document's own path and bytes.
    path: &'a AssetPath<'static>,
    file: &'a Bytes,
    /// The bytes of each URI that has been read.
    contents: HashMap<&'a str, Bytes>,
}

impl<'a> Images<'a> {
    pub fn new(document: &'a Document, path: &'a AssetPath<'static>, file: &'a Bytes) -> Self {
        Self { document, path, file, contents: HashMap::new() }
    }

    /// Whether an image starts as a DDS file does. Its `mimeType` is too often wrong to go by.
    pub async fn is_dds(&mut self, image: usize, context: &mut LoadContext<'_>) -> bool {
        match self.document.json["images"][image]["uri"].as_str().and_then(data_uri) {
            // Eight letters of Base64 tell, which spares decoding a large PNG.
            Some((kind, data)) if kind.ends_with(";base64") => {
                let start = decode_data((kind, data.get(..8).unwrap_or(data)));
                start.is_ok_and(|start| starts_as_dds(&start))
            }
            _ => self.read(image, context).await.is_ok_and(|(bytes, _)| starts_as_dds(&bytes)),
        }
    }

    /// An image's bytes, and where they can be had again.
    pub async fn read(
        &mut self,
        image: usize,
        context: &mut LoadContext<'_>,
    ) -> Result<(Bytes, Origin), Error> {
        let (document, in_text) = (self.document, Origin::Parent { asset_type: None, data: None });
        let (buffer, range) = match document.location_of(image)? {
            Location::Uri(uri) => return Ok((self.content(uri, context).await?, in_text)),
            Location::Buffer(buffer, range) => (buffer, range),
        };
        let (whole, place) = match document.json["buffers"][buffer]["uri"].as_str() {
            Some(uri) if data_uri(uri).is_some() => (self.content(uri, context).await?, None),
            Some(uri) => (self.content(uri, context).await?, Some((resolve(self.path, uri)?, 0))),
            None => {
                let chunk = document.chunks.and_then(|chunks| chunks.binary).unwrap_or_default();
                let offset = chunk.as_ptr().addr().saturating_sub(self.file.as_ptr().addr());
                (self.file.slice_ref(chunk), Some((self.path.clone(), offset)))
            }
        };
        let bytes = whole.get(range.clone()).ok_or("its buffer view reaches beyond the buffer")?;
        // A browser would fetch the whole file for each part.
        let origin = match place.filter(|_| !cfg!(target_family = "wasm")) {
            Some((file, offset)) => Origin::Part {
                file,
                range: (offset + range.start) as u64..(offset + range.end) as u64,
                start: Checksum::of(&bytes[..bytes.len().min(header::MAX_BYTES)]),
            },
            None => in_text,
        };
        Ok((whole.slice_ref(bytes), origin))
    }

    /// An edit to a file that is read in this way reloads the model.
    async fn content(
        &mut self,
        uri: &'a str,
        context: &mut LoadContext<'_>,
    ) -> Result<Bytes, Error> {
        if !self.contents.contains_key(uri) {
            let bytes = match data_uri(uri) {
                Some(data) => decode_data(data)?,
                None => context.read_asset_bytes(resolve(self.path, uri)?).await?,
            };
            self.contents.insert(uri, bytes.into());
        }
        Ok(self.contents[uri].clone())
    }
}
