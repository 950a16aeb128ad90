//! The bytes of the images inside a glTF file or its buffers, and loading those that are DDS.

use std::collections::HashMap;

use bevy::{
    asset::{AssetPath, io::SliceReader},
    prelude::*,
};

use super::files::{Error, Files, resolve};
use crate::{
    model::{
        document::{Document, Location},
        uri::{data_uri, decode_data},
    },
    plugin::load::{LoadInputs, Overrides, load_image, read_start},
    read::unpack::starts_as_dds,
};

pub struct Images<'a> {
    pub document: &'a Document<'a>,
    /// The document's own.
    path: &'a AssetPath<'a>,
    /// The bytes of each URI that has been read.
    contents: HashMap<&'a str, Vec<u8>>,
}

impl<'a> Images<'a> {
    pub fn new(document: &'a Document, path: &'a AssetPath) -> Self {
        Self { document, path, contents: HashMap::new() }
    }

    /// Loads the image that `overrides` names.
    pub async fn load(
        &mut self,
        inputs: &LoadInputs,
        overrides: Overrides,
        files: &mut Files<'_, '_>,
    ) -> Result<Image, Error> {
        let image = overrides.embedded_image().ok_or("it is not embedded")?;
        let mut reader = SliceReader::new(self.bytes(image, files).await?);
        let start = read_start(&mut reader).await?;
        Ok(load_image(start, &mut reader, inputs, overrides).await?)
    }

    /// Whether an image starts as a DDS file does. Its `mimeType` is too often wrong to go by.
    pub async fn is_dds(&mut self, image: usize, files: &mut Files<'_, '_>) -> bool {
        match self.document.json["images"][image]["uri"].as_str().and_then(data_uri) {
            // Eight letters of Base64 tell, which spares decoding a large PNG.
            Some((kind, data)) if kind.ends_with(";base64") => {
                let start = decode_data((kind, data.get(..8).unwrap_or(data)));
                start.is_ok_and(|start| starts_as_dds(&start))
            }
            _ => self.bytes(image, files).await.is_ok_and(starts_as_dds),
        }
    }

    pub async fn bytes(&mut self, image: usize, files: &mut Files<'_, '_>) -> Result<&[u8], Error> {
        let document = self.document;
        let (buffer, range) = match document.location_of(image)? {
            Location::Uri(uri) => return self.content(uri, files).await,
            Location::Buffer(buffer, range) => (buffer, range),
        };
        let bytes = match document.json["buffers"][buffer]["uri"].as_str() {
            Some(uri) => self.content(uri, files).await?,
            None => document.chunks.and_then(|chunks| chunks.binary).unwrap_or_default(),
        };
        Ok(bytes.get(range).ok_or("its buffer view reaches beyond the buffer")?)
    }

    async fn content(&mut self, uri: &'a str, files: &mut Files<'_, '_>) -> Result<&[u8], Error> {
        if !self.contents.contains_key(uri) {
            let bytes = match data_uri(uri) {
                Some(data) => decode_data(data)?,
                None => files.read(&resolve(self.path, uri)?).await?,
            };
            self.contents.insert(uri, bytes);
        }
        Ok(&self.contents[uri])
    }
}
