//! The benchmark's own picture, in each BC format.

use bevy_dds_kernel_race::Texture;
use block_compression::{BC6HSettings, BC7Settings, CompressionVariant as Variant, encode};
use dds::Format;
use glam::vec2;
use half::f16;

use crate::detail::detail;

const SIDE: u32 = 1024;

pub fn encoded() -> [(&'static str, Texture); 7] {
    let centre = |i| (vec2((i % SIDE) as f32, (i / SIDE) as f32) + 0.5) / SIDE as f32;
    let channels: Vec<_> = (0..SIDE * SIDE).flat_map(|i| detail(centre(i)).to_array()).collect();
    let bytes: Vec<_> = channels.iter().map(|channel| (channel * 255.0).round() as u8).collect();
    let bright: Vec<_> =
        channels.iter().map(|channel| f16::from_f32((4.0 * channel - 2.0).exp())).collect();
    let formats = [
        ("BC1", Format::BC1_UNORM, Variant::BC1),
        ("BC2", Format::BC2_UNORM, Variant::BC2),
        ("BC3", Format::BC3_UNORM, Variant::BC3),
        ("BC4", Format::BC4_UNORM, Variant::BC4),
        ("BC5", Format::BC5_UNORM, Variant::BC5),
        ("BC6H", Format::BC6H_UF16, Variant::BC6H(BC6HSettings::basic())),
        ("BC7", Format::BC7_UNORM, Variant::BC7(BC7Settings::alpha_basic())),
    ];
    formats.map(|(name, format, variant)| {
        let mut blocks = vec![0; variant.blocks_byte_size(SIDE, SIDE)];
        if format == Format::BC6H_UF16 {
            encode::compress_rgba16(variant, &bright, &mut blocks, SIDE, SIDE, 4 * SIDE);
        } else {
            encode::compress_rgba8(variant, &bytes, &mut blocks, SIDE, SIDE, 4 * SIDE);
        }
        (name, Texture::new(format, SIDE, SIDE, &blocks).expect("the format is known"))
    })
}
