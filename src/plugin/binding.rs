//! What a bind group's layout fixes about a texture. Binding another kind there quits the game.

use bevy::image::{Image, ImageFilterMode, ImageSampler};
use wgpu_types::{Features, TextureSampleType, TextureUsages, TextureViewDimension as View};

use super::reshape::{Reshape, view_of};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Binding {
    view: View,
    texels: Texels,
    sampler: Sampler,
    usage: TextureUsages,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Texels {
    Filterable,
    Unfilterable,
    Unsigned,
    Signed,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sampler {
    Ordinary,
    /// Only told apart for texels that cannot be filtered, since other layouts take both.
    Nearest,
    Comparing,
}

impl Binding {
    /// The binding of `image` on a device with `features`, once it has the game's `reshape`.
    pub fn of(image: &Image, reshape: Option<Reshape>, features: Features) -> Self {
        let texels = match image.texture_descriptor.format.sample_type(None, Some(features)) {
            Some(TextureSampleType::Float { filterable: true }) => Texels::Filterable,
            Some(TextureSampleType::Uint) => Texels::Unsigned,
            Some(TextureSampleType::Sint) => Texels::Signed,
            _ => Texels::Unfilterable,
        };
        let sampler = match &image.sampler {
            ImageSampler::Descriptor(sampler) if sampler.compare.is_some() => Sampler::Comparing,
            ImageSampler::Descriptor(sampler)
                if texels != Texels::Filterable
                    && [sampler.mag_filter, sampler.min_filter, sampler.mipmap_filter]
                        == [ImageFilterMode::Nearest; 3] =>
            {
                Sampler::Nearest
            }
            _ => Sampler::Ordinary,
        };
        let (view, usage) = match reshape {
            Some(reshape) => (reshape.view, reshape.usage),
            None => (view_of(image), image.texture_descriptor.usage),
        };
        Self { view, texels, sampler, usage }
    }

    /// The first difference, in words.
    pub fn change_from(&self, old: &Self) -> Option<String> {
        let mut aspects = self.in_words().into_iter().zip(old.in_words());
        let (new, old) = aspects.find(|(new, old)| new != old)?;
        Some(format!("is now {new}, but was {old}"))
    }

    fn in_words(&self) -> [&'static str; 4] {
        let view = match self.view {
            View::D1 => "a 1D row",
            View::D2 => "a 2D picture",
            View::D2Array => "an array",
            View::Cube => "a cube",
            View::CubeArray => "an array of cubes",
            View::D3 => "a volume",
        };
        let texels = match self.texels {
            Texels::Filterable => "of texels that can be filtered",
            Texels::Unfilterable => "of floats that cannot be filtered",
            Texels::Unsigned => "of unsigned integers",
            Texels::Signed => "of signed integers",
        };
        let sampler = match self.sampler {
            Sampler::Ordinary => "read by an ordinary sampler",
            Sampler::Nearest => "read by a sampler that does not filter",
            Sampler::Comparing => "read by a sampler that compares",
        };
        let usage = match self.usage.intersects(Reshape::WRITING) {
            true => "in a format that the game draws into",
            false => "in another format",
        };
        [view, texels, sampler, usage]
    }
}
