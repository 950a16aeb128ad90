//! The lists and indices of glTF's JSON.

use std::{borrow::Cow, collections::HashMap, ops::Range};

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

/// How often the JSON in `text` names each buffer view, at any depth.
pub fn count_references(text: &str) -> HashMap<usize, usize> {
    let mut counts = HashMap::new();
    for after in with_plain_letters(text).split("\"bufferView\"").skip(1) {
        let value = after.trim_start().strip_prefix(':').unwrap_or_default().trim_start();
        if let Some(Ok(view)) = value.split(|it: char| !it.is_ascii_digit()).next().map(str::parse)
        {
            *counts.entry(view).or_default() += 1;
        }
    }
    counts
}

/// JSON may spell any letter of a name as an escape. This undoes that for the letters of `bufferView`.
fn with_plain_letters(text: &str) -> Cow<'_, str> {
    if !text.contains("\\u00") {
        return text.into();
    }
    let unescape = |text: String, letter: char| {
        text.replace(&format!("\\u{:04x}", u32::from(letter)), &letter.to_string())
    };
    "bufferView".chars().fold(text.into(), unescape).into()
}

/// Adds an item to a list, and gives its index.
pub fn push(json: &mut Value, name: &str, item: Value) -> usize {
    let mut items = if let Value::Array(items) = json[name].take() { items } else { Vec::new() };
    let number = items.len();
    items.push(item);
    json[name] = items.into();
    number
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reference_is_a_member_with_that_name_and_a_number_however_it_is_spaced() {
        let text = r#"{"a": [{"bufferView":12}, {"b": {"bufferView"
            : 12, "bufferViews": 1}}], "name": "bufferView", "c": "\"bufferView\": 2",
            "d": {"bufferView": null}, "bufferView": 0 }"#;
        assert_eq!(count_references(text), [(0, 1), (12, 2)].into());
    }

    #[test]
    fn a_name_with_escapes_is_a_reference_too() {
        let text = r#"[{"\u0062uffer\u0056ie\u0077": 3}, {"\\u0062ufferView": 4}]"#;
        assert_eq!(count_references(text), [(3, 1)].into());
    }
}
