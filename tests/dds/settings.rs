//! `DdsSettings`, and the three ways in which they reach a load.

use std::sync::atomic::Ordering;

use bevy::{asset::RenderAssetUsages, image::ImageSampler, light::Skybox, prelude::*};
use bevy_dds::{ColorSpace, DdsConfig, DdsPlugin, DdsSettings, DeviceSupport, NormalMap};
use wgpu::TextureFormat as T;

use crate::support::{Dxgi::*, model::normal_maps, *};

const META_LOADER: &str = "bevy_dds::DdsSettingsLoader";

/// The image from the asset server, on a device with every feature.
fn load(file: File, change: impl FnOnce(&mut DdsSettings)) -> Image {
    let mut game = Game::build(|app, folder| {
        app.insert_resource(EVERYTHING).insert_resource(DdsConfig::from(settings(change)));
        app.add_plugins((Gpu::None.plugins(folder), DdsPlugin));
    });
    let handle = game.load(&file);
    game.asset(&handle).clone()
}

#[test]
fn the_colour_space_can_be_forced_or_follow_the_file() {
    let normals = File::rgba8().or(word::PIXEL_FLAGS, 0x8000_0000);
    for (file, space, expected) in [
        (File::dx10(R8G8B8A8_UNorm_sRGB), ColorSpace::Linear, T::Rgba8Unorm),
        (File::dx10(R8G8B8A8_UNorm_sRGB), ColorSpace::FromFile, T::Rgba8UnormSrgb),
        (File::rgba8(), ColorSpace::FromFile, T::Rgba8Unorm),
        (normals, ColorSpace::Srgb, T::Rgba8UnormSrgb),
    ] {
        assert_eq!(
            load(file.solid(RED), |settings| settings.color_space = space)
                .texture_descriptor
                .format,
            expected
        );
    }
}

#[test]
fn linear_grey_is_drawn_brighter_than_srgb_grey() {
    let mut game = Game::new(Gpu::Full);
    let handle = game.load(&File::rgba8().solid([128, 128, 128, 255]));
    let picture = game.film_sprite(&handle);
    game.until_shown(&picture, [128, 128, 128, 255]);
    game.config().settings.color_space = ColorSpace::Linear;
    game.until_shown(&picture, [188, 188, 188, 255]);
}

#[test]
fn always_decode_lets_the_cpu_read_a_colour() {
    let image =
        load(File::bc1().size(8, 8).mips(4).solid(GREEN), |settings| settings.always_decode = true);
    assert_eq!(image.get_color_at(7, 7).unwrap().to_srgba(), Srgba::GREEN);
}

#[test]
fn lower_quality_skips_top_mips_and_stays_compressed() {
    let file = File::bc1().size(64, 32).mips(7).array(2).random(1);
    let by_size = load(file.clone(), |settings| settings.max_size = Some(20));
    assert_eq!(by_size, load(file.clone(), |settings| settings.skip_mips = 2));
    assert_eq!((by_size.size(), by_size.texture_descriptor.mip_level_count), (uvec2(16, 8), 5));
    let tails: Vec<_> =
        file.data.chunks(file.data.len() / 2).map(|layer| &layer[1024 + 256..]).collect();
    assert_eq!(data(&by_size), tails.concat());

    // 4x2 and below are not whole blocks.
    assert_eq!(load(file.clone(), |settings| settings.skip_mips = 99).size(), uvec2(8, 4));
    assert_eq!(
        load(file.mips(1).random(1), |settings| settings.max_size = Some(8)).size(),
        uvec2(64, 32)
    );
}

#[test]
fn luminance_can_keep_its_channels() {
    for (flags, bits, masks, format, expected) in [
        (LUMINANCE, 8, [0xff, 0, 0, 0], T::R8Unorm, &[0x21][..]),
        (RGB, 8, [0xff, 0xff, 0xff, 0], T::R8Unorm, &[0x21]),
        (LUMINANCE, 16, [0xffff, 0, 0, 0], T::R16Unorm, &[0x21, 0x43]),
        (LUMINANCE_ALPHA, 16, [0xff, 0, 0, 0xff00], T::Rg8Unorm, &[0x21, 0x43]),
        (LUMINANCE_ALPHA, 8, [0xf, 0, 0, 0xf0], T::Rg8Unorm, &[0x11, 0x22]),
    ] {
        let image =
            load(File::masks(flags, bits, masks).painted(|_, _| [0x21, 0x43]), |settings| {
                settings.keep_luminance_channels = true
            });
        assert_eq!((image.texture_descriptor.format, data(&image)), (format, expected));
    }
}

#[test]
fn floats_can_keep_32_bits_on_a_weak_device() {
    let mut game = Game::new(Gpu::Weak);
    game.configure(settings(|settings| settings.keep_float32 = true));
    let handle = game.load(&File::dx10(R32_Float).with(123_456.79_f32.to_le_bytes()));
    assert_eq!(game.read(&handle)[0].texels, [[123_456.79, 0.0, 0.0, 1.0]]);
}

#[test]
fn ten_bit_masks_can_be_trusted() {
    let mut game = Game::new(Gpu::Full);
    let handle = game.load(
        &File::masks(RGBA, 32, [0x3ff, 0xf_fc00, 0x3ff0_0000, 0xc000_0000])
            .with(0xc000_03ff_u32.to_le_bytes()),
    );
    let picture = game.film_sprite(&handle);
    game.until_shown(&picture, BLUE);
    game.config().settings.trust_10_bit_masks = true;
    game.until_shown(&picture, RED);
}

#[test]
fn straight_alpha_divides_premultiplied_colour_in_every_format() {
    let halves = |values: [f32; 4]| {
        bytemuck::cast_slice(&values.map(|value| half::f16::from_f32(value).to_bits())).to_vec()
    };
    let words = |values: [u16; 4]| bytemuck::cast_slice(&values).to_vec();
    let floats = |values: [f32; 4]| bytemuck::cast_slice(&values).to_vec();
    let packed = |red: u32| (1 << 30 | red).to_le_bytes().to_vec();
    for (format, stored, straight) in [
        (B8G8R8A8_UNorm, vec![51, 17, 0, 51], vec![255, 85, 0, 51]),
        (R8G8B8A8_UNorm, vec![9, 9, 9, 0], vec![9, 9, 9, 0]),
        // Linear 0.2 is 124 in sRGB.
        (R8G8B8A8_UNorm_sRGB, vec![124, 89, 0, 51], vec![255, 187, 0, 51]),
        (R10G10B10A2_UNorm, packed(100), packed(300)),
        (R16G16B16A16_UNorm, words([100, 0, 0, 0x3333]), words([500, 0, 0, 0x3333])),
        (R16G16B16A16_Float, halves([2.0, 0.25, 0.0, 0.5]), halves([4.0, 0.5, 0.0, 0.5])),
        (R32G32B32A32_Float, floats([2.0, 0.25, 0.0, 0.5]), floats([4.0, 0.5, 0.0, 0.5])),
    ] {
        for (alpha_mode, expected) in [(2, &straight), (1, &stored)] {
            let file = File::dx10(format).set(word::ALPHA_MODE, alpha_mode).with(stored.clone());
            assert_eq!(
                data(&load(file, |settings| settings.straight_alpha = true)),
                *expected,
                "{format:?}"
            );
        }
    }
}

#[test]
fn a_premultiplied_sprite_is_too_dark_until_its_alpha_is_straight() {
    let mut game = Game::new(Gpu::Full);
    // White at 8/15 alpha.
    let block = [[0x88; 8], bc1_block([140, 136, 140, 255])].concat();
    let handle = game.load(&File::four_cc(b"DXT2", [4, 4, 16]).size(4, 4).with(block));
    let picture = game.film_sprite(&handle);
    game.until_shown(&picture, [104, 103, 104, 255]);
    game.config().settings.straight_alpha = true;
    game.until_shown(&picture, [193, 193, 193, 255]);
}

#[test]
fn a_lit_normal_map_shades_the_same_however_it_is_stored() {
    let mut files = normal_maps();
    // Without its mark, it takes the rule to find X in alpha.
    files.push(files[3].clone().set(word::BIT_COUNT, 0));
    for gpu in Gpu::BOTH {
        let mut game = Game::new(gpu);
        game.config().add_rule("*_normal.dds", |settings| settings.normal_map = NormalMap::Dxt5nm);
        let layers = bevy::camera::visibility::RenderLayers::from_iter(0..16);
        let light = Transform::from_xyz(2.0, -1.0, 0.7).looking_at(Vec3::ZERO, Vec3::Y);
        game.app.world_mut().spawn((
            DirectionalLight { illuminance: 2000.0, ..default() },
            light,
            layers,
        ));
        game.update();

        let maps: Vec<_> = files
            .iter()
            .enumerate()
            .map(|(i, file)| Some(game.load_as(&format!("{i}_normal.dds"), file)))
            .collect();
        let film = |normal_map_texture| {
            game.film_material(StandardMaterial {
                normal_map_texture,
                perceptual_roughness: 1.0,
                ..default()
            })
        };
        let pictures: Vec<_> = [None].into_iter().chain(maps).map(film).collect();
        game.until("every picture", |game| {
            pictures.iter().all(|picture| game.centre(picture)[0] > 0.05)
        });
        let shades: Vec<_> = pictures.iter().map(|picture| game.centre(picture)).collect();
        assert!(
            shades[1][0] > shades[0][0] + 0.2,
            "the normal leans towards the light: {shades:?}"
        );
        assert!(
            shades[2..].iter().all(|&shade| is_near(shade, shades[1], 0.015)),
            "{gpu:?}: {shades:?}"
        );
    }
}

#[test]
fn six_layers_can_be_a_skybox() {
    let mut game = Game::new(Gpu::Full);
    game.configure(settings(|settings| settings.six_layers_as_cube = true));
    // Bevy looks at the +Z face when it looks along -Z.
    let sky = game.load(
        &File::rgba8().size(4, 4).array(6).painted(|layer, _| if layer == 4 { GREEN } else { RED }),
    );
    let picture = game.film(
        (Camera3d::default(), Skybox { image: Some(sky), brightness: 1000.0, ..default() }),
        (),
    );
    game.until_shown(&picture, GREEN);

    let oblong = game.load(&File::rgba8().size(4, 2).array(6).solid(RED));
    assert_eq!(view_of(game.asset(&oblong)), Some(wgpu::TextureViewDimension::D2Array));
}

#[test]
fn the_most_specific_settings_win() {
    let mut game = Game::new(Gpu::None);
    game.config()
        .add_rule("ui/*", |settings| settings.skip_mips = 0)
        .add_rule("*_mask.dds", |settings| settings.color_space = ColorSpace::Linear)
        .add_rule("ui/?_MASK.*", |settings| settings.asset_usage = RenderAssetUsages::MAIN_WORLD);
    game.configure(settings(|settings| {
        (settings.skip_mips, settings.sampler) = (1, ImageSampler::linear())
    }));
    let file = File::rgba8().size(4, 4).mips(3).solid(RED);
    let traits = |image: &Image| {
        (
            image.width(),
            image.texture_descriptor.format.is_srgb(),
            image.sampler.clone(),
            image.asset_usage,
        )
    };
    let (both, main) = (RenderAssetUsages::default(), RenderAssetUsages::MAIN_WORLD);

    game.write_meta("own_mask.dds", META_LOADER, "(max_size: Some(1))");
    for (name, expected) in [
        ("plain.dds", (2, true, ImageSampler::linear(), both)),
        ("deep/er/rock_Mask.DDS", (2, false, ImageSampler::linear(), both)),
        ("ui/a_mask.dds", (4, false, ImageSampler::linear(), main)),
        ("own_mask.dds", (1, true, ImageSampler::Default, both)),
    ] {
        let handle = game.load_as(name, &file);
        assert_eq!(traits(game.asset(&handle)), expected, "{name}");
    }

    // Only the sampler is not at its default, so only the sampler overrides the rules.
    game.write("ui/b_mask.dds", file.bytes());
    let nearest = |settings: &mut bevy::image::ImageLoaderSettings| {
        settings.sampler = ImageSampler::nearest()
    };
    let handle = game
        .wait(game.server().load_builder().with_settings(nearest).load("ui/b_mask.dds"))
        .unwrap();
    assert_eq!(traits(game.asset(&handle)), (4, false, ImageSampler::nearest(), main));
}

/// Users keep these in their projects, so every later release must read them as they stand.
#[test]
fn stored_meta_files_still_open() {
    let mut game = Game::new(Gpu::None);
    let file = File::bc1().size(16, 16).mips(5).array(6).solid(RED);
    let every_field = r#"(
        color_space: FromFile, sampler: Default, asset_usage: ("MAIN_WORLD"), always_decode: true,
        max_size: Some(8), skip_mips: 2, keep_luminance_channels: true, keep_float32: true,
        trust_10_bit_masks: true, straight_alpha: true, normal_map: Dxt5nm, six_layers_as_cube: true,
        limits: (max_side: 16, max_layers: 6, max_bytes: 4096),
    )"#;
    game.write_meta("all.texture", META_LOADER, every_field);
    let handle = game.load_as("all.texture", &file);
    let image = game.asset(&handle);
    assert_eq!(
        (image.width(), image.asset_usage, view_of(image)),
        (4, RenderAssetUsages::MAIN_WORLD, Some(wgpu::TextureViewDimension::Cube))
    );

    let variants = [
        "color_space: Auto, normal_map: No",
        "color_space: Srgb, normal_map: Standard",
        "color_space: Linear",
        "",
    ];
    for (i, (fields, is_srgb)) in variants.into_iter().zip([true, false, false, true]).enumerate() {
        game.write_meta(&format!("{i}.dds"), META_LOADER, &format!("({fields})"));
        let handle = game.load_as(&format!("{i}.dds"), &file);
        assert_eq!(game.format(&handle).is_srgb(), is_srgb, "{fields}");
    }

    let bevy_fields = r#"(format: FromExtension, is_srgb: false, sampler: Default, asset_usage: ("MAIN_WORLD | RENDER_WORLD"))"#;
    game.write_meta("bevy.dds", "bevy_dds::DdsLoader", bevy_fields);
    let handle = game.load_as("bevy.dds", &file);
    assert_eq!(game.format(&handle), T::Rgba8Unorm);
}

#[test]
fn a_misspelt_setting_is_an_error() {
    let mut game = Game::new(Gpu::None);
    game.write("a.dds", File::rgba8().solid(RED).bytes());
    game.write_meta("a.dds", META_LOADER, "(colour_space: Linear)");
    assert_mentions(
        &game.load_path::<Image>("a.dds").unwrap_err(),
        &["colour_space", "color_space"],
    );
}

#[test]
fn changing_the_config_reloads_the_files_that_it_affects_and_no_others() {
    let mut game = Game::new(Gpu::None);
    game.config().add_rule("pinned.dds", |settings| settings.skip_mips = 0);
    game.update();
    game.write_meta("own.dds", META_LOADER, "()");
    let file = File::rgba8().size(4, 4).mips(3);
    let names = ["pinned.dds", "own.dds", "affected.dds"];
    let handles = names.map(|name| game.load_as(name, &file.clone().solid(RED)));

    // Nothing watches the folder, so only a reload can find these.
    names.iter().for_each(|name| game.write(name, file.clone().solid(BLUE).bytes()));
    for (skip_mips, width) in [(1, 2), (2, 1), (0, 4)] {
        game.config().settings.skip_mips = skip_mips;
        game.until("the new size", |game| game.asset(&handles[2]).width() == width);
    }
    assert_eq!(handles.map(|handle| data(game.asset(&handle))[..4].to_vec()), [RED, RED, BLUE]);
}

#[test]
fn a_change_during_a_load_is_not_lost() {
    let (mut game, source) = Game::streaming(Gpu::None);
    // The rule runs as the load takes its settings.
    let (sender, has_begun) = std::sync::mpsc::channel();
    game.config().add_rule("*", move |_| _ = sender.send(()));
    game.update();
    source.is_stalled.store(true, Ordering::Relaxed);
    let name = game.store(File::rgba8().size(64, 64).mips(2).solid(RED).bytes());
    let handle = game.server().load(format!("stream://{name}"));
    game.until("the load to begin", |_| has_begun.try_recv().is_ok());

    game.configure(settings(|settings| settings.skip_mips = 1));
    source.is_stalled.store(false, Ordering::Relaxed);
    let handle: Handle<Image> = game.wait(handle).unwrap();
    game.until("the new size", |game| game.asset(&handle).width() == 32);
}

#[test]
fn a_device_that_comes_back_weaker_gets_its_textures_again() {
    let mut game = Game::new(Gpu::None);
    game.app.insert_resource(EVERYTHING).update();
    let handle = game.load(&File::bc1().size(4, 4).solid(RED));
    assert!(game.asset(&handle).is_compressed());
    game.app.insert_resource(DeviceSupport::MINIMAL);
    game.until("the fallback", |game| data(game.asset(&handle)) == [RED; 16].concat());
}
