//! The lists and indices of glTF's JSON.

use std::ops::Range;

use serde_json::Value;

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

/// Adds an item to a list, and gives its index.
pub fn push(json: &mut Value, name: &str, item: Value) -> usize {
    let mut items = if let Value::Array(items) = json[name].take() { items } else { Vec::new() };
    let number = items.len();
    items.push(item);
    json[name] = items.into();
    number
}
