//! Files to load, games to load them in, and ways to look at the result.

pub mod archive;
#[cfg(feature = "cli")]
pub mod counting;
pub mod expected;
pub mod file;
#[cfg(feature = "cli")]
pub mod folder;
mod game;
pub mod generate;
mod gpu;
pub mod logs;
pub mod model;
pub mod packing;
#[cfg(feature = "cli")]
pub mod painted_model;
#[cfg(feature = "encode")]
pub mod pictures;
pub mod processing;
pub mod readback;
mod scene;
pub mod source;
#[cfg(feature = "cli")]
pub mod studio;
mod swiftshader;
mod texels;

use bevy::prelude::*;
use bevy_dds::{DdsError, DdsSettings, DeviceSupport, decode_image};
use wgpu::Features;

pub use expected::is_near;
pub use file::*;
pub use game::Game;
pub use gpu::Gpu;
pub use scene::unlit;
pub use swiftshader::with_swiftshader;

/// A device with every feature, for the tests that need no real one.
pub const EVERYTHING: DeviceSupport = DeviceSupport::MINIMAL.with_features(Features::all());

pub const PHONE: DeviceSupport = DeviceSupport::MINIMAL
    .with_features(Features::TEXTURE_COMPRESSION_ASTC.union(Features::TEXTURE_COMPRESSION_ETC2));

/// The root of the checkout, whichever of its two packages is being tested.
pub fn repository() -> &'static std::path::Path {
    let package = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    package.ancestors().find(|folder| folder.join("tests/dds").exists()).unwrap()
}

pub fn decode(file: &File, device: &DeviceSupport) -> Result<Image, DdsError> {
    decode_image(&file.bytes(), &DdsSettings::default(), device)
}

pub fn settings(change: impl FnOnce(&mut DdsSettings)) -> DdsSettings {
    let mut settings = DdsSettings::default();
    change(&mut settings);
    settings
}

pub fn data(image: &Image) -> &[u8] {
    image.data.as_deref().expect("the image has data")
}

pub fn view_of(image: &Image) -> Option<wgpu::TextureViewDimension> {
    image.texture_view_descriptor.as_ref().and_then(|view| view.dimension)
}

#[track_caller]
pub fn assert_mentions(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in: {text}");
    }
}

/// A PNG of 2x2 texels in one colour.
pub fn png(color: [u8; 4]) -> Vec<u8> {
    let size = wgpu::Extent3d { width: 2, height: 2, depth_or_array_layers: 1 };
    let image = Image::new_fill(
        size,
        wgpu::TextureDimension::D2,
        &color,
        wgpu::TextureFormat::Rgba8UnormSrgb,
        default(),
    );
    let mut bytes = std::io::Cursor::new(Vec::new());
    let format = bevy::image::ImageFormat::Png.as_image_crate_format().unwrap();
    image.try_into_dynamic().unwrap().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}
