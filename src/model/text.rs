//! Writing a changed document so that whatever has not changed keeps its text, to the last digit.

use std::collections::BTreeMap;

use serde_json::{Value, from_str, value::RawValue};

/// The text of `new`, which was made from the JSON in `old`.
pub fn changed(old: &str, new: &Value) -> String {
    if from_str::<Value>(old).is_ok_and(|old| old == *new) {
        return old.trim().into();
    }
    let part = |old: Option<&&RawValue>, new: &Value| {
        old.map_or_else(|| new.to_string(), |old| changed(old.get(), new))
    };
    match new {
        Value::Array(items) => {
            let old: Vec<&RawValue> = from_str(old).unwrap_or_default();
            let parts = items.iter().enumerate().map(|(i, item)| part(old.get(i), item));
            format!("[{}]", Vec::from_iter(parts).join(","))
        }
        Value::Object(fields) => {
            let old: BTreeMap<String, &RawValue> = from_str(old).unwrap_or_default();
            let parts = fields.iter().map(|(name, field)| {
                format!("{}:{}", Value::from(name.as_str()), part(old.get(name), field))
            });
            format!("{{{}}}", Vec::from_iter(parts).join(","))
        }
        _ => new.to_string(),
    }
}
