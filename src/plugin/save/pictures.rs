//! Finding the pictures and models of an asset source.

use std::path::{Path, PathBuf};

use bevy::{asset::io::AssetSource, tasks::futures_lite::StreamExt};

pub const PICTURES: &[&str] = &["png", "jpg", "jpeg", "tga", "hdr"];
pub const MODELS: &[&str] = &["glb", "gltf"];

/// Bevy tells extensions apart by case.
pub fn spellings(extensions: &[&str]) -> impl Iterator<Item = String> {
    extensions.iter().flat_map(|&lower| {
        [lower.into(), lower.to_uppercase(), lower[..1].to_uppercase() + &lower[1..]]
    })
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension()
        .is_some_and(|found| extensions.iter().any(|known| found.eq_ignore_ascii_case(known)))
}

/// A folder that cannot be read is left for Bevy to report.
pub async fn find(source: &AssetSource, extensions: &[&str]) -> Vec<PathBuf> {
    let (reader, mut folders, mut pictures) = (source.reader(), vec![PathBuf::new()], Vec::new());
    while let Some(folder) = folders.pop() {
        let Ok(mut paths) = reader.read_directory(&folder).await else { continue };
        while let Some(path) = paths.next().await {
            if reader.is_directory(&path).await.unwrap_or(false) {
                folders.push(path);
            } else if has_extension(&path, extensions) {
                pictures.push(path);
            }
        }
    }
    pictures.sort();
    pictures
}
