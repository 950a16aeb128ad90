//! Reading a DDS file as the input of a new one.

use bevy::prelude::*;
use ddsfile::AlphaMode;
use wgpu_types::{Extent3d, Features, TextureDimension};

use crate::{
    DdsInfo, DdsSettings, DeviceSupport, NormalMap, Shape, decode_image,
    format::bcn_of,
    read::{
        header::{self, mark::Holds},
        unpack::slice::unpacked,
    },
    write::{
        Content, EncodeError, EncodeFormat, Job,
        facts::{Facts, Kind, Picture, StoredAlpha},
        samples::Samples,
        source::Source,
        usage,
    },
};

/// BC stays as it is, if the settings ask for no other format. Otherwise the result has straight
/// alpha, and the X of normals in red.
pub fn read(bytes: &[u8], job: Job) -> Result<Picture<'static>, EncodeError> {
    let limits = job.settings.limits;
    let bytes = &*unpacked(bytes, &limits)?;
    let (info, data) = header::read(bytes)?;
    let (blocks, mut has_x_in_alpha) = (stored_blocks(&info, data), info.has_x_in_alpha);
    if let Some(blocks) = &blocks
        && (info.format.is_plain_bc3() && !has_x_in_alpha && usage::is_called_normal_map(job))
    {
        has_x_in_alpha = Samples::of(&Source::new(blocks)?)?.have_x_in_alpha();
    }
    let marked = match info.mark.holds {
        Some(Holds::Data) => Some(Content::Data),
        Some(Holds::Normals) => Some(Content::NormalMap),
        Some(Holds::LinearColor | Holds::Environment) => Some(Content::Color),
        None => (info.format.is_normal_map() || has_x_in_alpha).then_some(Content::NormalMap),
    };
    let facts = Facts { kind: Kind::Dds, grey: info.mark.grey, marked, ..default() };

    let stays = |blocks: &Picture| match job.settings.named_format() {
        Some(named) => named == blocks.image.texture_descriptor.format.remove_srgb_suffix(),
        None => job.settings.format == EncodeFormat::Auto,
    };
    if let Some(blocks) = blocks.filter(stays) {
        let kind = if info.is_tagged_srgb() { Kind::Dds } else { Kind::UntaggedBlocks };
        let alpha = match info.alpha_mode {
            _ if has_x_in_alpha => StoredAlpha::NormalX,
            AlphaMode::PreMultiplied => StoredAlpha::Premultiplied,
            _ => StoredAlpha::Straight,
        };
        return Ok(Picture { facts: Facts { kind, alpha, ..facts }, ..blocks });
    }
    let normal_map = if has_x_in_alpha { NormalMap::Dxt5nm } else { NormalMap::No };
    let loading = DdsSettings { limits, straight_alpha: true, normal_map, ..default() };
    // The encoder could only pass ETC2 through, so it gets that decoded.
    let device =
        DeviceSupport::MINIMAL.with_features(Features::all() - Features::TEXTURE_COMPRESSION_ETC2);
    Ok(Picture::new(decode_image(bytes, &loading, &device)?, facts))
}

/// The file's BC as it is, whatever its size, if it needs no mending.
fn stored_blocks(info: &DdsInfo, data: &[u8]) -> Option<Picture<'static>> {
    let (encoding, layout) = (info.format.encoding(&default()), info.layout);
    let format = encoding
        .compressed
        .filter(|&format| bcn_of(format).is_some() && encoding.mend.is_none())?;
    let data = data.get(..layout.bytes() as usize).filter(|_| layout.missing_faces == 0)?;
    let UVec3 { x: width, y: height, z: depth } = layout.size;
    let size = Extent3d { width, height, depth_or_array_layers: depth * layout.layers };
    let dimension =
        if info.shape == Shape::Volume { TextureDimension::D3 } else { TextureDimension::D2 };
    let mut image = Image::new_uninit(size, dimension, format.add_srgb_suffix(), default());
    (image.data, image.texture_descriptor.mip_level_count) = (Some(data.to_vec()), layout.mips);
    let mut picture = Picture::new(image, Facts::default());
    if info.shape == Shape::Cube {
        picture.view_as_cubes();
    }
    Some(picture)
}
