//! What a phone would show of a file, on a GPU that may lack a phone's formats.

use bevy::{
    image::CompressedImageFormats,
    prelude::*,
    render::render_resource::{TextureDimension, TextureFormat},
};
use bevy_dds::{DdsSettings, DeviceSupport};
use texture2ddecoder::{decode_astc_block, decode_etc2_a8_block};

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
    let mut texels = vec![0; width * surface.height() as usize * channels];
    let blocks = surface.data.as_deref().unwrap_or_default().chunks(8 * channels.min(2));
    for (number, block) in blocks.enumerate() {
        for channel in 0..channels {
            let mut bgra = [0; 16];
            let byte = if channels == 4 {
                decode_astc_block(block, 4, 4, &mut bgra);
                [2, 1, 0, 3][channel]
            } else {
                // A channel of EAC is laid out as ETC2's alpha is.
                let mut half = block[8 * channel..][..8].to_vec();
                half[0] ^= sign;
                decode_etc2_a8_block(&half, &mut bgra);
                3
            };
            for (i, texel) in bgra.into_iter().enumerate() {
                let (x, y) = (number % (width / 4) * 4 + i % 4, number / (width / 4) * 4 + i / 4);
                texels[(y * width + x) * channels + channel] = texel.to_le_bytes()[byte] ^ sign;
            }
        }
    }
    let size = surface.texture_descriptor.size;
    Image::new(size, TextureDimension::D2, texels, plain, surface.asset_usage)
}
