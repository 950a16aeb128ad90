//! Making one file, from one input or from the layers of an array or a cube.

use std::{
    fs,
    path::{Path, PathBuf},
};

use bevy::prelude::*;
use bevy_dds::{
    ColorSpace, Content, Conversion, DdsSettings, DeviceSupport, EncodeFormat, EncodeSettings,
    decode_image, encode_image, inspect, read_picture,
};
use wgpu_types::{Features, TextureDimension, TextureViewDescriptor, TextureViewDimension};

use crate::{
    Convert, Error, Kind,
    files::{self, DDS, about},
    png,
};

const EVERYTHING: DeviceSupport = DeviceSupport::MINIMAL.with_features(Features::all());

pub fn run(arguments: &Convert) -> Result<(), Error> {
    let (Convert { inputs, output, .. }, settings) = (arguments, arguments.settings());
    for input in inputs {
        fs::metadata(input).map_err(about(input))?;
    }
    let kind = match [DDS, &["png"]].map(|extensions| files::has_extension(output, extensions)) {
        [true, _] => Kind::Dds,
        [_, true] => Kind::Png,
        _ => {
            return Err(about(output)(
                "unless IN is a folder, OUT must be a file that ends in .dds or .png",
            ));
        }
    };
    if arguments.to.is_some_and(|to| to != kind) {
        return Err(about(output)("its extension contradicts --to"));
    }
    if inputs.iter().any(|input| files::is_same_file(input, output)) {
        return Err(about(output)("it is also an input, and would be overwritten"));
    }
    let bytes = match (&inputs[..], arguments.cube || arguments.array, kind) {
        ([input], false, _) => {
            convert(input, &fs::read(input).map_err(about(input))?, kind, &settings)
                .map_err(about(input))?
        }
        (_, false, _) => {
            return Err(
                "several inputs need --cube or --array; to convert each, name their folder".into(),
            );
        }
        (_, true, Kind::Png) => return Err(about(output)("a cube or an array must end in .dds")),
        (_, true, Kind::Dds) => {
            encode_image(&assemble(inputs, arguments.cube, &settings)?, &settings)
                .map_err(about(output))?
        }
    };
    files::write(output, &bytes).map_err(about(output))?;
    warning(output, &bytes).iter().for_each(|warning| eprintln!("{warning}"));
    Ok(())
}

pub fn convert(
    path: &Path,
    bytes: &[u8],
    kind: Kind,
    settings: &EncodeSettings,
) -> Result<Vec<u8>, Error> {
    if kind == Kind::Png {
        return png::from_dds(bytes, loading(settings));
    }
    if is_dds(path, bytes) && needs_no_change(bytes, settings)? {
        return Ok(bytes.to_vec());
    }
    Ok(encode_image(&read(path, bytes, settings)?, settings)?)
}

/// What there is to say about a file that was made.
pub fn warning(path: &Path, bytes: &[u8]) -> Option<String> {
    let info = inspect(bytes).ok()?;
    let (conversion, size) = (info.conversion(&default(), &EVERYTHING).ok()?, info.size());
    (conversion == Some(Conversion::PartialBlocks)).then(|| {
        format!(
            "warning: {}: {}x{} is not a whole number of blocks, so every device will decode it; --resize-to-blocks mends that",
            path.display(), size.x, size.y
        )
    })
}

fn is_dds(path: &Path, bytes: &[u8]) -> bool {
    bytes.starts_with(b"DDS ") || files::has_extension(path, DDS)
}

/// Whether it is a sound file of blocks that no option asks to change. A copy keeps all its tags.
fn needs_no_change(bytes: &[u8], settings: &EncodeSettings) -> Result<bool, Error> {
    let info = inspect(bytes)?;
    let outcome = info.outcome(&loading(settings), &EVERYTHING)?;
    let is_partial = outcome.conversion == Some(Conversion::PartialBlocks);
    Ok((outcome.format.is_compressed() || is_partial && !settings.resize_to_blocks)
        && info.repairs().is_empty()
        && (settings.format, settings.content) == (EncodeFormat::Auto, Content::Auto)
        && (settings.mips || info.mips() == 1)
        && settings.max_size.is_none_or(|most| info.size().max_element() <= most))
}

fn loading(encoding: &EncodeSettings) -> DdsSettings {
    let mut settings = DdsSettings::default();
    (settings.limits, settings.straight_alpha) = (encoding.limits, true);
    if matches!(encoding.content, Content::Data | Content::NormalMap) {
        settings.color_space = ColorSpace::Linear;
    }
    settings
}

fn read(path: &Path, bytes: &[u8], settings: &EncodeSettings) -> Result<Image, Error> {
    // The encoder can only pass ETC2 through, so it gets that decoded.
    let device = EVERYTHING.with_features(Features::all() - Features::TEXTURE_COMPRESSION_ETC2);
    Ok(if is_dds(path, bytes) {
        decode_image(bytes, &loading(settings), &device)?
    } else {
        read_picture(bytes, settings)?
    })
}

fn assemble(inputs: &[PathBuf], is_cube: bool, settings: &EncodeSettings) -> Result<Image, Error> {
    if is_cube && !inputs.len().is_multiple_of(6) {
        return Err(format!("a cube needs six pictures, not {}", inputs.len()).into());
    }
    let layer = |path: &Path| -> Result<Image, Error> {
        let image = read(path, &fs::read(path)?, settings)?;
        let descriptor = &image.texture_descriptor;
        if descriptor.dimension != TextureDimension::D2 || descriptor.size.depth_or_array_layers > 1
        {
            return Err("it is not a single 2D picture".into());
        }
        Ok(image)
    };
    let describe = |image: &Image| {
        let descriptor = &image.texture_descriptor;
        format!(
            "{}x{} {:?} with {} level(s)",
            image.width(),
            image.height(),
            descriptor.format,
            descriptor.mip_level_count
        )
    };
    let (first, others) = inputs.split_first().ok_or("there is no input")?;
    let mut whole = layer(first).map_err(about(first))?;
    for path in others {
        let image = layer(path).map_err(about(path))?;
        let (found, expected) = (describe(&image), describe(&whole));
        if found != expected {
            return Err(about(path)(format!(
                "it is {found}, but {} is {expected}",
                first.display()
            )));
        }
        whole.data.get_or_insert_default().extend(image.data.unwrap_or_default());
    }
    whole.texture_descriptor.size.depth_or_array_layers = inputs.len() as u32;
    whole.texture_view_descriptor = is_cube.then(|| TextureViewDescriptor {
        dimension: Some(TextureViewDimension::CubeArray),
        ..default()
    });
    Ok(whole)
}
