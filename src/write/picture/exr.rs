//! OpenEXR with any channels: RGB, a single one, or those of a named layer.

use std::io::Cursor;

use bevy::math::UVec2;
use exr::{
    block::{lines::LineRef, reader::ChunksReader},
    compression::Compression,
    error::Error,
    math::Vec2,
    meta::{attribute::SampleType, header::Header},
};

use super::decoded::{Decoded, Sample, check_claim, cut_short, damaged, unsupported};
use crate::{DdsLimits, EncodeError};

/// The ends of the names of channels that make a picture, the most likely first.
const SETS: [&[&str]; 5] =
    [&["r", "g", "b"], &["red", "green", "blue"], &["x", "y", "z"], &["r", "g"], &["y"]];
/// Renderers give the finished picture's layer a name with one of these.
const MAIN_LAYERS: [&str; 4] = ["combined", "beauty", "composite", "rgba"];

fn failed(error: Error) -> EncodeError {
    match error {
        Error::NotSupported(what) => unsupported("EXR", what),
        Error::Io(_) => cut_short(),
        Error::Invalid(what) if what.contains("missing bytes") || what.contains("offset table") => {
            cut_short()
        }
        error => damaged("EXR", error),
    }
}

pub fn decode(bytes: &[u8], limits: &DdsLimits) -> Result<Decoded, EncodeError> {
    let reader = exr::block::read(Cursor::new(bytes), false).map_err(failed)?;
    let parts = reader.headers().iter().enumerate().filter(|(_, header)| !header.deep);
    let choices = parts.filter_map(|(part, header)| Some((choose_channels(header)?, part)));
    let ((_, channels), part) = choices
        .min_by_key(|((rank, _), _)| *rank)
        .ok_or_else(|| unsupported("EXR", "it has only deep data"))?;
    let header = reader.headers()[part].clone();
    if header.channels.list.iter().any(|channel| channel.name.eq("RY")) {
        return Err(unsupported("EXR", "it has luminance and chroma"));
    }

    let window = header.shared_attributes.display_window;
    let side = |side: usize| u32::try_from(side).unwrap_or(u32::MAX);
    let [size, stored] =
        [window.size, header.layer_size].map(|it| UVec2::new(side(it.0), side(it.1)));
    Decoded::check(size, Sample::F32, limits)?;
    limits.check_side(stored.extend(1))?;
    // A crop may have few texels of a large picture, but not of one that is larger than any screen.
    let claimed = if window.size.area() > 1 << 26 { size.max(stored) } else { stored };
    let ratio = match header.compression {
        Compression::Uncompressed => 1,
        Compression::DWAA(_) | Compression::DWAB(_) => 1 << 16,
        _ => 1400,
    };
    let stored_bytes = claimed
        .as_u64vec2()
        .element_product()
        .saturating_mul(header.channels.bytes_per_pixel as u64);
    check_claim(claimed, stored_bytes / ratio, bytes)?;

    let mut picture = Decoded::new(size, channels.len(), Sample::F32, limits)?;
    let (origin, texel_bytes) = (header.own_attributes.layer_position, picture.texel_bytes());
    let offset = [
        i64::from(origin.0) - i64::from(window.position.0),
        i64::from(origin.1) - i64::from(window.position.1),
    ];
    let chunks =
        reader.filter_chunks(false, |_, _, block| block.layer == part && block.level == Vec2(0, 0));
    let (dst, mut values) = (picture.bytes_mut(), Vec::new());
    let read = chunks.map_err(failed)?.decompress_sequential(false, |_, block| {
        for line in block.lines(&header.channels) {
            let (at, y) = (line.location, line.location.position.1 as i64 + offset[1]);
            let slot = channels.iter().position(|&channel| channel == Some(at.channel));
            let Some(slot) = slot.filter(|_| (0..size.y.into()).contains(&y)) else { continue };
            read_line(line, header.channels.list[at.channel].sample_type, &mut values)?;
            for (x, value) in (at.position.0 as i64 + offset[0]..).zip(&values) {
                if (0..size.x.into()).contains(&x) {
                    let texel = y as usize * size.x as usize + x as usize;
                    dst[texel * texel_bytes + 4 * slot..][..4]
                        .copy_from_slice(&value.to_le_bytes());
                }
            }
        }
        Ok(())
    });
    read.map_err(failed)?;
    picture.make_finite();
    // The format's specification says so.
    picture.is_premultiplied = true;
    Ok(picture)
}

fn read_line(line: LineRef, kind: SampleType, values: &mut Vec<f32>) -> Result<(), Error> {
    *values = match kind {
        SampleType::F16 => {
            line.read_samples().map(|it| it.map(half::f16::to_f32)).collect::<Result<_, _>>()
        }
        SampleType::F32 => line.read_samples().collect(),
        SampleType::U32 => {
            line.read_samples().map(|it| it.map(|value: u32| value as f32)).collect()
        }
    }?;
    Ok(())
}

/// How unlikely a part is to be the picture.
type Rank = (usize, usize);

/// The rank of a part, and its channel for each of the picture's, where it has one.
fn choose_channels(header: &Header) -> Option<(Rank, Vec<Option<usize>>)> {
    let part_name =
        header.own_attributes.layer_name.as_ref().map(ToString::to_string).unwrap_or_default();
    let names =
        Vec::from_iter(header.channels.list.iter().map(|it| it.name.to_string().to_lowercase()));
    let names =
        Vec::from_iter(names.iter().map(|name| name.rsplit_once('.').unwrap_or(("", name))));
    let find = |layer: &str, end: &str| names.iter().position(|&name| name == (layer, end));
    let choices = names.iter().enumerate().map(|(number, &(layer, end))| {
        let set = SETS.iter().position(|set| set.iter().all(|end| find(layer, end).is_some()));
        let mut channels = match set {
            Some(set) => Vec::from_iter(SETS[set].iter().map(|end| find(layer, end))),
            None => vec![Some(number)],
        };
        if channels.len() == 2 {
            channels.push(None);
        }
        let alpha = find(layer, "a").or(find(layer, "alpha")).filter(|&it| channels[0] != Some(it));
        channels.extend(alpha.map(Some));
        let name = format!("{part_name}{layer}").to_lowercase();
        let is_main = MAIN_LAYERS.iter().any(|main| name.contains(main));
        let by_name = if name.is_empty() { 0 } else { 2 - usize::from(is_main) };
        ((set.unwrap_or(SETS.len() + usize::from(end == "a")), by_name), channels)
    });
    choices.min_by_key(|(rank, _)| *rank)
}
