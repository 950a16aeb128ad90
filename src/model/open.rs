//! A model whose buffers and references have been checked, and the bytes of its pictures.

use std::{borrow::Cow, ops::Range};

use percent_encoding::percent_decode_str;
use serde_json::Value;

use super::syntax::{
    self, EXTENSION, Error, GLB_HEADER, data_uri, decode_data, external_uri, index, list, range_of,
};

/// The files around a model. Paths have `/`, and start from the model's own folder.
pub trait Folder: Sync {
    /// A file that the model names.
    fn read(&self, path: &str) -> std::io::Result<Vec<u8>>;
    /// Whether these bytes could be put at that path beside the output, with nothing lost.
    fn has_room_for(&self, path: &str, bytes: &[u8]) -> bool;
}

/// A `.gltf` or `.glb` file.
pub struct Model<'a> {
    pub(super) text: &'a str,
    pub(super) json: Value,
    pub(super) is_glb: bool,
    /// There are no bytes for a file of its own if there is no folder, or for a placeholder.
    pub(super) buffers: Vec<Option<Cow<'a, [u8]>>>,
    /// Chunks of unknown kinds.
    pub(super) more_chunks: &'a [u8],
    pub(super) folder: Option<&'a dyn Folder>,
}

const CUT_SHORT: &str = "the model was cut short; export or download it again";

impl<'a> Model<'a> {
    /// Without a folder, the files that it names are neither read nor changed.
    pub fn open(bytes: &'a [u8], folder: Option<&'a dyn Folder>) -> Result<Self, Error> {
        let (text, binary) = syntax::split(bytes).ok_or(CUT_SHORT)?;
        let (chunk, more_chunks) =
            binary.map_or(Ok((None, &[][..])), |(header, rest)| chunks(header, text, rest))?;
        let text = str::from_utf8(syntax::without_byte_order_mark(text)?)
            .map_err(|_| "it is no glTF model, or not in UTF-8")?;
        let text = text.trim_end_matches('\0');
        let json: Value = serde_json::from_str(text).map_err(|error| match error.is_eof() {
            true => CUT_SHORT.into(),
            false => format!("it is no glTF model: {error}"),
        })?;
        if !json["asset"]["version"].as_str().is_some_and(|version| version.starts_with('2')) {
            return Err("it is no model of glTF 2".into());
        }
        check_lists(&json)?;
        let mut model =
            Self { text, json, is_glb: binary.is_some(), buffers: Vec::new(), more_chunks, folder };
        for (number, buffer) in list(&model.json, "buffers").iter().enumerate() {
            let bytes = match buffer["uri"].as_str() {
                Some(uri) => model
                    .read(uri)
                    .map_err(|error| format!("buffer {number}: {error}"))?
                    .map(Cow::from),
                None => chunk.filter(|_| number == 0).map(Cow::from),
            };
            let (found, stated) =
                (bytes.as_deref().map(<[u8]>::len), index(&buffer["byteLength"]).unwrap_or(0));
            if let Some(found) = found.filter(|&found| found < stated) {
                return Err(format!(
                    "buffer {number} should have {stated} bytes but has {found}; it was cut short"
                )
                .into());
            }
            model.buffers.push(bytes);
        }
        model.check_references()?;
        Ok(model)
    }

    fn check_references(&self) -> Result<(), Error> {
        for (number, view) in list(&self.json, "bufferViews").iter().enumerate() {
            let len =
                |buffer: usize| index(&list(&self.json, "buffers").get(buffer)?["byteLength"]);
            if range_of(view).is_none_or(|(buffer, range)| len(buffer) < Some(range.end)) {
                return Err(format!("buffer view {number} reaches beyond its buffer").into());
            }
        }
        for (number, texture) in list(&self.json, "textures").iter().enumerate() {
            let sources = [&texture["source"], &texture["extensions"][EXTENSION]["source"]];
            if let Some(image) =
                sources.into_iter().filter_map(index).find(|&image| image >= self.pictures())
            {
                return Err(
                    format!("texture {number} names image {image}, which does not exist").into()
                );
            }
        }
        for (number, image) in list(&self.json, "images").iter().enumerate() {
            let has_bytes = |(buffer, _): (usize, _)| {
                self.buffers[buffer].is_some() || self.json["buffers"][buffer]["uri"].is_string()
            };
            if !image["uri"].is_string() && !self.view_of(image).is_some_and(has_bytes) {
                return Err(
                    format!("image {number} has no URI, and no buffer view with bytes").into()
                );
            }
        }
        Ok(())
    }

    /// How many it has.
    pub fn pictures(&self) -> usize {
        list(&self.json, "images").len()
    }

    /// What to call a picture in a message.
    pub fn name_of(&self, picture: usize) -> String {
        let image = &self.json["images"][picture];
        let name = external_uri(image).or(image["name"].as_str());
        format!("image {picture}{}", name.map(|name| format!(" ({name})")).unwrap_or_default())
    }

    /// There are none if they are in another file, and there is no folder.
    pub fn bytes_of(&self, picture: usize) -> Result<Option<Cow<'_, [u8]>>, Error> {
        let image = &self.json["images"][picture];
        if let Some(uri) = image["uri"].as_str() {
            return Ok(self
                .read(uri)
                .map_err(|error| format!("image {picture}: {error}"))?
                .map(Cow::from));
        }
        Ok(self
            .view_of(image)
            .and_then(|(buffer, range)| Some(Cow::from(&self.buffers[buffer].as_deref()?[range]))))
    }

    fn view_of(&self, image: &Value) -> Option<(usize, Range<usize>)> {
        range_of(list(&self.json, "bufferViews").get(index(&image["bufferView"])?)?)
    }

    fn read(&self, uri: &str) -> Result<Option<Vec<u8>>, Error> {
        if let Some(data) = data_uri(uri) {
            return decode_data(data)
                .map(Some)
                .map_err(|error| format!("its data URI is damaged: {error}").into());
        }
        let path = path_of(uri);
        let read = |folder: &dyn Folder| {
            folder.read(&path).map_err(|error| format!("{path}: {error}").into())
        };
        self.folder.map(read).transpose()
    }
}

/// The binary chunk, and those after it.
fn chunks<'a>(
    header: &[u8],
    text: &[u8],
    rest: &'a [u8],
) -> Result<(Option<&'a [u8]>, &'a [u8]), Error> {
    let len = |bytes: &[u8]| bytes.first_chunk().map(|&word| u32::from_le_bytes(word) as usize);
    let stated = len(&header[8..]).unwrap_or(0).saturating_sub(GLB_HEADER + text.len());
    let rest = rest.get(..stated).ok_or(CUT_SHORT)?;
    if rest.get(4..8) != Some(b"BIN\0") {
        return Ok((None, rest));
    }
    let (chunk, more) =
        len(rest).and_then(|len| rest[8..].split_at_checked(len)).ok_or(CUT_SHORT)?;
    Ok((Some(chunk), more))
}

/// So that those which are changed can be indexed.
fn check_lists(json: &Value) -> Result<(), Error> {
    let (objects, names) = (
        ["buffers", "bufferViews", "images", "textures"],
        ["extensionsUsed", "extensionsRequired"],
    );
    for name in objects.into_iter().chain(names) {
        let is_sound = |item: &Value| {
            names.contains(&name)
                || item.is_object()
                    && (item["extensions"].is_object() || item["extensions"].is_null())
        };
        if !json[name].is_null()
            && !json[name].as_array().is_some_and(|items| items.iter().all(is_sound))
        {
            return Err(format!("its list `{name}` is malformed").into());
        }
    }
    Ok(())
}

pub(super) fn path_of(uri: &str) -> String {
    percent_decode_str(&syntax::with_slashes(uri)).decode_utf8_lossy().into()
}
