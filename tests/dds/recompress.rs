//! BC packed into a phone's formats, against an independent decoder and a real device.

#[path = "../../examples/viewer/unpack.rs"]
mod unpack;

use bevy::{image::ImageArrayLayout, prelude::*};
use bevy_dds::{DdsSettings, DeviceSupport, NormalMap, decode_image, inspect};
use fastrand::Rng;
use wgpu::{AstcBlock, AstcChannel, Features, TextureFormat as T};

use crate::support::{Dxgi::*, generate::assert_sound, model::*, *};

const ASTC: T = T::Astc { block: AstcBlock::B4x4, channel: AstcChannel::UnormSrgb };

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(repository().join(format!("assets/{name}.dds"))).unwrap()
}

fn on() -> DdsSettings {
    settings(|settings| settings.recompress = true)
}

fn phone() -> Game {
    let mut game = Game::new(Gpu::Phone);
    game.configure(on());
    game
}

/// One level of a texture as bytes, with signed channels biased by 128. Compressed blocks are read
/// by `texture2ddecoder`.
fn texels(image: &Image) -> Vec<u8> {
    let (format, width) = (image.texture_descriptor.format, image.width() as usize);
    let (channels, sign) = (
        usize::from(format.components()),
        if format!("{format:?}").ends_with("Snorm") { 0x80 } else { 0 },
    );
    if !image.is_compressed() {
        return data(image).iter().map(|byte| byte ^ sign).collect();
    }
    unpack::unpack(data(image), width, channels, sign != 0)
}

/// The top level of a file, recompressed and decoded.
fn both_ways(file: &[u8]) -> [Vec<u8>; 2] {
    let mut file = file.to_vec();
    file[4 * word::MIPS..][..4].fill(0);
    [on(), default()].map(|settings| texels(&decode_image(&file, &settings, &PHONE).unwrap()))
}

fn decibels([found, expected]: &[Vec<u8>; 2]) -> f32 {
    let squares: f32 =
        found.iter().zip(expected).map(|(a, b)| f32::from(a.abs_diff(*b)).powi(2)).sum();
    10.0 * (255.0 * 255.0 * found.len() as f32 / squares).log10()
}

/// Random blocks in every mode. Some have ends that lie close together, as in real pictures.
fn random_blocks(format: Dxgi) -> File {
    let (mut file, mut rng) = (File::dx10(format).size(128, 128).random(1), Rng::with_seed(2));
    let size = file.block[2] as usize;
    for (i, block) in file.data.chunks_mut(size).enumerate() {
        if i % 2 == 0 {
            let (common, noise) = ([0x55, 0, 0xff, rng.u8(..)][rng.usize(..4)], 1 << rng.u8(..8));
            block[..size - 4].iter_mut().for_each(|byte| *byte = common ^ *byte & noise);
        }
        if format == BC7_UNorm {
            block[0] = ((u16::from(block[0]) | 1) << (i % 9)) as u8;
        }
    }
    file
}

#[test]
fn each_format_becomes_its_own_and_others_are_left_as_without_the_setting() {
    let format_of = |file: &File, settings: &DdsSettings, device: &DeviceSupport| {
        let bytes = file.clone().random(1).bytes();
        let (image, outcome) = (
            decode_image(&bytes, settings, device).unwrap(),
            inspect(&bytes).unwrap().outcome(settings, device).unwrap(),
        );
        assert_sound(&image);
        let descriptor = &image.texture_descriptor;
        assert_eq!(
            (outcome.format, outcome.size, outcome.mips, outcome.bytes),
            (
                descriptor.format,
                descriptor.size,
                descriptor.mip_level_count,
                data(&image).len() as u64
            )
        );
        outcome.format
    };
    let mut as_normals = on();
    as_normals.normal_map = NormalMap::Dxt5nm;
    for (format, settings, expected) in [
        (BC1_UNorm, on(), ASTC),
        (BC2_UNorm, on(), ASTC),
        (BC3_UNorm, on(), ASTC),
        (BC7_UNorm, on(), ASTC),
        (BC7_UNorm, as_normals.clone(), ASTC.remove_srgb_suffix()),
        (BC3_UNorm, as_normals.clone(), T::EacRg11Unorm),
        (BC4_UNorm, on(), T::EacR11Unorm),
        (BC4_SNorm, on(), T::EacR11Snorm),
        (BC5_UNorm, on(), T::EacRg11Unorm),
        (BC5_SNorm, on(), T::EacRg11Snorm),
        (BC5_SNorm, as_normals, T::EacRg11Unorm),
        (BC6H_UF16, on(), T::Rgb9e5Ufloat),
        (BC6H_SF16, on(), T::Rgba16Float),
        (R8G8B8A8_UNorm, on(), T::Rgba8UnormSrgb),
    ] {
        let file = File::dx10(format).size(12, 12).mips(4).cube();
        assert_eq!(format_of(&file, &settings, &PHONE), expected);

        let mut off = settings.clone();
        off.recompress = false;
        let mut decoding = settings.clone();
        decoding.always_decode = true;
        assert_eq!(format_of(&file, &decoding, &PHONE), format_of(&file, &off, &PHONE));
        assert_eq!(format_of(&file, &settings, &EVERYTHING), format_of(&file, &off, &EVERYTHING));
        if expected.is_compressed() {
            let (odd, volume) =
                (File::dx10(format).size(6, 4), File::dx10(format).size(4, 4).volume(2));
            for (file, device) in
                [(&file, &DeviceSupport::MINIMAL), (&odd, &PHONE), (&volume, &PHONE)]
            {
                assert_eq!(format_of(file, &settings, device), format_of(file, &off, device));
            }
        }
    }
    let with_volumes = PHONE.with_features(
        Features::TEXTURE_COMPRESSION_ASTC | Features::TEXTURE_COMPRESSION_ASTC_SLICED_3D,
    );
    assert_eq!(format_of(&File::bc1().size(4, 4).volume(2), &on(), &with_volumes), ASTC);
}

#[test]
fn a_real_device_samples_random_blocks_as_an_independent_decoder_reads_them() {
    with_swiftshader(|| {
        let mut game = phone();
        for (format, least) in [
            (BC1_UNorm, 25.0),
            (BC2_UNorm, 24.0),
            (BC3_UNorm, 26.0),
            (BC7_UNorm, 24.0),
            (BC4_UNorm, 33.0),
            (BC4_SNorm, 33.0),
            (BC5_UNorm, 33.0),
            (BC5_SNorm, 33.0),
        ] {
            let file = random_blocks(format);
            let handle = game.load(&file);
            let (read, sampled) =
                (texels(game.asset(&handle)), game.read(&handle).remove(0).texels);
            let is_signed = matches!(format, BC4_SNorm | BC5_SNorm);
            for (read, sampled) in read.chunks(read.len() / sampled.len()).zip(sampled) {
                let as_byte = |value: f32| {
                    if is_signed { value * 1023.0 / 8.0 + 128.0 } else { value * 255.0 }
                };
                let agrees = read
                    .iter()
                    .zip(sampled)
                    .all(|(&byte, value)| (f32::from(byte) - as_byte(value)).abs() <= 1.01);
                assert!(agrees, "{format:?}: {read:?} is sampled as {sampled:?}");
            }
            // An invalid block would be magenta to both, but far from what it was made of.
            let [mut found, expected] = both_ways(&file.bytes());
            if format == BC1_UNorm {
                // Nobody sees the colour of a texel that is cut out.
                found.chunks_mut(4).filter(|texel| texel[3] == 0).for_each(|texel| texel.fill(0));
            }
            let found = decibels(&[found, expected]);
            assert!(found > least, "{format:?} has {found} dB");
        }
    });
}

#[test]
fn the_sample_assets_lose_little() {
    for (name, least) in
        [("marble", 50.0), ("bricks", 45.0), ("rosette", 45.0), ("bricks_normal", 45.0)]
    {
        let found = decibels(&both_ways(&sample(name)));
        assert!(found >= least, "{name} has {found} dB");
    }
}

#[test]
fn flat_blocks_opaque_alpha_and_cut_outs_are_exact() {
    for format in [BC1_UNorm, BC2_UNorm, BC3_UNorm, BC7_UNorm] {
        let mut file = random_blocks(format);
        // Without indices, most blocks are flat. Without the rest of their alpha, opaque.
        let size = file.block[2] as usize;
        for (i, block) in file.data.chunks_mut(size).enumerate() {
            match (i % 3, format) {
                (0, BC7_UNorm) => block[8..].fill(0),
                (0, _) => {
                    (
                        block[size - 4..].fill(0x55 * (i % 4) as u8),
                        block[..size - 8].fill([0x66, 0, 0xff][i / 3 % 3]),
                    )
                        .0
                }
                (1, BC2_UNorm | BC3_UNorm) => block[..8].fill(0xff),
                _ => {}
            }
        }
        let [found, expected] = both_ways(&file.bytes());
        let (mut flat, mut opaque) = (0, 0);
        for block in 0..32 * 32 {
            let at = |i: usize| 4 * ((block / 32 * 4 + i / 4) * 128 + block % 32 * 4 + i % 4);
            let [found, expected] = [&found, &expected]
                .map(|texels| Vec::from_iter((0..16).map(|i| &texels[at(i)..][..4])));
            let alphas = |texels: &[&[u8]]| Vec::from_iter(texels.iter().map(|texel| texel[3]));
            if expected.iter().all(|texel| *texel == expected[0]) {
                assert_eq!(found, expected, "{format:?}");
                flat += 1;
            } else if format == BC1_UNorm || alphas(&expected) == [255; 16] {
                assert_eq!(alphas(&found), alphas(&expected), "{format:?}");
                opaque += 1;
            }
        }
        assert!(flat > 50 && opaque > 50, "{format:?} tried {flat} and {opaque}");
    }
}

#[test]
fn every_flat_value_of_one_channel_is_sampled_as_itself() {
    with_swiftshader(|| {
        let mut game = phone();
        for (format, scale) in [(BC4_UNorm, 255.0), (BC4_SNorm, 127.0)] {
            let blocks = (0..=255).flat_map(|value| [value, value, 0, 0, 0, 0, 0, 0]);
            let handle = game.load(&File::dx10(format).size(1024, 4).with(Vec::from_iter(blocks)));
            let level = game.read(&handle).remove(0);
            for byte in 0..=255u8 {
                let value = if scale == 255.0 {
                    f32::from(byte)
                } else {
                    f32::from(byte.cast_signed().max(-127))
                };
                let sampled = level.at(4 * u32::from(byte) + 1, 2, 0)[0] * scale;
                // SwiftShader adds half a step to signed values, as is only right for unsigned ones.
                let sampled =
                    if scale == 127.0 && value < scale { sampled - 0.496 } else { sampled };
                // SwiftShader divides by 2,048, which is 0.125 less at the ends.
                let tolerance = if value.abs() == scale || value == 0.0 { 0.13 } else { 0.63 };
                assert!(
                    (sampled - value).abs() < tolerance,
                    "{format:?}: {value} is sampled as {sampled}"
                );
            }
        }
    });
}

#[test]
fn hdr_keeps_nine_bits_of_its_brightest_channel() {
    with_swiftshader(|| {
        let (mut recompressing, mut decoding) = (phone(), Game::new(Gpu::Weak));
        let file = File::dx10(BC6H_UF16).size(126, 64).random(1);
        let (packed, plain) = (recompressing.load(&file), decoding.load(&file));
        for (found, expected) in
            recompressing.read(&packed)[0].texels.iter().zip(&decoding.read(&plain)[0].texels)
        {
            let brightest = expected[..3].iter().fold(0f32, |a, &b| a.max(b));
            let tolerance = (brightest / 511.0).max(0.5f32.powi(25));
            assert!(
                (0..4).all(|i| (found[i] - expected[i]).abs() <= tolerance),
                "{found:?}, not {expected:?}"
            );
        }
    });
}

#[test]
fn every_layer_and_mip_keeps_its_place_when_skipped_flipped_cut_or_edited() {
    with_swiftshader(|| {
        use crate::shapes::{has_marks, mark, marked};
        let mut game = phone();
        let base = File::bc1().size(24, 24).mips(5);
        for (name, file) in [("array.dds", base.clone().array(3)), ("cube.dds", base.cube())] {
            let handle = game.load_as(name, &marked(file.clone(), mark));
            assert!(game.format(&handle) == ASTC && has_marks(&mut game, &handle, mark));
            let edited = |layer, mip| mark(9 - layer, mip);
            game.save(name, marked(file, edited).bytes());
            game.until("the edit", |game| has_marks(game, &handle, edited));
            game.config().settings.skip_mips = 1;
            game.until("the lower quality", |game| game.asset(&handle).width() == 12);
            assert!(
                game.format(&handle) == ASTC
                    && has_marks(&mut game, &handle, |layer, mip| mark(9 - layer, mip + 1))
            );
            game.configure(on());
        }

        game.config().settings.flip_vertically = true;
        game.update();
        let bricks = sample("bricks");
        let rows = |settings: &mut bevy::image::ImageLoaderSettings| {
            settings.array_layout = Some(ImageArrayLayout::RowCount { rows: 2 })
        };
        for bytes in [bricks, sample("marble")] {
            let upright = decode_image(&bytes, &default(), &PHONE).unwrap();
            let handle = game.load_with(bytes, rows).unwrap();
            let (level, side) = (game.read(&handle).remove(0), upright.width());
            assert_eq!((game.format(&handle), level.size), (ASTC, uvec3(side, side / 2, 2)));
            let sampled = level
                .texels
                .iter()
                .flatten()
                .map(|channel| (channel * 255.0).round() as u8)
                .collect();
            let flipped = data(&upright)[..(4 * side * side) as usize]
                .chunks(4 * side as usize)
                .rev()
                .flatten()
                .copied()
                .collect();
            assert!(decibels(&[sampled, flipped]) > 45.0);
        }
    });
}

#[test]
fn a_model_is_recompressed_and_its_normal_map_shades_the_same() {
    with_swiftshader(|| {
        let mut game = phone();
        let picture = game.film_lit_scene();
        let shades = [0, 1, 2, 3].map(|i| {
        let images = serde_json::json!([{ "uri": "color.dds" }, { "uri": data_uri("image/dds", &normal_maps()[i].bytes()) }]);
        let mut model = document(preferring(0), images);
        model["textures"] = serde_json::json!([preferring(0), preferring(1)]);
        model["materials"][0]["extensions"] = serde_json::json!({});
        model["materials"][0]["normalTexture"] = serde_json::json!({ "index": 1 });
        game.write("color.dds", dds(GREEN));
        game.write(&format!("{i}.gltf"), model.to_string());
        let material = material(&mut game, &format!("{i}.gltf"));
        let formats = [material.base_color_texture, material.normal_map_texture].map(|map| game.format(&map.unwrap()));
        assert_eq!(formats, [ASTC, if i == 0 { T::Rgba8Unorm } else { T::EacRg11Unorm }]);
        game.shade_of(&format!("{i}.gltf"), &picture)
    });
        assert!(shades.iter().all(|&shade| is_near(shade, shades[0], 0.02)), "{shades:?}");
    });
}
