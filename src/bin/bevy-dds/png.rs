//! From DDS to PNG.

use bevy::prelude::*;
use bevy_dds::{DdsSettings, DeviceSupport, decode_image, inspect};
use half::f16;
use image::{ExtendedColorType, ImageEncoder, codecs::png::PngEncoder};
use wgpu_types::TextureFormat;

use crate::Error;

/// The top level of each layer or slice, one below another.
pub fn from_dds(bytes: &[u8], mut settings: DdsSettings) -> Result<Vec<u8>, Error> {
    let device = DeviceSupport::MINIMAL;
    let plain = inspect(bytes)?.outcome(&settings, &device)?.format;
    let is_hdr = plain == TextureFormat::Rgba16Float;
    (settings.single_rgba8, settings.straight_alpha) = (!is_hdr, true);
    let image = decode_image(bytes, &settings, &device)?;

    let (data, count) = (
        image.data.as_deref().unwrap_or_default(),
        image.texture_descriptor.size.depth_or_array_layers,
    );
    let layers = image.texture_descriptor.array_layer_count() as usize;
    let top_texels = image.width() as usize * image.height() as usize * count as usize / layers;
    let tops = data
        .chunks(data.len() / layers)
        .map(|layer| &layer[..top_texels * if is_hdr { 8 } else { 4 }]);
    let (texels, color): (Vec<u8>, _) = if is_hdr {
        (
            tops.flat_map(|top| top.as_chunks().0).flat_map(to_srgb).collect(),
            ExtendedColorType::Rgba8,
        )
    } else if plain.components() == 1 {
        (tops.flat_map(|top| top.iter().step_by(4)).copied().collect(), ExtendedColorType::L8)
    } else {
        (tops.flatten().copied().collect(), ExtendedColorType::Rgba8)
    };
    let (mut png, height) =
        (Vec::new(), image.height().checked_mul(count).ok_or("it has too many rows for a PNG")?);
    PngEncoder::new(&mut png).write_image(&texels, image.width(), height, color)?;
    Ok(png)
}

fn to_srgb(texel: &[u8; 8]) -> [u8; 4] {
    let channels =
        std::array::from_fn(|i| f16::from_le_bytes([texel[2 * i], texel[2 * i + 1]]).to_f32());
    Srgba::from(LinearRgba::from_f32_array(channels)).to_u8_array()
}
