//! The JSON of a `.gltf` or `.glb` file: finding things in it, and writing it back.

use bevy::asset::AssetPath;
use percent_encoding::percent_decode_str;
use serde_json::Value;

use crate::model::syntax::{
    self, Binary, Error, GLB_HEADER, count_references, index, range_of, split,
};

#[derive(Clone)]
pub struct Document<'a> {
    pub json: Value,
    binary: Option<Binary<'a>>,
    /// Bevy's parser rejects one.
    pub had_byte_order_mark: bool,
}

impl<'a> Document<'a> {
    /// The document, unless there can be nothing to change in it. One that is malformed is left for
    /// Bevy to report. `known` is its JSON, if that has been parsed already.
    pub fn parse(bytes: &'a [u8], known: Option<Value>) -> Result<Option<Self>, Error> {
        let Some((text, binary)) = split(bytes) else { return Ok(None) };
        let unmarked = syntax::without_byte_order_mark(text)?;
        let had_byte_order_mark = unmarked.len() < text.len();
        let text = str::from_utf8(unmarked).unwrap_or_default();
        // Spares documents without textures a second parse.
        if !had_byte_order_mark && !text.contains("\"images\"") && !text.contains("_dds\"") {
            return Ok(None);
        }
        let json = known.or_else(|| serde_json::from_str(text).ok()).filter(Value::is_object);
        Ok(json.map(|json| Self { json, binary, had_byte_order_mark }))
    }

    /// Without the DDS images that `original` has at the end of its binary chunk, where the command
    /// puts them. Bevy would copy them twice more, and has no use for them.
    pub fn to_bytes(&self, original: &Self) -> Vec<u8> {
        let mut text = self.json.to_string().into_bytes();
        let Some((header, chunks)) = self.binary else { return text };
        text.resize(text.len().next_multiple_of(4), b' ');
        let word = |len: usize| (len as u32).to_le_bytes();
        let references = count_references(&self.json);
        let views = original.list("images").iter().filter_map(|image| index(&image["bufferView"]));
        let unused = Vec::from_iter(views.filter(|view| !references.contains_key(view)));
        let needed = self.needed_len(&unused).and_then(|len| self.binary_chunk().get(..len));
        let shortened = needed.map(|bytes| [&word(bytes.len()), &chunks[4..8], bytes].concat());
        let chunks = shortened.as_deref().unwrap_or(chunks);
        let [total, len] = [GLB_HEADER + text.len() + chunks.len(), text.len()].map(word);
        [&header[..8], &total, &len, &header[16..], &text, chunks].concat()
    }

    /// How much of the binary chunk is in use without some views, where that is certain.
    pub fn needed_len(&self, unused: &[usize]) -> Option<usize> {
        let mut needed = 1;
        for (number, view) in self.list("bufferViews").iter().enumerate() {
            // An extension may point into the chunk on its own.
            let (buffer, range) = range_of(view).filter(|_| view["extensions"].is_null())?;
            if buffer == 0 && !unused.contains(&number) {
                needed = needed.max(range.end);
            }
        }
        let is_only_buffer = matches!(self.list("buffers"), [one] if one["uri"].is_null());
        needed.checked_next_multiple_of(4).filter(|_| is_only_buffer && !unused.is_empty())
    }

    /// The buffer inside a `.glb`, which follows its own length and type.
    pub fn binary_chunk(&self) -> &'a [u8] {
        self.binary.and_then(|(_, chunks)| chunks.get(8..)).unwrap_or_default()
    }

    pub fn list(&self, name: &str) -> &[Value] {
        syntax::list(&self.json, name)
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

/// Where `uri` leads from the document at `path`.
pub fn resolve(path: &AssetPath, uri: &str) -> Result<AssetPath<'static>, Error> {
    Ok(path.resolve_embed_str(&percent_decode_str(uri).decode_utf8()?)?)
}
