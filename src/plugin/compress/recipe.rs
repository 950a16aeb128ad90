//! What the game has told us that decides how a picture is encoded. It is worked out before each
//! encoding, and again whenever the device, the settings or the picture's known uses change.

use crate::{
    DdsInfo, DeviceSupport,
    read::{
        header::origin::MipAlpha,
        plan::{AlphaModes, Request},
    },
    write::{Destination, KnownUse, LooseFile, destination::Formats},
};

#[derive(Clone, PartialEq)]
pub struct Recipe {
    pub known: KnownUse,
    formats: Formats,
}

impl Recipe {
    pub fn new(mut known: KnownUse, request: &Request, device: &DeviceSupport) -> Self {
        if let KnownUse::File(file) = &mut known {
            file.alpha = for_encoding(file.alpha);
        }
        let is_uncompressed = request.settings.always_decode
            || request.settings.single_rgba8
            || request.is_for_cpu()
            || request.needs_exact_texels();
        Self { known, formats: if is_uncompressed { Formats::Plain } else { Formats::of(device) } }
    }

    /// For a DDS file's mips, which get the format of its top level on every device.
    pub fn for_mips(self) -> Self {
        Self { formats: Formats::Bc, ..self }
    }

    /// Why a picture that was encoded by this recipe became the uncompressed `file`.
    pub fn why_uncompressed(&self, file: &DdsInfo, device: &DeviceSupport) -> &'static str {
        match self.formats {
            Formats::Plain if Formats::of(device) == Formats::Plain => {
                "this device has neither BC nor ASTC"
            }
            Formats::Plain => "a setting, a sampler or picking needs its exact texels",
            _ if file.size().truncate() % 4 != bevy::math::UVec2::ZERO => {
                "its sides are not multiples of 4"
            }
            _ => "compression would change it visibly, as it does pixel art, or a rule says so",
        }
    }

    pub fn destination(&self) -> Destination {
        match self.known {
            KnownUse::Material(_) => Destination::ModelOnDevice(self.formats),
            _ => Destination::Device(self.formats),
        }
    }

    /// The recipe if nothing were known of how the picture's alpha is used.
    pub fn without_alpha_modes(&self) -> Self {
        let known = match self.known.clone() {
            KnownUse::File(file) => {
                KnownUse::File(LooseFile { alpha: AlphaModes::default(), ..file })
            }
            known => known,
        };
        Self { known, ..*self }
    }

    /// Whether it would make `file` too, which `old` has made.
    pub fn would_make(&self, file: &DdsInfo, old: &Self) -> bool {
        let has_same_use = match is_same_for_all_alpha_modes(file) {
            true => self.without_alpha_modes().known == old.without_alpha_modes().known,
            false => self.known == old.known,
        };
        let stays_uncompressed = self.formats == Formats::Plain && file.layout.block.height == 1;
        has_same_use && (self.formats == old.formats || stays_uncompressed)
    }
}

pub fn is_same_for_all_alpha_modes(file: &DdsInfo) -> bool {
    let mips = file.mark.from_picture.map(|picture| picture.mip_alpha);
    matches!(mips, Some(MipAlpha::Opaque | MipAlpha::Stated))
}

/// Of all the modes that give the same file, the simplest.
fn for_encoding(modes: AlphaModes) -> AlphaModes {
    match modes {
        AlphaModes { is_ignored: true, .. } => AlphaModes::default(),
        AlphaModes { is_blended: true, .. } => AlphaModes::BLENDED,
        _ => modes,
    }
}
