//! The debug label of the textures that this crate makes, which goes wherever an `Image` is cloned to.
//!
//! This relies on Bevy leaving `texture_descriptor.label` alone when it extracts, reinterprets or
//! reloads an image, and on its own loaders setting none.

use bevy::{ecs::intern::Interner, image::Image};
use wgpu_types::TextureDataOrder::{self, LayerMajor, MipMajor};

pub const LABEL: &str = "DDS texture";
const BEFORE_HEIGHT: &str = "DDS texture of height ";

/// Whether this crate made the texture that has this label.
pub fn is_ours(label: Option<&str>) -> bool {
    label.is_some_and(|label| label.starts_with(LABEL))
}

/// Whether this crate made the image.
pub fn is_dds(image: &Image) -> bool {
    is_ours(image.texture_descriptor.label)
}

/// Marks a single picture with mips, which a game may yet turn into an array in two ways. If it cuts
/// the picture into layers, the data is mip by mip. If it appends other pictures' data, that is layer
/// by layer. Only the height that the picture had tells these apart, so the label keeps it.
pub fn mark_single_picture(image: &mut Image) {
    static LABELS: Interner<str> = Interner::new();
    let label = LABELS.intern(&format!("{BEFORE_HEIGHT}{}", image.height()));
    image.texture_descriptor.label = Some(label.0);
    // Without the plugin, this guess stands.
    image.data_order = if image.height() > image.width() { MipMajor } else { LayerMajor };
}

fn loaded_height(image: &Image) -> Option<u32> {
    image.texture_descriptor.label?.strip_prefix(BEFORE_HEIGHT)?.parse().ok()
}

/// Whether it was a single picture with mips, and has been cut into layers since.
pub fn is_cut(image: &Image) -> bool {
    let layers = image.texture_descriptor.size.depth_or_array_layers;
    layers > 1 && loaded_height(image) == Some(image.height().saturating_mul(layers))
}

/// The order that the data has, which `data_order` may not say once a game has made layers.
pub fn data_order(image: &Image) -> TextureDataOrder {
    let was_guessed_to_be_cut = loaded_height(image).is_some_and(|height| height > image.width());
    match is_cut(image) {
        true => MipMajor,
        false if was_guessed_to_be_cut && image.texture_descriptor.array_layer_count() > 1 => {
            LayerMajor
        }
        false => image.data_order,
    }
}
