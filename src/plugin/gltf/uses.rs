//! What the materials of a glTF document use each texture for.

use serde_json::Value;

use super::document::Document;
use crate::{model::syntax::index, read::plan::NormalUse};

/// Two textures with the same image, sampler and use load as the same `Image`.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Use {
    pub normal: NormalUse,
    is_linear: bool,
    /// Whether Bevy takes it to be linear depends on Bevy's features.
    is_in_extension: bool,
}

const LINEAR_SLOTS: [&str; 3] = ["normalTexture", "occlusionTexture", "metallicRoughnessTexture"];
const COLOR_SLOTS: [&str; 2] = ["baseColorTexture", "emissiveTexture"];

/// The use of each texture.
pub fn find(document: &mut Document) -> Vec<Use> {
    let mut uses = vec![Use::default(); document.list("textures").len()];
    for_each_slot(document, &mut |slot, texture| {
        let Some(found) = index(texture).and_then(|texture| uses.get_mut(texture)) else { return };
        found.normal = found.normal.max(match slot {
            "normalTexture" => NormalUse::Base,
            "clearcoatNormalTexture" => NormalUse::Clearcoat,
            _ => NormalUse::None,
        });
        found.is_linear |= LINEAR_SLOTS.contains(&slot);
        found.is_in_extension |= !LINEAR_SLOTS.contains(&slot) && !COLOR_SLOTS.contains(&slot);
    });
    uses
}

/// Calls `visit` with the name of each texture slot of each material, and the index in that slot.
pub fn for_each_slot(document: &mut Document, visit: &mut impl FnMut(&str, &mut Value)) {
    fn walk(value: &mut Value, visit: &mut impl FnMut(&str, &mut Value)) {
        for (name, field) in value.as_object_mut().into_iter().flatten() {
            match field.get_mut("index") {
                Some(texture) if name.ends_with("Texture") => visit(name, texture),
                _ if name != "extras" => walk(field, visit),
                _ => {}
            }
        }
    }
    let materials = document.json.get_mut("materials").and_then(Value::as_array_mut);
    materials.into_iter().flatten().for_each(|material| walk(material, visit));
}
