//! Finding the pictures and models of an asset source.

use std::path::PathBuf;

use bevy::{asset::io::AssetSource, tasks::futures_lite::StreamExt};

use crate::names::has_extension;

pub const PICTURES: &[&str] = &["png", "jpg", "jpeg", "tga", "hdr"];
pub const MODELS: &[&str] = &["glb", "gltf"];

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
