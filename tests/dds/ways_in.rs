//! The same pictures through every way in. The table's columns differ only where a row of
//! `src/write/plan/destination.rs` says so, or where a way knows more of a picture's use than another.

use bevy::{
    asset::saver::{AssetSaver, SavedAsset},
    prelude::*,
    tasks::block_on,
};
use bevy_dds::*;
use image::{DynamicImage, ImageBuffer, ImageFormat as File, Luma, Rgb, Rgb32FImage, RgbaImage};
use serde_json::{Value, json};

use crate::support::{
    folder::*, model::data_uri, painted_model::*, pictures::bumps, processing::*, *,
};

/// The file, its slot in a model, and what a game gets from: the command; the processor or
/// compression at load; a model, by any of those; and
/// `encode_image` or the saver, which know no name. A file whose name has `set` has `Content::Data`.
#[rustfmt::skip]
const TABLE: &[(&str, &str, [&str; 4])] = &[
    ("wall.png",           "emissive",          ["Bc7Srgb 16x16 5", "Bc7Srgb 16x16 5", "Bc7Srgb 16x16 5", "Bc7Srgb 16x16 5"]),
    ("bumps.png",          "normal",            ["Bc5 16x16 5",     "Bc7Srgb 16x16 5", "Bc5 16x16 5",     "Bc5 16x16 5"]),
    ("veiled_normal.png",  "normal",            ["Bc7 16x16 5",     "Bc7Srgb 16x16 5", "Bc5 16x16 5",     "Bc7 16x16 5"]),
    ("rock_roughness.png", "metallicRoughness", ["Bc7 16x16 5",     "Bc7Srgb 16x16 5", "Bc7 16x16 5",     "Bc7Srgb 16x16 5"]),
    ("rock_ao.png",        "occlusion",         ["Bc7 16x16 5",     "Bc7Srgb 16x16 5", "Bc4 16x16 5",     "Bc7Srgb 16x16 5"]),
    ("set_grey.png",       "metallicRoughness", ["Bc4 16x16 5",     "Bc7 16x16 5",     "Bc7 16x16 5",     "Bc4 16x16 5"]),
    ("set_masks.png",      "metallicRoughness", ["Bc7 16x16 5",     "Bc7 16x16 5",     "Bc7 16x16 5",     "Bc7 16x16 5"]),
    ("deep_height.png",    "occlusion",         ["R16 16x16 5",     "as it is",        "Bc4 16x16 5",     "Bc7Srgb 16x16 5"]),
    ("deep_wall.png",      "emissive",          ["Bc7Srgb 16x16 5", "Bc7 16x16 5",     "Bc7Srgb 16x16 5", "Bc7Srgb 16x16 5"]),
    ("odd.png",            "emissive",          ["Rgba8Srgb 18x16 5", "Rgba8Srgb 18x16 5", "Bc7Srgb 20x16 5", "Rgba8Srgb 18x16 5"]),
    ("stack.png",          "emissive",          ["Bc7Srgb 16x64 7", "Bc7Srgb 16x64 3", "Bc7Srgb 16x64 7", "Bc7Srgb 16x64 7"]),
    ("sky.hdr",            "emissive",          ["Bc6h 16x16 5",    "Bc6h 16x16 5",    "Bc6h 16x16 5",    "Bc6h 16x16 5"]),
];

fn file(name: &str) -> Vec<u8> {
    let drawn = |width, height, paint: fn(u32, u32) -> [u8; 4]| {
        DynamicImage::from(RgbaImage::from_fn(width, height, |x, y| paint(x, y).into()))
    };
    let brown = |width, height| drawn(width, height, |_, _| BROWN);
    let picture = match name {
        "bumps.png" => drawn(16, 16, |x, y| bumps(x, y, 1.0)),
        "veiled_normal.png" => drawn(16, 16, |_, _| [128, 128, 255, 99]),
        "rock_roughness.png" | "rock_ao.png" | "set_grey.png" => brown(16, 16).to_luma8().into(),
        "deep_height.png" => ImageBuffer::from_pixel(16, 16, Luma([9001u16])).into(),
        "deep_wall.png" => ImageBuffer::from_pixel(16, 16, Rgb([40_000u16, 9001, 7])).into(),
        "odd.png" => brown(18, 16),
        "stack.png" => brown(16, 64),
        "sky.hdr" => Rgb32FImage::from_pixel(16, 16, [8.0, 2.0, 0.5].into()).into(),
        _ => brown(16, 16),
    };
    saved(picture, File::from_path(name).unwrap())
}

fn model(name: &str, slot_name: &str) -> Vec<u8> {
    let mut material = json!({});
    let holder = match slot_name {
        "metallicRoughness" => &mut material["pbrMetallicRoughness"],
        _ => &mut material,
    };
    holder[format!("{slot_name}Texture")] = slot(0);
    let image: Value = json!({ "uri": data_uri("image/png", &file(name)) });
    lit(material, vec![image]).to_string().into()
}

fn describe(image: &Image) -> String {
    let (descriptor, size) = (&image.texture_descriptor, image.size());
    let mut format = format!("{:?}", descriptor.format);
    for noise in ["RgbaUnorm", "RgUnorm", "RUnorm", "RgbUfloat", "Unorm"] {
        format = format.replace(noise, "");
    }
    format!("{format} {}x{} {}", size.x, size.y, descriptor.mip_level_count)
}

#[test]
fn each_way_in_gives_what_the_table_says() {
    let folder = Folder::with(&[]);
    for (name, slot, _) in TABLE {
        folder.write(&format!("source/{name}"), &file(name));
        folder.write(&format!("source/{}.gltf", name.replace('.', "-")), &model(name, slot));
    }
    folder.write("rules", b"set_* --content data");
    folder.run("convert source out --rules rules", 0, &[]);
    let set = |settings: &mut EncodeSettings| settings.content = Content::Data;
    let plugin = DdsProcessorPlugin::default().with_models().with_rule("set_*", set);
    let mut processed = Game::processing(Gpu::Full, &folder.path(""), plugin);
    let mut converted = Game::build(|app, _| {
        _ = app.add_plugins((Gpu::Full.plugins(&folder.path("out")), DdsPlugin))
    });

    let plugin = DdsCompressPlugin::default().include("*").with_rule("source/set_*", set);
    let mut at_load = Game::compressing(&folder, Gpu::Full, plugin);

    let load = |game: &mut Game, path: &str| {
        let image = game.load_path(path).unwrap();
        describe(game.asset(&image))
    };
    for &(name, _, expected) in TABLE {
        let in_model = format!("{}.gltf#Texture0", name.replace('.', "-"));
        let by_command = load(&mut converted, &format!("{}.dds", name.split_once('.').unwrap().0));
        let mut by_processor = load(&mut processed, name);
        if folder.read(&format!("processed/{name}")) == file(name) {
            by_processor = "as it is".into();
        }
        let settings = pictures::options(|it| {
            if name.starts_with("set_") {
                set(it)
            }
        });
        let image = read_picture(&file(name), &settings).unwrap();
        let (encoded, mut by_saver) = (encode_image(&image, &settings).unwrap(), Vec::new());
        block_on(DdsSaver.save(
            &mut by_saver,
            SavedAsset::from_asset(&image),
            &settings,
            name.into(),
        ))
        .unwrap();
        let from_code = describe(&decode_image(&encoded, &default(), &EVERYTHING).unwrap());

        let found = [by_command, by_processor, load(&mut converted, &in_model), from_code];
        assert_eq!(found, expected, "{name}");
        assert_eq!(load(&mut processed, &in_model), expected[2], "{name} in a processed model");
        let loose: Handle<Image> = at_load.load_path(&format!("source/{name}")).unwrap();
        let loose =
            Some(at_load.asset(&loose)).filter(|image| image.texture_descriptor.label.is_some());
        // Only at load is it known that the game asks for sRGB. As colour, so small a picture must stay exact.
        let loosely = if name == "bumps.png" { "Rgba8Srgb 16x16 5" } else { expected[1] };
        assert_eq!(loose.map_or("as it is".into(), describe), loosely, "{name} at load");
        let found = load(&mut at_load, &format!("source/{in_model}"));
        assert_eq!(found, expected[2], "{name} in a model at load");
        assert!(by_saver == encoded, "{name} from the saver");
    }
    let logged = logs::about("rock_roughness.png: ").concat();
    assert_mentions(
        &logged,
        &["data, since its name has \"roughness\": Bc7RgbaUnorm, 16x16, 5 mip(s)"],
    );
    let reason = "since a material uses it for occlusion: Bc4RUnorm";
    folder.run("convert source/rock_ao-png.gltf a.glb --dry-run", 0, &[reason]);
}
