//! Pictures through Bevy's real asset processor, down to rendered pixels.

use std::{
    fs,
    io::Cursor,
    path::Path,
    sync::{Mutex, MutexGuard, PoisonError},
};

use bevy::{
    asset::{
        processor::{AssetProcessor, FileTransactionLogFactory, LoadTransformAndSave},
        transformer::IdentityAssetTransformer,
    },
    image::ImageLoader,
    prelude::*,
};
use bevy_dds::{Content, DdsPlugin, DdsProcessorPlugin, DdsSaver, EncodeFormat};
use serde_json::json;
use wgpu::TextureFormat as T;

use crate::support::{model::*, *};

const BROWN: [u8; 4] = [150, 90, 40, 255];

/// The hash of the rules is one for the whole process, so these tests take turns.
fn take_turn() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

fn picture(color: [u8; 4]) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image::RgbaImage::from_pixel(16, 16, color.into())
        .write_to(&mut bytes, image::ImageFormat::Png)
        .unwrap();
    bytes.into_inner()
}

fn sources(files: &[(&str, Vec<u8>)]) -> tempfile::TempDir {
    let root = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = root.path().join("source").join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    root
}

/// A game that processes `root/source`, or without a plugin only loads what was processed.
fn game(gpu: Gpu, root: &Path, plugin: Option<DdsProcessorPlugin>) -> Game {
    type ToDds = LoadTransformAndSave<ImageLoader, IdentityAssetTransformer<Image>, DdsSaver>;
    Game::build(|app, folder| {
        let [file_path, processed_file_path] =
            ["source", "processed"].map(|name| root.join(name).display().to_string());
        let use_asset_processor_override = Some(plugin.is_some());
        let assets = AssetPlugin {
            mode: AssetMode::Processed,
            file_path,
            processed_file_path,
            use_asset_processor_override,
            ..default()
        };
        app.add_plugins((gpu.plugins(folder).set(assets), DdsPlugin));
        if let Some(plugin) = plugin {
            app.add_plugins(plugin)
                .register_asset_processor(ToDds::from(DdsSaver))
                .set_default_asset_processor::<ToDds>("saved.png");
            let log = FileTransactionLogFactory { file_path: root.join("log") };
            app.world().resource::<AssetProcessor>().data().set_log_factory(Box::new(log)).unwrap();
        }
    })
}

fn format_and_mips(game: &mut Game, name: &str) -> (T, u32) {
    let handle = game.load_path(name).unwrap();
    (game.format(&handle), game.asset(&handle).texture_descriptor.mip_level_count)
}

#[test]
fn a_png_is_shown_from_bc_with_mips_and_follows_its_edits() {
    let _turn = take_turn();
    for (gpu, format) in [(Gpu::Full, T::Bc7RgbaUnormSrgb), (Gpu::Weak, T::Rgba8UnormSrgb)] {
        let root = sources(&[("rock.png", picture(BROWN))]);
        let mut game = game(gpu, root.path(), Some(default()));
        assert_eq!(format_and_mips(&mut game, "rock.png"), (format, 5));
        let image = game.load_path("rock.png").unwrap();
        let shown = game.film(
            Camera2d,
            Sprite { custom_size: Some(Vec2::splat(64.0)), ..Sprite::from_image(image) },
        );
        game.until_shown(&shown, BROWN);
        fs::write(root.path().join("source/rock.png"), picture(GREEN)).unwrap();
        game.until_shown(&shown, GREEN);
    }
}

#[test]
fn a_model_is_shaded_as_it_is_from_its_pngs() {
    let _turn = take_turn();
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
        let mut game = game(gpu, root.path(), Some(DdsProcessorPlugin::default().except(exempt)));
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
    assert_eq!(full, [T::Bc7RgbaUnormSrgb, T::Bc5RgUnorm, T::Bc7RgbaUnorm]);
    assert_eq!(weak, [T::Rgba8UnormSrgb, T::Rg8Unorm, T::Rgba8Unorm]);
    assert!(results.iter().all(|&(_, shade)| is_near(shade, expected, 0.012)), "{results:?}");
}

#[test]
fn rules_and_metas_decide_and_the_result_loads_without_the_processor() {
    let _turn = take_turn();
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
    for plugin in [Some(rules), None] {
        let mut game = game(Gpu::Full, root.path(), plugin);
        assert_eq!(expected.map(|(name, _)| (name, format_and_mips(&mut game, name))), expected);
        assert!(game.load_path::<Image>("torn.png").is_err());
    }
    assert!(logs::about("torn.png").iter().any(|line| line.contains("the picture cannot be read")));
}

#[test]
fn a_change_of_rules_reaches_files_that_are_already_processed() {
    let _turn = take_turn();
    let root = sources(&[("rock.png", picture(BROWN))]);
    for (format, expected) in
        [(EncodeFormat::Bc1, "BC1_UNORM_SRGB"), (EncodeFormat::Bc3, "BC3_UNORM_SRGB")]
    {
        let plugin =
            DdsProcessorPlugin::default().with_rule("*", move |settings| settings.format = format);
        game(Gpu::None, root.path(), Some(plugin)).load_path::<Image>("rock.png").unwrap();
        let file = fs::read(root.path().join("processed/rock.png")).unwrap();
        assert_eq!(bevy_dds::inspect(&file).unwrap().format_name(), expected);
    }
}
