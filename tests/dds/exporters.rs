//! What particular games and exporters write, each in a file that is built here.

use bevy::prelude::*;
use bevy_dds::{DeviceSupport, NormalMap, Repair, Shape, decode_image, inspect};
use wgpu::TextureFormat as T;

use crate::support::{word::*, *};

const WEAK: &DeviceSupport = &DeviceSupport::MINIMAL;

fn repairs(file: &File) -> Vec<Repair> {
    inspect(&file.bytes()).unwrap().repairs().to_vec()
}

fn warns(file: &File) -> bool {
    repairs(file).iter().any(Repair::is_lossy)
}

fn first_texel(file: &File, device: &DeviceSupport) -> [u8; 4] {
    *data(&decode(file, device).unwrap()).first_chunk().unwrap()
}

/// One block of BC3 that decodes to (255, 130, 66, 32).
fn bc3(code: &[u8; 4]) -> File {
    File::four_cc(code, [4, 4, 16])
        .size(4, 4)
        .with([[32, 32, 0, 0, 0, 0, 0, 0], bc1_block([255, 130, 66, 0])].concat())
}

#[test]
fn astc_by_four_cc_is_astc_by_dxgi_code() {
    for (letters, format) in [
        (b"AS44", Dxgi::ASTC_4x4_UNorm),
        (b"AS:5", Dxgi::ASTC_10x5_UNorm),
        (b"AS<<", Dxgi::ASTC_12x12_UNorm),
    ] {
        let named = File::dx10(format).size(60, 60).random(1);
        let file = File::four_cc(letters, named.block).size(60, 60).random(1);
        for device in [&EVERYTHING, WEAK] {
            assert!(decode(&file, device).unwrap() == decode(&named, device).unwrap());
        }
    }
    let error = inspect(&File::four_cc(b"AS77", [7, 7, 16]).random(1).bytes()).unwrap_err();
    assert_mentions(&error.to_string(), &["ASTC", "AS77"]);
}

#[test]
fn etc_and_astc_stay_compressed_on_a_phone_and_decode_as_it_samples_them() {
    with_swiftshader(|| {
        let (mut phone, mut weak) = (Game::new(Gpu::Phone), Game::new(Gpu::Weak));
        // A block of one colour, which ASTC calls a void extent.
        let astc = |_, mip| {
            [
                0xfc,
                0xfd,
                255,
                255,
                255,
                255,
                255,
                255,
                9,
                9,
                90,
                90,
                200,
                200,
                60 * mip as u8,
                60 * mip as u8,
            ]
        };
        let etc =
            |letters, bytes| File::four_cc(letters, [4, 4, bytes]).size(64, 64).mips(4).random(1);
        for (file, format) in [
            (etc(b"ETC ", 8), T::Etc2Rgb8UnormSrgb),
            (etc(b"ETC1", 8), T::Etc2Rgb8UnormSrgb),
            (etc(b"ETC2", 8), T::Etc2Rgb8UnormSrgb),
            (etc(b"ETCP", 8), T::Etc2Rgb8A1UnormSrgb),
            (etc(b"ETCA", 16), T::Etc2Rgba8UnormSrgb),
            (
                File::four_cc(b"AS:5", [10, 5, 16]).size(20, 10).mips(3).painted(astc),
                T::Astc { block: wgpu::AstcBlock::B10x5, channel: wgpu::AstcChannel::UnormSrgb },
            ),
        ] {
            let (kept, decoded) = (phone.load(&file), weak.load(&file));
            assert_eq!((phone.format(&kept), weak.format(&decoded)), (format, T::Rgba8UnormSrgb));
            for (sampled, ours) in phone.read(&kept).iter().zip(weak.read(&decoded)) {
                let wrong = sampled
                    .texels
                    .iter()
                    .zip(&ours.texels)
                    .find(|(a, b)| !is_near(**a, **b, 0.002));
                assert_eq!(wrong, None, "{format:?}");
            }
        }
    });
}

#[test]
fn a_number_that_names_two_formats_is_the_one_whose_length_fits() {
    let name = |file: &File| inspect(&file.bytes()).unwrap().format_name().to_owned();
    for (code, block, expected) in [
        (82, [1, 1, 4], "D32F"),
        (82, [4, 4, 16], "BC5_TYPELESS"),
        (70, [1, 1, 2], "D16"),
        (77, [1, 1, 4], "D24"),
        (77, [4, 4, 16], "BC3_UNORM"),
        (28, [1, 1, 1], "A8"),
        (28, [1, 1, 4], "R8G8B8A8_UNORM"),
        (41, [1, 1, 4], "R32_FLOAT"),
    ] {
        let file = File::four_cc(&u32::to_le_bytes(code), block).size(8, 8).mips(2).random(1);
        assert_eq!((name(&file).as_str(), warns(&file)), (expected, false));
    }
    let depth = File::numeric(82, 4).size(8, 8).painted(|_, _| 0.25f32.to_le_bytes());
    assert_eq!(first_texel(&depth, &EVERYTHING), 0.25f32.to_le_bytes());
    let neither = depth.resized(260);
    assert!(name(&neither) == "D32F" && repairs(&neither).contains(&Repair::GuessedFormat));
    // A file that is cut short does not pass for the smaller format.
    assert!(inspect(&File::numeric(115, 8).size(8, 8).resized(200).bytes()).is_err());
}

#[test]
fn depth_is_red_whichever_mask_holds_it() {
    for masks in [[0xffff, 0, 0, 0], [0, 0xffff, 0, 0], [0; 4]] {
        let image =
            decode(&File::masks(DEPTH_BUFFER, 16, masks).with([1, 2]), &EVERYTHING).unwrap();
        assert_eq!((image.texture_descriptor.format, data(&image)), (T::R16Unorm, &[1, 2][..]));
    }
    let with_stencil =
        File::masks(DEPTH_BUFFER, 32, [8, 0xffff_ff00, 0xff, 0]).with([7, 255, 255, 255]);
    assert_eq!(first_texel(&with_stencil, &EVERYTHING), 1f32.to_le_bytes());
}

#[test]
fn swizzled_bc3_is_put_in_order_whether_the_four_cc_or_the_bit_count_names_it() {
    for (letters, expected) in [
        (b"xGBR", [32, 130, 66, 255]),
        (b"RxBG", [255, 32, 66, 255]),
        (b"RBxG", [255, 32, 130, 255]),
        (b"xRBG", [130, 32, 66, 255]),
        (b"RGxB", [255, 130, 32, 255]),
    ] {
        for file in [bc3(letters), bc3(b"DXT5").set(BIT_COUNT, u32::from_le_bytes(*letters))] {
            assert_eq!((first_texel(&file, &EVERYTHING), repairs(&file)), (expected, vec![]));
        }
    }
}

#[test]
fn marked_dxt5nm_stays_as_stored_until_it_is_asked_for_as_a_normal_map() {
    let standard = settings(|settings| settings.normal_map = NormalMap::Standard);
    let in_bit_count =
        |letters: &[u8; 4]| bc3(b"DXT5").set(BIT_COUNT, u32::from_le_bytes(*letters));
    let flagged = bc3(b"DXT5").or(PIXEL_FLAGS, NORMAL_MAP);
    for file in [bc3(b"xGxR"), bc3(b"A2D5"), in_bit_count(b"xGxR"), in_bit_count(b"A2D5"), flagged]
    {
        assert_eq!(decode(&file, &EVERYTHING).unwrap().texture_descriptor.format, T::Bc3RgbaUnorm);
        let normals = decode_image(&file.bytes(), &standard, &EVERYTHING).unwrap();
        assert_eq!(
            (normals.texture_descriptor.format, &data(&normals)[..2]),
            (T::Rg8Unorm, &[32, 130][..])
        );
    }
}

#[test]
fn a_marked_normal_map_of_another_format_has_x_in_alpha_unless_its_colour_is_normals() {
    let standard = settings(|settings| settings.normal_map = NormalMap::Standard);
    let load = |file: &File| decode_image(&file.bytes(), &standard, &EVERYTHING).unwrap();
    let files = |[r, g, b, a]: [u8; 4]| {
        let dxt3 = File::four_cc(b"DXT3", [4, 4, 16]).size(4, 4);
        [
            dxt3.with([[a; 8], bc1_block([r, g, b, a])].concat()),
            File::masks(RGBA, 32, [0xff_0000, 0xff00, 0xff, 0xff00_0000]).with([b, g, r, a]),
            File::rgba8().with([r, g, b, a]),
            File::dx10(Dxgi::R16G16B16A16_UNorm).with([r, r, g, g, b, b, a, a]),
        ]
    };
    for in_alpha in [[255, 130, 0, 0x33], [130, 130, 130, 0x33], [0, 130, 0, 0x33]] {
        for file in files(in_alpha) {
            assert!(load(&file).texture_descriptor.format.components() == 4, "it has no mark");
            let normals = load(&file.or(PIXEL_FLAGS, NORMAL_MAP));
            let texel = normals.get_color_at(0, 0).unwrap().to_linear().to_u8_array();
            assert_eq!(texel[..2], [0x33, 130]);
        }
    }
    let [tagged, ..] = files([255, 130, 0, 0x33]);
    assert_eq!(data(&load(&tagged.set(BIT_COUNT, u32::from_le_bytes(*b"xGxR"))))[..2], [0x33, 130]);
    // With a height in alpha, with none, and the empty corner of an atlas.
    for plain in [[204, 66, 209, 0x33], [128, 128, 255, 255], [0, 0, 0, 255], [0; 4]] {
        for file in files(plain) {
            assert!(load(&file.clone().or(PIXEL_FLAGS, NORMAL_MAP)) == load(&file), "{plain:?}");
        }
    }
}

#[test]
fn a_setting_reads_ati2_with_y_first_and_it_stays_compressed() {
    let flat = |value: u8| [value, value, 0, 0, 0, 0, 0, 0];
    let file =
        |code| File::four_cc(code, [4, 4, 16]).size(4, 4).with([flat(66), flat(204)].concat());
    let tagged = file(b"ATI2").set(BIT_COUNT, u32::from_le_bytes(*b"A2XY"));
    for (gpu, format) in [(Gpu::Full, T::Bc5RgUnorm), (Gpu::Weak, T::Rg8Unorm)] {
        let mut game = Game::new(gpu);
        let images = [&file(b"ATI2"), &tagged, &file(b"BC5U")].map(|file| game.load(file));
        assert!(game.shows(&images[0], [66, 204, 0, 255]));
        game.config().settings.ati2_y_first = true;
        game.until_shown(&images[0], [204, 66, 0, 255]);
        assert_eq!(game.format(&images[0]), format);
        assert!(images[1..].iter().all(|image| game.shows(image, [66, 204, 0, 255])));
    }
}

#[test]
fn atc_has_four_colours_in_each_of_its_modes_and_the_alpha_of_bc2_or_bc3() {
    // The ends are (255, 66, 0) in 5:5:5 and (66, 255, 132) in 5:6:5, and the indices count up.
    let block = |mode: u16| {
        [
            (mode << 15 | 31 << 10 | 8 << 5).to_le_bytes(),
            (8u16 << 11 | 63 << 5 | 16).to_le_bytes(),
            [0xe4; 2],
            [0xe4; 2],
        ]
        .concat()
    };
    for (mode, colors) in [
        (0, [[255, 66, 0], [184, 136, 49], [136, 184, 82], [66, 255, 132]]),
        (1, [[0, 0, 0], [239, 3, 0], [255, 66, 0], [66, 255, 132]]),
    ] {
        for (code, alpha, expected) in [
            (b"ATC ", &[][..], [255; 4]),
            (b"ATCA", &[0x10, 0xf8, 0, 0, 0, 0, 0, 0], [0, 0x11, 0x88, 0xff]),
            // The indices 0, 1, 2 and 7 between 210 and 70.
            (b"ATCI", &[210, 70, 0x88, 0x0e, 0, 0, 0, 0], [210, 70, 190, 90]),
        ] {
            let file =
                File::four_cc(code, [4, 4, 8]).size(4, 3).with([alpha, &block(mode)].concat());
            let row = colors.iter().zip(expected).flat_map(|(&[r, g, b], a)| [r, g, b, a]);
            assert_eq!(data(&decode(&file, &EVERYTHING).unwrap())[..16], Vec::from_iter(row));
        }
    }
}

#[test]
fn gimps_encodings_become_colour() {
    // Y is 32, Co is 127 and Cg is 2. The scale is 9.25.
    for (tag, expected) in
        [(b"YCG1", [157, 34, 0, 66]), (b"YCG2", [46, 32, 18, 255]), (b"AEXP", [32, 16, 8, 255])]
    {
        let bgra =
            File::masks(RGBA, 32, [0xff_0000, 0xff00, 0xff, 0xff00_0000]).with([66, 130, 255, 32]);
        for file in [bc3(b"DXT5"), bgra].map(|file| file.by_gimp(199_004, tag)) {
            assert_eq!((first_texel(&file, &EVERYTHING), repairs(&file)), (expected, vec![]));
        }
    }
}

#[test]
fn gimps_10_bit_masks_are_true_but_for_those_of_old_versions() {
    let (red_lowest, red_highest) =
        ([0x3ff, 0xf_fc00, 0x3ff0_0000, 0xc000_0000], [0x3ff0_0000, 0xf_fc00, 0x3ff, 0xc000_0000]);
    let (red, blue) = (0x3ff_u32.to_le_bytes(), 0x3ff0_0000_u32.to_le_bytes());
    for (version, masks, expected) in [
        (199_004, red_lowest, red),
        (199_004, red_highest, blue),
        (199_003, red_lowest, red),
        (199_003, red_highest, red),
    ] {
        let file = File::masks(RGBA, 32, masks).with(red).by_gimp(version, &[0; 4]);
        assert_eq!(first_texel(&file, WEAK), expected, "{version} {masks:x?}");
    }
}

#[test]
fn bc5_of_old_gimp_has_its_channels_swapped_back_and_stays_compressed() {
    let (red, green) = ([10, 10, 0, 0, 0, 0, 0, 0], [200, 200, 0, 0, 0, 0, 0, 0]);
    let file = |halves: [[u8; 8]; 2], version| {
        File::four_cc(b"ATI2", [4, 4, 16])
            .size(4, 4)
            .with(halves.concat())
            .by_gimp(version, &[0; 4])
    };
    let (old, new) = (file([green, red], 199_002), file([red, green], 199_003));
    assert_eq!((repairs(&old), repairs(&new)), (vec![Repair::SwappedChannels], vec![]));
    assert!(decode(&old, &EVERYTHING).unwrap().is_compressed());
    for device in [&EVERYTHING, WEAK] {
        assert_eq!(decode(&old, device).unwrap(), decode(&new, device).unwrap());
    }
}

#[test]
fn a_4_bit_palette_has_16_entries_and_the_high_half_first() {
    let mut palette = [[0; 4]; 16];
    (palette[1], palette[2], palette[15]) = (RED, GREEN, BLUE);
    let file = File::palette_4()
        .size(3, 2)
        .with([palette.as_flattened(), &[0x12, 0xf0, 0xf1, 0x20]].concat());
    assert_eq!(data(&decode(&file, WEAK).unwrap()), [RED, GREEN, BLUE, BLUE, RED, GREEN].concat());
}

#[test]
fn cube_caps_with_exactly_a_volumes_bytes_are_a_volume() {
    let volume = File::masks(ALPHA, 8, [0, 0, 0, 0xff]).size(4, 4).volume(8).random(1);
    let marked = volume.clone().set(CAPS2, 0xfe00);
    assert_eq!(decode(&marked, WEAK).unwrap(), decode(&volume, WEAK).unwrap());
    assert!(repairs(&marked).contains(&Repair::VolumeWithCubeCaps));
    assert_eq!(inspect(&marked.resized(6 * 16).bytes()).unwrap().shape(), Shape::Cube);
}

#[test]
fn rows_that_are_padded_to_the_stated_pitch_are_read_as_such() {
    let file = File::rgba8()
        .size(1, 2)
        .or(FLAGS, 8)
        .set(PITCH, 12)
        .with([RED, BLUE, BLUE, GREEN, BLUE, BLUE].concat());
    assert_eq!(data(&decode(&file, WEAK).unwrap()), [RED, GREEN].concat());
}

#[test]
fn a_flag_tag_or_length_that_contradicts_the_reading_is_warned_of() {
    let mut game = Game::new(Gpu::None);
    let large = File::bc1().size(1024, 1024).solid(RED);
    for (name, file, clue) in [
        ("odd_swizzle.dds", bc3(b"DXT5").set(BIT_COUNT, u32::from_le_bytes(*b"BGxR")), "BGxR"),
        (
            "misplaced_swizzle.dds",
            File::four_cc(b"DXT1", [4, 4, 8])
                .random(1)
                .set(BIT_COUNT, u32::from_le_bytes(*b"xGBR")),
            "xGBR",
        ),
        ("odd_gimp.dds", bc3(b"DXT5").by_gimp(199_004, b"YCG3"), "YCG3"),
        ("odd_flags.dds", File::masks(LUMINANCE | 0x1000, 8, [0xff, 0, 0, 0]).with([1]), "0x1000"),
        ("twice_the_data.dds", File::bc1().size(8, 8).resized(64), "much more data"),
        ("large_with_six_times.dds", large.clone().resized(6 * large.data.len()), "much more data"),
    ] {
        game.load_as(name, &file);
        assert_mentions(&logs::about(name).concat(), &["WARN", clue]);
    }
    let usual =
        File::four_cc(b"ATI2", [4, 4, 16]).random(1).set(BIT_COUNT, u32::from_le_bytes(*b"A2XY"));
    assert!(!warns(&usual) && !warns(&large.clone().resized(large.data.len() + 4096)));
}
