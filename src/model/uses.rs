//! What a document's materials and samplers say about each texture, in the plan's terms.

use std::collections::HashMap;

use bevy::image::ImageSamplerDescriptor;
use serde_json::Value;

use super::{
    document::{Document, EXTENSION, WEBP},
    json::index,
    slots::Slot,
};
use crate::{
    Content,
    write::usage::material::{MaterialUse, Role, Sampling},
};

const NEAREST: u64 = 9728;
const LINEAR: u64 = 9729;

/// The part that a game's own sampler has in those of a model. The default is that of `GltfPlugin`.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize)]
pub struct DefaultSampler {
    sampling: Sampling,
    /// The filters in the file do not count.
    overrides_filters: bool,
}

impl DefaultSampler {
    pub fn new(sampler: &ImageSamplerDescriptor, override_sampler: bool) -> Self {
        let overrides_filters = override_sampler || sampler.anisotropy_clamp != 1;
        Self { sampling: Sampling::of(sampler), overrides_filters }
    }

    /// The sampling of a texture that has this sampler in the file.
    fn sampling_with(self, sampler: Option<&Value>) -> Sampling {
        let filter = |name: &str| sampler.filter(|_| !self.overrides_filters)?[name].as_u64();
        match (filter("magFilter"), filter("minFilter")) {
            (Some(NEAREST), _) => Sampling::Exact,
            (None, _) if self.sampling == Sampling::Exact => Sampling::Exact,
            (_, Some(NEAREST | LINEAR)) => Sampling::TopLevel,
            (_, Some(_)) => Sampling::Mipmaps,
            (_, None) => self.sampling.min(Sampling::TopLevel),
        }
    }
}

/// One DDS file, and the textures that get it.
#[derive(Default)]
pub struct Group {
    pub image: usize,
    /// Absent if no material uses them, or only an extension that Bevy lacks names the image.
    pub usage: Option<MaterialUse>,
    pub textures: Vec<usize>,
}

impl Document<'_> {
    /// In the order of their first textures.
    pub fn groups(&self, default: DefaultSampler) -> Vec<Group> {
        let (textures, mut groups, mut places) =
            (self.list("textures"), Vec::new(), HashMap::new());
        for (number, (texture, usage)) in
            textures.iter().zip(self.material_uses(default)).enumerate()
        {
            let image = sources(texture).next();
            let Some(image) = image.filter(|_| texture["extensions"][EXTENSION].is_null()) else {
                continue;
            };
            // Bevy shows `source`, whatever else an extension offers. It reads no WebP, so that gives way too.
            let shown = [&texture["source"], &texture["extensions"][WEBP]["source"]];
            let is_plain = shown.into_iter().find_map(index) == Some(image);
            // Occlusion is served by the data that the same picture has in its other channels.
            let kind = usage.as_ref().map(|usage| {
                let is_data = usage.role.content() == Content::Data && usage.role != Role::Unknown;
                ((!is_data).then_some(usage.role), usage.sampling)
            });
            let place = *places.entry((image, is_plain, kind)).or_insert_with(|| {
                groups.push(Group { image, ..Group::default() });
                groups.len() - 1
            });
            let group = &mut groups[place];
            group.textures.push(number);
            usage.into_iter().filter(|_| is_plain).for_each(|it| add(&mut group.usage, it));
        }
        groups
    }

    /// One for each texture, unless no material uses it.
    pub fn material_uses(&self, default: DefaultSampler) -> Vec<Option<MaterialUse>> {
        let mut uses = vec![None; self.list("textures").len()];
        for slot in self.slots() {
            let sampler = self.item("samplers", &self.json["textures"][slot.texture]["sampler"]);
            let sampling = default.sampling_with(sampler);
            let (role, cutoff) = role_of(&slot);
            add(
                &mut uses[slot.texture],
                MaterialUse { role, cutoffs: Vec::from_iter(cutoff), sampling },
            );
        }
        uses
    }
}

/// The images that a texture names, itself or in any extension.
pub fn sources(texture: &Value) -> impl Iterator<Item = usize> {
    let extensions = texture["extensions"].as_object().into_iter().flat_map(|all| all.values());
    [texture].into_iter().chain(extensions).filter_map(|holder| index(&holder["source"]))
}

fn add(known: &mut Option<MaterialUse>, new: MaterialUse) {
    *known = Some(known.iter().fold(new, MaterialUse::and));
}

/// A slot's role, and the cutoff of its alpha test.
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
