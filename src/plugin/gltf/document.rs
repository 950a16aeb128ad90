//! Finding the DDS images in a glTF document, and rewriting it into one that Bevy can load.

use std::{borrow::Cow, collections::HashMap};

use base64::{Engine, prelude::BASE64_STANDARD};
use bevy::asset::AssetPath;
use percent_encoding::percent_decode_str;
use serde_json::{Value, json};

use super::embedded::Files;

pub type Error = Box<dyn std::error::Error + Send + Sync>;

const EXTENSION: &str = "MSFT_texture_dds";
/// How the magic of a DDS file starts in Base64.
const BASE64_MAGIC: &str = "RERTI";
/// One white RGBA texel.
const STAND_IN: &str = "data:image/png;base64,\
    iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAAC0lEQVR42mP4DwQACfsD/Wj6HMwAAAAASUVORK5CYII=";

/// A `.glb` starts with its magic, version and length, then its JSON chunk's length and type.
const GLB_HEADER: usize = 20;

pub struct Document<'a> {
    json: Value,
    /// Of a `.glb`: its header, and the chunks after the JSON.
    binary: Option<(&'a [u8], &'a [u8])>,
    /// The bytes of each URI that has been read.
    contents: HashMap<String, Vec<u8>>,
}

/// A texture whose DDS image is inside the document or one of its buffers.
pub struct Embedded {
    pub texture: usize,
    /// The image as the document had it.
    pub image: Value,
    pub is_normal_map: bool,
}

impl<'a> Document<'a> {
    /// The document, if it needs rewriting. One that is malformed is left for Bevy to report.
    pub fn with_dds(bytes: &'a [u8]) -> Option<Self> {
        let (text, binary) = if bytes.starts_with(b"glTF") {
            let (header, rest) = bytes.split_at_checked(GLB_HEADER)?;
            let (text, chunks) =
                rest.split_at_checked(u32::from_le_bytes(*header[12..].first_chunk()?) as usize)?;
            (text, Some((header, chunks)))
        } else {
            (bytes, None)
        };
        let text = str::from_utf8(text).ok()?;
        // Spares most documents a second parse.
        if !["dds\"", "DDS\"", BASE64_MAGIC].iter().any(|sign| text.contains(sign)) {
            return None;
        }
        let this =
            Self { json: serde_json::from_str(text).ok()?, binary, contents: HashMap::new() };
        let has_embedded =
            this.list("images").iter().any(|image| is_embedded(image) && is_dds(image));
        (has_embedded || text.contains(EXTENSION)).then_some(this)
    }

    /// Points each texture at its DDS image, and puts stand-ins in place of the embedded ones.
    pub fn rewrite(&mut self) -> Vec<Embedded> {
        if let Some(Value::Array(required)) = self.json.get_mut("extensionsRequired") {
            required.retain(|name| name != EXTENSION);
        }
        let mut embedded = Vec::new();
        let mut originals = HashMap::new();
        for texture in 0..self.list("textures").len() {
            let object = &self.json["textures"][texture];
            let preferred = index(&object["extensions"][EXTENSION]["source"]);
            let Some(source) = preferred.or(index(&object["source"])) else { continue };
            self.json["textures"][texture]["source"] = source.into();

            let Some(image) = self.json.get_mut("images").and_then(|images| images.get_mut(source))
            else {
                continue;
            };
            if !originals.contains_key(&source)
                && is_embedded(image)
                && (preferred.is_some() || is_dds(image))
            {
                originals.insert(source, std::mem::replace(image, json!({ "uri": STAND_IN })));
            }
            if let Some(image) = originals.get(&source) {
                let is_normal_map = self
                    .list("materials")
                    .iter()
                    .any(|material| material["normalTexture"]["index"] == texture);
                embedded.push(Embedded { texture, image: image.clone(), is_normal_map });
            }
        }
        embedded
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut text = self.json.to_string().into_bytes();
        let Some((header, chunks)) = self.binary else { return text };
        text.resize(text.len().next_multiple_of(4), b' ');
        let [total, len] = [GLB_HEADER + text.len() + chunks.len(), text.len()]
            .map(|len| (len as u32).to_le_bytes());
        [&header[..8], &total, &len, &header[16..], &text, chunks].concat()
    }

    /// `path` is the document's own.
    pub async fn image_bytes(
        &mut self,
        image: &Value,
        path: &AssetPath<'_>,
        files: &mut Files<'_, '_>,
    ) -> Result<&[u8], Error> {
        if let Some(uri) = image["uri"].as_str() {
            return self.content(uri, path, files).await;
        }
        let item = |list, number| index(number).and_then(|number| self.list(list).get(number));
        let view =
            item("bufferViews", &image["bufferView"]).ok_or("its buffer view does not exist")?;
        let buffer = item("buffers", &view["buffer"]).ok_or("its buffer does not exist")?;
        let (offset, len) =
            (index(&view["byteOffset"]).unwrap_or(0), index(&view["byteLength"]).unwrap_or(0));
        let bytes = match buffer["uri"].as_str().map(str::to_owned) {
            Some(uri) => self.content(&uri, path, files).await?,
            // The binary chunk follows its own length and type.
            None => self.binary.and_then(|(_, chunks)| chunks.get(8..)).unwrap_or_default(),
        };
        Ok(bytes
            .get(offset..offset.saturating_add(len))
            .ok_or("its buffer view reaches beyond the buffer")?)
    }

    async fn content(
        &mut self,
        uri: &str,
        path: &AssetPath<'_>,
        files: &mut Files<'_, '_>,
    ) -> Result<&[u8], Error> {
        if !self.contents.contains_key(uri) {
            let bytes = match data_uri(uri) {
                Some((kind, data)) => {
                    let data = Cow::from(percent_decode_str(data));
                    if kind.ends_with(";base64") {
                        BASE64_STANDARD.decode(data)?
                    } else {
                        data.into_owned()
                    }
                }
                None => {
                    let path = path.resolve_embed_str(&percent_decode_str(uri).decode_utf8()?)?;
                    files.read(&path).await?
                }
            };
            self.contents.insert(uri.to_owned(), bytes);
        }
        Ok(&self.contents[uri])
    }

    fn list(&self, name: &str) -> &[Value] {
        self.json[name].as_array().map_or(&[], Vec::as_slice)
    }
}

fn index(value: &Value) -> Option<usize> {
    value.as_u64()?.try_into().ok()
}

/// The media type and the data.
fn data_uri(uri: &str) -> Option<(&str, &str)> {
    uri.strip_prefix("data:")?.split_once(',')
}

fn is_embedded(image: &Value) -> bool {
    image["uri"].as_str().is_none_or(|uri| data_uri(uri).is_some())
}

fn is_dds(image: &Value) -> bool {
    let data = image["uri"].as_str().and_then(data_uri);
    image["mimeType"].as_str().is_some_and(|kind| kind.to_ascii_lowercase().ends_with("dds"))
        || data.is_some_and(|(_, data)| data.starts_with(BASE64_MAGIC))
}
