//! Valid files of every format and shape, and settings of every kind, from a seed.
//!
//! The fuzzer starts from these too.

use bevy_dds::{ColorSpace, DdsSettings, NormalMap};
use fastrand::Rng;

use super::file::*;

/// One empty file for each way to name a format.
pub fn formats() -> Vec<File> {
    let dx10 = (0..200).filter(|&code| dxgi_block(code).is_some()).map(File::dx10_code);
    let small_blocks =
        [b"DXT1", b"ATI1", b"BC4U", b"BC4S", b"ETC ", b"ETC1", b"ETC2", b"ETCP", b"ATC "]
            .map(|code| File::four_cc(code, [4, 4, 8]));
    let large_blocks = [
        b"DXT2", b"DXT3", b"DXT4", b"DXT5", b"RXGB", b"ATI2", b"A2XY", b"BC5U", b"BC5S", b"BC6H",
        b"BC7L", b"BC7\0", b"ETCA", b"AS44", b"xGBR", b"RxBG", b"RBxG", b"xRBG", b"RGxB", b"xGxR",
        b"A2D5", b"ATCA", b"ATCI",
    ]
    .map(|code| File::four_cc(code, [4, 4, 16]));
    let pairs = [b"RGBG", b"GRGB", b"UYVY", b"YUY2"].map(|code| File::four_cc(code, [2, 1, 4]));
    let numeric = [
        (36, 8),
        (110, 8),
        (111, 2),
        (112, 4),
        (113, 8),
        (114, 4),
        (115, 8),
        (116, 16),
        (117, 2),
        (82, 4),
    ]
    .map(|(code, bytes)| File::numeric(code, bytes));
    let masks = [
        (RGBA, 32, [0xff_0000, 0xff00, 0xff, 0xff00_0000]),
        (RGB, 32, [0xff, 0xff00, 0xff_0000, 0]),
        (RGB, 24, [0xff_0000, 0xff00, 0xff, 0]),
        (RGBA, 32, [0x3ff, 0xf_fc00, 0x3ff0_0000, 0xc000_0000]),
        (RGB, 32, [0xffff, 0xffff_0000, 0, 0]),
        (RGB, 32, [0x7ff, 0x3f_f800, 0xffc0_0000, 0]),
        (RGB, 32, [0xf_ffff, 0xfff0_0000, 0, 0]),
        (RGB, 16, [0xf800, 0x7e0, 0x1f, 0]),
        (RGBA, 16, [0xe0, 0x1c, 0x3, 0xff00]),
        (RGB, 8, [0xe0, 0x1c, 0x3, 0]),
        (ALPHA, 8, [0, 0, 0, 0xff]),
        (LUMINANCE, 8, [0xff, 0, 0, 0]),
        (LUMINANCE, 16, [0xffff, 0, 0, 0]),
        (LUMINANCE_ALPHA, 8, [0xf, 0, 0, 0xf0]),
        (LUMINANCE_ALPHA, 16, [0xff, 0, 0, 0xff00]),
        (BUMP, 16, [0xff, 0xff00, 0, 0]),
        (BUMP, 32, [0xffff, 0xffff_0000, 0, 0]),
        (BUMP_LUMINANCE, 16, [0x1f, 0x3e0, 0xfc00, 0]),
        (DEPTH_BUFFER, 16, [0, 0xffff, 0, 0]),
        (DEPTH_BUFFER, 32, [8, 0xffff_ff00, 0xff, 0]),
        (PALETTE, 8, [0; 4]),
        (PALETTE | 1, 16, [0, 0, 0, 0xff00]),
    ]
    .map(|(flags, bits, masks)| File::masks(flags, bits, masks));
    let dxt5 = || File::four_cc(b"DXT5", [4, 4, 16]);
    let others = [
        File::four_cc(b"AS:5", [10, 5, 16]),
        File::palette_4(),
        dxt5().set(word::BIT_COUNT, u32::from_le_bytes(*b"RBxG")),
        dxt5().set(word::BIT_COUNT, u32::from_le_bytes(*b"A2D5")),
        File::four_cc(b"DXT3", [4, 4, 16]).or(word::PIXEL_FLAGS, NORMAL_MAP),
        masks[0].clone().or(word::PIXEL_FLAGS, NORMAL_MAP),
        dxt5().by_gimp(199_004, b"YCG1"),
        dxt5().by_gimp(199_004, b"YCG2"),
        masks[0].clone().by_gimp(199_004, b"AEXP"),
        masks[3].clone().by_gimp(199_004, &[0; 4]),
        File::four_cc(b"ATI2", [4, 4, 16]).by_gimp(199_002, &[0; 4]),
    ];
    let four_ccs = small_blocks.into_iter().chain(large_blocks).chain(pairs).chain(numeric);
    dx10.chain(four_ccs).chain(masks).chain(others).collect()
}

/// `format` in some shape and size, with random texels.
pub fn file(format: &File, rng: &mut Rng) -> File {
    let [width, height] = [format.block[0], format.block[1]]
        .map(|unit| if rng.bool() { unit * rng.u32(1..6) } else { rng.u32(1..40) });
    let count = if format.is_dx10 && rng.bool() { rng.u32(2..4) } else { 1 };
    let mut file = match rng.u8(..5) {
        0 if format.is_dx10 => format.clone().size(width, 1).one_d().array(count),
        1 => format.clone().size(width, width).cube().array(count),
        2 => format.clone().size(width, height).volume(rng.u32(1..7)),
        _ => format.clone().size(width, height).array(count),
    };
    let longest = [word::WIDTH, word::HEIGHT, word::DEPTH]
        .map(|word| file.words[word])
        .into_iter()
        .max()
        .unwrap();
    if rng.u8(..4) > 0 {
        file = file.mips(rng.u32(1..=longest.ilog2() + 1));
    }
    file = file.set(word::ALPHA_MODE, rng.u32(..5)).random(rng.u64(..));
    let palette = (0..file.palette_len()).map(|_| rng.u8(..));
    file.data.splice(..0, palette);
    file
}

/// Changes a few words of the header, and may cut the file.
pub fn mutate(mut file: File, rng: &mut Rng) -> Vec<u8> {
    for _ in 0..rng.u8(..4) {
        let word = [rng.usize(1..12), rng.usize(19..29), rng.usize(32..37)][rng.usize(..3)];
        let old = file.words[word];
        file.words[word] = [
            0,
            u32::MAX,
            1 << rng.u32(..32),
            old ^ 1 << rng.u32(..32),
            old / 2,
            rng.u32(..200),
            rng.u32(..),
        ][rng.usize(..7)];
    }
    let mut bytes = file.bytes();
    if rng.u8(..3) == 0 {
        bytes.truncate(rng.usize(..bytes.len()));
    }
    bytes
}

pub fn settings(rng: &mut Rng) -> DdsSettings {
    let mut settings = DdsSettings::default();
    settings.color_space =
        [ColorSpace::Auto, ColorSpace::Srgb, ColorSpace::Linear, ColorSpace::FromFile]
            [rng.usize(..4)];
    settings.normal_map =
        [NormalMap::No, NormalMap::No, NormalMap::Standard, NormalMap::Dxt5nm][rng.usize(..4)];
    settings.max_size = rng.bool().then(|| rng.u32(..40));
    settings.skip_mips = [0, 0, 1, 2, u32::MAX][rng.usize(..5)];
    for flag in [
        &mut settings.always_decode,
        &mut settings.keep_luminance_channels,
        &mut settings.keep_float32,
        &mut settings.trust_10_bit_masks,
        &mut settings.straight_alpha,
        &mut settings.six_layers_as_cube,
        &mut settings.flip_vertically,
        &mut settings.recompress,
        &mut settings.ati2_y_first,
    ] {
        *flag = rng.bool();
    }
    settings.single_rgba8 = rng.u8(..4) == 0;
    settings
}

/// Panics unless the image has exactly the bytes that its descriptor needs, and one that wgpu allows.
pub fn assert_sound(image: &bevy::image::Image) {
    let descriptor = &image.texture_descriptor;
    let (size, format) = (descriptor.size, descriptor.format);
    assert!(size.width > 0 && size.height > 0 && size.depth_or_array_layers > 0, "{descriptor:?}");
    assert_eq!(size.physical_size(format), size, "the top level is whole blocks");
    assert!(
        (1..=size.max_mips(descriptor.dimension)).contains(&descriptor.mip_level_count),
        "{descriptor:?}"
    );
    let level =
        |mip| format.theoretical_memory_footprint(size.mip_level_size(mip, descriptor.dimension));
    let needed: u64 = (0..descriptor.mip_level_count).map(level).sum();
    assert_eq!(image.data.as_ref().map(|data| data.len() as u64), Some(needed), "{descriptor:?}");
}
