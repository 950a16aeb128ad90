//! Where the levels come from, and what happens when that fails.

use bevy_dds::{DdsCompressPlugin, DdsProcessorPlugin};
use image::ImageFormat::Png;
use serde_json::json;

use super::*;
use crate::support::{archive::*, folder::*, processing::*};

/// With no objects, every streamed texture soon wants to be whole.
fn with_budget(game: &mut Game, budget: u64) {
    let two_seconds = std::time::Duration::from_secs(2);
    game.app.insert_resource(bevy::time::TimeUpdateStrategy::ManualDuration(two_seconds));
    game.streaming_settings().budget = budget;
    (0..2).for_each(|_| game.update());
    game.settle();
}

fn game_in(folder: &Folder, plugins: impl FnOnce(&mut App)) -> Game {
    let mut game = Game::build(|app, _| {
        app.add_plugins(Gpu::Full.plugins(&folder.path("")));
        plugins(app);
    });
    with_budget(&mut game, 0);
    game
}

fn model_with(image: serde_json::Value) -> Vec<u8> {
    model::document(json!({ "source": 0 }), json!([image])).to_string().into()
}

fn texture_of(game: &mut Game, model: &str) -> Handle<Image> {
    model::material(game, model).base_color_texture.unwrap()
}

#[test]
fn a_models_textures_arrive_small_and_grow_to_all_that_their_files_have() {
    let file = texture(512);
    let mut in_buffer = model::in_buffer(json!({ "uri": "buffer.bin" }), file.bytes().len());
    in_buffer["samplers"][0] = json!({});
    let folder = Folder::with(&[
        ("beside.gltf", model_with(json!({ "uri": "beside.dds" }))),
        ("packed.gltf", model_with(json!({ "uri": "packed.dds.zst" }))),
        (
            "inside.gltf",
            model_with(json!({ "uri": model::data_uri("image/vnd-ms.dds", &file.bytes()) })),
        ),
        ("buffer.gltf", in_buffer.to_string().into()),
        ("inside.glb", model::glb(&file.bytes())),
        ("exempt.glb", model::glb(&file.bytes())),
        ("buffer.bin", [vec![0; 4], file.bytes()].concat()),
        ("packed.dds.zst", packing::zstd(&file.bytes())),
        ("beside.dds", file.bytes()),
        ("loose.dds", file.bytes()),
    ]);
    let mut game = game_in(&folder, |app| {
        _ = app.add_plugins(DdsStreamingPlugin::default().except("exempt.*"))
    });
    let images = ["beside.gltf", "packed.gltf", "inside.gltf", "buffer.gltf", "inside.glb"]
        .map(|it| texture_of(&mut game, it));
    let whole = [texture_of(&mut game, "exempt.glb"), game.load_path("loose.dds").unwrap()];
    for (budget, side) in [(0, 64), (5 * bytes(256), 256), (u64::MAX, 512), (0, 64)] {
        with_budget(&mut game, budget);
        for image in &images {
            assert!(
                data(game.asset(image)) == &file.data[(bytes(512) - bytes(side)) as usize..],
                "{:?} at {side}",
                image.path()
            );
        }
        assert!(whole.iter().all(|image| game.width(image) == 512));
    }
}

#[test]
fn a_size_whose_mips_are_not_whole_blocks_still_arrives_small() {
    let mut game = streaming(Gpu::Full, default());
    with_budget(&mut game, 0);
    let image = game.load_as("in/a.dds", &File::bc1().size(1000, 1000).mips(10).random(1));
    assert_eq!((game.width(&image), game.asset(&image).is_compressed()), (62, false));
    with_budget(&mut game, 200_000);
    assert_eq!((game.width(&image), game.asset(&image).is_compressed()), (500, true));
}

#[test]
fn an_imported_texture_is_streamed_without_its_loader_running_again() {
    let blocks = packing::gzip(&texture(256).bytes());
    let folder = Folder::with(&[
        (
            "a.pak",
            archive(&[
                ("in", texture(256).bytes()),
                ("in_packed", blocks),
                ("out", texture(256).bytes()),
            ]),
        ),
        ("a.tex", texture(256).bytes()),
    ]);
    let plugin = DdsStreamingPlugin::default().include("*#in*").include("*.tex");
    let mut game = game_in(&folder, |app| _ = app.add_plugins((plugin, add_loaders)));
    let archive: Handle<Archive> = game.load_path("a.pak").unwrap();
    let images =
        [game.asset(&archive).images.clone(), vec![game.load_path("a.tex").unwrap()]].concat();
    assert_eq!(Vec::from_iter(images.iter().map(|it| game.width(it))), [64, 64, 256, 64]);
    with_budget(&mut game, u64::MAX);
    assert!(images.iter().all(|image| data(game.asset(image)) == texture(256).data));
    assert_eq!(game.loader_runs(), 1);
}

#[test]
fn a_picture_is_encoded_once_with_or_without_a_cache() {
    let png = saved(flat(256, BROWN), Png);
    for name in ["once_in_memory", "once_cached"] {
        let folder = Folder::with(&[
            (&format!("{name}.gltf"), model_with(json!({ "uri": format!("{name}.png") }))),
            (
                &format!("{name}_inside.gltf"),
                model_with(
                    json!({ "uri": model::data_uri("image/png", &saved(flat(256, RED), Png)) }),
                ),
            ),
            (&format!("{name}.png"), png.clone()),
        ]);
        let compress = match name {
            "once_cached" => DdsCompressPlugin::default().with_cache(folder.path("cache")),
            _ => DdsCompressPlugin::default(),
        };
        let mut game =
            game_in(&folder, |app| _ = app.add_plugins((DdsStreamingPlugin::default(), compress)));
        let images = ["", "_inside"].map(|it| texture_of(&mut game, &format!("{name}{it}.gltf")));
        for (budget, side) in [(u64::MAX, 256), (0, 64), (u64::MAX, 256), (0, 64)] {
            with_budget(&mut game, budget);
            assert!(
                images.iter().all(|it| game.width(it) == side && game.asset(it).is_compressed())
            );
        }
        assert_eq!(logs::about(name).len(), 2, "{:?}", logs::about(name));
        // A cache that has lost them costs only time.
        _ = std::fs::remove_dir_all(folder.path("cache"));
        with_budget(&mut game, u64::MAX);
        assert!(images.iter().all(|it| game.width(it) == 256));
    }
}

#[test]
fn the_processors_pictures_are_streamed() {
    let root = sources(&[
        ("a.gltf", model_with(json!({ "uri": "a.png" }))),
        ("a.png", saved(flat(256, BROWN), Png)),
    ]);
    let mut game = Game::build(|app, _| {
        add_processed_mode(app, Gpu::Full, root.path(), true);
        app.add_plugins((DdsProcessorPlugin::default(), DdsStreamingPlugin::default()));
    });
    with_budget(&mut game, 0);
    let image = texture_of(&mut game, "a.gltf");
    assert_eq!(game.width(&image), 64);
    with_budget(&mut game, u64::MAX);
    assert_eq!(
        (game.width(&image), game.format(&image)),
        (256, wgpu::TextureFormat::Bc7RgbaUnormSrgb)
    );
}

#[test]
fn a_file_that_is_gone_or_damaged_keeps_its_picture_and_logs_once_until_it_changes() {
    let cut = Some(texture(256).bytes()[..30_000].to_vec());
    for (name, damage) in [
        ("in/stream_gone.dds", None),
        ("in/stream_cut.dds", cut),
        ("in/stream_gone.glb", None),
        ("in/stream_other.glb", Some(vec![7; 99])),
    ] {
        let mut game = streaming(Gpu::Full, default());
        with_budget(&mut game, 0);
        let (is_model, path) = (name.ends_with("glb"), game.folder.path().join(name));
        let wrap = |file: File| if is_model { model::glb(&file.bytes()) } else { file.bytes() };
        game.write(name, wrap(texture(256)));
        let _model = is_model.then(|| game.load_path::<Gltf>(name).unwrap());
        let image =
            if is_model { texture_of(&mut game, name) } else { game.load_path(name).unwrap() };
        damage
            .map_or_else(|| std::fs::remove_file(&path), |bytes| std::fs::write(&path, bytes))
            .unwrap();
        for budget in [u64::MAX, 0, u64::MAX] {
            with_budget(&mut game, budget);
        }
        assert!(game.width(&image) == 64 && game.server().is_loaded(&image));
        assert_eq!(logs::about(name).len(), 1, "{:?}", logs::about(name));

        game.save(name, wrap(texture(512)));
        game.until("the edited file", |game| data(game.asset(&image)) == texture(512).data);
    }
}

#[test]
fn an_edit_keeps_a_texture_within_its_share() {
    let mut game = streaming(Gpu::Full, default());
    let image = game.load_as("in/a.dds", &texture(256));
    with_budget(&mut game, bytes(256));
    game.save("in/a.dds", File::rgba8().size(1024, 1024).mips(11).solid(RED).bytes());
    game.until("the edit", |game| !game.asset(&image).is_compressed());
    assert_eq!(game.width(&image), 64);
}

#[test]
fn only_the_levels_that_are_loaded_are_read() {
    let (file, mut count) = (texture(512), std::sync::Arc::default());
    let mut game = Game::build(|app, folder| {
        count = counting::add_source(app, folder);
        app.add_plugins((Gpu::Full.plugins(folder), DdsStreamingPlugin::default().include("*")));
    });
    let read = || count.swap(0, std::sync::atomic::Ordering::Relaxed);
    with_budget(&mut game, 0);
    game.write("a.dds", file.bytes());
    game.write("a.glb", model::glb(&file.bytes()));
    let _in_model = texture_of(&mut game, "counted://a.glb");
    read();
    let _loose = game.load_path::<Image>("counted://a.dds").unwrap();
    // With the start of each file, for its header.
    assert!((0..1200).contains(&(read() - bytes(64))));
    with_budget(&mut game, 2 * bytes(256));
    assert!((0..2400).contains(&(read() - 2 * bytes(256))));
}
