//! Counting how often a document names each buffer view, at any depth and in any extension.

use std::{collections::HashMap, fmt};

use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};

pub type Counts = HashMap<usize, usize>;

/// `json` is a parsed value, or a parser of text. That builds no tree, which a large model would feel.
pub fn count<'de, D: Deserializer<'de>>(json: D) -> Result<Counts, D::Error> {
    let mut counts = Counts::new();
    Walk { counts: &mut counts, is_reference: false }.deserialize(json)?;
    Ok(counts)
}

pub fn count_in_text(text: &[u8]) -> serde_json::Result<Counts> {
    count(&mut serde_json::Deserializer::from_slice(text))
}

struct Walk<'a> {
    counts: &'a mut Counts,
    /// The value is that of a member `bufferView`.
    is_reference: bool,
}

#[derive(serde::Deserialize, PartialEq)]
#[serde(field_identifier, rename_all = "camelCase")]
enum Member {
    BufferView,
    #[serde(other)]
    Other,
}

impl<'de> DeserializeSeed<'de> for Walk<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        json.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Walk<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("JSON")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<(), A::Error> {
        while let Some(name) = members.next_key::<Member>()? {
            members.next_value_seed(Walk {
                counts: self.counts,
                is_reference: name == Member::BufferView,
            })?;
        }
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        while items.next_element_seed(Walk { counts: self.counts, is_reference: false })?.is_some()
        {
        }
        Ok(())
    }

    fn visit_u64<E: Error>(self, number: u64) -> Result<(), E> {
        if let (true, Ok(view)) = (self.is_reference, number.try_into()) {
            *self.counts.entry(view).or_default() += 1;
        }
        Ok(())
    }

    /// Some exporters write an index as `36.0`.
    fn visit_f64<E: Error>(self, number: f64) -> Result<(), E> {
        self.visit_u64(number as u64)
    }

    fn visit_i64<E: Error>(self, _: i64) -> Result<(), E> {
        Ok(())
    }

    fn visit_bool<E: Error>(self, _: bool) -> Result<(), E> {
        Ok(())
    }

    fn visit_str<E: Error>(self, _: &str) -> Result<(), E> {
        Ok(())
    }

    fn visit_unit<E: Error>(self) -> Result<(), E> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reference_is_a_member_with_that_name_and_a_number_however_it_is_spaced() {
        let text = r#"{"a": [{"bufferView":12}, {"b": {"bufferView"
            : 12, "bufferViews": 1}}], "name": "bufferView", "c": "\"bufferView\": 2",
            "d": {"bufferView": null}, "bufferView": 0 }"#;
        assert_eq!(count_in_text(text.as_bytes()).unwrap(), [(0, 1), (12, 2)].into());
    }

    #[test]
    fn a_name_with_escapes_is_a_reference_too() {
        let text = r#"[{"\u0062uffer\u0056ie\u0077": 3}, {"\\u0062ufferView": 4}]"#;
        assert_eq!(count_in_text(text.as_bytes()).unwrap(), [(3, 1)].into());
    }
}
