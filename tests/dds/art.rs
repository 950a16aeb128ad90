//! Pictures as artists save them: what each is taken for, and what of it must stay exact.

use bevy::prelude::default;
use bevy_dds::decode_image;
use image::{DynamicImage, ImageBuffer, ImageFormat, Luma, Rgba, Rgba32FImage, RgbaImage};
use wgpu::TextureFormat as T;

use crate::support::{
    folder::*,
    pictures::bumps,
    processing::{BROWN, saved},
    *,
};

fn drawn(paint: impl Fn(u32, u32) -> [u8; 4]) -> Vec<u8> {
    saved(RgbaImage::from_fn(16, 16, |x, y| paint(x, y).into()), ImageFormat::Png)
}

fn stripes(x: u32, _: u32) -> [u8; 4] {
    [[0, 0, 0, 255], [255; 4]][x as usize % 2]
}

/// As a game with no rule gets it.
fn format_in_a_game(folder: &Folder, name: &str) -> T {
    decode_image(&folder.read(name), &default(), &EVERYTHING).unwrap().texture_descriptor.format
}

#[test]
fn names_speak_first_and_then_the_texels() {
    let (color, data, normals) = (T::Bc7RgbaUnormSrgb, T::Bc7RgbaUnorm, T::Bc5RgUnorm);
    let sky = |_, y: u32| [100 + 3 * y as u8, 120 + 3 * y as u8, 235 + y as u8, 255];
    let with_height = |x, y| {
        let [r, g, b, _] = bumps(x, y, 1.0);
        [r, g, b, 10 + 9 * x as u8]
    };
    let cases = [
        ("t1", drawn(|x, y| bumps(x, y, 1.0)), normals),
        ("too short", drawn(|x, y| bumps(x, y, 0.8)), normals),
        ("level", drawn(|_, _| [128, 128, 255, 255]), normals),
        ("lilac", drawn(|_, _| [135, 130, 250, 255]), color),
        ("sky", drawn(sky), color),
        ("water_BaseColor", drawn(|x, y| bumps(x / 4, y / 4, 1.0)), color),
        ("rock_normal", drawn(with_height), data),
        ("button_normal", brown(), color),
        ("rock-Roughness-2k", drawn(stripes), data),
        ("RockAO_01", drawn(stripes), data),
        ("rock.ORM", brown(), data),
        ("height_chart", brown(), color),
        ("chaos", brown(), color),
        ("robot_arm", brown(), color),
        ("brick_arm_1k", brown(), data),
        ("brick_diff_1k", brown(), color),
    ];
    let folder = Folder::with(&[]);
    cases.iter().for_each(|(name, bytes, _)| folder.write(&format!("in/{name}.png"), bytes));
    let words =
        ["8 colour, 4 data, 4 normals, 0 HDR", "RockAO_01.dds: data, since its name has \"ao\""];
    folder.run("convert in out --dry-run", 0, &words);
    assert!(!folder.path("out").exists());
    folder.run("convert in out --verbose", 0, &words);
    for (name, _, expected) in cases {
        assert_eq!(format_in_a_game(&folder, &format!("out/{name}.dds")), expected, "{name}");
    }
    assert_eq!(folder.mip("out/RockAO_01.dds", 1)[0], [128, 128, 128, 255]);
    let heights = folder.mip("out/rock_normal.dds", 0).into_iter().zip((0..16).cycle());
    let miss =
        heights.map(|(texel, x)| f32::from(texel[3].abs_diff(10 + 9 * x))).sum::<f32>() / 256.0;
    assert!(miss < 4.0, "{miss}");
}

#[test]
fn a_normal_map_with_x_in_alpha_keeps_its_x() {
    let swizzled = drawn(|_, _| [255, 130, 0, 200]);
    let folder = Folder::with(&[("swizzled.png", swizzled)]);
    folder.run("convert swizzled.png rock_n.dds --format bc3 --content color --no-mips", 0, &[]);
    let blocks = folder.read("rock_n.dds").split_off(148);
    let unmarked = File::four_cc(b"DXT5", [4, 4, 16]).size(16, 16).with(blocks);
    folder.write("rock_n.dds", &unmarked.bytes());
    folder.write("marked.dds", &unmarked.or(word::PIXEL_FLAGS, 1 << 31).bytes());
    for name in ["marked", "rock_n"] {
        folder.run(&format!("convert {name}.dds out.dds --format bc5"), 0, &[]);
        let [x, y, ..] = folder.mip("out.dds", 2)[0];
        assert!(x == 200 && y.abs_diff(130) <= 1, "{name}: {x}, {y}");
        // Z is what is left of a length of 1.
        folder.run("convert out.dds out.png", 0, &[]);
        folder.assert_shows("out.png", 1, [200, 130, 232, 255]);
    }
}

#[test]
fn sixteen_bits_stay_sixteen_in_both_directions() {
    let terrain = ImageBuffer::from_fn(8, 8, |x, y| Luma([(1001 * x + 7 * y) as u16]));
    let masks = ImageBuffer::from_fn(8, 8, |x, y| {
        Rgba([1001 * x, 7 * y, 40_000, 65_535 - x].map(|value| value as u16))
    });
    for picture in [DynamicImage::from(terrain), masks.into()] {
        let folder = Folder::with(&[("a.png", saved(picture.clone(), ImageFormat::Png))]);
        folder.run("convert a.png a.dds --format uncompressed", 0, &[]);
        assert!(matches!(format_in_a_game(&folder, "a.dds"), T::R16Unorm | T::Rgba16Unorm));
        folder.run("convert a.dds back.png", 0, &[]);
        assert!(image::load_from_memory(&folder.read("back.png")).unwrap() == picture);
    }
}

#[test]
fn hdr_that_bc6h_cannot_hold_stays_uncompressed_and_that_is_said() {
    for (texel, words) in
        [([2.0, 1.0, 0.5, 0.0], "no alpha"), ([-2.0, 1.0, 0.5, 1.0], "no negative")]
    {
        let folder = Folder::with(&[(
            "a.exr",
            saved(Rgba32FImage::from_pixel(4, 4, texel.into()), ImageFormat::OpenExr),
        )]);
        folder.run("convert a.exr a.dds", 0, &["stays uncompressed", words]);
        assert!(folder.read("a.dds").ends_with(bytemuck::bytes_of(&texel)));
    }
}

#[test]
fn files_are_read_as_their_editors_meant_them() {
    let tga = |bits: u8, alpha_bits: u8, texel: &[u8]| {
        [&[0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 4, 0, 4, 0, bits, alpha_bits][..], &texel.repeat(16)]
            .concat()
    };
    let with_extension = |attributes_type: u8| {
        let start = tga(32, 8, &[40, 90, 150, 77]);
        let extension = [&495u16.to_le_bytes()[..], &[0; 492], &[attributes_type]].concat();
        [&start[..], &extension, &(start.len() as u64).to_le_bytes(), b"TRUEVISION-XFILE.\0"]
            .concat()
    };
    let rgbe =
        [&b"#?RGBE\nFORMAT=32-bit_rle_rgbe\n\n-Y 4 +X 4\n"[..], &[156, 52, 11, 127].repeat(16)]
            .concat();
    let files = [
        ("zero_alpha.tga", tga(32, 8, &[40, 90, 150, 0]), BROWN),
        ("claims_alpha.tga", tga(24, 8, &[40, 90, 150]), BROWN),
        ("says_no_alpha.tga", with_extension(0), BROWN),
        ("says_alpha.tga", with_extension(3), [150, 90, 40, 77]),
        ("rgbe.hdr", rgbe, BROWN),
        ("web.webp", saved(flat(4, BROWN), ImageFormat::WebP), BROWN),
        ("scan.TIF", saved(flat(4, BROWN), ImageFormat::Tiff), BROWN),
        ("paint.bmp", saved(flat(4, BROWN), ImageFormat::Bmp), BROWN),
    ];
    let folder = Folder::with(&[("in/sketch.psd", b"8BPS".to_vec()), ("in/notes.txt", vec![])]);
    files.iter().for_each(|(name, bytes, _)| folder.write(&format!("in/{name}"), bytes));
    folder.run("convert in out", 0, &["8 converted", "left out", "sketch.psd"]);
    folder.run("convert out back --to png", 0, &[]);
    for (name, _, color) in files {
        folder.assert_shows(&format!("back/{}.png", name.split_once('.').unwrap().0), 1, color);
    }
}

#[test]
fn a_picture_that_is_cut_short_is_an_error() {
    let picture =
        DynamicImage::from(RgbaImage::from_fn(64, 64, |x, y| bumps(x, y, 1.0).into())).to_rgb8();
    for format in [ImageFormat::Jpeg, ImageFormat::Png, ImageFormat::Tga, ImageFormat::Bmp] {
        let (bytes, name) =
            (saved(picture.clone(), format), format!("cut.{}", format.extensions_str()[0]));
        let folder = Folder::with(&[(&name, bytes[..bytes.len() * 3 / 4].to_vec())]);
        folder.run(&format!("convert {name} out.dds"), 1, &["cut short"]);
        assert_eq!(folder.names_in("."), [name]);
    }
}

#[test]
fn what_a_texconv_user_asks_for_is_done() {
    let folder = Folder::with(&[("glass.png", drawn(|_, _| [255, 55, 0, 128]))]);
    for (options, format, texel) in [
        ("-f BC7_UNORM_SRGB", "BC7_UNORM_SRGB", [255, 55, 0, 128]),
        ("-f bc7_unorm --flip-green", "BC7_UNORM", [255, 200, 0, 128]),
        ("-f DXT3", "DXT3", [255, 55, 0, 136]),
        // Half of the light, and not of the number.
        ("-f R8G8B8A8_UNORM_SRGB --premultiply", "R8G8B8A8_UNORM_SRGB", [188, 38, 0, 128]),
    ] {
        folder.run(&format!("convert glass.png {options}"), 0, &["glass.png -> glass.dds"]);
        assert_eq!(
            (folder.info("glass.dds").format_name(), folder.mip("glass.dds", 1)[0]),
            (format, texel)
        );
    }
    assert_eq!(folder.info("glass.dds").alpha_mode(), bevy_dds::ddsfile::AlphaMode::PreMultiplied);
    folder.run("convert .", 1, &["OUT is missing"]);
}
