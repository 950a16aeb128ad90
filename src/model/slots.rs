//! The one walk over the places where materials name textures.

use serde_json::Value;

use super::{document::Document, json::index};

pub struct Slot<'a> {
    pub material: &'a Value,
    /// Without `Texture`, as in `baseColor`.
    pub name: &'a str,
    pub texture: usize,
    /// It is in one of Khronos's specifications.
    pub is_standard: bool,
    /// The JSON pointer of the texture's index.
    pub pointer: String,
}

impl Document<'_> {
    /// The slots that name a texture that exists.
    pub fn slots(&self) -> Vec<Slot<'_>> {
        let mut slots = Vec::new();
        for (number, material) in self.list("materials").iter().enumerate() {
            let mut open = vec![(material, true, format!("/materials/{number}"))];
            while let Some((value, is_standard, pointer)) = open.pop() {
                let items = value.as_array().into_iter().flatten().enumerate();
                let items = items.filter(|(_, item)| item.is_object() || item.is_array());
                open.extend(items.map(|(i, item)| (item, false, format!("{pointer}/{i}"))));
                let fields = value.as_object().into_iter().flatten();
                for (name, field) in fields.filter(|(name, _)| *name != "extras") {
                    let pointer =
                        format!("{pointer}/{}", name.replace('~', "~0").replace('/', "~1"));
                    if let Some(texture) = index(&field["index"]) {
                        let (name, pointer) =
                            (name.trim_end_matches("Texture"), pointer + "/index");
                        slots.push(Slot { material, name, texture, is_standard, pointer });
                    } else {
                        let is_known = ["extensions", "pbrMetallicRoughness"].contains(&&**name)
                            || name.starts_with("KHR_materials_");
                        open.push((field, is_standard && is_known, pointer));
                    }
                }
            }
        }
        slots.retain(|slot| slot.texture < self.list("textures").len());
        slots
    }
}
