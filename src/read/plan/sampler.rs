//! The sampler of a loaded image: the one that was asked for, with what the image's mips call for.

use bevy::image::{ImageSampler, ImageSamplerDescriptor};

use super::{Request, is_trilinear};
use crate::{DdsError, DdsInfo, layout::Layout, read::header::origin::MipAlpha};

/// Keeps a floor with mips about as sharp as it was without them.
const AUTOMATIC_ANISOTROPY: u16 = 8;
/// The most that any GPU offers.
const MAX_ANISOTROPY: u16 = 16;
/// A mip with fewer texels cannot keep the area that passes an alpha test, so a fence would vanish.
pub const LEAST_TEXELS_FOR_COVERAGE: u64 = 64;

/// What is changed of any sampler that an image gets, from its load or later from the game.
pub struct SamplerChanges {
    /// What `ImageSampler::Default` stands for.
    default: ImageSamplerDescriptor,
    /// From the settings. It replaces the sampler's own.
    anisotropy: Option<u16>,
    /// For a sampler that has none.
    fallback_anisotropy: u16,
    last_mip: Option<u32>,
}

impl SamplerChanges {
    /// `output` has the levels that are loaded.
    pub fn new(info: &DdsInfo, output: &Layout, request: &Request) -> Self {
        let has_mips = output.mips > 1;
        let picture = request.picture_of(info).filter(|_| has_mips);
        let is_masked = picture.is_some_and(|it| it.mip_alpha == MipAlpha::Coverage);
        // Anisotropic filtering averages alpha within a level, which thins what an alpha test lets pass.
        // And outside an app, the default sampler may be any.
        let is_automatic = picture.is_some() && !is_masked && request.default_sampler.is_some();
        let keeps_coverage = |mip: &u32| {
            output.level(*mip).size.as_u64vec3().element_product() >= LEAST_TEXELS_FOR_COVERAGE
        };
        Self {
            default: request.default_sampler.clone().unwrap_or_else(ImageSamplerDescriptor::linear),
            anisotropy: request.settings.anisotropy.filter(|_| has_mips),
            fallback_anisotropy: if is_automatic { AUTOMATIC_ANISOTROPY } else { 1 },
            last_mip: (is_masked && !request.settings.keep_mips)
                .then(|| (0..output.mips).rfind(keeps_coverage).unwrap_or(0)),
        }
    }

    pub fn apply(&self, sampler: &ImageSampler) -> ImageSampler {
        let given = self.descriptor_of(sampler);
        let mut new = given.clone();
        new.anisotropy_clamp = match self.anisotropy {
            // wgpu would refuse it. A game that changes our sampler's filters leaves it set.
            _ if !is_trilinear(given) => 1,
            Some(set) => set.clamp(1, MAX_ANISOTROPY),
            None if given.anisotropy_clamp == 1 => self.fallback_anisotropy,
            None => given.anisotropy_clamp,
        };
        if let Some(last_mip) = self.last_mip {
            new.lod_max_clamp = given.lod_max_clamp.min(last_mip as f32).max(given.lod_min_clamp);
        }
        if new == *given { sampler.clone() } else { ImageSampler::Descriptor(new) }
    }

    pub fn descriptor_of<'a>(&'a self, sampler: &'a ImageSampler) -> &'a ImageSamplerDescriptor {
        match sampler {
            ImageSampler::Default => &self.default,
            ImageSampler::Descriptor(descriptor) => descriptor,
        }
    }
}

/// Refuses a sampler that wgpu would, since that quits the game.
pub fn check(sampler: &ImageSampler) -> Result<(), DdsError> {
    let ImageSampler::Descriptor(given) = sampler else { return Ok(()) };
    let reason =
        if given.anisotropy_clamp == 0 || given.anisotropy_clamp > 1 && !is_trilinear(given) {
            "`anisotropy_clamp` must be 1, or more if all three filters are `Linear`"
        } else if given.lod_min_clamp < 0.0 || given.lod_max_clamp < given.lod_min_clamp {
            "`lod_min_clamp` must be from 0 to `lod_max_clamp`"
        } else {
            return Ok(());
        };
    Err(DdsError::UnsuitableSetting { setting: "sampler", reason: reason.into() })
}

/// Whether a sampler leaves out any of so many levels.
pub fn clamps_levels(sampler: &ImageSamplerDescriptor, mips: u32) -> bool {
    sampler.lod_min_clamp > 0.0 || sampler.lod_max_clamp < mips as f32 - 1.0
}
