//! What decides how Bevy loads each texture of a glTF document.

use crate::{model::slots::Slot, read::plan::NormalUse};

/// Two textures with the same image, sampler and use load as the same `Image`.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Use {
    pub normal: NormalUse,
    pub is_in_material: bool,
    is_linear: bool,
    /// Whether Bevy takes it to be linear depends on Bevy's features.
    is_in_extension: bool,
}

/// The use of each of `count` textures.
pub fn find(slots: &[Slot], count: usize) -> Vec<Use> {
    let mut uses = vec![Use::default(); count];
    for &Slot { name, texture, .. } in slots {
        let found = &mut uses[texture];
        found.is_in_material = true;
        found.normal = found.normal.max(match name {
            "normal" => NormalUse::Base,
            "clearcoatNormal" => NormalUse::Clearcoat,
            _ => NormalUse::None,
        });
        let is_linear = ["normal", "occlusion", "metallicRoughness"].contains(&name);
        found.is_linear |= is_linear;
        found.is_in_extension |= !is_linear && !["baseColor", "emissive"].contains(&name);
    }
    uses
}
