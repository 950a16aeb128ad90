//! How a `.gltf` or `.glb` file is spelled: its chunks, its text and its URIs.

use std::{borrow::Cow, collections::HashMap, ops::Range};

use base64::{Engine, prelude::BASE64_STANDARD};
use percent_encoding::percent_decode_str;
use serde_json::Value;

pub type Error = Box<dyn std::error::Error + Send + Sync>;

pub const EXTENSION: &str = "MSFT_texture_dds";

/// A `.glb` starts with its magic, version and length, then its JSON chunk's length and type.
pub const GLB_HEADER: usize = 20;

/// A `.glb`'s header, and the chunks after its JSON.
pub type Binary<'a> = (&'a [u8], &'a [u8]);

/// The JSON text, and the rest if it is a `.glb`.
pub fn split(bytes: &[u8]) -> Option<(&[u8], Option<Binary<'_>>)> {
    if !bytes.starts_with(b"glTF") {
        return Some((bytes, None));
    }
    let (header, rest) = bytes.split_at_checked(GLB_HEADER)?;
    let (text, chunks) =
        rest.split_at_checked(u32::from_le_bytes(*header[12..].first_chunk()?) as usize)?;
    Some((text, Some((header, chunks))))
}

pub fn without_byte_order_mark(text: &[u8]) -> Result<&[u8], Error> {
    if matches!(text, [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [b'{', 0, ..] | [0, b'{', ..]) {
        return Err("the document is in UTF-16, but glTF must be UTF-8; save it as UTF-8".into());
    }
    Ok(text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text))
}

pub fn list<'a>(json: &'a Value, name: &str) -> &'a [Value] {
    json[name].as_array().map_or(&[], Vec::as_slice)
}

pub fn index(value: &Value) -> Option<usize> {
    value.as_u64()?.try_into().ok()
}

/// The buffer and the bytes of a buffer view, or of an extension of one that has the same fields.
pub fn range_of(view: &Value) -> Option<(usize, Range<usize>)> {
    let start = if view["byteOffset"].is_null() { 0 } else { index(&view["byteOffset"])? };
    Some((index(&view["buffer"])?, start..start.checked_add(index(&view["byteLength"])?)?))
}

/// How often `json` names each buffer view, at any depth.
pub fn count_references(json: &Value) -> HashMap<usize, usize> {
    let (mut counts, mut values) = (HashMap::new(), vec![json]);
    while let Some(value) = values.pop() {
        if let Some(view) = index(&value["bufferView"]) {
            *counts.entry(view).or_default() += 1;
        }
        values.extend(value.as_array().into_iter().flatten());
        values.extend(value.as_object().into_iter().flat_map(|all| all.values()));
    }
    counts
}

/// The media type and the data.
pub fn data_uri(uri: &str) -> Option<(&str, &str)> {
    uri.strip_prefix("data:")?.split_once(',')
}

pub fn decode_data((kind, data): (&str, &str)) -> Result<Vec<u8>, Error> {
    let data = Cow::from(percent_decode_str(data));
    Ok(if kind.ends_with(";base64") { BASE64_STANDARD.decode(data)? } else { data.into_owned() })
}

/// The URI of an image or a buffer that is a file of its own.
pub fn external_uri(item: &Value) -> Option<&str> {
    item["uri"].as_str().filter(|uri| data_uri(uri).is_none())
}

/// Exporters on Windows write its separators.
pub fn with_slashes(uri: &str) -> String {
    uri.replace('\\', "/").replace("%5C", "/").replace("%5c", "/")
}
