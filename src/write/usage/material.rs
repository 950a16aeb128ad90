//! What the materials of a glTF model use a texture for.

use bevy::image::{ImageFilterMode, ImageSamplerDescriptor};

use crate::{Content, read::plan::is_trilinear};

#[derive(Clone, Debug, PartialEq, serde::Serialize)]
pub struct MaterialUse {
    pub role: Role,
    /// The cutoffs of the materials with an alpha test, in rising order.
    pub cutoffs: Vec<f32>,
    pub sampling: Sampling,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize)]
pub enum Role {
    BlendedColor,
    MaskedColor,
    /// Colour whose alpha at least one material ignores.
    Color,
    Normals,
    /// A shader rebuilds Z for these only if the main normal map has two channels, so they keep it.
    ClearcoatNormals,
    Occlusion,
    Data,
    /// Data that Bevy loads as sRGB if the texture is colour too.
    ExtensionData,
    Unknown,
}

/// What a texture's sampler asks for. Each also serves for those before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize)]
pub enum Sampling {
    #[default]
    Mipmaps,
    /// A `minFilter` without mipmaps, or filters that allow no anisotropy, so that mips would blur.
    TopLevel,
    /// Nearest filtering, as pixel art and palettes have.
    Exact,
}

impl Sampling {
    /// For a sampler that was chosen for a picture without mips.
    pub fn of(sampler: &ImageSamplerDescriptor) -> Self {
        match sampler.mag_filter {
            ImageFilterMode::Nearest => Self::Exact,
            ImageFilterMode::Linear if is_trilinear(sampler) => Self::Mipmaps,
            ImageFilterMode::Linear => Self::TopLevel,
        }
    }
}

/// The channels that a shader reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channels {
    Red,
    RedAndGreen,
    All,
}

/// The names of the slots, without `Texture`.
#[rustfmt::skip]
const SLOTS: [(Role, &[&str]); 6] = [
    (Role::Color, &["baseColor", "diffuse", "emissive", "sheenColor", "specularColor", "specularGlossiness",
        "diffuseTransmissionColor"]),
    (Role::Normals, &["normal"]),
    (Role::ClearcoatNormals, &["clearcoatNormal"]),
    (Role::Occlusion, &["occlusion"]),
    (Role::Data, &["metallicRoughness", "anisotropy", "clearcoat", "clearcoatRoughness"]),
    (Role::ExtensionData, &["transmission", "thickness", "specular", "sheenRoughness", "iridescence",
        "iridescenceThickness", "diffuseTransmission"]),
];

impl MaterialUse {
    /// The use that serves for both. Bevy loads a texture once, as linear if any use is.
    pub fn and(mut self, other: &Self) -> Self {
        use Role::*;
        let role = match (self.role.min(other.role), self.role.max(other.role)) {
            (first, second) if first == second => first,
            (_, Unknown) => Unknown,
            (BlendedColor, MaskedColor) => BlendedColor,
            (BlendedColor | MaskedColor | Color, Color | ExtensionData) => Color,
            (Normals, ClearcoatNormals) => ClearcoatNormals,
            _ => Data,
        };
        self.cutoffs.extend(&other.cutoffs);
        // Keeping coverage changes alpha, which blending would show.
        self.cutoffs.retain(|_| matches!(role, MaskedColor | Color));
        self.cutoffs.sort_by(f32::total_cmp);
        self.cutoffs.dedup();
        Self { role, sampling: self.sampling.max(other.sampling), ..self }
    }
}

impl Role {
    /// The role of a slot whose alpha is ignored.
    pub fn of_slot(name: &str) -> Self {
        SLOTS.iter().find(|(_, names)| names.contains(&name)).map_or(Self::Unknown, |row| row.0)
    }

    fn row(self) -> (Content, Channels, &'static str) {
        use {Channels::*, Content::*};
        match self {
            Self::Color => (Color, All, "colour"),
            Self::BlendedColor => (Color, All, "blended colour"),
            Self::MaskedColor => (Color, All, "masked colour"),
            Self::Normals => (NormalMap, RedAndGreen, "normals"),
            Self::ClearcoatNormals => (NormalMap, All, "clearcoat normals"),
            Self::Occlusion => (Data, Red, "occlusion"),
            Self::Data | Self::ExtensionData => (Data, All, "data"),
            Self::Unknown => (Data, All, "an unknown extension"),
        }
    }

    pub fn content(self) -> Content {
        self.row().0
    }

    pub fn channels(self) -> Channels {
        self.row().1
    }

    pub fn words(self) -> &'static str {
        self.row().2
    }

    /// Whether transparent texels are unseen in every use.
    pub fn shows_alpha(self) -> bool {
        matches!(self, Self::BlendedColor | Self::MaskedColor)
    }
}
