//! Which documents need rewriting, and the bytes that Bevy's loader then gets.

use std::collections::HashSet;

use serde_json::Value;

use crate::model::{
    document::Document,
    error::ModelError,
    glb,
    json::{count_references, index, range_of},
};

/// The document, unless there can be nothing to change in it. One that is malformed is left for Bevy
/// to report. `known` is its JSON, if that has been parsed already.
pub fn parse(bytes: &[u8], known: Option<Value>) -> Result<Option<Document<'_>>, ModelError> {
    let text = glb::split(bytes).ok().and_then(|(text, _)| str::from_utf8(text).ok());
    // Spares documents without textures a second parse.
    let may_change =
        |text: &str| ["\"images\"", "_dds\"", "\0", "\u{feff}"].iter().any(|it| text.contains(it));
    match text.is_none_or(may_change).then(|| Document::parse(bytes, known)) {
        Some(Err(error @ ModelError::Utf16)) => Err(error),
        parsed => Ok(parsed.and_then(Result::ok)),
    }
}

/// `original` with another `json`, and without the images at the end of its binary chunk that `json`
/// no longer names. Bevy would copy those twice more, and has no use for them.
pub fn to_bytes(original: &Document, json: &Value) -> Result<Vec<u8>, ModelError> {
    let Some(chunks) = original.chunks else { return Ok(json.to_string().into()) };
    let references = count_references(json);
    let views = original.list("images").iter().filter_map(|image| index(&image["bufferView"]));
    let unused = views.filter(|view| !references.contains_key(view)).collect();
    let binary = match needed_len(original, &unused).and_then(|len| chunks.binary?.get(..len)) {
        None if chunks.is_cut => return Err(ModelError::CutShort),
        needed => needed.or(chunks.binary),
    };
    glb::write(json.to_string(), binary.map(Vec::from), chunks.others)
}

/// How much of the binary chunk is in use without some views, where that is certain.
pub fn needed_len(document: &Document, unused: &HashSet<usize>) -> Option<usize> {
    let mut needed = 1;
    for (number, view) in document.list("bufferViews").iter().enumerate() {
        // An extension may point into the chunk on its own.
        let (buffer, range) = range_of(view).filter(|_| view["extensions"].is_null())?;
        if buffer == 0 && !unused.contains(&number) {
            needed = needed.max(range.end);
        }
    }
    let is_only_buffer = matches!(document.list("buffers"), [one] if one["uri"].is_null());
    needed.checked_next_multiple_of(4).filter(|_| is_only_buffer && !unused.is_empty())
}
