//! Pictures through Bevy's real asset processor, down to rendered pixels.

use bevy::{
    asset::{processor::LoadTransformAndSave, transformer::IdentityAssetTransformer},
    image::ImageLoader,
    prelude::*,
};
use bevy_dds::{Content, DdsPlugin, DdsProcessorPlugin, DdsSaver};
use serde_json::json;
use wgpu::TextureFormat as T;

use crate::support::{model::*, processing::*, *};

#[test]
fn a_png_is_shown_from_bc_with_mips_and_follows_its_edits() {
    for (gpu, format) in [(Gpu::Full, T::Bc7RgbaUnormSrgb), (Gpu::Weak, T::Rgba8UnormSrgb)] {
        let root = sources(&[("rock.png", picture(BROWN))]);
        let mut game = Game::processing(gpu, root.path(), default());
        assert_eq!(game.format_and_mips("rock.png"), (format, 5));
        let image = game.load_path("rock.png").unwrap();
        let shown = game.film(
            Camera2d,
            Sprite { custom_size: Some(Vec2::splat(64.0)), ..Sprite::from_image(image) },
        );
        game.until_shown(&shown, BROWN);
        game.save_source(root.path(), "rock.png", picture(GREEN));
        game.until_shown(&shown, GREEN);
    }
}

#[test]
fn a_model_is_shaded_as_it_is_from_its_pngs() {
    let mut model = document(
        json!({ "source": 0 }),
        json!([{ "uri": "color.png" }, { "uri": "normal.png" }, { "uri": "orm.png" }]),
    );
    model["textures"] = json!([{ "source": 0 }, { "source": 1 }, { "source": 2 }]);
    model["materials"][0] = json!({
        "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 }, "metallicRoughnessTexture": { "index": 2 } },
        "normalTexture": { "index": 1 },
    });
    let files = [
        ("model.gltf", model.to_string().into_bytes()),
        ("color.png", picture(BROWN)),
        ("normal.png", picture([140, 120, 254, 255])),
        ("orm.png", picture([255, 150, 130, 255])),
    ];
    let results = [(Gpu::Full, "*"), (Gpu::Full, ""), (Gpu::Weak, "")].map(|(gpu, exempt)| {
        let root = sources(&files);
        let mut game =
            Game::processing(gpu, root.path(), DdsProcessorPlugin::default().except(exempt));
        let (shown, material) = (game.film_lit_scene(), material(&mut game, "model.gltf"));
        let maps = [
            material.base_color_texture,
            material.normal_map_texture,
            material.metallic_roughness_texture,
        ];
        (maps.map(|map| game.format(&map.unwrap())), game.shade_of("model.gltf", &shown))
    });
    let [(exempt, expected), (full, _), (weak, _)] = results;
    assert_eq!(exempt, [T::Rgba8UnormSrgb, T::Rgba8Unorm, T::Rgba8Unorm]);
    assert_eq!(full, [T::Bc7RgbaUnormSrgb, T::Bc7RgbaUnorm, T::Bc7RgbaUnorm]);
    assert_eq!(weak, [T::Rgba8UnormSrgb, T::Rgba8Unorm, T::Rgba8Unorm]);
    assert!(results.iter().all(|&(_, shade)| is_near(shade, expected, 0.012)), "{results:?}");
}

#[test]
fn rules_and_metas_decide_and_the_result_loads_without_the_processor() {
    let meta = r#"(meta_format_version: "1.0", asset: Process(processor: "bevy_dds::DdsProcessor", settings: (format: Bc1, max_size: Some(8))))"#;
    let expected = [
        ("Crème brûlée.PNG", (T::Bc7RgbaUnormSrgb, 5)),
        ("wall_orm.png", (T::Bc7RgbaUnorm, 5)),
        ("pixel_art/hero_orm.png", (T::Rgba8UnormSrgb, 1)),
        ("pixel_art/own.png", (T::Bc1RgbaUnormSrgb, 4)),
        ("by.saved.png", (T::Bc7RgbaUnormSrgb, 5)),
    ];
    let mut files = Vec::from(expected.map(|(name, _)| (name, picture(BROWN))));
    files.extend([
        ("pixel_art/own.png.meta", meta.into()),
        ("torn.png", picture(BROWN)[..50].to_vec()),
    ]);
    let root = sources(&files);
    let rules = DdsProcessorPlugin::default()
        .except("pixel_art/*")
        .with_rule("*_orm.png", |settings| settings.content = Content::Data);
    type ToDds = LoadTransformAndSave<ImageLoader, IdentityAssetTransformer<Image>, DdsSaver>;
    let processing = Game::build(|app, _| {
        add_processed_mode(app, Gpu::Full, root.path(), true);
        app.add_plugins((DdsPlugin, rules))
            .register_asset_processor(ToDds::from(DdsSaver))
            .set_default_asset_processor::<ToDds>("saved.png");
    });
    let shipped = std::iter::once_with(|| Game::shipped(Gpu::Full, root.path()));
    for mut game in [processing].into_iter().chain(shipped) {
        assert_eq!(expected.map(|(name, _)| (name, game.format_and_mips(name))), expected);
        assert!(game.load_path::<Image>("torn.png").is_err());
    }
    assert!(logs::about("torn.png").iter().any(|line| line.contains("the picture cannot be read")));
}
