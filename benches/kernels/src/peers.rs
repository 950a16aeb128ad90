//! Other decoders, each asked for the layout that it has nearest to the stored one.

use block_compression::{BC6HSettings, BC7Settings, CompressionVariant as Variant, decode};
use dds::{ColorFormat, DecodeOptions, ImageViewMut, Size};
use half::f16;
use rusty_dds::{DdsView, SubresourceId};

use bevy_dds_kernels::Bcn;

use crate::{Texture, timing::Contender};

pub fn decoders(texture: &Texture) -> Vec<Contender<'_>> {
    let mut decoders: Vec<Contender> = vec![
        ("dds", Box::new(|| with_dds(texture))),
        ("bcdec_rs", Box::new(|| with_bcdec(texture))),
        ("rusty_dds", Box::new(|| with_rusty_dds(texture))),
    ];
    // It has no signed formats.
    if texture.format != (Bcn::Bc6h { signed: true }) {
        decoders.push(("block_compression", Box::new(|| with_block_compression(texture))));
    }
    decoders
}

fn with_dds(texture: &Texture) -> Vec<u8> {
    let Texture { width, height, .. } = *texture;
    let color = match texture.format {
        Bcn::Bc4 { .. } => ColorFormat::GRAYSCALE_U8,
        Bcn::Bc5 { .. } => ColorFormat::RGB_U8,
        Bcn::Bc6h { .. } => ColorFormat::RGB_F32,
        _ => ColorFormat::RGBA_U8,
    };
    let mut texels = vec![0; width * height * usize::from(color.bytes_per_pixel())];
    let view = ImageViewMut::new(&mut texels, Size::new(width as u32, height as u32), color);
    let options = DecodeOptions::default();
    dds::decode(&mut texture.blocks(), view.unwrap(), texture.dds_format, &options).unwrap();
    texels
}

fn with_bcdec(texture: &Texture) -> Vec<u8> {
    fn each<const BLOCK: usize>(
        texture: &Texture,
        texel: usize,
        decode: impl Fn(&[u8], &mut [u8], usize),
    ) -> Vec<u8> {
        let pitch = texture.width * texel;
        let mut texels = vec![0; pitch * texture.height];
        let block_rows = texture.blocks().chunks_exact(texture.width / 4 * BLOCK);
        for (blocks, rows) in block_rows.zip(texels.chunks_exact_mut(4 * pitch)) {
            for (x, block) in blocks.chunks_exact(BLOCK).enumerate() {
                decode(block, &mut rows[4 * x * texel..], pitch);
            }
        }
        texels
    }
    match texture.format {
        Bcn::Bc1 => each::<8>(texture, 4, bcdec_rs::bc1),
        Bcn::Bc2 => each::<16>(texture, 4, bcdec_rs::bc2),
        Bcn::Bc3 => each::<16>(texture, 4, bcdec_rs::bc3),
        Bcn::Bc4 { .. } => each::<8>(texture, 1, |a, b, pitch| bcdec_rs::bc4(a, b, pitch, false)),
        Bcn::Bc5 { .. } => each::<16>(texture, 2, |a, b, pitch| bcdec_rs::bc5(a, b, pitch, false)),
        Bcn::Bc6h { signed } => each::<16>(texture, 6, |block, out, pitch| {
            bcdec_rs::bc6h_half(block, bytemuck::cast_slice_mut(out), pitch / 2, signed);
        }),
        Bcn::Bc7 => each::<16>(texture, 4, bcdec_rs::bc7),
    }
}

fn with_block_compression(texture: &Texture) -> Vec<u8> {
    let (width, height, blocks) = (texture.width as u32, texture.height as u32, texture.blocks());
    let variant = match texture.format {
        Bcn::Bc1 => Variant::BC1,
        Bcn::Bc2 => Variant::BC2,
        Bcn::Bc3 => Variant::BC3,
        Bcn::Bc4 { .. } => Variant::BC4,
        Bcn::Bc5 { .. } => Variant::BC5,
        Bcn::Bc6h { .. } => Variant::BC6H(BC6HSettings::basic()),
        Bcn::Bc7 => Variant::BC7(BC7Settings::alpha_basic()),
    };
    let mut texels = vec![0; texture.width * texture.height * texture.format.texel_bytes().max(4)];
    if let Bcn::Bc6h { .. } = texture.format {
        let halves = bytemuck::cast_slice_mut::<_, f16>(&mut texels);
        decode::decompress_blocks_as_rgba16f(variant, width, height, blocks, halves);
    } else {
        decode::decompress_blocks_as_rgba8(variant, width, height, blocks, &mut texels);
    }
    texels
}

/// In strips, since it starts threads for a larger part of a BC7 texture.
fn with_rusty_dds(texture: &Texture) -> Vec<u8> {
    const ROWS: usize = 8;
    let (view, top) = (DdsView::parse(&texture.file).unwrap(), SubresourceId::new(0, 0, 0));
    let is_hdr = matches!(texture.format, Bcn::Bc6h { .. });
    let row_bytes = 4 * texture.width * if is_hdr { 16 } else { 4 };
    let mut texels = vec![0; row_bytes * texture.height / 4];
    for (i, strip) in texels.chunks_mut(ROWS * row_bytes).enumerate() {
        let rows = (i * ROWS) as u32..(i * ROWS + strip.len() / row_bytes) as u32;
        if is_hdr {
            view.decode_block_rows_f32_into(top, rows, bytemuck::cast_slice_mut(strip)).unwrap();
        } else {
            view.decode_block_rows_into(top, rows, strip).unwrap();
        }
    }
    texels
}
