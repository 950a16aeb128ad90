//! A cube from one picture: a panorama, a cross or a strip.

use std::{borrow::Cow, ops::RangeInclusive};

use bevy::prelude::*;
use fearless_simd::Level;

use super::{EncodeError, facts::Picture, source::Source};
use crate::{Shape, kernels::resample::Row, read::pixels::zeroed};

/// The columns and rows of a picture, and the place of each face: +X, -X, +Y, -Y, +Z, -Z.
type Net = ([u32; 2], [[u32; 2]; 6]);

/// The width of a panorama over its height. One that is not 2:1 is taken to cover the whole sky all the
/// same. 3:2 and 3:1 are more often six or three faces side by side.
const PANORAMAS: RangeInclusive<f32> = 1.55..=2.6;

/// Cells whose texels differ by less than this on average have the same background.
const ALIKE: f32 = 0.02;

/// It has -Z upside down.
const UPRIGHT_CROSS: Net = ([3, 4], [[2, 1], [0, 1], [1, 0], [1, 2], [1, 1], [1, 3]]);
const NETS: [Net; 4] = [
    ([4, 3], [[2, 1], [0, 1], [1, 0], [1, 2], [1, 1], [3, 1]]),
    UPRIGHT_CROSS,
    ([6, 1], [[0, 0], [1, 0], [2, 0], [3, 0], [4, 0], [5, 0]]),
    ([1, 6], [[0, 0], [0, 1], [0, 2], [0, 3], [0, 4], [0, 5]]),
];

/// Makes six layers of a cross or a strip. Says whether the picture now has the faces of a cube, or else
/// is a panorama.
pub fn cut_into_faces(picture: &mut Picture) -> Result<bool, EncodeError> {
    let source = Source::new(picture)?;
    let UVec3 { x: width, y: height, .. } = source.layout.size;
    if source.shape == Shape::Cube || source.layout.layers == 6 && width == height {
        return Ok(true);
    }
    let is_single = picture.image.texture_descriptor.size.depth_or_array_layers == 1;
    let fits =
        |&&([columns, rows], _): &&Net| width % columns == 0 && width / columns * rows == height;
    // Upright, it could be nothing but a cross.
    let net = NETS.iter().find(fits).filter(|net| net.0 != [4, 3] || is_cross(&source));
    let proportions = width as f32 / height as f32;
    let is_panorama =
        PANORAMAS.contains(&proportions) || 3 * u64::from(width) == 4 * u64::from(height);
    match net {
        Some(net) if is_single => {
            let side = width / net.0[0];
            picture.image = Cow::Owned(source.image_of(uvec3(side, side, 6), cut(&source, net)?));
            Ok(true)
        }
        None if is_single && is_panorama => Ok(false),
        _ => Err(EncodeError::NoCube {
            reason: format!(
                "{width}x{height} is not a panorama (about 2:1), cross (4:3 or 3:4), strip (6:1 or 1:6) or cube of six square faces"
            ),
        }),
    }
}

fn cut(source: &Source, net: &Net) -> Result<Vec<u8>, EncodeError> {
    let (mut places, mut turns) = (net.1, [0; 6]);
    let side = source.layout.size.x / net.0[0];
    let find = |cells: [[u32; 2]; 4]| odd_one_out(source, side, cells);
    if *net == UPRIGHT_CROSS {
        turns[5] = 2;
        let arms = [0, 2].map(|column| find([0, 1, 2, 3].map(|row| [column, row])));
        if arms.into_iter().all(|row| row.is_some_and(|row| row != 1)) {
            let reason = "this layout of a cross is not a known one; put its arms in the second row, or give six pictures";
            return Err(EncodeError::NoCube { reason: reason.into() });
        }
    } else if net.0 == [4, 3] {
        // Up and down may adjoin any side, as in a T, and are then turned to match it.
        let [up, down] = [0, 2].map(|row| find([0, 1, 2, 3].map(|column| [column, row])));
        (places[2][0], places[3][0]) = (up.or(down).unwrap_or(1), down.or(up).unwrap_or(1));
        (turns[2], turns[3]) = ((places[2][0] + 3) % 4, (5 - places[3][0]) % 4);
    }
    let mut surface = source.surface(0, 0)?;
    let (texel_bytes, len) = (surface.plain.texel_bytes(), side as usize);
    let mut faces = zeroed(6 * len * len * texel_bytes)?;
    for ((face, [column, row]), turns) in
        faces.chunks_mut(len * len * texel_bytes).zip(places).zip(turns)
    {
        for y in 0..len {
            let texels =
                &surface.texels(row * side + y as u32, 0)[column as usize * len * texel_bytes..];
            for (x, texel) in texels.chunks(texel_bytes).take(len).enumerate() {
                // Each quarter turn is against the clock.
                let (x, y) = (0..turns).fold((x, y), |(x, y), _| (y, len - 1 - x));
                face[(y * len + x) * texel_bytes..][..texel_bytes].copy_from_slice(texel);
            }
        }
    }
    Ok(faces)
}

/// The texels at these places, for each of some rows.
fn sample(source: &Source, places: impl IntoIterator<Item = (u32, Vec<u32>)>) -> Vec<Vec4> {
    let Ok(mut surface) = source.surface(0, 0) else { return Vec::new() };
    let mut row = Row::new(surface.size.x as usize, Level::new());
    Vec::from_iter(places.into_iter().flat_map(|(y, columns)| {
        surface.read(y, 0, &mut row);
        Vec::from_iter(columns.into_iter().map(|x| Vec4::from(row.texel(x as usize))))
    }))
}

/// Eight places along the side of the cell with this column or row.
fn places_in(cell: u32, side: u32) -> Vec<u32> {
    (0..8).map(|sample| cell * side + (2 * sample + 1) * side / 16).collect()
}

fn sample_cell(source: &Source, side: u32, [column, row]: [u32; 2]) -> Vec<Vec4> {
    sample(source, places_in(row, side).into_iter().map(|y| (y, places_in(column, side))))
}

fn distance(a: &[Vec4], b: &[Vec4]) -> f32 {
    a.iter().zip(b).map(|(a, b)| (*a - *b).abs().max_element()).sum::<f32>() / a.len() as f32
}

/// Whether a picture of 4:3 is a cross and no panorama: its corners have one background, or else its
/// up and down faces meet the sides when they are folded.
fn is_cross(source: &Source) -> bool {
    let side = source.layout.size.x / 4;
    let cells = |row| [0, 1, 2, 3].map(|column| sample_cell(source, side, [column, row]));
    let (outer, sides) = ([cells(0), cells(2)].concat(), cells(1).concat());
    // A night sky is dark all over, and a bright one in HDR has no limit.
    let brightness =
        sides.iter().map(|it| it.truncate().max_element()).sum::<f32>() / sides.len() as f32;
    let are_alike = |a: &[Vec4], b: &[Vec4]| distance(a, b) <= ALIKE.min(0.1 * brightness);
    // One of the six unused cells may have a caption.
    let has_background =
        outer.iter().any(|a| outer.iter().filter(|b| are_alike(a, b)).count() >= 5);
    let meets = |row: u32, edge: u32, [own, other]: [u32; 2], is_reversed: bool| {
        let along = sample(source, places_in(row, side).into_iter().map(|y| (y, vec![own])));
        let mut across = sample(source, [(edge, places_in(other, side))]);
        if is_reversed {
            across.reverse();
        }
        distance(&along, &across) <= 0.05 * brightness
    };
    let (left, right) = ([side, 0], [2 * side - 1, 2]);
    has_background
        || meets(0, side, left, false)
            && meets(0, side, right, true)
            && meets(2, 2 * side - 1, left, true)
            && meets(2, 2 * side - 1, right, false)
}

/// Which of four cells has a face, if the other three look like the same background.
fn odd_one_out(source: &Source, side: u32, cells: [[u32; 2]; 4]) -> Option<u32> {
    let cells = cells.map(|cell| sample_cell(source, side, cell));
    let distance = |a: usize, b: usize| distance(&cells[a], &cells[b]);
    (0..4).find(|&odd| {
        let [a, b, c] = [1, 2, 3].map(|step| (odd as usize + step) % 4);
        let among_others = distance(a, b).max(distance(b, c));
        among_others < ALIKE && distance(odd as usize, a) > 4.0 * among_others + 0.004
    })
}
