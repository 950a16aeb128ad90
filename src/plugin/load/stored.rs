//! A texture that is in memory already.

use bevy::{
    asset::RenderAssetUsages,
    image::{ImageLoaderSettings, ImageSampler},
    prelude::*,
};
use bytes::Bytes;

use super::origin::Checksum;

/// What a loader hands to [`DdsLoader::import`](crate::DdsLoader::import). Make it with `into`, from either of:
///
/// - A `Vec<u8>` that has a whole DDS file, packed or not.
/// - An [`Image`] whose descriptor says what its blocks or pixels are. Make that with `Image::new_uninit`,
///   and then set its `data` and `mip_level_count`.
#[derive(Clone)]
pub struct StoredTexture(pub(in crate::plugin) Stored);

#[derive(Clone)]
pub enum Stored {
    File(Bytes),
    Image(Box<Image>),
}

impl From<Vec<u8>> for StoredTexture {
    fn from(file: Vec<u8>) -> Self {
        Self(Stored::File(file.into()))
    }
}

impl From<Image> for StoredTexture {
    fn from(image: Image) -> Self {
        Self(Stored::Image(image.into()))
    }
}

impl std::fmt::Debug for StoredTexture {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "StoredTexture({} bytes)", self.0.bytes().len())
    }
}

impl Stored {
    fn bytes(&self) -> &[u8] {
        match self {
            Self::File(bytes) => bytes,
            Self::Image(image) => image.data.as_deref().unwrap_or_default(),
        }
    }

    pub fn checksum(&self) -> Checksum {
        Checksum::of(self.bytes())
    }

    /// `settings`, with an image's own sampler and usage where those are the defaults.
    pub fn complete(&self, settings: &ImageLoaderSettings) -> ImageLoaderSettings {
        let mut settings = settings.clone();
        if let Self::Image(image) = self {
            if settings.sampler == ImageSampler::Default {
                settings.sampler = image.sampler.clone();
            }
            if settings.asset_usage == RenderAssetUsages::default() {
                settings.asset_usage = image.asset_usage;
            }
        }
        settings
    }
}
