//! The shape, size, layers and mips that a header claims.

use bevy::math::UVec3;
use ddsfile::{Caps2, D3D10ResourceDimension as Dimension, HeaderFlags, MiscFlag};
use num_traits::FromPrimitive;

use super::{Repair, Repairs, words::Words};
use crate::{DdsError, Shape, format::Format, layout::Layout};

const ALL_FACES: u8 = 0b11_1111;

/// The shapes that the header may mean, the likeliest first.
pub fn candidates(words: &Words, repairs: &mut Repairs) -> Result<Vec<Shape>, DdsError> {
    let shape = declared_shape(words, repairs)?;
    let may_be_volume = shape == Shape::Cube && words.size.z > 1;
    Ok([shape].into_iter().chain(may_be_volume.then_some(Shape::Volume)).collect())
}

pub fn read(
    words: &Words,
    mut shape: Shape,
    format: &Format,
    repairs: &mut Repairs,
) -> Result<(Shape, Layout), DdsError> {
    let UVec3 { x: width, y: height, z: depth } = words.size;
    for (field, is_zero) in [("width", width == 0), ("height", height == 0 && shape != Shape::D1)] {
        if is_zero {
            return Err(DdsError::InvalidHeader { field, found: 0, expected: "at least 1" });
        }
    }

    let array_size = words.dx10.map_or(1, |dx10| dx10.array_size);
    let (depth, elements, ignored) = match shape {
        Shape::Volume => (depth, 1, array_size),
        _ => (1, array_size, depth),
    };
    repairs.note_if(ignored > 1, Repair::IgnoredCount);
    repairs.note_if([height, depth, array_size].contains(&0), Repair::ZeroField);
    let size = UVec3::new(width, height, depth).max(UVec3::ONE);

    let (mut layers, mut missing_faces) = (elements.max(1), 0);
    if shape == Shape::Cube {
        let too_many = DdsError::InvalidHeader {
            field: "number of cubes",
            found: layers,
            expected: "at most 715,827,882",
        };
        layers = layers.checked_mul(6).ok_or(too_many)?;
        missing_faces = ALL_FACES & !present_faces(words, layers, repairs);
    }
    if shape == Shape::Cube && width != height {
        shape = Shape::D2;
        repairs.note(Repair::OblongCube);
    } else if shape == Shape::D1 && height > 1 {
        shape = Shape::D2;
        repairs.note(Repair::Tall1d);
    }

    let mips = words.mips.clamp(1, Layout::full_chain(size));
    repairs.note_if(words.mips > mips, Repair::TooManyMips);
    let single = Layout::single(format.block(), size);
    Ok((shape, Layout { is_planar: format.is_planar(), layers, mips, missing_faces, ..single }))
}

fn declared_shape(words: &Words, repairs: &mut Repairs) -> Result<Shape, DdsError> {
    let has_cube_cap = words.caps2.contains(Caps2::CUBEMAP);
    let Some(dx10) = words.dx10 else {
        let has_volume_cap = words.caps2.contains(Caps2::VOLUME);
        let has_depth_flag = words.flags.contains(HeaderFlags::DEPTH);
        let is_deep = words.size.z > 1;
        return Ok(if has_cube_cap && !(has_volume_cap && is_deep) {
            Shape::Cube
        } else if has_volume_cap || has_depth_flag && is_deep {
            repairs.note_if(!(has_volume_cap && has_depth_flag), Repair::MissingFlags);
            Shape::Volume
        } else {
            Shape::D2
        });
    };
    let has_cube_flag = dx10.flags & MiscFlag::TEXTURECUBE.bits() != 0;
    repairs.note_if(dx10.dimension == 0, Repair::ZeroField);
    match Dimension::from_u32(dx10.dimension) {
        None | Some(Dimension::Buffer) => Err(DdsError::InvalidHeader {
            field: "resource dimension",
            found: dx10.dimension,
            expected: "2 (1D), 3 (2D) or 4 (3D)",
        }),
        Some(Dimension::Texture3D) => Ok(Shape::Volume),
        _ if has_cube_cap || has_cube_flag => {
            repairs.note_if(has_cube_cap != has_cube_flag, Repair::MissingFlags);
            Ok(Shape::Cube)
        }
        Some(Dimension::Texture1D) => Ok(Shape::D1),
        Some(Dimension::Texture2D | Dimension::Unknown) => Ok(Shape::D2),
    }
}

/// A bit for each face that the caps name. Only a single cube can lack some.
fn present_faces(words: &Words, layers: u32, repairs: &mut Repairs) -> u8 {
    let faces = (words.caps2.bits() / Caps2::CUBEMAP_POSITIVEX.bits()) as u8 & ALL_FACES;
    if faces != 0 && layers == 6 {
        return faces;
    }
    repairs.note_if(faces != ALL_FACES, Repair::MissingFlags);
    ALL_FACES
}
