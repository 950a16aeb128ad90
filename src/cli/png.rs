//! Writing PNG, and telling those that this command wrote from an artist's.

use std::io::Cursor;

use bevy::prelude::default;
use fearless_simd::Level;
use png::{BitDepth, ColorType, Decoder, Encoder, Info};
use wgpu_types::TextureFormat as T;

use super::Error;
use crate::{
    Content, DdsSettings, DeviceSupport, EncodeFormat, EncodeSettings, decode_image,
    hash::Digest,
    kernels::resample::{Plain, Row},
    read::{header::Grey, pixels::zeroed},
    write::{Job, picture::dds, source::Source, usage::Usage},
};

/// The keyword of a text chunk with a hash of the texels. An editor may keep the chunk, but not the hash true.
const KEYWORD: &str = "bevy-dds";

fn hash(samples: &[u8]) -> String {
    Digest::of(&[samples]).to_string()
}

/// The top level of each layer or slice of a DDS file, one below another.
pub fn export(bytes: &[u8], job: Job) -> Result<Vec<u8>, Error> {
    let (format, exact_format) = (EncodeFormat::Uncompressed, None);
    let settings = &EncodeSettings { format, exact_format, ..job.settings.clone() };
    let job = Job { settings, ..job };
    let mut picture = dds::read(bytes, job)?;
    // Unsigned integers fit a PNG as they are, and the others are clamped to bytes.
    let format = &mut picture.image.to_mut().texture_descriptor.format;
    let twins =
        [(T::R16Uint, T::R16Unorm), (T::Rg16Uint, T::Rg16Unorm), (T::Rgba16Uint, T::Rgba16Unorm)];
    *format = twins.iter().find(|twin| twin.0 == *format).map_or(*format, |twin| twin.1);
    let is_grey = format.components() == 1
        || picture.facts.grey == Some(Grey::Opaque) && format.components() == 4;
    if Source::new(&picture)?.plain().is_err() {
        let loading = DdsSettings { single_rgba8: true, limits: settings.limits, ..default() };
        *picture.image.to_mut() = decode_image(bytes, &loading, &DeviceSupport::MINIMAL)?;
    }

    let source = Source::new(&picture)?;
    let content = Usage::new(&source, job)?.content;
    let (plain, size) = (source.plain()?, source.layout.size);
    let becomes_srgb = content == Content::Color
        && (plain.is_float() && !is_grey || picture.facts.marked == Some(Content::Color));
    let has_sixteen_bits = plain.bits[0] > 8 && !(becomes_srgb && plain.is_float());
    let bits: &[u32] = if has_sixteen_bits { &[16; 4] } else { &[8; 4] };
    let output = Plain { bits: &bits[..if is_grey { 1 } else { 4 }], ..Plain::RGBA8 };

    let height = size.y.checked_mul(size.z * source.layout.layers);
    let height = height.ok_or("it has too many rows for a picture")?;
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
                (becomes_srgb, Row::linear_to_srgb),
            ]);
            output.write(&row, dst);
        }
    }
    if has_sixteen_bits {
        samples.chunks_mut(2).for_each(<[u8]>::reverse);
    }
    let mut info = Info::with_size(size.x, height);
    info.color_type = if is_grey { ColorType::Grayscale } else { ColorType::Rgba };
    info.bit_depth = if has_sixteen_bits { BitDepth::Sixteen } else { BitDepth::Eight };
    write(&info, &samples, hash(&samples))
}

fn write(info: &Info, samples: &[u8], hash: String) -> Result<Vec<u8>, Error> {
    let mut file = Vec::new();
    let mut encoder = Encoder::new(&mut file, info.width, info.height);
    encoder.set_color(info.color_type);
    encoder.set_depth(info.bit_depth);
    encoder.set_compression(png::Compression::Fast);
    encoder.add_text_chunk(KEYWORD.into(), hash)?;
    let mut writer = encoder.write_header()?;
    writer.write_image_data(samples)?;
    writer.finish()?;
    Ok(file)
}

/// Whether this command wrote it, and nobody has changed it since.
pub fn is_ours(file: &[u8]) -> bool {
    let check = || {
        let mut reader = Decoder::new(Cursor::new(file)).read_info().ok()?;
        let texts = &reader.info().uncompressed_latin1_text;
        let stated = texts.iter().find(|chunk| chunk.keyword == KEYWORD)?.text.clone();
        // Deflate packs no more than 1,032 bytes into one, so a false header claims no memory.
        let mut samples =
            vec![0; reader.output_buffer_size().filter(|&len| len / 1032 <= file.len())?];
        reader.next_frame(&mut samples).ok()?;
        // Format version 4 and earlier have another hash, of 16 digits. No editor saves the same bytes.
        Some(
            hash(&samples) == stated
                || stated.len() == 16 && write(reader.info(), &samples, stated).ok()? == file,
        )
    };
    check().unwrap_or(false)
}
