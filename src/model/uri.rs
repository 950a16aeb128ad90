//! The URIs of a glTF document: data, or the path of another file.

use std::borrow::Cow;

use base64::{Engine, prelude::BASE64_STANDARD};
use percent_encoding::percent_decode_str;
use serde_json::Value;

use super::error::ModelError;

/// The media type and the data.
pub fn data_uri(uri: &str) -> Option<(&str, &str)> {
    uri.strip_prefix("data:")?.split_once(',')
}

pub fn decode_data((kind, data): (&str, &str)) -> Result<Vec<u8>, ModelError> {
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

/// The path that a URI stands for, with `/`. Unless it starts with one, it is relative to the model.
pub fn path_of(uri: &str) -> String {
    percent_decode_str(&with_slashes(uri)).decode_utf8_lossy().into()
}
