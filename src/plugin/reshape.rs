//! The layers, view and usage that a game has given an image, which its reloads need too.

use bevy::prelude::*;
use wgpu_types::{
    Extent3d, TextureDimension, TextureFormat, TextureUsages, TextureViewDimension as View,
};

/// The view that Bevy makes of an image.
pub fn view_of(image: &Image) -> View {
    let descriptor = &image.texture_descriptor;
    let stated = image.texture_view_descriptor.as_ref().and_then(|view| view.dimension);
    stated.unwrap_or(match descriptor.dimension {
        TextureDimension::D1 => View::D1,
        TextureDimension::D2 if descriptor.array_layer_count() == 1 => View::D2,
        TextureDimension::D2 => View::D2Array,
        TextureDimension::D3 => View::D3,
    })
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Reshape {
    pub view: View,
    pub usage: TextureUsages,
    cut: Cut,
    /// Not every format can be written by the GPU.
    format: TextureFormat,
}

/// How a single picture was cut into layers by `Image::reinterpret_stacked_2d_as_array`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Cut {
    Not,
    /// As many as there are.
    Squares,
    Layers(u32),
}

impl Reshape {
    pub const WRITING: TextureUsages =
        TextureUsages::STORAGE_BINDING.union(TextureUsages::RENDER_ATTACHMENT);

    /// What the game has done to make `image` of `loaded`, if anything.
    pub fn between(loaded: &Image, image: &Image) -> Option<Self> {
        let (before, after) = (&loaded.texture_descriptor, &image.texture_descriptor);
        let cut = match after.size.depth_or_array_layers {
            layers if layers == 1 || before.size.depth_or_array_layers > 1 => Cut::Not,
            _ if image.width() == image.height() => Cut::Squares,
            layers => Cut::Layers(layers),
        };
        let (view, usage) = (view_of(image), after.usage);
        let is_changed = view != view_of(loaded) || usage != before.usage;
        is_changed.then_some(Self { view, usage, cut, format: after.format })
    }

    pub fn fits(self, image: &Image) -> bool {
        self.size_for(image).is_some()
    }

    pub fn apply(self, image: &mut Image) {
        if let Some(size) = self.size_for(image) {
            (image.texture_descriptor.size, image.texture_descriptor.usage) = (size, self.usage);
            image.texture_descriptor.dimension = self.view.compatible_texture_dimension();
            image.texture_view_descriptor.get_or_insert_default().dimension = Some(self.view);
        }
    }

    fn size_for(self, image: &Image) -> Option<Extent3d> {
        let descriptor = &image.texture_descriptor;
        let mut size = descriptor.size;
        if self.cut != Cut::Not && view_of(image) == View::D2 {
            let layers = match self.cut {
                Cut::Layers(layers) => layers,
                _ => size.height.is_multiple_of(size.width).then(|| size.height / size.width)?,
            };
            size.height = size.height.is_multiple_of(layers).then(|| size.height / layers)?;
            size.depth_or_array_layers = layers;
        }
        let (is_square, layers) = (size.width == size.height, size.depth_or_array_layers);
        let has_view = match (descriptor.dimension, self.view) {
            (TextureDimension::D2, View::D2Array) => true,
            (TextureDimension::D2, View::Cube) => is_square && layers == 6,
            (TextureDimension::D2, View::CubeArray) => is_square && layers.is_multiple_of(6),
            (TextureDimension::D2, View::D3) => self.cut != Cut::Not,
            _ => view_of(image) == self.view,
        };
        let has_usage = !self.usage.intersects(Self::WRITING) || descriptor.format == self.format;
        (has_view && has_usage).then_some(size)
    }
}
