//! The bytes of the images inside a glTF file or its buffers, and loading those that are DDS.

use std::collections::{HashMap, hash_map::Entry};

use bevy::{
    asset::{AssetPath, io::SliceReader},
    prelude::*,
};

use super::{
    document::{Document, resolve},
    files::Files,
    parts::ImageFiles,
};
use crate::{
    model::syntax::{Error, data_uri, decode_data, index},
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

    /// Loads the image that `overrides` names.
    pub async fn load(
        &mut self,
        inputs: &LoadInputs,
        overrides: Overrides,
        files: &mut Files<'_, '_>,
    ) -> Result<Image, Error> {
        let Overrides::Embedded { image, .. } = overrides else {
            return Err("it is not embedded".into());
        };
        let mut reader = SliceReader::new(self.bytes(image, files).await?);
        let start = read_start(&mut reader).await?;
        Ok(load_image(start, &mut reader, inputs, overrides).await?)
    }

    /// The same for an image that is not needed again, and so can hand its bytes over.
    pub async fn load_last(
        &mut self,
        inputs: &LoadInputs,
        overrides: Overrides,
        files: &mut Files<'_, '_>,
    ) -> Result<Image, Error> {
        if let Overrides::Embedded { image, .. } = overrides
            && let Entry::Occupied(file) = self.apart.entry(image)
            && file.get().starts_with(MAGIC)
        {
            return Ok(
                load_image(file.remove(), &mut SliceReader::new(&[]), inputs, overrides).await?
            );
        }
        self.load(inputs, overrides, files).await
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
        let image = document.list("images").get(image).ok_or("it does not exist")?;
        if let Some(uri) = image["uri"].as_str() {
            return self.content(uri, files).await;
        }
        let view = document
            .item("bufferViews", &image["bufferView"])
            .ok_or("its buffer view does not exist")?;
        let buffer =
            document.item("buffers", &view["buffer"]).ok_or("its buffer does not exist")?;
        let (offset, len) =
            (index(&view["byteOffset"]).unwrap_or(0), index(&view["byteLength"]).unwrap_or(0));
        let bytes = match buffer["uri"].as_str() {
            Some(uri) => self.content(uri, files).await?,
            None => document.binary_chunk(),
        };
        Ok(bytes
            .get(offset..offset.saturating_add(len))
            .ok_or("its buffer view reaches beyond the buffer")?)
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
