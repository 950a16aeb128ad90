//! Finding the layers of an array or a cube, and giving them their shapes.

use std::{
    fs,
    path::{Path, PathBuf},
};

use bevy::prelude::*;
use fearless_simd::Level;
use wildmatch::WildMatch;

use super::{
    Error,
    files::{DDS, PICTURES, about, has_extension, is_same_file},
};
use crate::{
    EncodeError,
    encode::run_together,
    kernels::resample::{Row, spans},
    read::pixels::zeroed,
    write::{
        Job,
        cube::cut_into_faces,
        facts::Picture,
        sky::{LinearSky, face_pieces},
        source::Source,
        steps::Steps,
        usage::Usage,
    },
};

/// A folder stands for its pictures, and a name with `*` or `?`, which Windows' shells leave as it is,
/// for those that match. They come in the order of their names, with 2 before 10.
pub fn expand(input: &Path, output: Option<&PathBuf>) -> Result<Vec<PathBuf>, Error> {
    let name = input.file_name().unwrap_or_default().to_string_lossy();
    let (folder, pattern) = match input.is_dir() {
        true => (input.join("."), "*"),
        false if !input.exists() && name.contains(['*', '?']) => {
            (input.with_file_name("."), &*name)
        }
        false => return Ok(vec![input.into()]),
    };
    let (pattern, mut found) = (WildMatch::new_case_insensitive(pattern), Vec::new());
    for entry in fs::read_dir(&folder).map_err(about(input))? {
        let name = entry.map_err(about(input))?.file_name();
        let (path, name) =
            (folder.components().collect::<PathBuf>().join(&name), name.to_string_lossy());
        if (has_extension(&path, PICTURES) || has_extension(&path, DDS))
            && pattern.matches(&name)
            && !name.starts_with('.')
            && output.is_none_or(|output| !is_same_file(&path, output))
        {
            found.push(path);
        }
    }
    found.sort_by_cached_key(|path| with_padded_numbers(&path.to_string_lossy().to_lowercase()));
    if found.is_empty() { Err(about(input)("there is no such picture")) } else { Ok(found) }
}

fn with_padded_numbers(name: &str) -> Vec<u8> {
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let padding =
        |run: &[u8]| if run[0].is_ascii_digit() { 20usize.saturating_sub(run.len()) } else { 0 };
    runs.flat_map(|run| [&vec![b'0'; padding(run)][..], run].concat()).collect()
}

/// Makes a cube of a panorama, a cross or a strip. One that is a cube already stays as it is.
pub fn into_cube<'a>(mut picture: Picture<'a>, job: Job) -> Result<Picture<'a>, EncodeError> {
    if !cut_into_faces(&mut picture)? {
        let source = Source::new(&picture)?;
        let (plain, steps) = (source.plain()?, Steps::within(&source, &Usage::new(&source, job)?));
        let side = (source.layout.size.x / 4).next_multiple_of(4).max(4);
        let mut sky = LinearSky::new(Source::new(&picture)?, false, steps)?;
        run_together(sky.linearize())?;
        let mut faces = zeroed(6 * (side as usize).pow(2) * plain.texel_bytes())?;
        let fill = |face, y, dst: &mut [_]| sky.view().face_row(face, y, 0.0, dst);
        run_together(face_pieces(&mut faces, side as usize, plain, steps, fill).collect())?;
        picture = Picture::new(source.image_of(uvec3(side, side, 6), faces), picture.facts);
    }
    picture.view_as_cubes();
    Ok(picture)
}

/// Scales layers of one shape down to the smallest of them, or to `most` if that is less.
pub fn make_equal(layers: &mut [Picture], most: u32, job: Job) -> Result<(), EncodeError> {
    let sizes = Vec::from_iter(layers.iter().map(|layer| layer.image.size()));
    let side = sizes.iter().map(|size| size.max_element()).fold(most, u32::min);
    let fitted = |size: &UVec2| {
        (size.as_vec2() * side as f32 / size.max_element() as f32)
            .round()
            .as_uvec2()
            .max(UVec2::ONE)
    };
    if sizes.iter().any(|size| *size != sizes[0])
        && sizes.iter().all(|size| fitted(size) == fitted(&sizes[0]))
    {
        for layer in layers {
            *layer.image.to_mut() = scaled(&Source::new(layer)?, fitted(&sizes[0]), job)?;
        }
    }
    Ok(())
}

/// The top level, decoded and at another size.
fn scaled(source: &Source, size: UVec2, job: Job) -> Result<Image, EncodeError> {
    let (steps, mut surface) =
        (Steps::within(source, &Usage::new(source, job)?), source.surface(0, 0)?);
    let (from, pitch) = (surface.size, size.x as usize * surface.plain.texel_bytes());
    let [mut read, mut sum, mut row] =
        [from.x, from.x, size.x].map(|it| Row::new(it as usize, Level::new()));
    let mut texels = zeroed(pitch * size.y as usize)?;
    for (y, dst) in (0..).zip(texels.chunks_mut(pitch)) {
        for (number, line) in spans(from.y, size.y, y).enumerate() {
            surface.read(line.index, 0, &mut read);
            steps.before_filter(&mut read);
            sum.blend(&read, line.share, number == 0);
        }
        row.scale_from(&sum);
        steps.after_filter(&mut row);
        surface.plain.write(&row, dst);
    }
    Ok(source.image_of(size.extend(1), texels))
}
