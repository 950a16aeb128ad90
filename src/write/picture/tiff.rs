//! TIFF with grey, RGB, CMYK or a palette, in samples of any size and in any orientation.

use std::{
    borrow::Cow,
    io::{Cursor, ErrorKind},
};

use bevy::math::UVec2;
use tiff::{
    ColorType, TiffError,
    decoder::{Decoder, Limits},
    tags::{SampleFormat, Tag},
};

use super::decoded::{Decoded, Sample, check_claim, cut_short, damaged, unsupported};
use crate::{DdsLimits, EncodeError, read::pixels::zeroed};

/// Values of the tags `PhotometricInterpretation`, `ExtraSamples` and `Compression`.
const PALETTE: u16 = 3;
const PREMULTIPLIED: u16 = 1;
const UNCOMPRESSED: u16 = 1;

pub fn has_header(bytes: &[u8]) -> bool {
    matches!(bytes, [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..])
}

fn failed(error: TiffError) -> EncodeError {
    match error {
        TiffError::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => cut_short(),
        TiffError::UnsupportedError(what) => unsupported("TIFF", what),
        error => damaged("TIFF", error),
    }
}

pub fn decode(bytes: &[u8], limits: &DdsLimits) -> Result<Decoded, EncodeError> {
    let mended = with_palette_as_grey(bytes).map_or(Cow::from(bytes), Cow::from);
    let mut theirs = Limits::default();
    theirs.decoding_buffer_size = usize::try_from(limits.max_bytes).unwrap_or(usize::MAX);
    theirs.intermediate_buffer_size = theirs.intermediate_buffer_size.max(bytes.len());
    let mut decoder = Decoder::new(Cursor::new(&*mended)).map_err(failed)?.with_limits(theirs);
    let mut tag =
        |tag| decoder.find_tag_unsigned_vec::<u16>(tag).ok().flatten().unwrap_or_default();
    let [palette, extra, orientation, compression] =
        [Tag::ColorMap, Tag::ExtraSamples, Tag::Orientation, Tag::Compression].map(&mut tag);
    let palette = matches!(mended, Cow::Owned(_)).then_some(palette);

    let (size, color) =
        (UVec2::from(decoder.dimensions().map_err(failed)?), decoder.colortype().map_err(failed)?);
    let (stored_channels, bits) =
        (usize::from(color.num_samples()), usize::from(color.bit_depth()));
    let is_cmyk = matches!(color, ColorType::CMYK(_) | ColorType::CMYKA(_));
    let channels = match color {
        _ if palette.is_some() => 3 + usize::from(stored_channels > 1),
        _ if is_cmyk => stored_channels - 1,
        ColorType::Gray(_) | ColorType::GrayA(_) | ColorType::RGB(_) | ColorType::RGBA(_) => {
            stored_channels
        }
        ColorType::Multiband { .. } => stored_channels.min(4),
        other => return Err(unsupported("TIFF", format!("its colours are {other:?}"))),
    };
    limits.check_side(size.extend(1))?;
    let layout = decoder.image_buffer_layout().map_err(failed)?;
    let sample = match (layout.sample_format, bits) {
        (SampleFormat::IEEEFP, 16 | 32 | 64) => Sample::F32,
        (SampleFormat::Uint, 1 | 2 | 4) | (SampleFormat::Uint | SampleFormat::Int, 8) => Sample::U8,
        (SampleFormat::Uint | SampleFormat::Int, 16 | 32 | 64) => Sample::U16,
        _ => return Err(unsupported("TIFF", format!("its samples have {bits} bits"))),
    };
    let orientation = orientation.first().copied().unwrap_or(1);
    let turned = if (5..=8).contains(&orientation) { UVec2::new(size.y, size.x) } else { size };
    Decoded::check(turned, sample, limits)?;
    // LZW and Deflate pack no tighter than this. A fax can, but has one bit for a texel.
    let ratio = if compression.first().is_none_or(|&it| it == UNCOMPRESSED) { 1 } else { 1400 };
    check_claim(size, if bits == 1 { 0 } else { layout.complete_len as u64 / ratio }, bytes)?;
    let (mut picture, mut stored) =
        (Decoded::new(turned, channels, sample, limits)?, zeroed(layout.complete_len)?);
    decoder.read_image_bytes(&mut stored).map_err(failed)?;

    let [row_stride, plane_stride] =
        [layout.row_stride, layout.plane_stride].map(|it| it.map_or(0, usize::from));
    let raw = |x: usize, y: usize, channel: usize| {
        let (start, number) = match layout.planes {
            1 => (y * row_stride, x * stored_channels + channel),
            _ => (channel * plane_stride + y * row_stride, x),
        };
        raw_sample(stored.get(start..).unwrap_or_default(), number, bits)
    };
    let (texel_bytes, (width, height)) =
        (picture.texel_bytes(), (size.x as usize, size.y as usize));
    for (number, texel) in picture.bytes_mut().chunks_exact_mut(texel_bytes).enumerate() {
        let (across, down) = (number % turned.x as usize, number / turned.x as usize);
        let (x, y) = if (5..=8).contains(&orientation) { (down, across) } else { (across, down) };
        let x = if matches!(orientation, 2 | 3 | 7 | 8) { width - 1 - x } else { x };
        let y = if matches!(orientation, 3 | 4 | 6 | 7) { height - 1 - y } else { y };
        let value = |channel| value_of(raw(x, y, channel), layout.sample_format, bits);
        for (channel, dst) in texel.chunks_exact_mut(sample as usize).enumerate() {
            let value = match &palette {
                Some(colors) if channel < 3 => {
                    let entry = colors.get(channel * (colors.len() / 3) + raw(x, y, 0) as usize);
                    entry.map_or(0.0, |&entry| f32::from(entry) / 65_535.0)
                }
                Some(_) => value(1),
                None if is_cmyk && channel < 3 => (1.0 - value(channel)) * (1.0 - value(3)),
                None => value(channel + usize::from(is_cmyk)),
            };
            sample.write(value, dst);
        }
    }
    picture.make_finite();
    picture.is_premultiplied = extra.first() == Some(&PREMULTIPLIED);
    Ok(picture)
}

/// The decoder gives whole bytes in this machine's order, and smaller samples from the highest bit on.
fn raw_sample(row: &[u8], number: usize, bits: usize) -> u64 {
    let bytes = row.get(number * bits / 8..).and_then(|rest| rest.get(..bits.div_ceil(8)));
    let word =
        bytes.unwrap_or_default().iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte));
    if bits < 8 { word >> (8 - bits - number * bits % 8) & ((1 << bits) - 1) } else { word }
}

/// Integers count from 0 to 1 over their whole range.
fn value_of(raw: u64, format: SampleFormat, bits: usize) -> f32 {
    let bias = u64::from(format == SampleFormat::Int) << (bits - 1);
    match (format, bits) {
        (SampleFormat::IEEEFP, 16) => half::f16::from_bits(raw as u16).to_f32(),
        (SampleFormat::IEEEFP, 32) => f32::from_bits(raw as u32),
        (SampleFormat::IEEEFP, _) => f64::from_bits(raw) as f32,
        _ => ((raw ^ bias) as f64 / (u64::MAX >> (64 - bits)) as f64) as f32,
    }
}

/// A copy that says grey, if the file has a palette. The decoder refuses those, but gives the indices so.
fn with_palette_as_grey(bytes: &[u8]) -> Option<Vec<u8>> {
    let number = |at: usize, len: usize| {
        let mut digits = bytes.get(at..)?.get(..len)?.to_vec();
        if bytes[0] == b'I' {
            digits.reverse();
        }
        usize::try_from(digits.iter().fold(0, |all, &digit| all << 8 | u64::from(digit))).ok()
    };
    // BigTIFF has eight bytes for an offset and for the number of entries.
    let (word, count_len) = if number(2, 2)? == 43 { (8, 8) } else { (4, 2) };
    let directory = number(word, word)?;
    let entries =
        (0..number(directory, count_len)?).map(|i| directory + count_len + i * (4 + 2 * word));
    let mut tags = entries.map_while(|entry| Some((number(entry, 2)?, entry + 4 + word)));
    let (_, value) =
        tags.find(|&(tag, _)| tag == usize::from(Tag::PhotometricInterpretation.to_u16()))?;
    (number(value, 2)? == usize::from(PALETTE)).then(|| {
        let mut copy = bytes.to_vec();
        copy[value + usize::from(bytes[0] == b'M')] = 1;
        copy
    })
}
