//! The bytes of the images inside a glTF file or its buffers, and loading those that are DDS.

use std::collections::HashMap;

use bevy::{
    asset::{AssetPath, io::SliceReader},
    prelude::*,
};

use super::{
    files::{Error, Files, resolve},
    split_read::ImageFiles,
};
use crate::{
    model::{
        document::{Document, Location},
        uri::{data_uri, decode_data},
    },
    plugin::load::{LoadInputs, Overrides, load_image, read_start},
    read::{header::MAGIC, unpack::starts_as_dds},
};

pub struct Images<'a> {
    document: &'a Document<'a>,
    /// The document's own.
    path: &'a AssetPath<'a>,
    /// The bytes of each URI that has been read.
    contents: HashMap<&'a str, Vec<u8>>,
    /// Those that the document's binary chunk has been cut short of.
    apart: ImageFiles,
}

impl<'a> Images<'a> {
    pub fn new(document: &'a Document, path: &'a AssetPath, apart: ImageFiles) -> Self {
        Self { document, path, contents: HashMap::new(), apart }
    }

    /// Loads the image that `overrides` names. At its last use, it hands its bytes over.
    pub async fn load(
        &mut self,
        inputs: &LoadInputs,
        overrides: Overrides,
        is_last_use: bool,
        files: &mut Files<'_, '_>,
    ) -> Result<Image, Error> {
        let image = overrides.embedded_image().ok_or("it is not embedded")?;
        #[cfg(feature = "encode")]
        if let Overrides::Compressed { given, recipe, .. } = overrides {
            let (document, bytes) = (self.document, self.bytes(image, files).await?);
            return super::pictures::reload(bytes, document, recipe.known, inputs, *given).await;
        }
        let (mut start, mut reader) = (Vec::new(), SliceReader::new(&[]));
        if is_last_use && self.apart.get(&image).is_some_and(|file| file.starts_with(MAGIC)) {
            start = self.apart.remove(&image).unwrap_or(start);
        } else {
            reader = SliceReader::new(self.bytes(image, files).await?);
            start = read_start(&mut reader).await?;
        }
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
        if self.apart.contains_key(&image) {
            return Ok(&self.apart[&image]);
        }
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
