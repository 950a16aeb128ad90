//! Counting how often a document names each buffer view, at any depth and in any extension.

use std::collections::HashMap;

use serde_json::Value;

pub fn count(json: &Value) -> HashMap<usize, usize> {
    let (mut counts, mut open) = (HashMap::new(), vec![json]);
    while let Some(value) = open.pop() {
        // Some exporters write an index as `36.0`.
        if let Some(view) = value["bufferView"].as_f64() {
            *counts.entry(view as usize).or_default() += 1;
        }
        open.extend(value.as_array().into_iter().flatten());
        open.extend(value.as_object().into_iter().flat_map(|members| members.values()));
    }
    counts
}
