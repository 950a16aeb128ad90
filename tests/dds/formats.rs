//! What a shader reads from each format. The values are worked out from the specifications.

use bevy_dds::{
    DeviceSupport,
    ddsfile::{AlphaMode, D3DFormat, FourCC},
    inspect,
};
use wgpu::TextureFormat as T;

use crate::support::{Dxgi::*, *};

/// A name, a file, and its last texel in the first row.
type Case = (&'static str, File, [f32; 4]);

fn check(cases: Vec<Case>) {
    for gpu in Gpu::BOTH {
        let mut game = Game::new(gpu);
        let handles = game.load_all(cases.iter().map(|(_, file, _)| file.bytes()));
        for ((name, _, expected), handle) in cases.iter().zip(handles) {
            let top = game.read(&handle.unwrap()).remove(0);
            let found = top.at(top.size.x - 1, 0, 0);
            assert!(
                is_near(found, *expected, 0.0045),
                "{name} on {gpu:?}: {found:?}, not {expected:?}"
            );
        }
    }
}

fn texel(flags: u32, bits: u32, masks: [u32; 4], value: u32) -> File {
    File::masks(flags, bits, masks).with(&value.to_le_bytes()[..bits as usize / 8])
}

fn raw<T: bytemuck::NoUninit>(values: &[T]) -> Vec<u8> {
    bytemuck::cast_slice(values).to_vec()
}

const THIRD: f32 = 1.0 / 3.0;

#[test]
#[rustfmt::skip]
fn rgb_masks_scale_each_channel_to_its_full_range() {
    check(vec![
        ("A8R8G8B8", texel(RGBA, 32, [0xff_0000, 0xff00, 0xff, 0xff00_0000], 0xcc33_6699), [0.2, 0.4, 0.6, 0.8]),
        ("X8R8G8B8", texel(RGB, 32, [0xff_0000, 0xff00, 0xff, 0], 0x0033_6699), [0.2, 0.4, 0.6, 1.0]),
        ("mask without flag", texel(RGB, 32, [0xff_0000, 0xff00, 0xff, 0xff00_0000], 0x0033_6699), [0.2, 0.4, 0.6, 1.0]),
        ("A8B8G8R8", texel(RGBA, 32, [0xff, 0xff00, 0xff_0000, 0xff00_0000], 0xcc99_6633), [0.2, 0.4, 0.6, 0.8]),
        ("X8B8G8R8", texel(RGB, 32, [0xff, 0xff00, 0xff_0000, 0], 0x0099_6633), [0.2, 0.4, 0.6, 1.0]),
        ("R8G8B8A8", texel(RGBA, 32, [0xff00_0000, 0xff_0000, 0xff00, 0xff], 0x3366_99cc), [0.2, 0.4, 0.6, 0.8]),
        ("R8G8B8", texel(RGB, 24, [0xff_0000, 0xff00, 0xff, 0], 0x33_6699), [0.2, 0.4, 0.6, 1.0]),
        ("G16R16", texel(RGB, 32, [0xffff, 0xffff_0000, 0, 0], 0x6666_3333), [0.2, 0.4, 0.0, 1.0]),
        ("A2B10G10R10 by D3DX", texel(RGBA, 32, [0x3ff0_0000, 0xf_fc00, 0x3ff, 0xc000_0000], 0x4000_03ff), [1.0, 0.0, 0.0, THIRD]),
        ("A2R10G10B10 by D3DX", texel(RGBA, 32, [0x3ff, 0xf_fc00, 0x3ff0_0000, 0xc000_0000], 0x4000_03ff), [0.0, 0.0, 1.0, THIRD]),
        ("X2R10G10B10", texel(RGB, 32, [0x3ff0_0000, 0xf_fc00, 0x3ff, 0], 0x3ff), [0.0, 0.0, 1.0, 1.0]),
        ("R5G6B5", texel(RGB, 16, [0xf800, 0x7e0, 0x1f, 0], 0xfaa1), [1.0, THIRD, 1.0 / 31.0, 1.0]),
        ("A1R5G5B5", texel(RGBA, 16, [0x7c00, 0x3e0, 0x1f, 0x8000], 0x7c01), [1.0, 0.0, 1.0 / 31.0, 0.0]),
        ("X1R5G5B5", texel(RGB, 16, [0x7c00, 0x3e0, 0x1f, 0], 0x03e0), [0.0, 1.0, 0.0, 1.0]),
        ("A4R4G4B4", texel(RGBA, 16, [0xf00, 0xf0, 0xf, 0xf000], 0xc369), [0.2, 0.4, 0.6, 0.8]),
        ("X4R4G4B4", texel(RGB, 16, [0xf00, 0xf0, 0xf, 0], 0x0369), [0.2, 0.4, 0.6, 1.0]),
        ("A8R3G3B2", texel(RGBA, 16, [0xe0, 0x1c, 0x3, 0xff00], 0xcce5), [1.0, 1.0 / 7.0, THIRD, 0.8]),
        ("G12R20", texel(RGB, 32, [0xf_ffff, 0xfff0_0000, 0, 0], 0x6663_3333), [0.2, 0.4, 0.0, 1.0]),
        ("R32", texel(RGB, 32, [u32::MAX, 0, 0, 0], 2.5f32.to_bits()), [2.5, 0.0, 0.0, 1.0]),
    ]);
}

#[test]
#[rustfmt::skip]
fn luminance_alpha_palettes_and_bumps_read_as_documented() {
    let palette = |indices: &[u8]| [&[0; 8][..], &[0x33, 0x66, 0x99, 0xcc], &[0; 1012], indices].concat();
    check(vec![
        ("A8", texel(ALPHA, 8, [0, 0, 0, 0xff], 0x33), [0.0, 0.0, 0.0, 0.2]),
        ("L8", texel(LUMINANCE, 8, [0xff, 0, 0, 0], 0x33), [0.2, 0.2, 0.2, 1.0]),
        ("L8 as RGB", texel(RGB, 8, [0xff, 0, 0, 0], 0x33), [0.2, 0.2, 0.2, 1.0]),
        ("L16", texel(LUMINANCE, 16, [0xffff, 0, 0, 0], 0x3333), [0.2, 0.2, 0.2, 1.0]),
        ("A8L8", texel(LUMINANCE_ALPHA, 16, [0xff, 0, 0, 0xff00], 0xcc33), [0.2, 0.2, 0.2, 0.8]),
        ("A8L8 as RGB", texel(RGBA, 16, [0xff, 0, 0, 0xff00], 0xcc33), [0.2, 0.2, 0.2, 0.8]),
        ("A4L4", texel(LUMINANCE_ALPHA, 8, [0xf, 0, 0, 0xf0], 0xc3), [0.2, 0.2, 0.2, 0.8]),
        ("P8", File::masks(PALETTE, 8, [0; 4]).with(palette(&[2])), [0.2, 0.4, 0.6, 0.8]),
        ("A8P8", File::masks(PALETTE | 1, 16, [0, 0, 0, 0xff00]).with(palette(&[2, 0x33])), [0.2, 0.4, 0.6, 0.2]),
        ("V8U8", texel(BUMP, 16, [0xff, 0xff00, 0, 0], 0x817f), [1.0, -1.0, 0.0, 1.0]),
        ("Q8W8V8U8", texel(BUMP, 32, [0xff, 0xff00, 0xff_0000, 0xff00_0000], 0x8100_817f), [1.0, -1.0, 0.0, -1.0]),
        ("V16U16", texel(BUMP, 32, [0xffff, 0xffff_0000, 0, 0], 0x8000_4000), [0.5, -1.0, 0.0, 1.0]),
        ("L6V5U5", texel(BUMP_LUMINANCE, 16, [0x1f, 0x3e0, 0xfc00, 0], 0x560f), [THIRD, 1.0, 0.0, 1.0]),
        ("X8L8V8U8", texel(BUMP_LUMINANCE, 32, [0xff, 0xff00, 0xff_0000, 0], 0x33_807f), [0.2, 1.0, 0.0, 1.0]),
        ("A2W10V10U10", texel(BUMP | 1, 32, [0x3ff0_0000, 0xf_fc00, 0x3ff, 0xc000_0000], 0x4008_01ff), [1.0, 0.0, 0.5, THIRD]),
        ("CxV8U8", File::numeric(117, 2).with([76, 0]), [0.6, 0.0, 0.8, 1.0]),
    ]);
}

#[test]
#[rustfmt::skip]
fn numeric_codes_and_dxgi_formats_without_a_twin_read_as_documented() {
    let halves = [0x3800u16, 0xc000, 0x4400, 0x3c00];
    let floats = [0.5f32, -2.0, 4.0, 1.0];
    // Alpha 0x33, and pure blue.
    let rxgb = [&[0x33, 0x33, 0, 0, 0, 0, 0, 0][..], &bc1_block(BLUE)].concat();
    // A void-extent block, which is one colour.
    let astc = raw(&[0xfdfcu16, 0xffff, 0xffff, 0xffff, 0x3333, 0x6666, 0x9999, 0xcccc]);
    check(vec![
        ("36", File::numeric(36, 8).with(raw(&[0x3333u16, 0x6666, 0x9999, 0xcccc])), [0.2, 0.4, 0.6, 0.8]),
        ("110", File::numeric(110, 8).with(raw(&[32767i16, -32768, 16384, 0])), [1.0, -1.0, 0.5, 0.0]),
        ("111", File::numeric(111, 2).with(raw(&halves[..1])), [0.5, 0.0, 0.0, 1.0]),
        ("112", File::numeric(112, 4).with(raw(&halves[..2])), [0.5, -2.0, 0.0, 1.0]),
        ("113", File::numeric(113, 8).with(raw(&halves)), floats),
        ("114", File::numeric(114, 4).with(raw(&floats[..1])), [0.5, 0.0, 0.0, 1.0]),
        ("115", File::numeric(115, 8).with(raw(&floats[..2])), [0.5, -2.0, 0.0, 1.0]),
        ("116", File::numeric(116, 16).with(raw(&floats)), floats),
        ("RGB32 float", File::dx10(R32G32B32_Float).size(3, 1).with(raw(&[&[9.0; 6], &floats[..3]].concat())), floats),
        ("RGB32 sint", File::dx10(R32G32B32_SInt).with(raw(&[7, -8, 9])), [7.0, -8.0, 9.0, 1.0]),
        ("RGB32 uint", File::dx10(R32G32B32_UInt).with(raw(&[7, 8, 9])), [7.0, 8.0, 9.0, 1.0]),
        ("XR_BIAS", File::dx10(R10G10B10_XR_Bias_A2_UNorm).with(raw(&[1u32 << 30 | 894 << 20 | 384 << 10 | 129])), [-0.5, 0.0, 1.0, THIRD]),
        ("A4B4G4R4", File::dx10_code(191).with(raw(&[0x369cu16])), [0.2, 0.4, 0.6, 0.8]),
        ("R1", File::dx10(R1_UNorm).size(10, 1).with([0, 0b0100_0000]), [1.0; 4]),
        ("typeless unorm", File::dx10(R16_Typeless).with([0x33, 0x33]), [0.2, 0.0, 0.0, 1.0]),
        ("typeless float", File::dx10(R32G32_Typeless).with(raw(&floats[..2])), [0.5, -2.0, 0.0, 1.0]),
        ("D16", File::dx10(D16_UNorm).with([0x33, 0x33]), [0.2, 0.0, 0.0, 1.0]),
        ("D32", File::dx10(D32_Float).with(raw(&[0.25f32])), [0.25, 0.0, 0.0, 1.0]),
        ("RXGB", File::four_cc(b"RXGB", [4, 4, 16]).size(4, 4).with(rxgb), [0.2, 0.0, 1.0, 1.0]),
        ("ASTC", File::dx10(ASTC_6x5_UNorm).size(6, 5).with(astc), [0.2, 0.4, 0.6, 0.8]),
    ]);
}

#[test]
#[rustfmt::skip]
fn pairs_and_video_formats_read_as_rgb() {
    let pair = |code, bytes: [u8; 4]| File::four_cc(code, [2, 1, 4]).size(2, 1).with(bytes);
    // BT.601's red is Y 81.48, U 90.2, V 240.
    let (red, [y, u, v]) = ([1.0, 0.0, 0.0, 1.0], [20859u16, 23092, 61440]);
    let red8 = [0.998, 0.0, 0.0, 1.0];
    check(vec![
        ("RGBG", pair(b"RGBG", [0x33, 0, 0x99, 0x66]), [0.2, 0.4, 0.6, 1.0]),
        ("GRGB", pair(b"GRGB", [0, 0x33, 0x66, 0x99]), [0.2, 0.4, 0.6, 1.0]),
        ("YUY2", pair(b"YUY2", [16, 90, 81, 240]), red8),
        ("UYVY", pair(b"UYVY", [90, 16, 240, 81]), red8),
        ("AYUV", File::dx10(AYUV).with([240, 90, 81, 0x33]), [0.998, 0.0, 0.0, 0.2]),
        ("NV12", File::dx10(NV12).size(2, 2).with([16, 81, 16, 16, 90, 240]), red8),
        ("P010", File::dx10(P010).size(2, 2).with(raw(&[0, y, 0, 0, u, v])), red),
        ("Y216", File::dx10(Y216).size(2, 1).with(raw(&[0, u, y, v])), red),
        ("Y416", File::dx10(Y416).with(raw(&[u, y, v, 0xffff])), red),
        ("Y410", File::dx10(Y410).with(raw(&[3u32 << 30 | 960 << 20 | 326 << 10 | 361])), red),
    ]);
}

#[test]
fn masks_of_more_than_eight_bits_keep_their_precision() {
    let image =
        decode(&texel(RGB, 32, [0x7ff, 0x3f_f800, 0xffc0_0000, 0], 1), &EVERYTHING).unwrap();
    assert_eq!(
        (image.texture_descriptor.format, data(&image)),
        (T::Rgba16Unorm, &raw(&[32u16, 0, 0, 0xffff])[..])
    );
}

#[test]
fn each_four_cc_is_its_dxgi_format() {
    let aliases = [
        (BC1_UNorm, &[b"DXT1"][..]),
        (BC2_UNorm, &[b"DXT2", b"DXT3"]),
        (BC3_UNorm, &[b"DXT4", b"DXT5"]),
        (BC4_UNorm, &[b"ATI1", b"BC4U"]),
        (BC4_SNorm, &[b"BC4S"]),
        (BC5_UNorm, &[b"ATI2", b"A2XY", b"BC5U"]),
        (BC5_SNorm, &[b"BC5S"]),
        (BC6H_UF16, &[b"BC6H"]),
        (BC7_UNorm, &[b"BC7L", b"BC7\0"]),
    ];
    for (format, codes) in aliases {
        let modern = File::dx10(format).size(8, 8).random(1);
        for code in codes {
            let legacy = File::four_cc(code, modern.block).size(8, 8).random(1);
            assert_eq!(
                decode(&legacy, &EVERYTHING).unwrap(),
                decode(&modern, &EVERYTHING).unwrap()
            );
        }
    }
}

#[test]
fn floats_that_cannot_be_filtered_saturate_with_a_warning() {
    let mut game = Game::new(Gpu::Weak);
    let handle = game.load_as(
        "saturating.dds",
        &File::dx10(R32G32_Float).with(raw(&[1e9f32, f32::NEG_INFINITY])),
    );
    assert_eq!(game.read(&handle)[0].texels, [[65504.0, -65504.0, 0.0, 1.0]]);
    assert_mentions(&logs::about("saturating.dds")[0], &["WARN", "keep_float32"]);
}

#[test]
fn colour_is_srgb_but_normals_and_bumps_are_linear() {
    let is_srgb = |file: File| {
        decode(&file.size(4, 4).random(1), &DeviceSupport::MINIMAL)
            .unwrap()
            .texture_descriptor
            .format
            .is_srgb()
    };
    assert!(
        is_srgb(File::rgba8())
            && is_srgb(File::bc1())
            && is_srgb(File::masks(LUMINANCE, 8, [0xff, 0, 0, 0]))
    );
    assert!(!is_srgb(File::bc1().or(word::PIXEL_FLAGS, 0x8000_0000)));
    assert!(!is_srgb(File::four_cc(b"RXGB", [4, 4, 16])));
    assert!(!is_srgb(File::masks(BUMP_LUMINANCE, 32, [0xff, 0xff00, 0xff_0000, 0])));
}

#[test]
fn inspect_speaks_in_the_words_of_ddsfile() {
    let info = inspect(&File::four_cc(b"DXT4", [4, 4, 16]).random(1).bytes()).unwrap();
    assert_eq!((info.format_name(), info.four_cc()), ("DXT4", Some(FourCC(FourCC::DXT4))));
    assert_eq!((info.dxgi_format(), info.d3d_format()), (Some(BC3_UNorm), Some(D3DFormat::DXT4)));
    assert_eq!(info.alpha_mode(), AlphaMode::PreMultiplied);

    let info = inspect(&File::dx10(BC7_UNorm_sRGB).set(word::ALPHA_MODE, 0xf003).random(1).bytes())
        .unwrap();
    assert_eq!(
        (info.format_name(), info.is_tagged_srgb(), info.alpha_mode()),
        ("BC7_UNORM_SRGB", true, AlphaMode::Opaque)
    );

    let name = |masks| inspect(&texel(RGB, 16, masks, 0).bytes()).unwrap().format_name().to_owned();
    assert_eq!(
        [name([0xf800, 0x7e0, 0x1f, 0]), name([0x1f, 0x7e0, 0xf800, 0])],
        ["R5G6B5", "B5G6R5 in 16 bits"]
    );
}
