//! Other decoders, each asked for the layout that it has nearest to the stored one.

use block_compression::{BC6HSettings, BC7Settings, CompressionVariant as Variant, decode};
use dds::{ColorFormat, DecodeOptions, ImageViewMut, Size};
use ddsfile::{DxgiFormat, DxgiFormat::*};
use half::f16;

use crate::measure::{Column, Contender};

pub fn reads_blocks(format: DxgiFormat) -> bool {
    matches!(format as u32, 71 | 72 | 74 | 75 | 77 | 78 | 80 | 83 | 95 | 96 | 98 | 99)
}

pub fn decoders(format: DxgiFormat, side: u32, blocks: &[u8]) -> Vec<Contender<'_>> {
    let mut decoders: Vec<Contender> =
        vec![(Column::Dds, Box::new(move || with_dds(format, side, blocks)))];
    if reads_blocks(format) {
        decoders.push((Column::Bcdec, Box::new(move || with_bcdec(format, side as usize, blocks))));
    }
    // It has no signed formats.
    if reads_blocks(format) && format != BC6H_SF16 {
        decoders.push((
            Column::BlockCompression,
            Box::new(move || with_block_compression(format, side, blocks)),
        ));
    }
    decoders
}

fn with_dds(format: DxgiFormat, side: u32, mut blocks: &[u8]) -> Vec<u8> {
    let code = dds::header::DxgiFormat::try_from(format as u32).unwrap();
    let color = match format {
        BC4_UNorm => ColorFormat::GRAYSCALE_U8,
        BC5_UNorm => ColorFormat::RGB_U8,
        BC6H_UF16 | BC6H_SF16 => ColorFormat::RGB_F32,
        _ => ColorFormat::RGBA_U8,
    };
    let mut texels = vec![0; (side * side) as usize * usize::from(color.bytes_per_pixel())];
    let view = ImageViewMut::new(&mut texels, Size::new(side, side), color).unwrap();
    dds::decode(
        &mut blocks,
        view,
        dds::Format::from_dxgi(code).unwrap(),
        &DecodeOptions::default(),
    )
    .unwrap();
    texels
}

fn with_bcdec(format: DxgiFormat, side: usize, blocks: &[u8]) -> Vec<u8> {
    fn each<const BLOCK: usize>(
        side: usize,
        texel: usize,
        blocks: &[u8],
        decode: impl Fn(&[u8], &mut [u8], usize),
    ) -> Vec<u8> {
        let mut texels = vec![0; side * side * texel];
        for (blocks, rows) in
            blocks.chunks_exact(side / 4 * BLOCK).zip(texels.chunks_exact_mut(4 * side * texel))
        {
            for (x, block) in blocks.chunks_exact(BLOCK).enumerate() {
                decode(block, &mut rows[4 * x * texel..], side * texel);
            }
        }
        texels
    }
    match format {
        BC1_UNorm | BC1_UNorm_sRGB => each::<8>(side, 4, blocks, bcdec_rs::bc1),
        BC2_UNorm | BC2_UNorm_sRGB => each::<16>(side, 4, blocks, bcdec_rs::bc2),
        BC3_UNorm | BC3_UNorm_sRGB => each::<16>(side, 4, blocks, bcdec_rs::bc3),
        BC4_UNorm => {
            each::<8>(side, 1, blocks, |block, out, pitch| bcdec_rs::bc4(block, out, pitch, false))
        }
        BC5_UNorm => {
            each::<16>(side, 2, blocks, |block, out, pitch| bcdec_rs::bc5(block, out, pitch, false))
        }
        BC6H_UF16 | BC6H_SF16 => each::<16>(side, 6, blocks, |block, out, pitch| {
            bcdec_rs::bc6h_half(
                block,
                bytemuck::cast_slice_mut(out),
                pitch / 2,
                format == BC6H_SF16,
            );
        }),
        _ => each::<16>(side, 4, blocks, bcdec_rs::bc7),
    }
}

fn with_block_compression(format: DxgiFormat, side: u32, blocks: &[u8]) -> Vec<u8> {
    let variant = match format {
        BC1_UNorm | BC1_UNorm_sRGB => Variant::BC1,
        BC2_UNorm | BC2_UNorm_sRGB => Variant::BC2,
        BC3_UNorm | BC3_UNorm_sRGB => Variant::BC3,
        BC4_UNorm => Variant::BC4,
        BC5_UNorm => Variant::BC5,
        BC6H_UF16 => Variant::BC6H(BC6HSettings::basic()),
        _ => Variant::BC7(BC7Settings::alpha_basic()),
    };
    let mut texels = vec![0; (side * side) as usize * if format == BC6H_UF16 { 8 } else { 4 }];
    if format == BC6H_UF16 {
        decode::decompress_blocks_as_rgba16f(
            variant,
            side,
            side,
            blocks,
            bytemuck::cast_slice_mut::<_, f16>(&mut texels),
        );
    } else {
        decode::decompress_blocks_as_rgba8(variant, side, side, blocks, &mut texels);
    }
    texels
}
