//! What a phone would show of a file, on a GPU that may lack a phone's formats.

use bevy::{
    image::CompressedImageFormats,
    prelude::*,
    render::render_resource::{TextureDimension, TextureFormat},
};
use bevy_dds::{DdsSettings, DeviceSupport};

use crate::unpack;

pub fn device() -> DeviceSupport {
    (CompressedImageFormats::ASTC_LDR | CompressedImageFormats::ETC2).into()
}

pub fn settings(recompress: bool) -> DdsSettings {
    let mut settings = DdsSettings::default();
    settings.recompress = recompress;
    settings
}

/// One surface of ASTC 4x4 or EAC as plain texels. Any other comes back as it is.
pub fn unpack(surface: Image) -> Image {
    use TextureFormat::*;
    let packed = surface.texture_descriptor.format;
    let (plain, sign) = match packed {
        Astc { .. } if packed.is_srgb() => (Rgba8UnormSrgb, 0),
        Astc { .. } => (Rgba8Unorm, 0),
        EacR11Unorm => (R8Unorm, 0),
        EacR11Snorm => (R8Snorm, 0x80),
        EacRg11Unorm => (Rg8Unorm, 0),
        EacRg11Snorm => (Rg8Snorm, 0x80),
        _ => return surface,
    };
    let (width, channels) = (surface.width() as usize, usize::from(plain.components()));
    let blocks = surface.data.as_deref().unwrap_or_default();
    let mut texels = unpack::unpack(blocks, width, channels, sign != 0);
    texels.iter_mut().for_each(|byte| *byte ^= sign);
    let size = surface.texture_descriptor.size;
    Image::new(size, TextureDimension::D2, texels, plain, surface.asset_usage)
}
