//! The pictures to encode, by kind.

use std::{
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
};

use bevy::prelude::*;
use wgpu_types::TextureFormat;

pub type Kinds = BTreeMap<String, Vec<Image>>;

/// Those in `folder` are of the kind `photo`, and those in a folder within it have its name.
pub fn read(folder: &Path) -> Kinds {
    let mut kinds = Kinds::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            let name = path.file_name().unwrap().to_string_lossy().into();
            kinds.insert(name, read(&path).into_values().flatten().collect());
        } else if let Ok(picture) = bevy_dds::read_picture(&fs::read(path).unwrap(), &default()) {
            kinds.entry("photo".into()).or_default().push(as_peers_take_it(picture));
        }
    }
    kinds
}

/// Every file below `folder`.
pub fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut all = Vec::from_iter(
        paths.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }),
    );
    all.sort();
    all
}

/// RGBA of bytes or of 16-bit floats.
fn as_peers_take_it(mut picture: Image) -> Image {
    assert_eq!(picture.size() % 4, UVec2::ZERO, "the peers need whole blocks");
    let format = &mut picture.texture_descriptor.format;
    if *format == TextureFormat::Rgba32Float {
        *format = TextureFormat::Rgba16Float;
        let half =
            |bytes| half::f16::from_f32(f32::from_le_bytes(bytes).min(65504.0)).to_le_bytes();
        picture.data =
            picture.data.map(|data| data.as_chunks().0.iter().copied().flat_map(half).collect());
    }
    picture
}

/// A square of `side` texels, in which `picture` repeats.
pub fn tiled(picture: &Image, side: u32) -> Image {
    let (mut tiled, data) = (picture.clone(), picture.data.as_ref().unwrap());
    let pitch = data.len() / picture.height() as usize;
    let len = pitch / picture.width() as usize * side as usize;
    let rows = data.chunks(pitch).cycle().take(side as usize);
    tiled.data = Some(rows.flat_map(|row| row.iter().cycle().take(len)).copied().collect());
    let size = &mut tiled.texture_descriptor.size;
    (size.width, size.height) = (side, side);
    tiled
}
