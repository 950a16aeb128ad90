//! What worked with a plain picture works with the processed one.

use std::{fs, path::Path};

use bevy::{
    asset::processor::AssetProcessor,
    image::{ImageFormatSetting, ImageLoaderSettings},
    prelude::*,
};
use bevy_dds::{Content, DdsProcessorPlugin, EncodeFormat, inspect};
use image::{ImageBuffer, ImageFormat::Png, Luma, Rgb, RgbaImage};
use serde_json::json;
use wgpu::{TextureFormat as T, TextureViewDimension as View};

use crate::{
    bindings::{film_layer, film_sky, view_as},
    support::{model::*, pictures::noise, processing::*, *},
};

fn processing(gpu: Gpu, root: &tempfile::TempDir) -> Game {
    Game::processing(gpu, root.path(), default())
}

fn stack([width, height]: [u32; 2], colors: &[[u8; 4]]) -> Vec<u8> {
    let paint = |_, y| colors[(y / height) as usize].into();
    saved(RgbaImage::from_fn(width, height * colors.len() as u32, paint), Png)
}

#[track_caller]
fn assert_layers(game: &mut Game, array: &Handle<Image>, colors: &[[u8; 4]], mips: usize) {
    let levels = game.read(array);
    assert_eq!((levels.len(), levels[0].size.z as usize), (mips, colors.len()));
    // Lower, all four colours have shared one block.
    for level in levels.iter().filter(|level| level.size.y > 1) {
        let layers = level.texels.chunks(level.texels.len() / colors.len());
        for (texels, color) in layers.zip(colors) {
            let color = color.map(|channel| f32::from(channel) / 255.0);
            assert!(texels.iter().all(|&texel| is_near(texel, color, 0.02)), "{}", level.size);
        }
    }
}

#[test]
fn a_stack_of_pictures_becomes_an_array_with_mips() {
    let colors = [RED, GREEN, BLUE, BROWN];
    // Squares of whole blocks, of an odd number of blocks and of partial blocks, and oblongs
    // of whole and partial blocks.
    let cases = [
        ([32, 32], [4, 4]),
        ([12, 12], [1, 1]),
        ([10, 10], [2, 2]),
        ([32, 8], [2, 4]),
        ([16, 6], [2, 2]),
    ];
    let names = cases.map(|([width, height], _)| format!("{width}x{height}.png"));
    let files = Vec::from_iter(
        names.iter().zip(cases).map(|(name, (size, _))| (&**name, stack(size, &colors))),
    );
    for (device, gpu) in Gpu::BOTH.into_iter().enumerate() {
        let root = sources(&files);
        let mut game = processing(gpu, &root);
        for (name, (_, mips)) in names.iter().zip(cases) {
            let array = game.load_path(name).unwrap();
            game.edit(&array, |image| image.reinterpret_stacked_2d_as_array(4).unwrap());
            assert_layers(&mut game, &array, &colors, mips[device]);
            let picture = film_layer(&mut game, &array, 1);
            game.until_shown(&picture, GREEN);
        }
    }
}

#[test]
fn a_stack_that_was_made_a_cube_stays_one_through_edits_and_changes_of_quality() {
    let faces = |color| [BLUE, BLUE, BLUE, BROWN, color, color];
    let root = sources(&[("sky.png", stack([16, 16], &faces(RED)))]);
    let mut game = processing(Gpu::Full, &root);
    let sky = game.load_path("sky.png").unwrap();
    game.edit(&sky, |image| {
        image.reinterpret_stacked_2d_as_array(image.height() / image.width()).unwrap();
        view_as(image, View::Cube);
    });
    let picture = film_sky(&mut game, &sky);
    game.until_shown(&picture, RED);
    for (side, color, mips) in [(16, GREEN, 3), (32, RED, 4)] {
        game.save_source(root.path(), "sky.png", stack([side, side], &faces(color)));
        game.until_shown(&picture, color);
        assert_layers(&mut game, &sky, &faces(color), mips);
    }
    game.config().settings.skip_mips = 2;
    game.until("less quality", |game| game.asset(&sky).width() == 8);
    assert_layers(&mut game, &sky, &faces(RED), 2);
    game.until_shown(&picture, RED);
}

#[test]
fn a_load_that_names_the_pictures_format_gets_the_processed_one() {
    let root = sources(&[("named.png", picture(BROWN))]);
    processing(Gpu::None, &root).load_path::<Image>("named.png").unwrap();
    let mut game = Game::shipped(Gpu::Full, root.path());
    let as_png = |settings: &mut ImageLoaderSettings| {
        settings.format = ImageFormatSetting::Format(ImageFormat::Png);
    };
    let image = game.wait(game.server().load_builder().with_settings(as_png).load("named.png"));
    let shown = game.film_sprite(&image.unwrap());
    game.until_shown(&shown, BROWN);
}

#[test]
fn a_picture_that_is_saved_broken_and_put_back_is_processed_again() {
    let root = sources(&[("undone.png", picture(BROWN))]);
    let processed = root.path().join("processed/undone.png");
    let mut game = processing(Gpu::Full, &root);
    let image = game.load_path("undone.png").unwrap();
    let (shown, whole) = (game.film_sprite(&image), fs::read(&processed).unwrap());
    game.save_source(root.path(), "undone.png", &picture(BROWN)[..50]);
    game.until("the error", |_| logs::about("undone.png").concat().contains("cannot be read"));
    game.until_shown(&shown, BROWN);
    game.save_source(root.path(), "undone.png", picture(BROWN));
    game.until("the whole file", |_| fs::read(&processed).unwrap() == whole);
}

#[test]
fn sixteen_bits_load_as_they_do_from_the_plain_picture_unless_a_rule_says_otherwise() {
    let heights = saved(ImageBuffer::from_fn(16, 16, |x, y| Luma([(x + 4000 * y) as u16])), Png);
    let colors = saved(ImageBuffer::from_pixel(16, 16, Rgb([0x8080u16, 0x2020, 0])), Png);
    let root = sources(&[
        ("terrain.png", heights.clone()),
        ("small.png", heights.clone()),
        ("deep.png", colors.clone()),
    ]);
    let rules = DdsProcessorPlugin::default().with_rule("small.png", |settings| {
        (settings.format, settings.content) = (EncodeFormat::Bc4, Content::Data);
    });
    let (mut game, mut plain) =
        (Game::processing(Gpu::Full, root.path(), rules), Game::new(Gpu::Full));
    plain.write("terrain.png", heights);
    plain.write("deep.png", colors);
    let [(heights, shade), (plain_heights, plain_shade)] = [&mut game, &mut plain].map(|game| {
        let [heights, colors] =
            ["terrain.png", "deep.png"].map(|name| game.load_path(name).unwrap());
        let shown = game.film_sprite(&colors);
        game.until("the sprite", |game| game.centre(&shown)[0] > 0.0);
        (Image::clone(game.asset(&heights)), game.centre(&shown))
    });
    assert!(heights == plain_heights, "{:?}", heights.texture_descriptor.format);
    assert!(is_near(shade, plain_shade, 0.02), "{shade:?} and {plain_shade:?}");
    assert_eq!(game.format_and_mips("small.png"), (T::Bc4RUnorm, 5));
}

#[cfg(bevy_next)]
#[test]
fn a_grey_picture_keeps_to_its_channels_where_the_load_asks_for_that() {
    let root = sources(&[
        ("grey.png", saved(ImageBuffer::from_pixel(16, 16, Luma([100u8])), Png)),
        ("veil.png", saved(ImageBuffer::from_pixel(16, 16, image::LumaA([100u8, 200])), Png)),
        ("brown.png", picture(BROWN)),
    ]);
    let mut game = processing(Gpu::Full, &root);
    for (name, format, texel) in [
        ("grey.png", T::R8Unorm, [100, 0, 0, 255]),
        ("veil.png", T::Rg8Unorm, [100, 200, 0, 255]),
        ("brown.png", T::Bc7RgbaUnormSrgb, BROWN),
    ] {
        let narrow = |settings: &mut ImageLoaderSettings| settings.expand_grayscale = false;
        let image =
            game.wait(game.server().load_builder().with_settings(narrow).load(name)).unwrap();
        assert!(game.format(&image) == format && game.shows(&image, texel), "{name}");
    }
}

#[test]
fn pictures_that_bevy_does_not_hand_to_the_processor_are_named_with_the_remedy() {
    let meta = r#"(meta_format_version: "1.0", asset: Load(loader: "bevy_image::image_loader::ImageLoader",
        settings: (format: FromExtension, is_srgb: true, sampler: Default, asset_usage: ("RENDER_WORLD"))))"#;
    let root = sources(&[
        ("deep/with_meta.png", picture(BROWN)),
        ("deep/with_meta.png.meta", meta.into()),
        ("dotted.v2.png", picture(BROWN)),
        ("meant.png", picture(BROWN)),
        ("meant.png.meta", meta.into()),
    ]);
    let mut game =
        Game::processing(Gpu::Full, root.path(), DdsProcessorPlugin::default().except("meant.png"));
    assert_eq!(game.format_and_mips("deep/with_meta.png"), (T::Rgba8UnormSrgb, 1));
    for (name, cause) in [("with_meta.png", "`Load`"), ("dotted.v2.png", "first dot")] {
        game.until(name, |_| !logs::about(name).is_empty());
        assert_mentions(
            &logs::about(name)[0],
            &["WARN", cause, "bevy_dds::DdsProcessor", "except"],
        );
    }
    assert_eq!(logs::about("meant.png"), [""; 0]);
}

fn processed_format(root: &Path, name: &str) -> String {
    let file = fs::read(root.join("processed").join(name)).unwrap();
    inspect(&file).unwrap().format_name().into()
}

#[test]
fn each_app_has_its_own_rules_and_leaves_alone_what_they_have_made() {
    let rules = |format| {
        DdsProcessorPlugin::default().with_rule("*", move |settings| settings.format = format)
    };
    let [ours, theirs] = [0, 1].map(|_| sources(&[("rock.png", picture(BROWN))]));
    let made_at =
        || fs::metadata(ours.path().join("processed/rock.png")).unwrap().modified().unwrap();
    let mut game = Game::processing(Gpu::None, ours.path(), rules(EncodeFormat::Bc1));
    let image = game.load_path::<Image>("rock.png").unwrap();
    let _other = Game::processing(Gpu::None, theirs.path(), rules(EncodeFormat::Bc3));
    game.save_source(ours.path(), "rock.png", picture(GREEN));
    game.until("the edit", |game| data(game.asset(&image))[..4] == GREEN);
    drop(game);

    let before = made_at();
    for (format, expected, is_kept) in [
        (EncodeFormat::Bc1, "BC1_UNORM_SRGB", true),
        (EncodeFormat::Bc3, "BC3_UNORM_SRGB", false),
        (EncodeFormat::Bc1, "BC1_UNORM_SRGB", false),
    ] {
        Game::processing(Gpu::None, ours.path(), rules(format))
            .load_path::<Image>("rock.png")
            .unwrap();
        assert_eq!(
            (&*processed_format(ours.path(), "rock.png"), made_at() == before),
            (expected, is_kept)
        );
    }
}

#[test]
fn other_files_load_while_pictures_are_encoded() {
    // Each takes many times as long as a load.
    let names = Vec::from_iter((0..8).map(|number| format!("slow_{number}.png")));
    let slow = saved(noise(512), Png);
    let mut files = Vec::from_iter(names.iter().map(|name| (&**name, slow.clone())));
    files.push(("quick.dds", File::bc1().size(4, 4).solid(RED).bytes()));
    let root = sources(&files);

    let mut game = processing(Gpu::None, &root);
    let started = |name: &String| root.path().join("processed").join(name).exists();
    game.until("every picture to be started", |_| names.iter().all(started));
    game.load_path::<Image>("quick.dds").unwrap();
    let processor = game.app.world().resource::<AssetProcessor>();
    let state = bevy::tasks::block_on(processor.get_state());
    assert!(state == bevy::asset::processor::ProcessorState::Processing);
    names.iter().for_each(|name| _ = game.load_path::<Image>(name).unwrap());
}

#[test]
fn a_processed_model_opens_without_this_crates_gltf_loader() {
    let model =
        document(json!({ "source": 0 }), json!([{ "uri": data_uri("image/png", &png(RED)) }]));
    let with_dds = glb(&dds(GREEN));
    let root = sources(&[("plain.gltf", model.to_string().into()), ("ours.glb", with_dds)]);
    let mut game = processing(Gpu::Full, &root);
    let picture = game.film_lit_scene();
    assert!(game.shade_of("plain.gltf", &picture)[0] > 0.9);
    assert!(game.shade_of("ours.glb", &picture)[1] > 0.9);

    let mut bare = Game::build(|app, _| add_processed_mode(app, Gpu::Full, root.path(), false));
    let picture = bare.film_lit_scene();
    assert!(bare.shade_of("plain.gltf", &picture)[0] > 0.9);
}
