//! Finding the pictures of an asset source.

use std::path::{Path, PathBuf};

use bevy::{asset::io::AssetSource, tasks::futures_lite::StreamExt};

const EXTENSIONS: [&str; 5] = ["png", "jpg", "jpeg", "tga", "hdr"];

/// Bevy tells extensions apart by case.
pub fn extensions() -> impl Iterator<Item = String> {
    EXTENSIONS.into_iter().flat_map(|lower| {
        [lower.into(), lower.to_uppercase(), lower[..1].to_uppercase() + &lower[1..]]
    })
}

fn is_picture(path: &Path) -> bool {
    path.extension()
        .is_some_and(|found| EXTENSIONS.iter().any(|known| found.eq_ignore_ascii_case(known)))
}

/// A folder that cannot be read is left for Bevy to report.
pub async fn find(source: &AssetSource) -> Vec<PathBuf> {
    let (reader, mut folders, mut pictures) = (source.reader(), vec![PathBuf::new()], Vec::new());
    while let Some(folder) = folders.pop() {
        let Ok(mut paths) = reader.read_directory(&folder).await else { continue };
        while let Some(path) = paths.next().await {
            if reader.is_directory(&path).await.unwrap_or(false) {
                folders.push(path);
            } else if is_picture(&path) {
                pictures.push(path);
            }
        }
    }
    pictures.sort();
    pictures
}
