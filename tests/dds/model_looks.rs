//! Models whose pictures have become DDS, as Bevy draws them.

use bevy::prelude::*;
use bevy_dds::{Content, DdsProcessorPlugin};
use image::{ImageFormat::Png, RgbaImage};
use serde_json::{Value, json};
use wgpu::TextureFormat as T;

use crate::support::{
    folder::Folder,
    model::*,
    painted_model::*,
    processing::*,
    studio::{Studio, decibels},
    *,
};

pub fn embedded(material: &Value, kinds: &[&str]) -> Vec<u8> {
    let images = kinds.iter().map(|kind| json!({ "uri": data_uri("image/png", &art(kind)) }));
    lit(material.clone(), images.collect()).to_string().into()
}

fn coated(texture: usize) -> Value {
    json!({ "KHR_materials_clearcoat": { "clearcoatFactor": 1, "clearcoatRoughnessFactor": 0.6, "clearcoatNormalTexture": slot(texture) } })
}

/// Converts a model for each use, checks its formats, and draws it before and after.
fn check_each_use(gpus: &[Gpu], least_decibels: f32) {
    let (color, data) = ("BC7_UNORM_SRGB", "BC7_UNORM");
    let cases: [(Value, &[&str], &[&str]); 6] = [
        (
            json!({
                "pbrMetallicRoughness": { "baseColorTexture": slot(0), "metallicRoughnessTexture": slot(1) },
                "normalTexture": slot(2),
                "occlusionTexture": slot(3),
            }),
            &["color", "grey", "normals", "grey"],
            &[color, data, "BC5_UNORM", "BC4_UNORM"],
        ),
        (
            json!({ "pbrMetallicRoughness": { "baseColorTexture": slot(0), "metallicFactor": 0 }, "alphaMode": "BLEND" }),
            &["color"],
            &[color],
        ),
        (
            json!({ "pbrMetallicRoughness": { "baseColorTexture": slot(0), "metallicRoughnessTexture": slot(0) } }),
            &["color"],
            &[data],
        ),
        (
            json!({ "pbrMetallicRoughness": { "baseColorTexture": slot(0), "metallicFactor": 0 }, "alphaMode": "MASK" }),
            &["holes"],
            &[color],
        ),
        (json!({ "emissiveTexture": slot(0), "emissiveFactor": [1, 1, 1] }), &["color"], &[color]),
        (
            json!({ "pbrMetallicRoughness": { "baseColorFactor": [0.2, 0.2, 0.2, 1] }, "extensions": coated(0) }),
            &["normals"],
            &[data],
        ),
    ];
    let folder = Folder::with(&[]);
    let mut studios = Vec::from_iter(gpus.iter().map(|&gpu| Studio::in_folder(&folder, gpu, 32)));
    for (number, (material, kinds, formats)) in cases.into_iter().enumerate() {
        let [old, new] = ["gltf", "glb"].map(|extension| format!("{number}.{extension}"));
        folder.write(&old, &embedded(&material, kinds));
        folder.run(&format!("convert {old} {new} --no-mips"), 0, &[]);
        let report = folder.run(&format!("info {new} --json"), 0, &[]);
        let report: Value = serde_json::from_str(&report).unwrap();
        let pictures = report["files"][0]["pictures"].as_array().unwrap();
        assert_eq!(
            Vec::from_iter(pictures.iter().map(|picture| picture["format"].as_str().unwrap())),
            formats
        );
        for studio in &mut studios {
            let found = decibels(&studio.draw(&old), &studio.draw(&new));
            assert!(found > least_decibels, "{material}: {found} dB");
        }
    }
}

#[test]
fn each_use_gets_its_format_and_looks_as_it_did() {
    check_each_use(&Gpu::BOTH, 38.0);
}

#[test]
fn each_use_looks_as_it_did_on_a_phone_with_recompress() {
    with_swiftshader(|| check_each_use(&[Gpu::Phone], 38.0));
}

#[test]
fn with_mips_a_model_shimmers_less_from_afar() {
    let mut rng = fastrand::Rng::with_seed(1);
    let gravel = RgbaImage::from_fn(128, 128, |_, _| [rng.u8(..), rng.u8(..), 90, 255].into());
    let material =
        json!({ "pbrMetallicRoughness": { "baseColorTexture": slot(0), "metallicFactor": 0 } });
    let model = lit(material, vec![json!({ "uri": data_uri("image/png", &saved(gravel, Png)) })]);
    let folder = Folder::with(&[("a.gltf", model.to_string().into())]);
    folder.run("convert a.gltf b.glb", 0, &[]);
    let mut studio = Studio::in_folder(&folder, Gpu::Full, 4);
    // A step to the side of a tenth of a pixel.
    let places = |_| vec![Transform::IDENTITY, Transform::from_xyz(0.02, 0.0, 0.0)];
    let [before, after] = ["a.gltf", "b.glb"].map(|name| {
        let frames = studio.draw_placed(name, places);
        decibels(&frames[0], &frames[1])
    });
    assert!(after > before + 12.0, "frames differ by {before} dB before, and {after} dB after");
}

#[test]
fn with_its_fallback_a_model_opens_in_a_game_without_this_crate() {
    let textured =
        json!({ "pbrMetallicRoughness": { "baseColorTexture": slot(0), "metallicFactor": 0 } });
    let folder = Folder::with(&[("a.gltf", embedded(&textured, &["color"]))]);
    let bare = Game::build(|app, _| _ = app.add_plugins(Gpu::Full.plugins(&folder.path(""))));
    let (mut bare, mut ours) = (Studio::new(bare, 16), Studio::in_folder(&folder, Gpu::Full, 16));
    for name in ["b.glb", "b.gltf"] {
        folder.run(&format!("convert a.gltf {name} --keep-fallback"), 0, &[]);
        assert!(bare.draw(name) == bare.draw("a.gltf"));
        let color = material(&mut ours.game, name).base_color_texture.unwrap();
        assert_eq!(ours.game.format(&color), T::Bc7RgbaUnormSrgb);
    }
}

/// Leaves each model's pictures in `target/screenshots/models`: the original, converted without mips and
/// with, and compressed at load.
#[test]
#[ignore = "needs a folder `models` beside the first in BEVY_DDS_CORPUS"]
fn real_models_look_as_they_did_in_a_third_of_the_memory() {
    with_swiftshader(|| {
        let folder = Folder::with(&[]);
        folder.copy_in(&crate::corpus::folders()[0].with_file_name("models"), ".");
        let mut studios = [Gpu::Full, Gpu::Weak, Gpu::Phone].map(|gpu| {
            let compressing = Game::compressing(&folder, gpu, default());
            (gpu, Studio::in_folder(&folder, gpu, 256), Studio::new(compressing, 256))
        });
        for name in folder.names_in("") {
            let old = folder.names_in(&name).into_iter().find(|file| file.contains(".gl")).unwrap();
            let [old, top, new] =
                [format!("{name}/{old}"), format!("{name}-top.glb"), format!("{name}.glb")];
            folder.run(&format!("convert {old} {top} --no-mips"), 0, &[]);
            folder.run(&format!("convert {old} {new}"), 0, &[]);
            for (gpu, studio, compressing) in &mut studios {
                let mut pictures =
                    Vec::from([&old, &top, &new].map(|model| studio.draw_whole(model)));
                pictures.push(compressing.draw_whole(&old));
                let path = format!("target/screenshots/models/{name}-{gpu:?}.png");
                studio::save(&pictures, &repository().join(path));

                let found = decibels(&pictures[0], &pictures[1]);
                let [before, after] = [&old, &new].map(|model| studio.texture_bytes(model));
                let share = 100.0 * after as f32 / before as f32;
                println!("{name} on {gpu:?}: {found:.1} dB, in {share:.1}% of {before} bytes");
                // A phone decodes a converted model's clearcoat normals.
                let [old_coat, new_coat] = [&old, &new].map(|model| match gpu {
                    Gpu::Phone => studio.bytes_of(model, |it| vec![it.clearcoat_normal_texture]),
                    _ => 0,
                });
                let is_small = 100 * (after - new_coat) <= 36 * (before - old_coat);
                assert!(found > 38.0 && (is_small || *gpu == Gpu::Weak), "{name}");

                let found = decibels(&pictures[2], &pictures[3]);
                let share = 100.0 * compressing.texture_bytes(&old) as f32 / before as f32;
                println!("  compressed at load: {found:.1} dB from that, in {share:.1}%");
                assert!(found > 37.0 && (share <= 34.0 || *gpu == Gpu::Weak), "{name}");
            }
        }
    });
}

#[test]
fn the_processor_converts_models_by_rules_and_metas_and_again_after_an_edit() {
    let model = |kind| {
        embedded(&json!({ "pbrMetallicRoughness": { "baseColorTexture": slot(0) } }), &[kind])
    };
    let meta = r#"(meta_format_version: "1.0", asset: Process(processor: "bevy_dds::DdsModelProcessor", settings: (format: Bc1)))"#;
    let mut files = Vec::from(
        ["plain.gltf", "small.gltf", "exempt.gltf", "own.gltf"].map(|name| (name, model("color"))),
    );
    files.push(("own.gltf.meta", meta.into()));
    let root = sources(&files);
    let plugin = DdsProcessorPlugin::default().with_models().except("exempt*");
    let plugin = plugin.with_rule("small*", |settings| settings.max_size = Some(8));
    let texture = |game: &mut Game, name: &str| {
        let image = material(game, name).base_color_texture.unwrap();
        (game.format(&image), game.asset(&image).texture_descriptor.mip_level_count)
    };
    let assert_converted = |game: &mut Game| {
        let expected = [
            (T::Bc7RgbaUnormSrgb, 7),
            (T::Bc7RgbaUnormSrgb, 4),
            (T::Rgba8UnormSrgb, 1),
            (T::Bc1RgbaUnormSrgb, 7),
        ];
        assert_eq!(
            Vec::from_iter(files[..4].iter().map(|(name, _)| texture(game, name))),
            expected
        );
    };
    let mut game = Game::processing(Gpu::Full, root.path(), plugin);
    assert_converted(&mut game);
    assert_converted(&mut Game::shipped(Gpu::Full, root.path()));

    let _held: Handle<Gltf> = game.load_path("plain.gltf").unwrap();
    let image = material(&mut game, "plain.gltf").base_color_texture.unwrap();
    let old = data(game.asset(&image)).to_vec();
    game.save_source(root.path(), "plain.gltf", model("grey"));
    game.until("the edit", |game| data(game.asset(&image)) != old);
}

#[test]
fn processed_grey_roughness_and_a_lone_clearcoat_normal_map_look_as_they_did() {
    let [rough, coat] = [
        (json!({ "pbrMetallicRoughness": { "metallicRoughnessTexture": slot(0) } }), "rough.png"),
        (json!({ "pbrMetallicRoughness": { "baseColorFactor": [0.2, 0.2, 0.2, 1] }, "extensions": coated(0) }), "coat.png"),
    ]
    .map(|(material, uri)| lit(material, vec![json!({ "uri": uri })]).to_string().into_bytes());
    let files = [
        ("rough.gltf", rough),
        ("coat.gltf", coat),
        ("rough.png", art("grey")),
        ("coat.png", art("normals")),
    ];
    let [before, after] = ["*", ""].map(|exempt| {
        let plugin = DdsProcessorPlugin::default()
            .except(exempt)
            .with_rule("*", |settings| settings.mips = false);
        let plugin = plugin.with_rule("rough.png", |settings| settings.content = Content::Data);
        let root = sources(&files);
        let mut studio = Studio::new(Game::processing(Gpu::Full, root.path(), plugin), 16);
        ["coat.gltf", "rough.gltf"].map(|name| studio.draw(name))
    });
    let found = [0, 1].map(|i| decibels(&before[i], &after[i]));
    assert!(found[0] > 38.0 && found[1] > 38.0, "{found:?}");
}
