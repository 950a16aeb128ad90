//! A parsed `.gltf` or `.glb` file.

use std::ops::Range;

use serde_json::Value;

use super::{
    error::ModelError,
    glb::{self, Chunks},
    json::{self, index, range_of},
};

pub const EXTENSION: &str = "MSFT_texture_dds";
pub const WEBP: &str = "EXT_texture_webp";

pub struct Document<'a> {
    pub text: &'a [u8],
    /// Always an object. The loader's has only the members that lead to images.
    pub json: Value,
    /// Present for a `.glb`.
    pub chunks: Option<Chunks<'a>>,
    /// Bevy's parser rejects the text, but would take `json`.
    pub is_repaired: bool,
}

/// Where the bytes of an image are.
pub enum Location<'a> {
    Uri(&'a str),
    Buffer(usize, Range<usize>),
}

impl<'a> Document<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self, ModelError> {
        Self::parse_with(bytes, serde_json::from_slice)
    }

    /// `read` makes the JSON of its text.
    pub fn parse_with(
        bytes: &'a [u8],
        read: impl FnOnce(&'a [u8]) -> serde_json::Result<Value>,
    ) -> Result<Self, ModelError> {
        let (whole, chunks) = glb::split(bytes)?;
        if matches!(whole, [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [b'{', 0, ..] | [0, b'{', ..]) {
            return Err(ModelError::Utf16);
        }
        let mut text = whole.strip_prefix("\u{feff}".as_bytes()).unwrap_or(whole);
        while let [rest @ .., 0] = text {
            text = rest;
        }
        let json = match read(text) {
            Ok(json @ Value::Object(_)) => json,
            Ok(_) => return Err(ModelError::NotGltf2),
            Err(error) if error.is_eof() => return Err(ModelError::CutShort),
            Err(error) => return Err(ModelError::NotJson(error)),
        };
        Ok(Self { text, json, chunks, is_repaired: text.len() < whole.len() })
    }

    /// Some exporters write indices and counts as `36.0`, which Bevy's parser refuses.
    pub fn repair_integers(&mut self) {
        #[rustfmt::skip]
        const INTEGERS: &[&str] = &[
            "attributes", "buffer", "bufferView", "byteLength", "byteOffset", "byteStride", "camera", "children",
            "componentType", "count", "index", "indices", "input", "inverseBindMatrices", "joints", "light",
            "magFilter", "material", "mesh", "minFilter", "mode", "node", "nodes", "output", "sampler", "scene",
            "skeleton", "skin", "source", "target", "texCoord", "variants", "wrapS", "wrapT",
        ];
        let mut open = vec![(&mut self.json, false)];
        while let Some((value, is_integer)) = open.pop() {
            match value {
                Value::Array(items) => open.extend(items.iter_mut().map(|item| (item, is_integer))),
                Value::Object(fields) => {
                    for (name, field) in fields.iter_mut().filter(|(name, _)| *name != "extras") {
                        // The names of vertex attributes are in capitals, or start with `_`.
                        let is_attribute = !name.starts_with(char::is_lowercase);
                        open.push((field, is_attribute || INTEGERS.contains(&name.as_str())));
                    }
                }
                _ => {
                    let whole =
                        value.as_f64().filter(|it| it.fract() == 0.0 && (0.0..1e15).contains(it));
                    if let Some(whole) = whole.filter(|_| is_integer) {
                        *value = (whole as u64).into();
                    }
                }
            }
        }
    }

    pub fn list(&self, name: &str) -> &[Value] {
        json::list(&self.json, name)
    }

    /// The item of a list that `number` names.
    pub fn item(&self, list: &str, number: &Value) -> Option<&Value> {
        self.list(list).get(index(number)?)
    }

    pub fn requires_dds(&self) -> bool {
        self.list("extensionsRequired").iter().any(|name| name == EXTENSION)
    }

    pub fn location_of(&self, image: usize) -> Result<Location<'_>, ModelError> {
        let object = &self.json["images"][image];
        let in_buffer = || range_of(self.item("bufferViews", &object["bufferView"])?);
        let location = object["uri"].as_str().map(Location::Uri);
        let location = location.or_else(|| in_buffer().map(|it| Location::Buffer(it.0, it.1)));
        location.ok_or(ModelError::EmptyImage(image))
    }
}

/// The image that a texture names through `MSFT_texture_dds`.
pub fn dds_source(texture: &Value) -> Option<usize> {
    index(&texture["extensions"][EXTENSION]["source"])
}

/// What an image says that it is, or nothing.
pub fn media_type(image: &Value) -> &str {
    let of_data =
        image["uri"].as_str().and_then(|uri| uri.strip_prefix("data:")?.split([';', ',']).next());
    image["mimeType"].as_str().or(of_data).unwrap_or_default()
}

/// Whether an image says that it has one of glTF's own formats.
pub fn says_png_or_jpeg(image: &Value) -> bool {
    ["image/png", "image/jpeg"].contains(&media_type(image))
}
