//! Telling this crate's images from others, also in the render world, which has only the `Image`.
//!
//! This relies on Bevy leaving `texture_descriptor.label` alone when it extracts, reinterprets or
//! reloads an image, and on its own loaders setting none.

use bevy::image::Image;

use crate::read::plan::LABEL;

/// Whether this crate made the image.
pub fn is_dds(image: &Image) -> bool {
    image.texture_descriptor.label == LABEL
}
