//! Mips and compression while a game loads, with `DdsCompressPlugin`.

use std::sync::atomic::Ordering::Relaxed;

use bevy::{
    asset::RenderAssetUsages,
    image::{ImageArrayLayout, ImageLoaderSettings, ImageSampler, ImageSamplerDescriptor},
    prelude::*,
};
use bevy_dds::*;
use image::{
    ImageFormat::{Hdr, Jpeg, Png},
    Rgb32FImage, RgbaImage,
};
use serde_json::{Value, json};
use wgpu::{AstcBlock, AstcChannel, TextureFormat as T};

use crate::{
    model_looks::embedded,
    support::{folder::*, model::*, painted_model::*, pictures::*, processing::*, studio::*, *},
};

const ASTC: T = T::Astc { block: AstcBlock::B4x4, channel: AstcChannel::Unorm };

fn every_slot() -> Value {
    json!({
        "pbrMetallicRoughness": { "baseColorTexture": slot(0), "metallicRoughnessTexture": slot(1) },
        "normalTexture": slot(2),
        "occlusionTexture": slot(3),
    })
}

fn beside(material: Value, uri: &str) -> Vec<u8> {
    lit(material, vec![json!({ "uri": uri })]).to_string().into()
}

fn own_sampler() -> ImageSampler {
    ImageSampler::Descriptor(ImageSamplerDescriptor {
        anisotropy_clamp: 4,
        ..ImageSamplerDescriptor::linear()
    })
}

fn colored() -> Value {
    json!({ "pbrMetallicRoughness": { "baseColorTexture": slot(0) } })
}

fn described(game: &Game, image: &Option<Handle<Image>>) -> (T, u32) {
    let descriptor = &game.asset(image.as_ref().unwrap()).texture_descriptor;
    (descriptor.format, descriptor.mip_level_count)
}

fn check_model_on(gpu: Gpu, formats: [T; 4]) {
    let kinds = ["color", "grey", "normals", "grey"];
    let folder = Folder::with(&[("inside.gltf", embedded(&every_slot(), &kinds))]);
    let names = [0, 1, 2, 3].map(|number| format!("{number}.png"));
    names.iter().zip(kinds).for_each(|(name, kind)| folder.write(name, &art(kind)));
    folder.write(
        "beside.gltf",
        lit(every_slot(), names.map(|uri| json!({ "uri": uri })).into()).to_string().as_bytes(),
    );
    folder.run("convert inside.gltf twin.glb", 0, &[]);
    let mut studio = Studio::new(Game::compressing(&folder, gpu, default()), 32);
    let twin = studio.draw("twin.glb");
    for name in ["inside.gltf", "beside.gltf"] {
        let it = material(&mut studio.game, name);
        let maps = [
            it.base_color_texture,
            it.metallic_roughness_texture,
            it.normal_map_texture,
            it.occlusion_texture,
        ];
        assert_eq!(
            maps.each_ref().map(|map| described(&studio.game, map)),
            formats.map(|format| (format, 7)),
            "{name}"
        );
        let found = decibels(&twin, &studio.draw(name));
        assert!(found > 37.0, "{name} on {gpu:?}: {found} dB");
    }
}

#[test]
fn a_models_pictures_arrive_as_the_converter_makes_them_or_with_mips_alone() {
    check_model_on(Gpu::Full, [T::Bc7RgbaUnormSrgb, T::Bc7RgbaUnorm, T::Bc5RgUnorm, T::Bc4RUnorm]);
    check_model_on(Gpu::Weak, [T::Rgba8UnormSrgb, T::Rgba8Unorm, T::Rgba8Unorm, T::Rgba8Unorm]);
}

#[test]
fn a_phone_gets_astc_and_eac() {
    with_swiftshader(|| {
        check_model_on(Gpu::Phone, [ASTC.add_srgb_suffix(), ASTC, T::EacRg11Unorm, T::EacR11Unorm])
    });
}

#[test]
fn a_shared_picture_is_encoded_and_held_once_and_follows_a_later_use() {
    let folder = Folder::with(&[
        ("a.gltf", beside(json!({ "occlusionTexture": slot(0) }), "shared_once.png")),
        ("b.gltf", beside(json!({ "occlusionTexture": slot(0) }), "shared_once.png")),
        (
            "c.gltf",
            beside(
                json!({ "pbrMetallicRoughness": { "metallicRoughnessTexture": slot(0) } }),
                "shared_once.png",
            ),
        ),
        ("d.gltf", beside(colored(), "early.png")),
        ("shared_once.png", picture(BROWN)),
        ("early.png", picture(BROWN)),
    ]);
    let mut game = Game::compressing(&folder, Gpu::Full, default());
    let [a, b] = ["a.gltf", "b.gltf"].map(|name| material(&mut game, name).occlusion_texture);
    assert!(a == b && described(&game, &a) == (T::Bc4RUnorm, 5));
    assert_eq!(logs::about("shared_once.png: data").len(), 1);
    let _c = material(&mut game, "c.gltf");
    game.until("the other channels", |game| described(game, &a) == (T::Bc7RgbaUnorm, 5));

    let early = game.load_path("early.png").ok();
    assert_eq!(described(&game, &early), (T::Rgba8UnormSrgb, 1));
    let _d = material(&mut game, "d.gltf");
    game.until("the model's use", |game| described(game, &early) == (T::Bc7RgbaUnormSrgb, 5));
}

#[test]
fn a_model_that_is_loaded_again_as_its_old_picture_goes_is_compressed_again() {
    let mut stream = default();
    let mut game = Game::build(|app, folder| {
        stream = source::add_stream(app, folder);
        app.add_plugins((Gpu::Full.plugins(folder), DdsPlugin, DdsCompressPlugin::default()));
    });
    let mut model = lit(colored(), vec![json!({ "uri": "again.png" })]);
    let slow = json!({ "byteLength": 4, "uri": "stream://slow.bin" });
    model["buffers"].as_array_mut().unwrap().push(slow);
    game.write("a.gltf", model.to_string());
    game.write("slow.bin", [0; 4]);
    game.write("again.png", picture(BROWN));
    let old = material(&mut game, "a.gltf").base_color_texture.unwrap().id();
    game.until("its end", |game| !game.app.world().resource::<Assets<Image>>().contains(old));

    // The next frame learns of that, between the model's load and its picture's.
    stream.is_stalled.store(true, Relaxed);
    let _model = game.server().load::<Gltf>("a.gltf");
    source::wait_for(&stream.opened, 2);
    game.update();
    stream.is_stalled.store(false, Relaxed);
    let new = material(&mut game, "a.gltf").base_color_texture;
    assert_eq!(described(&game, &new), (T::Bc7RgbaUnormSrgb, 5));
}

#[test]
fn labels_samplers_and_exemptions_hold_and_what_cannot_be_compressed_loads_as_in_bevy() {
    let mut model =
        lit(every_slot(), vec![json!({ "uri": data_uri("image/png", &picture(BROWN)) })]);
    model["samplers"] = json!([{ "wrapS": 33648 }, { "magFilter": 9728 }]);
    model["textures"] = json!([{ "source": 0, "sampler": 0 }, { "source": 0, "sampler": 1 }, { "source": 0 }, { "source": 0 }, { "source": 0 }]);
    let names = ["taken.gltf", "exempt.gltf", "over_limit.gltf"];
    let folder = Folder::with(&names.map(|name| (name, model.to_string().into())));
    let plugin = DdsCompressPlugin::default()
        .except("exempt*")
        .with_rule("over*", |it| it.limits.max_side = 8);
    let (mut ours, mut bevy) =
        (Game::compressing(&folder, Gpu::Full, plugin), Game::in_folder(&folder, Gpu::Full));
    for (name, texture) in
        names.into_iter().flat_map(|name| (0..5).map(move |texture| (name, texture)))
    {
        let [ours, bevy] = [&mut ours, &mut bevy].map(|game| {
            let image: Handle<Image> = game.load_path(&format!("{name}#Texture{texture}")).unwrap();
            game.asset(&image).clone()
        });
        let is_taken = name == "taken.gltf" && [0, 2, 3].contains(&texture);
        let mut sampler = bevy.sampler.clone();
        if is_taken {
            sampler.get_or_init_descriptor().anisotropy_clamp = 8;
        }
        assert!(ours.sampler == sampler && ours.is_compressed() == is_taken, "{name}, {texture}");
        assert!(is_taken || ours == bevy, "{name}, {texture}");
    }
    assert_mentions(&logs::about("over_limit.gltf")[0], &["WARN", "not compressed", "max_side"]);
}

#[test]
fn loose_pictures_are_taken_only_if_they_are_included_and_their_loads_settings_hold() {
    let sky = saved(Rgb32FImage::from_pixel(16, 16, [8.0, 2.0, 0.5].into()), Hdr);
    let odd =
        saved(RgbaImage::from_fn(18, 7, |x, y| [9 * x as u8, 30 * y as u8, 0, 255].into()), Png);
    let meta = r#"(meta_format_version: "1.0", asset: Load(loader: "bevy_image::image_loader::ImageLoader",
        settings: (format: FromExtension, is_srgb: false, sampler: Default, asset_usage: ("RENDER_WORLD"))))"#;
    let folder = Folder::with(&[
        ("in/wall.PNG", picture(BROWN)),
        ("in/photo.jpg", saved(flat(16, BROWN).to_rgb8(), Jpeg)),
        ("in/sky.hdr", sky.clone()),
        ("in/odd.png", odd),
        ("in/small.png", picture(BROWN)),
        ("in/mask.png", picture(BROWN)),
        ("in/mask.png.meta", meta.into()),
        ("in/layers.png", saved(RgbaImage::from_pixel(16, 48, BROWN.into()), Png)),
        ("in/untouched_lookup.png", picture(BROWN)),
        ("untouched.png", picture(BROWN)),
        ("untouched.hdr", sky),
        ("in/torn_picture.png", picture(BROWN)[..50].to_vec()),
    ]);
    let plugin = DdsCompressPlugin::default()
        .include("in/")
        .except("*lookup*")
        .with_rule("*/small*", |it| it.max_size = Some(8));
    let (mut game, mut bevy) =
        (Game::compressing(&folder, Gpu::Full, plugin), Game::in_folder(&folder, Gpu::Full));
    for (name, expected) in [
        ("wall.PNG", (T::Bc7RgbaUnormSrgb, 5)),
        ("photo.jpg", (T::Bc7RgbaUnormSrgb, 5)),
        ("sky.hdr", (T::Bc6hRgbUfloat, 5)),
        ("odd.png", (T::Rgba8UnormSrgb, 5)),
        ("small.png", (T::Bc7RgbaUnormSrgb, 4)),
        ("mask.png", (T::Bc7RgbaUnorm, 5)),
    ] {
        assert_eq!(game.format_and_mips(&format!("in/{name}")), expected, "{name}");
    }
    let both = |games: [&mut Game; 2], name: &str| {
        games.map(|game| game.load_path(name).map(|image| Image::clone(game.asset(&image))))
    };
    let [odd, plain] = both([&mut game, &mut bevy], "in/odd.png").map(Result::unwrap);
    assert!(odd.size() == plain.size() && data(&odd).starts_with(data(&plain)));
    for name in ["in/untouched_lookup.png", "untouched.png", "untouched.hdr"] {
        let [ours, theirs] = both([&mut game, &mut bevy], name);
        assert!(ours.is_ok() && ours == theirs, "{name}");
    }
    assert_eq!(
        [logs::about("untouched"), logs::about("Duplicate AssetLoader")]
            .concat()
            .iter()
            .filter(|it| it.contains("png") || it.contains("hdr"))
            .count(),
        0
    );
    let [ours, theirs] = both([&mut game, &mut bevy], "in/torn_picture.png");
    assert_eq!(ours.unwrap_err(), theirs.unwrap_err());

    let change = |settings: &mut ImageLoaderSettings| {
        (settings.is_srgb, settings.sampler) = (false, own_sampler());
        (settings.asset_usage, settings.array_layout) =
            (RenderAssetUsages::RENDER_WORLD, Some(ImageArrayLayout::RowCount { rows: 3 }));
    };
    let image = game
        .wait(game.server().load_builder().with_settings(change).load("in/layers.png"))
        .unwrap();
    let image: &Image = game.asset(&image);
    assert_eq!(
        (&image.sampler, image.asset_usage),
        (&own_sampler(), RenderAssetUsages::RENDER_WORLD)
    );
    assert_eq!(
        (image.texture_descriptor.format, image.texture_descriptor.array_layer_count()),
        (T::Bc7RgbaUnorm, 3)
    );
}

#[test]
fn they_follow_texture_quality_and_edits() {
    let folder = Folder::with(&[
        ("loose.png", picture(RED)),
        ("inside.gltf", embedded(&colored(), &["holes"])),
    ]);
    let mut game = Game::compressing(&folder, Gpu::Full, DdsCompressPlugin::default().include("*"));
    let (loose, inside) = (
        game.load_path("loose.png").unwrap(),
        material(&mut game, "inside.gltf").base_color_texture.unwrap(),
    );
    // This one describes DDS files alone.
    game.config().settings.flip_vertically = true;
    for (skipped, widths) in [(2, [4, 16]), (0, [16, 64])] {
        game.config().settings.skip_mips = skipped;
        game.until("the quality", |game| {
            [&loose, &inside].map(|image| game.asset(image).width()) == widths
        });
        assert!(game.asset(&loose).is_compressed() && game.asset(&inside).is_compressed());
    }
    let shown = game.film_unlit(&loose);
    game.until_shown(&shown, RED);
    folder.write("loose.png", &saved(flat(32, GREEN), Png));
    game.server().reload("loose.png");
    game.until_shown(&shown, GREEN);
    assert_eq!(game.format_and_mips("loose.png"), (T::Bc7RgbaUnormSrgb, 6));
}

#[test]
fn the_memory_saved_is_logged() {
    let folder = Folder::with(&[("large.png", saved(flat(400, BROWN), Png))]);
    let mut game = Game::compressing(&folder, Gpu::Full, DdsCompressPlugin::default().include("*"));
    game.load_path::<Image>("large.png").unwrap();
    let line =
        "1 picture(s) were compressed as they loaded: 0.2 MiB with mips, in place of 0.6 MiB";
    game.until("the line", |_| !logs::about(line).is_empty());
}

#[test]
fn it_works_in_any_order_of_plugins_and_for_loads_that_start_at_once() {
    let folder = Folder::with(&[("a.png", picture(BROWN)), ("b.png", picture(BROWN))]);
    let (plugin, mut early) = (DdsCompressPlugin::default().include("*"), None);
    let mut game = Game::build(|app, _| {
        app.add_plugins((Gpu::Full.plugins(&folder.path("")), DdsPlugin, plugin.clone()));
        early = Some(app.world().resource::<AssetServer>().load::<Image>("a.png"));
    });
    let early = game.wait(early.unwrap()).unwrap();
    assert_eq!(game.format(&early), T::Bc7RgbaUnormSrgb);
    for (gpu, format) in [(Gpu::Full, T::Bc7RgbaUnormSrgb), (Gpu::None, T::Rgba8UnormSrgb)] {
        let mut game = Game::build(|app, _| {
            _ = app.add_plugins((plugin.clone(), DdsPlugin, gpu.plugins(&folder.path(""))))
        });
        assert_eq!(game.format_and_mips("b.png"), (format, 5));
    }
}

#[test]
fn with_the_processor_too_nothing_is_encoded_twice() {
    let root = sources(&[
        ("twice.png", picture(BROWN)),
        ("twice.gltf", beside(colored(), "twice.png")),
        ("dotted.v3.png", picture(BROWN)),
    ]);
    let mut game = Game::build(|app, _| {
        add_processed_mode(app, Gpu::Full, root.path(), true);
        app.add_plugins((
            DdsPlugin,
            DdsProcessorPlugin::default(),
            DdsCompressPlugin::default().include("*"),
        ));
    });
    let color = material(&mut game, "twice.gltf").base_color_texture;
    assert_eq!(
        (described(&game, &color), logs::about("twice.png: colour").len()),
        ((T::Bc7RgbaUnormSrgb, 5), 1)
    );
    assert_eq!(game.format_and_mips("dotted.v3.png"), (T::Bc7RgbaUnormSrgb, 5));
    // What the processor stores names no loader of this plugin.
    assert_eq!(
        Game::shipped(Gpu::Full, root.path()).format_and_mips("dotted.v3.png"),
        (T::Rgba8UnormSrgb, 1)
    );
}

#[test]
fn an_image_that_the_game_made_is_compressed_for_each_device() {
    let mut image = painted(COLOR, [16, 16, 2], |x, _, _| [100 + x as u8, 90, 40, 255]);
    image.sampler = ImageSampler::nearest();
    for (device, format) in [
        (EVERYTHING, T::Bc7RgbaUnormSrgb),
        (PHONE, ASTC.add_srgb_suffix()),
        (DeviceSupport::MINIMAL, COLOR),
    ] {
        let new = compress_image(&image, &default(), &device).unwrap();
        let descriptor = &new.texture_descriptor;
        assert_eq!(
            (descriptor.format, descriptor.mip_level_count, descriptor.size),
            (format, 5, image.texture_descriptor.size)
        );
        assert_eq!(new.sampler, image.sampler);
        let texels = mip(&plain(&new, |_| ()), 0).concat();
        let worst = texels.iter().zip(data(&image)).map(|(a, b)| a.abs_diff(*b)).max().unwrap();
        assert!(worst <= 2 * u8::from(format != COLOR), "{format:?} is off by {worst}");
    }
}

#[test]
fn it_needs_no_dds_plugin_and_bears_one_before_or_after_it() {
    let dds = File::bc1().size(4, 4).solid(RED).bytes();
    let webp = saved(flat(32, BROWN), image::ImageFormat::WebP);
    let folder = Folder::with(&[("a.webp", webp), ("b.DDS", dds)]);
    for order in ["bc", "cb", "bcd", "bdc", "cbd"] {
        let mut game = Game::build(|app, _| {
            for letter in order.chars() {
                match letter {
                    'b' => app.add_plugins(Gpu::Full.plugins(&folder.path(""))),
                    'c' => app.add_plugins(DdsCompressPlugin::default().include("a.*")),
                    _ => app.add_plugins(bevy_dds::DdsPlugin),
                };
            }
        });
        assert_eq!(game.format_and_mips("a.webp"), (T::Bc7RgbaUnormSrgb, 6), "{order}");
        assert_eq!(game.format_and_mips("b.DDS"), (T::Bc1RgbaUnormSrgb, 1), "{order}");
    }
}
