//! Making an array or cubes of several pictures.

use std::{
    fs,
    path::{Path, PathBuf},
};

use wgpu_types::TextureDimension;

use super::{
    Error,
    files::{about, with_extension},
    layers::{into_cube, make_equal},
    options::FileOptions,
    report::say,
};
use crate::write::{facts::Picture, picture};

/// What the name of each face may end in, in lower case and without separators. `front` is the face
/// that an unturned camera sees in Bevy's `Skybox`.
const FACES: [&[&str]; 6] = [
    &["px", "posx", "positivex", "xp", "xpos", "xplus", "+x", "x+", "right", "rt"],
    &["nx", "negx", "negativex", "xn", "xneg", "xminus", "-x", "x-", "left", "lf"],
    &["py", "posy", "positivey", "yp", "ypos", "yplus", "+y", "y+", "top", "up"],
    &["ny", "negy", "negativey", "yn", "yneg", "yminus", "-y", "y-", "bottom", "down", "dn"],
    &["pz", "posz", "positivez", "zp", "zpos", "zplus", "+z", "z+", "front", "ft"],
    &["nz", "negz", "negativez", "zn", "zneg", "zminus", "-z", "z-", "back", "bk"],
];

/// The six in the order of their faces, if their names tell it.
fn by_name(paths: &[PathBuf]) -> Option<Vec<PathBuf>> {
    let stems = Vec::from_iter(paths.iter().map(|path| {
        with_extension(path, "").file_name().unwrap_or_default().to_string_lossy().to_lowercase()
    }));
    // The face's word is what is left once an ending that all six share is taken off, such as `_1k`.
    let shared = stems[0]
        .chars()
        .rev()
        .enumerate()
        .take_while(|&(i, last)| stems.iter().all(|stem| stem.chars().rev().nth(i) == Some(last)))
        .count();
    (0..=shared).rev().find_map(|cut| {
        let stems = stems
            .iter()
            .map(|stem| String::from_iter(stem.chars().take(stem.chars().count() - cut)));
        let faces = Vec::from_iter(stems.map(|stem| face_of(&stem)));
        (0..6)
            .map(|face| Some(paths[faces.iter().position(|&found| found == Some(face))?].clone()))
            .collect()
    })
}

/// The face whose longest word ends the stem.
fn face_of(stem: &str) -> Option<usize> {
    let spellings = [stem.replace(['_', ' ', '.'], ""), stem.replace(['_', ' ', '.', '-'], "")];
    let words = FACES
        .iter()
        .enumerate()
        .flat_map(|(face, words)| words.iter().map(move |word| (face, word)));
    let ending =
        words.filter(|(_, word)| spellings.iter().any(|spelling| spelling.ends_with(*word)));
    ending.max_by_key(|(_, word)| word.len()).map(|(face, _)| face)
}

/// Faces that start with +X and -X were put in order by the user, who may have had a reason.
fn in_order(paths: &[PathBuf]) -> Vec<PathBuf> {
    let named = by_name(paths).filter(|named| named[..2] != paths[..2]);
    if let Some(named) = &named {
        let names = Vec::from_iter(named.iter().map(|path| path.display().to_string()));
        say(format!("by their names, +X, -X, +Y, -Y, +Z and -Z are {}", names.join(", ")));
    }
    named.unwrap_or_else(|| paths.to_vec())
}

pub fn assemble(
    inputs: &[PathBuf],
    is_cube: bool,
    options: &FileOptions,
) -> Result<Picture<'static>, Error> {
    let read = |path: &Path| -> Result<Picture<'static>, Error> {
        Ok(picture::read(&fs::read(path)?, options.job(&options.known_use(path)))?)
    };
    let inputs = match inputs {
        [one] if is_cube => {
            return read(one)
                .and_then(|input| Ok(into_cube(input, options.job(&options.known_use(one)))?))
                .map_err(about(one));
        }
        _ if is_cube && !inputs.len().is_multiple_of(6) => {
            let count = inputs.len();
            return Err(
                format!("a cube needs six pictures, not {count}, or one of all faces").into()
            );
        }
        _ if is_cube => inputs.chunks(6).flat_map(in_order).collect(),
        _ => inputs.to_vec(),
    };
    let layer = |path: &Path| -> Result<Picture<'static>, Error> {
        let input = read(path)?;
        let descriptor = &input.image.texture_descriptor;
        if descriptor.dimension != TextureDimension::D2 || descriptor.size.depth_or_array_layers > 1
        {
            return Err("it is not a single 2D picture".into());
        }
        Ok(input)
    };
    let describe = |Picture { image, facts }: &Picture| {
        let (format, mips) =
            (image.texture_descriptor.format, image.texture_descriptor.mip_level_count);
        format!(
            "{}x{} {format:?} with {mips} level(s) and {:?} alpha",
            image.width(),
            image.height(),
            facts.alpha
        )
    };
    let layers = inputs.iter().map(|path| layer(path).map_err(about(path)));
    let mut layers = layers.collect::<Result<Vec<_>, _>>()?;
    if let (Some(most), Some(first)) = (options.settings.max_size, inputs.first()) {
        make_equal(&mut layers, most, options.job(&options.known_use(first)))?;
    }
    let mut layers = inputs.iter().zip(layers);
    let (first, mut whole) = layers.next().ok_or("there is no input")?;
    for (path, input) in layers {
        let (found, expected) = (describe(&input), describe(&whole));
        if found != expected {
            let first = first.display();
            return Err(about(path)(format!(
                "it is {found}, but {first} is {expected}; --max-size makes layers of one shape equal"
            )));
        }
        whole.facts.lacks_alpha &= input.facts.lacks_alpha;
        whole.facts.grey = whole.facts.grey.filter(|&grey| input.facts.grey == Some(grey));
        whole.image.to_mut().data.get_or_insert_default().extend(input.image.data.iter().flatten());
    }
    whole.image.to_mut().texture_descriptor.size.depth_or_array_layers = inputs.len() as u32;
    if is_cube {
        whole.view_as_cubes();
    }
    Ok(whole)
}
