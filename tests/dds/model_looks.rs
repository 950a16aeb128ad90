//! Models whose pictures have become DDS, as Bevy draws them.

use bevy::prelude::*;
use bevy_dds::{Content, DdsProcessorPlugin};
use serde_json::{Value, json};
use wgpu::TextureFormat as T;

use crate::support::{folder::Folder, model::*, painted_model::*, processing::*, *};

fn embedded(material: &Value, kinds: &[&str]) -> Vec<u8> {
    let images = kinds.iter().map(|kind| json!({ "uri": data_uri("image/png", &art(kind)) }));
    lit(material.clone(), images.collect()).to_string().into()
}

fn pixels(game: &mut Game, model: &str, picture: &Handle<Image>) -> Vec<[f32; 4]> {
    let scene = game.load_path(&format!("{model}#Scene0")).unwrap();
    let root = game.app.world_mut().spawn(WorldAssetRoot(scene)).id();
    game.until(model, |game| game.centre(picture)[..3] != [0.0; 3]);
    let pixels = game.read(picture).swap_remove(0).texels;
    game.app.world_mut().despawn(root);
    game.until_shown(picture, [0, 0, 0, 255]);
    pixels
}

fn decibels(a: &[[f32; 4]], b: &[[f32; 4]]) -> f32 {
    let squares = a.iter().zip(b).flat_map(|(a, b)| [0, 1, 2].map(|c| (a[c] - b[c]).powi(2)));
    -10.0 * (squares.sum::<f32>() / (3 * a.len()) as f32).log10()
}

fn coated(texture: usize) -> Value {
    json!({ "KHR_materials_clearcoat": { "clearcoatFactor": 1, "clearcoatRoughnessFactor": 0.6, "clearcoatNormalTexture": slot(texture) } })
}

#[test]
fn each_use_gets_its_format_and_looks_as_it_did() {
    let (color, data) = ("BC7_UNORM_SRGB", "BC7_UNORM");
    let cases: [(Value, &[&str], &[&str]); 5] = [
        (
            json!({
                "pbrMetallicRoughness": { "baseColorTexture": slot(0), "metallicRoughnessTexture": slot(1) },
                "normalTexture": slot(2),
                "occlusionTexture": slot(3),
            }),
            &["color", "grey", "normals", "grey"],
            &[color, data, "BC5U", "BC4U"],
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
        (json!({ "emissiveTexture": slot(0), "emissiveFactor": [1, 1, 1] }), &["color"], &[color]),
        (
            json!({ "pbrMetallicRoughness": { "baseColorFactor": [0.2, 0.2, 0.2, 1] }, "extensions": coated(0) }),
            &["normals"],
            &[data],
        ),
    ];
    let mut games = Gpu::BOTH.map(|gpu| {
        let mut game = Game::new(gpu);
        (game.film_lit_scene(), game)
    });
    for (number, (material, kinds, formats)) in cases.into_iter().enumerate() {
        let folder = Folder::with(&[("a.gltf", embedded(&material, kinds))]);
        folder.run("convert a.gltf b.glb --no-mips", 0, &[]);
        let report: Value = serde_json::from_str(&folder.run("info b.glb --json", 0, &[])).unwrap();
        let pictures = report["files"][0]["pictures"].as_array().unwrap();
        assert_eq!(
            Vec::from_iter(pictures.iter().map(|picture| picture["format"].as_str().unwrap())),
            formats
        );
        for (picture, game) in &mut games {
            let [before, after] = ["a.gltf", "b.glb"].map(|name| {
                game.write(&format!("{number}{name}"), folder.read(name));
                pixels(game, &format!("{number}{name}"), picture)
            });
            assert!(
                decibels(&before, &after) > 38.0,
                "{material}: {} dB",
                decibels(&before, &after)
            );
        }
    }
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
        let mut game = Game::processing(Gpu::Full, root.path(), plugin);
        let picture = game.film_lit_scene();
        ["coat.gltf", "rough.gltf"].map(|name| pixels(&mut game, name, &picture))
    });
    let found = [0, 1].map(|i| decibels(&before[i], &after[i]));
    assert!(found[0] > 38.0 && found[1] > 38.0, "{found:?}");
}
