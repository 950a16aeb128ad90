//! What a model's materials use each texture for, and so what its picture becomes.

use serde_json::Value;

use super::{
    open::Model,
    syntax::{EXTENSION, index, list},
};
use crate::{Content, EncodeFormat, EncodeSettings};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Color(Alpha),
    Normals,
    /// A shader rebuilds Z for these only if the main normal map has two channels, so they keep it.
    ClearcoatNormals,
    Occlusion,
    Data,
    /// Data that Bevy loads as sRGB if the texture is colour too.
    ExtensionData,
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Alpha {
    Ignored,
    Blends,
    /// With the cutoff.
    Masks(f32),
    /// One material has this cutoff, and another shows what it cuts out.
    MasksOrIgnored(f32),
}

const SLOTS: [(Role, &[&str]); 6] = [
    (
        Role::Color(Alpha::Ignored),
        &[
            "emissive",
            "sheenColor",
            "specularColor",
            "specularGlossiness",
            "diffuseTransmissionColor",
        ],
    ),
    (Role::Normals, &["normal"]),
    (Role::ClearcoatNormals, &["clearcoatNormal"]),
    (Role::Occlusion, &["occlusion"]),
    (Role::Data, &["metallicRoughness", "anisotropy", "clearcoat", "clearcoatRoughness"]),
    (
        Role::ExtensionData,
        &[
            "transmission",
            "thickness",
            "specular",
            "sheenRoughness",
            "iridescence",
            "iridescenceThickness",
            "diffuseTransmission",
        ],
    ),
];

impl Role {
    fn of_slot(name: &str, material: &Value) -> Self {
        let listed = SLOTS.iter().find(|(_, names)| names.contains(&name));
        match (name, material["alphaMode"].as_str()) {
            ("baseColor" | "diffuse", Some("BLEND")) => Self::Color(Alpha::Blends),
            ("baseColor" | "diffuse", Some("MASK")) => {
                let factor =
                    material["pbrMetallicRoughness"]["baseColorFactor"][3].as_f64().unwrap_or(1.0);
                let cutoff = (material["alphaCutoff"].as_f64().unwrap_or(0.5) / factor) as f32;
                Self::Color(if cutoff > 0.0 && cutoff <= 1.0 {
                    Alpha::Masks(cutoff)
                } else {
                    Alpha::Ignored
                })
            }
            ("baseColor" | "diffuse", _) => Self::Color(Alpha::Ignored),
            _ => listed.map_or(Self::Unknown, |(role, _)| *role),
        }
    }

    /// The one that serves for both. Bevy loads a texture once, as linear if any use is.
    fn and(self, other: Self) -> Self {
        use {Alpha::*, Role::*};
        match (self, other) {
            _ if self == other => self,
            (Unknown, _) | (_, Unknown) => Unknown,
            (Color(a), Color(b)) => Color(match (a, b) {
                (Masks(a), Masks(b)) => Masks(a.min(b)),
                (Blends, Masks(_)) | (Masks(_), Blends) => Blends,
                (Masks(cutoff) | MasksOrIgnored(cutoff), _)
                | (_, Masks(cutoff) | MasksOrIgnored(cutoff)) => MasksOrIgnored(cutoff),
                _ => Ignored,
            }),
            (Color(_), ExtensionData) | (ExtensionData, Color(_)) => Color(Ignored),
            (Normals, ClearcoatNormals) | (ClearcoatNormals, Normals) => ClearcoatNormals,
            _ => Data,
        }
    }

    pub fn words(self) -> &'static str {
        match self {
            Self::Color(Alpha::Ignored) => "colour",
            Self::Color(Alpha::Blends) => "blended colour",
            Self::Color(_) => "masked colour",
            Self::Normals => "normals",
            Self::ClearcoatNormals => "clearcoat normals",
            Self::Occlusion => "occlusion",
            Self::Data | Self::ExtensionData => "data",
            Self::Unknown => "an unknown extension",
        }
    }

    /// Fills in what `given` leaves open.
    pub fn settings(self, given: &EncodeSettings) -> EncodeSettings {
        let (content, format) = match self {
            Self::Color(_) => (Content::Color, EncodeFormat::Bc7),
            Self::Normals => (Content::NormalMap, EncodeFormat::Bc5),
            Self::ClearcoatNormals => (Content::NormalMap, EncodeFormat::Bc7),
            Self::Occlusion => (Content::Data, EncodeFormat::Bc4),
            Self::Data | Self::ExtensionData | Self::Unknown => (Content::Data, EncodeFormat::Bc7),
        };
        let cutoff = match self {
            Self::Color(Alpha::Masks(cutoff) | Alpha::MasksOrIgnored(cutoff)) => {
                given.alpha_cutoff.or(Some(cutoff))
            }
            _ => given.alpha_cutoff.filter(|_| self.shows_alpha()),
        };
        EncodeSettings {
            content: if given.content == Content::Auto { content } else { given.content },
            format: if given.format == EncodeFormat::Auto { format } else { given.format },
            alpha_cutoff: cutoff,
            // A model's coordinates do not mind.
            resize_to_blocks: true,
            flip_green: given.flip_green && content == Content::NormalMap,
            premultiply_alpha: given.premultiply_alpha && self.shows_alpha(),
            ..given.clone()
        }
    }

    /// Whether clear texels are unseen in every use.
    pub fn shows_alpha(self) -> bool {
        matches!(self, Self::Color(Alpha::Blends | Alpha::Masks(_)))
    }
}

impl Model<'_> {
    /// One for each texture that a material uses.
    pub(super) fn roles(&self) -> Vec<Option<Role>> {
        let mut roles = vec![None::<Role>; list(&self.json, "textures").len()];
        for material in list(&self.json, "materials") {
            for_each_slot(material, true, &mut |name, texture, is_known| {
                let role = if is_known { Role::of_slot(name, material) } else { Role::Unknown };
                if let Some(known) = roles.get_mut(texture) {
                    *known = Some(known.map_or(role, |known| known.and(role)));
                }
            });
        }
        roles
    }

    /// What the textures that load a picture use it for. A fallback has no use.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the command reports it"))]
    pub fn uses_of(&self, picture: usize) -> Vec<&'static str> {
        let loads_it = |texture: &Value| {
            index(&texture["extensions"][EXTENSION]["source"]).or(index(&texture["source"]))
                == Some(picture)
        };
        let textures = list(&self.json, "textures").iter().zip(self.roles());
        let mut uses = Vec::from_iter(
            textures
                .filter(|(texture, _)| loads_it(texture))
                .map(|(_, role)| role.map_or("no material", Role::words)),
        );
        uses.sort();
        uses.dedup();
        uses
    }
}

/// Gives each slot's name without `Texture`, its texture, and whether it is in Khronos's specifications.
fn for_each_slot(value: &Value, is_known: bool, visit: &mut impl FnMut(&str, usize, bool)) {
    for item in value.as_array().into_iter().flatten() {
        for_each_slot(item, false, visit);
    }
    for (name, field) in
        value.as_object().into_iter().flatten().filter(|(name, _)| *name != "extras")
    {
        let is_container = ["extensions", "pbrMetallicRoughness"].contains(&name.as_str())
            || name.starts_with("KHR_materials_");
        match index(&field["index"]) {
            Some(texture) => visit(name.trim_end_matches("Texture"), texture, is_known),
            None => for_each_slot(field, is_known && is_container, visit),
        }
    }
}
