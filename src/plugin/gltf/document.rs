//! The JSON of a `.gltf` or `.glb` file: finding things in it, and writing it back.

use bevy::asset::AssetPath;
use percent_encoding::percent_decode_str;
use serde_json::Value;

pub type Error = Box<dyn std::error::Error + Send + Sync>;

/// A `.glb` starts with its magic, version and length, then its JSON chunk's length and type.
const GLB_HEADER: usize = 20;

#[derive(Clone)]
pub struct Document<'a> {
    pub json: Value,
    binary: Option<Binary<'a>>,
    /// Bevy's parser rejects one.
    pub had_byte_order_mark: bool,
}

impl<'a> Document<'a> {
    /// The document, unless there can be nothing to change in it. One that is malformed is left for
    /// Bevy to report.
    pub fn parse(bytes: &'a [u8]) -> Result<Option<Self>, Error> {
        let Some((text, binary)) = split(bytes) else { return Ok(None) };
        if matches!(text, [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [b'{', 0, ..] | [0, b'{', ..]) {
            return Err(
                "the document is in UTF-16, but glTF must be UTF-8; save it as UTF-8".into()
            );
        }
        let unmarked = text.strip_prefix("\u{feff}".as_bytes());
        let had_byte_order_mark = unmarked.is_some();
        let text = str::from_utf8(unmarked.unwrap_or(text)).unwrap_or_default();
        // Spares documents without textures a second parse.
        if !had_byte_order_mark && !text.contains("\"images\"") && !text.contains("_dds\"") {
            return Ok(None);
        }
        let json = serde_json::from_str(text).ok().filter(Value::is_object);
        Ok(json.map(|json| Self { json, binary, had_byte_order_mark }))
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut text = self.json.to_string().into_bytes();
        let Some((header, chunks)) = self.binary else { return text };
        text.resize(text.len().next_multiple_of(4), b' ');
        let [total, len] = [GLB_HEADER + text.len() + chunks.len(), text.len()]
            .map(|len| (len as u32).to_le_bytes());
        [&header[..8], &total, &len, &header[16..], &text, chunks].concat()
    }

    /// The buffer inside a `.glb`, which follows its own length and type.
    pub fn binary_chunk(&self) -> &'a [u8] {
        self.binary.and_then(|(_, chunks)| chunks.get(8..)).unwrap_or_default()
    }

    pub fn list(&self, name: &str) -> &[Value] {
        self.json[name].as_array().map_or(&[], Vec::as_slice)
    }

    /// The item of a list that `number` names.
    pub fn item(&self, list: &str, number: &Value) -> Option<&Value> {
        self.list(list).get(index(number)?)
    }

    /// Sets a field of an item, if there is such an item.
    pub fn set(&mut self, list: &str, item: usize, field: &str, value: Value) {
        if let Some(Value::Object(item)) =
            self.json.get_mut(list).and_then(|list| list.get_mut(item))
        {
            item.insert(field.into(), value);
        }
    }
}

/// A `.glb`'s header, and the chunks after its JSON.
type Binary<'a> = (&'a [u8], &'a [u8]);

/// The JSON text, and the rest if it is a `.glb`.
fn split(bytes: &[u8]) -> Option<(&[u8], Option<Binary<'_>>)> {
    if !bytes.starts_with(b"glTF") {
        return Some((bytes, None));
    }
    let (header, rest) = bytes.split_at_checked(GLB_HEADER)?;
    let (text, chunks) =
        rest.split_at_checked(u32::from_le_bytes(*header[12..].first_chunk()?) as usize)?;
    Some((text, Some((header, chunks))))
}

pub fn index(value: &Value) -> Option<usize> {
    value.as_u64()?.try_into().ok()
}

/// The media type and the data.
pub fn data_uri(uri: &str) -> Option<(&str, &str)> {
    uri.strip_prefix("data:")?.split_once(',')
}

/// The URI of an image that is a file of its own.
pub fn external_uri(image: &Value) -> Option<&str> {
    image["uri"].as_str().filter(|uri| data_uri(uri).is_none())
}

/// Where `uri` leads from the document at `path`.
pub fn resolve(path: &AssetPath, uri: &str) -> Result<AssetPath<'static>, Error> {
    Ok(path.resolve_embed_str(&percent_decode_str(uri).decode_utf8()?)?)
}
