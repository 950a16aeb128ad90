//! A model whose buffers and references have been checked, and the bytes of its images.

use std::borrow::Cow;

use serde_json::Value;

use super::{
    document::{Document, Location, WEBP, dds_source},
    error::ModelError,
    json::{index, range_of},
    uri::{data_uri, decode_data, external_uri, path_of},
};

/// The files around a model. Paths have `/`, and start from the model's own folder.
pub trait Folder: Sync {
    /// A file that the model names.
    fn read(&self, path: &str) -> std::io::Result<Vec<u8>>;
    /// Whether these bytes could be put at that path beside the output, with nothing lost.
    fn has_room_for(&self, path: &str, bytes: &[u8]) -> bool;
}

pub struct Model<'a> {
    pub document: Document<'a>,
    /// There are no bytes for a file of its own if there is no folder, or for a placeholder.
    pub(super) buffers: Vec<Option<Cow<'a, [u8]>>>,
    pub(super) folder: Option<&'a dyn Folder>,
}

impl<'a> Model<'a> {
    /// Without a folder, the files that it names are neither read nor changed.
    pub fn open(bytes: &'a [u8], folder: Option<&'a dyn Folder>) -> Result<Self, ModelError> {
        let mut document = Document::parse(bytes)?;
        document.repair_integers();
        check_outline(&document)?;
        let chunk = document.chunks.and_then(|chunks| chunks.binary);
        let mut model = Self { document, buffers: Vec::new(), folder };
        for (buffer, object) in model.document.list("buffers").iter().enumerate() {
            let bytes = match object["uri"].as_str() {
                Some(uri) => model.read(uri)?.map(Cow::from),
                None => chunk.filter(|_| buffer == 0).map(Cow::from),
            };
            let stated = index(&object["byteLength"]).unwrap_or(0);
            if let Some(found) = bytes.as_deref().map(<[u8]>::len).filter(|&found| found < stated) {
                return Err(ModelError::BufferCut { buffer, stated, found });
            }
            model.buffers.push(bytes);
        }
        model.check_references().map(|()| model)
    }

    fn check_references(&self) -> Result<(), ModelError> {
        let Self { document, buffers, .. } = self;
        for (number, view) in document.list("bufferViews").iter().enumerate() {
            let len = |buffer: usize| index(&document.json["buffers"][buffer]["byteLength"]);
            if range_of(view).is_none_or(|(buffer, range)| len(buffer) < Some(range.end)) {
                return Err(ModelError::ViewOutOfRange(number));
            }
        }
        for (texture, object) in document.list("textures").iter().enumerate() {
            let mut sources = [
                index(&object["source"]),
                dds_source(object),
                index(&object["extensions"][WEBP]["source"]),
            ]
            .into_iter()
            .flatten();
            if let Some(image) = sources.find(|&image| image >= self.images()) {
                return Err(ModelError::MissingImage { texture, image });
            }
        }
        for image in 0..self.images() {
            if let Location::Buffer(buffer, _) = document.location_of(image)?
                && (buffers[buffer].is_none()
                    && !document.json["buffers"][buffer]["uri"].is_string())
            {
                return Err(ModelError::EmptyImage(image));
            }
        }
        Ok(())
    }

    pub fn images(&self) -> usize {
        self.document.list("images").len()
    }

    /// What to call an image in a message.
    pub fn name_of(&self, image: usize) -> String {
        let object = &self.document.json["images"][image];
        let name = external_uri(object).or(object["name"].as_str());
        format!("image {image}{}", name.map(|name| format!(" ({name})")).unwrap_or_default())
    }

    /// There are none if they are in another file, and there is no folder.
    pub fn bytes_of(&self, image: usize) -> Result<Option<Cow<'_, [u8]>>, ModelError> {
        Ok(match self.document.location_of(image)? {
            Location::Uri(uri) => self.read(uri)?.map(Cow::from),
            Location::Buffer(buffer, range) => {
                self.buffers[buffer].as_deref().map(|bytes| bytes[range].into())
            }
        })
    }

    fn read(&self, uri: &str) -> Result<Option<Vec<u8>>, ModelError> {
        if let Some(data) = data_uri(uri) {
            return decode_data(data).map(Some);
        }
        let path = path_of(uri);
        let bytes = self.folder.map(|folder| folder.read(&path)).transpose();
        bytes.map_err(|cause| ModelError::UnreadableFile { path, cause })
    }
}

/// It is whole, and the lists that are changed can be indexed.
fn check_outline(Document { json, chunks, .. }: &Document) -> Result<(), ModelError> {
    if chunks.is_some_and(|chunks| chunks.is_cut) {
        return Err(ModelError::CutShort);
    }
    if !json["asset"]["version"].as_str().is_some_and(|version| version.starts_with('2')) {
        return Err(ModelError::NotGltf2);
    }
    let lists = ["buffers", "bufferViews", "images", "textures"];
    for name in lists.into_iter().chain(["extensionsUsed", "extensionsRequired"]) {
        let is_sound = |item: &Value| {
            !lists.contains(&name)
                || item.is_object() && matches!(item["extensions"], Value::Object(_) | Value::Null)
        };
        if !json[name].is_null() && !json[name].as_array().is_some_and(|it| it.iter().all(is_sound))
        {
            return Err(ModelError::MalformedList(name));
        }
    }
    Ok(())
}
