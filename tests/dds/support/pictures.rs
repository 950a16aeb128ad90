//! Images to encode, and ways to look at the files.

use bevy::prelude::*;
use bevy_dds::{EncodeFormat as F, *};
use wgpu::{Extent3d, TextureDimension as D, TextureFormat as T, TextureViewDimension as V};

use super::{EVERYTHING, data, settings};

pub const COLOR: T = T::Rgba8UnormSrgb;
pub const FORMATS: [F; 8] =
    [F::Auto, F::Bc1, F::Bc3, F::Bc4, F::Bc5, F::Bc6h, F::Bc7, F::Uncompressed];

pub fn options(change: impl FnOnce(&mut EncodeSettings)) -> EncodeSettings {
    let mut settings = default();
    change(&mut settings);
    settings
}

pub fn painted<const N: usize>(
    format: T,
    [width, height, count]: [u32; 3],
    paint: impl Fn(u32, u32, u32) -> [u8; N],
) -> Image {
    let size = Extent3d { width, height, depth_or_array_layers: count };
    let texels = (0..width * height * count)
        .flat_map(|i| paint(i % width, i / width % height, i / width / height));
    Image::new(size, D::D2, texels.collect(), format, default())
}

pub fn floats(texel: [f32; 4]) -> [u8; 16] {
    bytemuck::cast(texel)
}

pub fn shaped(mut image: Image, dimension: D, view: Option<V>) -> Image {
    image.texture_descriptor.dimension = dimension;
    image.texture_view_descriptor =
        Some(wgpu::TextureViewDescriptor { dimension: view, ..default() });
    image
}

pub fn as_stored(file: &[u8]) -> Image {
    decode_image(
        file,
        &settings(|settings| settings.color_space = ColorSpace::FromFile),
        &EVERYTHING,
    )
    .unwrap()
}

/// The first layer of a mip, as RGBA8.
pub fn mip(file: &[u8], mip: u32) -> Vec<[u8; 4]> {
    let settings = settings(|settings| (settings.single_rgba8, settings.skip_mips) = (true, mip));
    data(&decode_image(file, &settings, &DeviceSupport::MINIMAL).unwrap()).as_chunks().0.to_vec()
}

pub fn plain(image: &Image, change: impl FnOnce(&mut EncodeSettings)) -> Vec<u8> {
    let mut settings = options(change);
    settings.format = F::Uncompressed;
    encode_image(image, &settings).unwrap()
}

/// A normal map of round bumps, whose vectors have this length.
pub fn bumps(x: u32, y: u32, length: f32) -> [u8; 4] {
    let normal =
        vec3((x as f32 * 0.4).sin() * 0.6, (y as f32 * 0.7).cos() * 0.6, 1.0).normalize() * length;
    (normal * 127.5 + 128.0).extend(255.0).to_array().map(|value| value as u8)
}

/// An opaque picture that is as slow to decode and to encode as any.
pub fn noise(side: u32) -> image::RgbImage {
    let mut random = fastrand::Rng::with_seed(1);
    image::RgbImage::from_fn(side, side, |_, _| [(); 3].map(|()| random.u8(..)).into())
}
