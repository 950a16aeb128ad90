//! Which documents need rewriting, and the bytes that Bevy's loader then gets.

use std::collections::{BTreeMap, HashSet};

use serde_json::{Value, value::RawValue};

use crate::model::{
    document::Document,
    error::ModelError,
    glb,
    json::{index, range_of},
    references,
};

/// The members of a document that lead to its images. The others, which are most of a large one, are
/// only skipped, and reach Bevy as they were written.
const READ: [&str; 7] =
    ["bufferViews", "buffers", "extensionsRequired", "images", "materials", "samplers", "textures"];

/// The members that rewriting may change.
const CHANGED: [&str; 4] = ["extensionsRequired", "images", "materials", "textures"];

fn members(text: &[u8]) -> serde_json::Result<BTreeMap<String, &RawValue>> {
    serde_json::from_slice(text)
}

fn read_members(text: &[u8]) -> serde_json::Result<Value> {
    let wanted = members(text)?.into_iter().filter(|(name, _)| READ.contains(&name.as_str()));
    wanted.map(|(name, value)| Ok((name, serde_json::from_str::<Value>(value.get())?))).collect()
}

/// A copy of the members that rewriting may change.
pub fn changeable(document: &Document) -> Value {
    CHANGED.into_iter().filter_map(|name| Some((name, document.json.get(name)?.clone()))).collect()
}

/// The document, unless there can be nothing to change in it. One that is malformed is left for Bevy
/// to report.
pub fn parse(bytes: &[u8]) -> Result<Option<Document<'_>>, ModelError> {
    let text = glb::split(bytes).ok().and_then(|(text, _)| str::from_utf8(text).ok());
    // Spares documents without textures a second parse. An escape may stand for any letter of a name.
    let may_change = |text: &str| {
        ["\"images\"", "_dds\"", "\\u00", "\0", "\u{feff}"].iter().any(|it| text.contains(it))
    };
    match text.is_none_or(may_change).then(|| Document::parse_with(bytes, read_members)) {
        Some(Err(error @ ModelError::Utf16)) => Err(error),
        parsed => Ok(parsed.and_then(Result::ok)),
    }
}

/// `original` with the members in `json`, unless Bevy can have it as it is.
///
/// The images at the end of its binary chunk that it then no longer names are left out. Bevy would copy
/// those twice more, and has no use for them.
pub fn to_bytes(original: &Document, json: &Value) -> Result<Option<Vec<u8>>, ModelError> {
    if !original.is_repaired && CHANGED.iter().all(|name| json[name] == original.json[name]) {
        return Ok(None);
    }
    let text = with_members(original.text, json).map_err(ModelError::NotJson)?;
    let Some(chunks) = original.chunks else { return Ok(Some(text.into())) };
    let views = original.list("images").iter().filter_map(|image| index(&image["bufferView"]));
    let mut unused = HashSet::new();
    // Parsing all of the text takes about as long as copying 16 times its length.
    if chunks.is_cut || chunks.binary.is_some_and(|binary| binary.len() > 16 * text.len()) {
        let references = references::count(&text.parse().map_err(ModelError::NotJson)?);
        unused.extend(views.filter(|view| !references.contains_key(view)));
    }
    let binary = match needed_len(original, &unused).and_then(|len| chunks.binary?.get(..len)) {
        None if chunks.is_cut => return Err(ModelError::CutShort),
        needed => needed.or(chunks.binary),
    };
    glb::write(text, binary.map(Vec::from), chunks.others).map(Some)
}

fn with_members(text: &[u8], json: &Value) -> serde_json::Result<String> {
    let new = json.to_string();
    let mut all = members(text)?;
    all.extend(members(new.as_bytes())?);
    serde_json::to_string(&all)
}

/// How much of the binary chunk is in use without some views, where that is certain.
fn needed_len(document: &Document, unused: &HashSet<usize>) -> Option<usize> {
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
