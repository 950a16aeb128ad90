//! From DDS back to a picture.

use bevy::prelude::*;
use fearless_simd::Level;
use wgpu_types::TextureFormat as T;

use super::{
    Content, EncodeError, EncodeFormat, EncodeSettings, Input, Origin, content, source::Source,
};
use crate::{
    DdsSettings, DeviceSupport, decode_image,
    kernels::resample::{Plain, Row},
    read::{header::Grey, pixels::zeroed},
};

/// The top level of each layer or slice of a file, one below another.
pub struct Exported {
    /// In texels.
    pub size: UVec2,
    /// Grey, or RGBA.
    pub is_grey: bool,
    /// Or eight.
    pub has_sixteen_bits: bool,
    /// Little-endian.
    pub samples: Vec<u8>,
}

/// `name` may say that two channels are normals.
pub fn export(
    bytes: &[u8],
    settings: &EncodeSettings,
    name: &str,
) -> Result<Exported, EncodeError> {
    let settings = EncodeSettings { format: EncodeFormat::Uncompressed, ..settings.clone() };
    let Input { mut image, origin } = Input::from_dds(bytes, &settings, Origin::named(name))?;
    // Unsigned integers fit a PNG as they are, and the others are clamped to bytes.
    let format = &mut image.texture_descriptor.format;
    let twins =
        [(T::R16Uint, T::R16Unorm), (T::Rg16Uint, T::Rg16Unorm), (T::Rgba16Uint, T::Rgba16Unorm)];
    *format = twins.iter().find(|twin| twin.0 == *format).map_or(*format, |twin| twin.1);
    let is_grey =
        format.components() == 1 || origin.grey == Some(Grey::Opaque) && format.components() == 4;
    if Source::new(&image, &settings.limits)?.plain().is_err() {
        let loading = DdsSettings { single_rgba8: true, limits: settings.limits, ..default() };
        image = decode_image(bytes, &loading, &DeviceSupport::MINIMAL)?;
    }

    let source = Source::new(&image, &settings.limits)?;
    let (content, _) = content::decide(&source, &settings, &origin)?;
    let (plain, size) = (source.plain()?, source.layout.size);
    let gets_curve =
        content == Content::Color && (plain.is_float() && !is_grey || origin.is_linear_light);
    let has_sixteen_bits = plain.bits[0] > 8 && !(gets_curve && plain.is_float());
    let bits: &[u32] = if has_sixteen_bits { &[16; 4] } else { &[8; 4] };
    let output = Plain { bits: &bits[..if is_grey { 1 } else { 4 }], ..Plain::RGBA8 };

    let height = size.y.checked_mul(size.z * source.layout.layers);
    let height = height.ok_or(EncodeError::MalformedImage {
        reason: "it has too many rows for a picture".into(),
    })?;
    let len = size.x as usize * output.texel_bytes();
    let (mut samples, mut row) =
        (zeroed(len * height as usize)?, Row::new(size.x as usize, Level::new()));
    for (layer, dst) in (0..).zip(samples.chunks_mut(len * (size.y * size.z) as usize)) {
        let mut surface = source.surface(layer, 0)?;
        for (number, dst) in (0..).zip(dst.chunks_mut(len)) {
            surface.read(number % size.y, number / size.y, &mut row);
            row.apply(&[
                (settings.flip_green, Row::flip_green),
                (content == Content::NormalMap && plain.bits.len() == 2, Row::rebuild_z),
                (gets_curve, Row::light_to_srgb),
            ]);
            output.write(&row, dst);
        }
    }
    Ok(Exported { size: uvec2(size.x, height), is_grey, has_sixteen_bits, samples })
}
