//! What a document's materials and samplers say about each texture, in the plan's terms.

use super::{document::Document, slots::Slot};
use crate::write::usage::material::{MaterialUse, Role, Sampling};

const NEAREST: u64 = 9728;
const LINEAR: u64 = 9729;

impl Document<'_> {
    /// One for each texture, unless no material uses it.
    pub fn material_uses(&self) -> Vec<Option<MaterialUse>> {
        let mut uses = vec![None; self.list("textures").len()];
        for slot in self.slots() {
            let sampler = self.item("samplers", &self.json["textures"][slot.texture]["sampler"]);
            let sampling = match sampler {
                Some(sampler) if sampler["magFilter"] == NEAREST => Sampling::Exact,
                Some(sampler)
                    if matches!(sampler["minFilter"].as_u64(), Some(NEAREST | LINEAR)) =>
                {
                    Sampling::TopLevel
                }
                _ => Sampling::Mipmaps,
            };
            let (role, cutoff) = role_of(&slot);
            add(
                &mut uses[slot.texture],
                MaterialUse { role, cutoffs: Vec::from_iter(cutoff), sampling },
            );
        }
        uses
    }
}

pub fn add(known: &mut Option<MaterialUse>, new: MaterialUse) {
    *known = Some(known.iter().fold(new, MaterialUse::and));
}

/// Also gives the cutoff of its alpha test.
fn role_of(&Slot { material, name, is_standard, .. }: &Slot) -> (Role, Option<f32>) {
    let factor = material["pbrMetallicRoughness"]["baseColorFactor"][3].as_f64().unwrap_or(1.0);
    let cutoff = (material["alphaCutoff"].as_f64().unwrap_or(0.5) / factor) as f32;
    match (name, material["alphaMode"].as_str()) {
        _ if !is_standard => (Role::Unknown, None),
        ("baseColor" | "diffuse", Some("BLEND")) => (Role::BlendedColor, None),
        ("baseColor" | "diffuse", Some("MASK")) if cutoff > 0.0 && cutoff <= 1.0 => {
            (Role::MaskedColor, Some(cutoff))
        }
        _ => (Role::of_slot(name), None),
    }
}
