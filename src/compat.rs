//! All that differs between Bevy 0.19 and 0.20. The package in `bevy-0.20/` sets `bevy_next`.

#[cfg(feature = "gltf")]
use bevy::gltf::{GltfLoader, GltfPlugin, extensions::GltfExtensionHandlers};
use bevy::image::ImageLoaderSettings;
#[cfg(feature = "sprite")]
use bevy::sprite_render::AlphaMode2d;
#[cfg(all(feature = "sprite", not(bevy_next)))]
pub use bevy::sprite_render::SpriteMaterial;
#[cfg(all(feature = "sprite", bevy_next))]
pub use bevy::sprite_render::SpriteMeshMaterial as SpriteMaterial;

/// Whether a grey picture is to load as one channel, or as two with its alpha.
#[cfg(bevy_next)]
pub fn keeps_grey_channels(settings: &ImageLoaderSettings) -> bool {
    !settings.expand_grayscale
        || settings.texture_format.is_some_and(|format| format.components() <= 2)
}

#[cfg(not(bevy_next))]
pub fn keeps_grey_channels(_: &ImageLoaderSettings) -> bool {
    false
}

/// Bevy's loader as `plugin` sets it up, but for what the device decides.
#[cfg(feature = "gltf")]
pub fn gltf_loader(plugin: &GltfPlugin, extensions: &GltfExtensionHandlers) -> GltfLoader {
    GltfLoader {
        supported_compressed_formats: bevy::image::CompressedImageFormats::NONE,
        custom_vertex_attributes: plugin.custom_vertex_attributes.clone(),
        default_sampler: Default::default(),
        default_convert_coordinates: plugin.convert_coordinates,
        extensions: extensions.0.clone(),
        default_skinned_mesh_bounds_policy: plugin.skinned_mesh_bounds_policy,
        #[cfg(bevy_next)]
        default_mesh_compression: plugin.mesh_compression.clone(),
    }
}

/// How a sprite treats alpha.
#[cfg(all(feature = "sprite", bevy_next))]
pub fn sprite_alpha_mode(sprite: &bevy::sprite::Sprite) -> AlphaMode2d {
    use bevy::sprite::SpriteAlphaMode;
    match sprite.alpha_mode {
        SpriteAlphaMode::Opaque => AlphaMode2d::Opaque,
        SpriteAlphaMode::Mask(cutoff) => AlphaMode2d::Mask(cutoff),
        SpriteAlphaMode::Blend => AlphaMode2d::Blend,
    }
}

#[cfg(all(feature = "sprite", not(bevy_next)))]
pub fn sprite_alpha_mode(_: &bevy::sprite::Sprite) -> AlphaMode2d {
    AlphaMode2d::Blend
}
