//! A detailed picture, and files of any size made by repeating its blocks.

use bevy::prelude::*;
use bevy_dds::{EncodeFormat, EncodeSettings, encode_image, inspect};
use ddsfile::{AlphaMode, D3D10ResourceDimension, Dds, DxgiFormat, NewDxgiParams};
use wgpu_types::{Extent3d, TextureDimension, TextureFormat};

use crate::detail::detail;

pub struct Input {
    format: DxgiFormat,
    data: Vec<u8>,
}

impl Input {
    pub fn encoded(format: EncodeFormat) -> Self {
        Self::of(&picture(1024, 1024), format)
    }

    pub fn opaque(format: EncodeFormat) -> Self {
        let mut picture = picture(1024, 1024);
        picture.data.iter_mut().flatten().skip(3).step_by(4).for_each(|alpha| *alpha = 255);
        Self::of(&picture, format)
    }

    fn of(picture: &Image, format: EncodeFormat) -> Self {
        let mut settings = EncodeSettings::default();
        (settings.format, settings.mips) = (format, false);
        let file = encode_image(picture, &settings).unwrap();
        let format = inspect(&file).unwrap().dxgi_format().unwrap();
        Self { format, data: Dds::read(&file[..]).unwrap().data }
    }

    /// The blocks of all the pictures, at least `len` bytes of them. Each repeat has other bytes
    /// with the same statistics, so that a packer finds no more in it than in real art.
    pub fn unrepeated<'a>(pictures: impl Iterator<Item = &'a Image>, len: usize) -> Self {
        let mut settings = EncodeSettings::default();
        (settings.format, settings.mips) = (EncodeFormat::Bc7, false);
        let blocks =
            |picture| Dds::read(&encode_image(picture, &settings).unwrap()[..]).unwrap().data;
        let once = Vec::from_iter(pictures.flat_map(blocks));
        let repeats =
            (0..len.div_ceil(once.len())).flat_map(|n| once.iter().map(move |byte| byte ^ n as u8));
        Self { format: DxgiFormat::BC7_UNorm_sRGB, data: repeats.collect() }
    }

    /// What is in these texels does not change the time that they take.
    pub fn plain(format: DxgiFormat) -> Self {
        Self { format, data: (0..=255).collect() }
    }

    pub fn file(&self, side: u32, mips: u32) -> Vec<u8> {
        let header = NewDxgiParams {
            width: side,
            height: side,
            depth: None,
            format: self.format,
            mipmap_levels: Some(mips),
            array_layers: None,
            caps2: None,
            is_cubemap: false,
            resource_dimension: D3D10ResourceDimension::Texture2D,
            alpha_mode: AlphaMode::Straight,
        };
        let (mut dds, mut file) = (Dds::new_dxgi(header).unwrap(), Vec::new());
        dds.data.iter_mut().zip(self.data.iter().cycle()).for_each(|(byte, value)| *byte = *value);
        dds.write(&mut file).unwrap();
        file
    }
}

/// The same 1024x1024 texels, repeated or cut to this size.
pub fn picture(width: u32, height: u32) -> Image {
    let texel = |i: u32| detail((uvec2(i % 1024, i / 1024).as_vec2() + 0.5) / 1024.0);
    let tile: Vec<_> = (0..1 << 20)
        .map(|i| texel(i).to_array().map(|value| (value * 255.0).round() as u8))
        .collect();
    let texels = (0..height).flat_map(|y| (0..width).map(move |x| y % 1024 * 1024 + x % 1024));
    let size = Extent3d { width, height, depth_or_array_layers: 1 };
    Image::new(
        size,
        TextureDimension::D2,
        texels.flat_map(|i| tile[i as usize]).collect(),
        TextureFormat::Rgba8UnormSrgb,
        default(),
    )
}
