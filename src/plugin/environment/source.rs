//! Getting a sky's image to the thread that bakes it, without a long frame or a copy that stays behind.
//!
//! A panorama of 4096x2048 has 128 MiB, in main memory and again on the GPU. If only the lights hold its
//! handle and it has a file, it is taken, and one texel stands in until it is needed again. Any other
//! is copied a part in each frame.

use bevy::prelude::*;

use super::is_cube;

/// Copying this many bytes takes a few milliseconds.
const BYTES_PER_FRAME: usize = 4 << 20;

const PLACEHOLDER: Option<&str> = Some("stands in for a sky that was baked");

pub fn is_placeholder(image: &Image) -> bool {
    image.texture_descriptor.label == PLACEHOLDER
}

/// Takes a source that nothing else needs, unless it is a cube, which is its own skybox.
pub fn take(images: &mut Assets<Image>, id: AssetId<Image>) -> Option<Image> {
    images.get(id).filter(|image| !is_cube(image) && !is_placeholder(image))?;
    let mut placeholder = Image::default();
    placeholder.texture_descriptor.label = PLACEHOLDER;
    Some(std::mem::replace(images.get_mut(id)?.into_inner(), placeholder))
}

/// Adds one frame's part to `copied`, and gives the copy of the image once that is whole.
pub fn copy_part(image: &mut Image, copied: &mut Vec<u8>) -> Option<Image> {
    let Some(data) = &image.data else { return Some(image.clone()) };
    copied.truncate(data.len());
    let rest = &data[copied.len()..];
    copied.reserve_exact(rest.len());
    copied.extend_from_slice(&rest[..rest.len().min(BYTES_PER_FRAME)]);
    if copied.len() < data.len() {
        return None;
    }
    let data = image.data.take();
    let copy = Image { data: Some(std::mem::take(copied)), ..image.clone() };
    image.data = data;
    Some(copy)
}
