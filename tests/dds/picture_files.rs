//! EXR, TIFF and other files as their editors save them, and files whose headers cannot be true.

use bevy::prelude::default;
use bevy_dds::{EncodeFormat, ddsfile, read_picture};
use exr::prelude::{AnyChannel, AnyChannels, FlatSamples, Image as Exr, WritableImage};
use image::{ImageFormat, Rgb32FImage, RgbaImage};

use crate::support::{folder::*, pictures::*, processing::*, *};

fn exr(side: usize, channels: &[(&str, &dyn Fn(usize) -> f32)]) -> Vec<u8> {
    let channels = channels.iter().map(|(name, paint)| {
        AnyChannel::new(*name, FlatSamples::F32((0..side * side).map(paint).collect()))
    });
    let mut file = std::io::Cursor::new(Vec::new());
    Exr::from_channels((side, side), AnyChannels::sort(channels.collect()))
        .write()
        .to_buffered(&mut file)
        .unwrap();
    file.into_inner()
}

/// An uncompressed one, with these tags besides its size and its one strip.
fn tiff([width, height]: [u16; 2], tags: &[(u16, &[u16])], samples: &[u8]) -> Vec<u8> {
    let own: [(u16, &[u16]); 5] = [
        (256, &[width]),
        (257, &[height]),
        (273, &[8]),
        (278, &[height]),
        (279, &[samples.len() as u16]),
    ];
    let (mut tags, mut body, mut directory) = ([&own, tags].concat(), samples.to_vec(), Vec::new());
    tags.sort();
    body.resize(body.len().next_multiple_of(2), 0);
    for (tag, values) in &tags {
        let mut bytes = bytemuck::cast_slice(values).to_vec();
        if bytes.len() > 4 {
            let offset = (8 + body.len() as u32).to_le_bytes();
            body.append(&mut bytes);
            bytes = offset.into();
        }
        bytes.resize(4, 0);
        directory.extend(
            [&tag.to_le_bytes()[..], &[3, 0], &(values.len() as u32).to_le_bytes(), &bytes]
                .concat(),
        );
    }
    [
        b"II*\0",
        &(8 + body.len() as u32).to_le_bytes()[..],
        &body,
        &(tags.len() as u16).to_le_bytes(),
        &directory,
        &[0; 4],
    ]
    .concat()
}

const BITS: u16 = 258;
const COLORS: u16 = 262;
const CHANNELS: u16 = 277;
const EXTRA: u16 = 338;
const NUMBERS: u16 = 339;

fn floats_of(file: &[u8]) -> Vec<[f32; 4]> {
    bytemuck::pod_collect_to_vec(data(&as_stored(file)))
}

#[test]
fn every_kind_of_exr_and_tiff_gives_its_texels() {
    let one = |tags: &[(u16, &[u16])], samples: &[u8]| tiff([1, 1], tags, samples);
    let palette = Vec::from_iter(
        (0..48).map(|i| [0, 0, 150, 0, 0, 90, 0, 0, 40][i / 16 * 3 + (i % 16).min(2)] * 257),
    );
    let cases = [
        ("grey.exr", exr(1, &[("Y", &|_| 0.5)]), [128, 128, 128, 255]),
        ("any_name.exr", exr(1, &[("depth.Z", &|_| 0.25)]), [64, 64, 64, 255]),
        (
            "layers.exr",
            exr(
                1,
                &[
                    ("AO.R", &|_| 0.0),
                    ("AO.G", &|_| 0.0),
                    ("AO.B", &|_| 0.0),
                    ("View.Combined.R", &|_| 1.0),
                    ("View.Combined.G", &|_| 0.5),
                    ("View.Combined.B", &|_| 0.25),
                ],
            ),
            [255, 128, 64, 255],
        ),
        (
            "float.tif",
            one(&[(BITS, &[32]), (COLORS, &[1]), (NUMBERS, &[3])], &0.25f32.to_le_bytes()),
            [64, 64, 64, 255],
        ),
        (
            "half.tif",
            one(&[(BITS, &[16]), (COLORS, &[1]), (NUMBERS, &[3])], &[0, 0x38]),
            [128, 128, 128, 255],
        ),
        (
            "integer.tif",
            one(&[(BITS, &[32]), (COLORS, &[1])], &0x4040_4040u32.to_le_bytes()),
            [64, 64, 64, 255],
        ),
        (
            "veil.tif",
            one(&[(BITS, &[8, 8]), (COLORS, &[1]), (CHANNELS, &[2]), (EXTRA, &[2])], &[90, 77]),
            [90, 90, 90, 77],
        ),
        ("palette.tif", one(&[(BITS, &[4]), (COLORS, &[3]), (320, &palette)], &[0x20]), BROWN),
        (
            "print.tif",
            one(&[(BITS, &[8; 4]), (COLORS, &[5]), (CHANNELS, &[4])], &[105, 165, 215, 0]),
            BROWN,
        ),
    ];
    for (name, bytes, texel) in cases {
        let folder = Folder::with(&[(name, bytes)]);
        folder.run(&format!("convert {name} a.dds -f rgba --content data"), 0, &[]);
        assert_eq!(folder.mip("a.dds", 0), [texel], "{name}");
    }
    let folder = Folder::with(&[(
        "lab.tif",
        one(&[(BITS, &[8; 3]), (COLORS, &[8]), (CHANNELS, &[3])], &[0; 3]),
    )]);
    folder.run("convert lab.tif a.dds", 1, &["this kind of TIFF file is not read", "export it as"]);
}

#[test]
fn a_tiff_is_turned_as_its_orientation_says() {
    // The rows that are shown, for the stored rows `123` and `456`.
    let shown = [
        "123 456", "321 654", "654 321", "456 123", "14 25 36", "41 52 63", "63 52 41", "36 25 14",
    ];
    for (orientation, expected) in (1..).zip(shown) {
        let file = tiff([3, 2], &[(BITS, &[8]), (COLORS, &[1]), (274, &[orientation])], b"123456");
        let image = read_picture(&file, &default()).unwrap();
        let rows = data(&image).chunks(4 * image.width() as usize);
        let rows =
            rows.map(|row| String::from_iter(row.chunks(4).map(|texel| char::from(texel[0]))));
        assert_eq!(Vec::from_iter(rows).join(" "), expected, "orientation {orientation}");
    }
}

#[test]
fn premultiplied_files_are_read_as_such_and_never_multiplied_twice() {
    let tags: [(u16, &[u16]); 4] =
        [(BITS, &[8; 4]), (COLORS, &[2]), (CHANNELS, &[4]), (EXTRA, &[1])];
    let glow = exr(1, &[("R", &|_| 2.0), ("G", &|_| 1.0), ("B", &|_| 0.5), ("A", &|_| 0.5)]);
    let folder =
        Folder::with(&[("a.tif", tiff([1, 1], &tags, &[100, 60, 30, 128])), ("a.exr", glow)]);
    for (option, tiff, exr) in [
        ("", [199, 120, 60, 128], [4.0, 2.0, 1.0, 0.5]),
        (" --premultiply", [146, 87, 42, 128], [2.0, 1.0, 0.5, 0.5]),
    ] {
        folder.run(&format!("convert a.tif tiff.dds -f uncompressed{option}"), 0, &[]);
        folder.run(&format!("convert a.exr exr.dds{option}"), 0, &[]);
        assert_eq!(
            (folder.mip("tiff.dds", 0)[0], floats_of(&folder.read("exr.dds"))[0]),
            (tiff, exr)
        );
        let is_marked = folder.info("exr.dds").alpha_mode() == ddsfile::AlphaMode::PreMultiplied;
        assert_eq!(is_marked, !option.is_empty());
    }
}

#[test]
fn one_infinite_or_slightly_negative_texel_changes_nothing_around_it_and_clipping_is_said() {
    let sky = |odd: f32| {
        let paint = move |i| if i == 99 { odd } else { 1.0 };
        Folder::with(&[("sky.exr", exr(64, &[("R", &paint), ("G", &paint), ("B", &paint)]))])
    };
    let folder = sky(f32::INFINITY);
    folder.run("convert sky.exr a.dds -f uncompressed", 0, &[]);
    let texels = floats_of(&folder.read("a.dds"));
    assert!(texels[99][0] == 65_504.0 && (texels.last().unwrap()[0] - 17.0).abs() < 0.1);
    for odd in [f32::INFINITY, -0.02, 1e6] {
        let folder = sky(odd);
        let said = String::from_utf8(folder.output("convert sky.exr a.dds").stderr).unwrap();
        assert_eq!(
            (folder.info("a.dds").format_name(), said.contains("65,504")),
            ("BC6H_UF16", odd == 1e6)
        );
        folder.run("convert a.dds b.dds -f fp32", 0, &[]);
        for (i, texel) in floats_of(&folder.read("b.dds"))[..4096].iter().enumerate() {
            assert!(i == 99 || (texel[0] - 1.0).abs() < 0.03, "{odd} makes texel {i} {texel:?}");
        }
    }
}

#[test]
fn every_format_that_is_written_is_known_to_ddsfile() {
    let image = painted(wgpu::TextureFormat::Rgba8Unorm, [8, 8, 1], |_, _, _| BROWN);
    let folder = Folder::with(&[("a.png", brown())]);
    let named = ["BC4_SNORM", "BC5_SNORM", "DXT3", "R8G8_UNORM", "R16_UNORM", "bgra", "fp16"].map(
        |format| {
            folder.run(&format!("convert a.png a.dds -f {format}"), 0, &[]);
            folder.read("a.dds")
        },
    );
    let listed = FORMATS.map(|format: EncodeFormat| {
        bevy_dds::encode_image(&image, &options(|it| it.format = format)).unwrap()
    });
    for file in named.iter().chain(&listed) {
        let (theirs, name) =
            (ddsfile::Dds::read(&file[..]).unwrap(), bevy_dds::inspect(file).unwrap());
        assert!(
            theirs.get_dxgi_format().is_some() || theirs.get_d3d_format().is_some(),
            "{}",
            name.format_name()
        );
    }
}

#[test]
fn a_header_that_claims_more_than_its_file_can_hold_is_refused_by_name_and_the_others_are_done() {
    let patched = |mut bytes: Vec<u8>, old: &[u8], new: &[u8]| {
        while let Some(at) = bytes.windows(old.len()).position(|it| it == old) {
            bytes.splice(at..at + old.len(), new.iter().copied());
        }
        bytes
    };
    let small = flat(24, BROWN).to_rgb8();
    let mut png = patched(
        saved(small.clone(), ImageFormat::Png),
        b"\0\0\0\x18\0\0\0\x18",
        b"\0\0\x40\0\0\0\x40\0",
    );
    let mut checksum = flate2::Crc::new();
    checksum.update(&png[12..29]);
    png[29..33].copy_from_slice(&checksum.sum().to_be_bytes());
    let mut huge_exr =
        patched(exr(24, &[("Y", &|_| 1.0)]), b"\x17\0\0\0\x17\0\0\0", b"\xff\x3f\0\0\xff\x3f\0\0");
    huge_exr = patched(huge_exr, b"chunkCount", b"unusedName");
    huge_exr.resize(10_000, 0);
    let files = [
        (
            "in/a.jpg",
            patched(
                saved(small.clone(), ImageFormat::Jpeg),
                b"\x08\0\x18\0\x18",
                b"\x08\x40\0\x40\0",
            ),
        ),
        ("in/b.png", png),
        ("in/c.exr", huge_exr),
        (
            "in/d.hdr",
            patched(
                saved(Rgb32FImage::new(24, 24), ImageFormat::Hdr),
                b"-Y 24 +X 24",
                b"-Y 16384 +X 16384",
            ),
        ),
        ("in/e.tif", tiff([16_384; 2], &[(BITS, &[8]), (COLORS, &[1])], &[0; 99])),
        ("in/f.tga", patched(saved(small, ImageFormat::Tga), b"\x18\0\x18\0", b"\0\x40\0\x40")),
    ];
    let folder = Folder::with(&files);
    folder.write("in/sound.png", &saved(RgbaImage::new(4, 4), ImageFormat::Png));
    let words = files.map(|(name, _)| {
        format!("{}: the picture cannot be read: its header claims 16384x16384", &name[3..])
    });
    folder.run(
        "convert in out",
        1,
        &[&words.each_ref().map(String::as_str)[..], &["1 converted"]].concat(),
    );
    folder.run("convert in/sound.png a.dds --max-bytes 63", 1, &["64 bytes", "limit is 63"]);
}

#[test]
fn any_number_of_zeros_may_follow_a_zstandard_frame() {
    let folder = Folder::with(&[("a.png", brown())]);
    folder.run("convert a.png a.dds.zst", 0, &[]);
    for count in 1..10 {
        let padded = [folder.read("a.dds.zst"), vec![0; count]].concat();
        assert_eq!(mip(&padded, 0)[0], BROWN, "{count} zeros");
    }
}

#[test]
fn a_premultiplied_picture_is_straightened_unless_its_texels_are_the_normals_that_its_name_says() {
    // Bits, RGB, four samples, and associated alpha.
    let tags: &[(u16, &[u16])] = &[(258, &[8; 4]), (262, &[2]), (277, &[4]), (338, &[1])];
    for (stored, expected) in
        [([100, 60, 30, 128], [199, 120, 60, 128]), ([128, 128, 255, 128], [128, 128, 255, 128])]
    {
        let folder = Folder::with(&[("button_normal.tif", tiff([4, 4], tags, &stored.repeat(16)))]);
        folder.run("convert button_normal.tif out.dds -f uncompressed", 0, &[]);
        assert_eq!(folder.mip("out.dds", 0)[0], expected);
    }
}

#[test]
fn a_tga_keeps_the_alpha_that_its_extension_area_says_to_keep_and_that_weights_no_mip() {
    // The attribute type, the alphas of two texels, and the first texel of the top and of the next mip.
    for (kind, alphas, expected) in
        [(1, [77, 0], [255, 255]), (2, [78, 0], [78, 39]), (2, [0, 0], [0, 0])]
    {
        let mut file = vec![0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 0, 1, 0, 32, 0x28];
        file.extend([0, 0, 0, alphas[0], 255, 255, 255, alphas[1]]);
        let area = file.len() as u32;
        file.extend([239, 1].into_iter().chain([0; 492]).chain([kind]));
        file.extend([&area.to_le_bytes()[..], &[0; 4], b"TRUEVISION-XFILE.\0"].concat());
        let folder = Folder::with(&[("a.tga", file)]);
        folder.run("convert a.tga out.dds -f uncompressed", 0, &[]);
        let [top, next] = [0, 1].map(|level| folder.mip("out.dds", level)[0]);
        assert_eq!(
            (top, next),
            ([0, 0, 0, expected[0]], [188, 188, 188, expected[1]]),
            "type {kind}"
        );
    }
}
