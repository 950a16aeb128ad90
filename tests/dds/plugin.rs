//! Living with the rest of Bevy. Its own `dds` feature is off, but for `scripts/check-beside-bevy`.

use std::{fs, path::Path};

use bevy::{
    asset::{
        AsyncWriteExt, LoadedFolder,
        io::{Writer, embedded::EmbeddedAssetRegistry},
        processor::{
            AssetProcessor, FileTransactionLogFactory, Process, ProcessContext, ProcessError,
        },
    },
    image::{CompressedImageFormatSupport, CompressedImageFormats, ImageLoaderSettings},
    prelude::*,
};
use bevy_dds::{DdsLoader, DdsPlugin};
use wgpu::TextureFormat as T;

use crate::support::*;

/// Bevy's own loader refuses this header.
fn quirky() -> File {
    File::bc1().size(4, 4).solid(RED).set(word::SIZE, 24)
}

#[test]
fn the_plugin_works_before_or_after_bevys_and_finds_the_device() {
    for (gpu, expected) in [
        (Gpu::None, T::Rgba8UnormSrgb),
        (Gpu::Full, T::Bc1RgbaUnormSrgb),
        (Gpu::Weak, T::Rgba8UnormSrgb),
    ] {
        let first =
            Game::build(|app, folder| _ = app.add_plugins((DdsPlugin, gpu.plugins(folder))));
        for mut game in [first, Game::new(gpu)] {
            for name in ["lower.dds", "UPPER.DDS", "two.dots.dds", "mixed.Dds", "no_extension"] {
                let handle = game.load_as(name, &quirky());
                assert_eq!(game.format(&handle), expected, "{name} on {gpu:?}");
            }
        }
    }
    // Bevy's own `dds` feature still warns when it comes second.
    let mut warnings = logs::about("Duplicate AssetLoader");
    warnings.retain(|line| !line.contains("preregistered for Asset type `bevy_image"));
    assert_eq!(warnings, [""; 0]);
}

#[test]
fn a_load_that_starts_before_the_device_exists_waits_for_it() {
    for (is_first, name) in [(false, "early.dds"), (true, "early.DDS")] {
        let mut handle = Handle::default();
        let mut game = Game::build(|app, folder| {
            fs::write(folder.join(name), quirky().bytes()).unwrap();
            let (stream, bevy) = (source::add_stream(app, folder), Gpu::Full.plugins(folder));
            if is_first {
                app.add_plugins((DdsPlugin, bevy))
            } else {
                app.add_plugins((bevy, DdsPlugin))
            };
            handle = app.world().load_asset(format!("stream://{name}"));
            source::wait_for(&stream.metas, 1);
        });
        let handle = game.wait(handle).unwrap();
        let descriptor = &game.asset::<Image>(&handle).texture_descriptor;
        assert_eq!(
            (descriptor.format, descriptor.label),
            (T::Bc1RgbaUnormSrgb, Some("DDS texture"))
        );
    }
}

#[test]
fn a_server_needs_no_image_plugin_and_may_declare_its_formats() {
    let mut game = Game::build(|app, folder| {
        app.add_plugins((Gpu::None.plugins(folder).disable::<ImagePlugin>(), DdsPlugin));
        app.insert_resource(CompressedImageFormatSupport(CompressedImageFormats::BC));
    });
    let handle = game.load(&File::bc1().size(32_768, 4).solid(RED));
    assert_eq!((game.format(&handle), game.asset(&handle).width()), (T::Bc1RgbaUnormSrgb, 32_768));
}

#[test]
fn an_app_that_is_only_updated_loads_too() {
    let mut game = Game::new(Gpu::None);
    game.app = App::new();
    game.app.add_plugins((Gpu::None.plugins(game.folder.path()), DdsPlugin));
    let handle = game.load(&quirky());
    assert_eq!(data(game.asset(&handle)), [RED; 16].concat());
}

#[test]
fn other_images_load_as_they_do_without_the_plugin() {
    let without = Game::build(|app, folder| _ = app.add_plugins(Gpu::Full.plugins(folder)));
    let [expected, found] = [without, Game::new(Gpu::Full)].map(|mut game| {
        [
            ("a.png", png(RED)),
            ("b.PNG", png(BLUE)),
            ("broken.PNG", vec![1; 2000]),
            ("c.unknown", png(RED)),
        ]
        .map(|(name, bytes)| {
            game.write(name, bytes);
            let linear = |settings: &mut ImageLoaderSettings| settings.is_srgb = false;
            let result =
                game.wait::<Image>(game.server().load_builder().with_settings(linear).load(name));
            result
                .map(|handle| game.asset(&handle).clone())
                .map_err(|error| error.split_once("': ").unwrap().1.to_owned())
        })
    });
    assert_eq!(found, expected);
    assert_eq!(found.map(|result| result.is_ok()), [true, true, false, false]);
}

#[test]
fn a_folder_loads_with_both_spellings_of_the_extension() {
    let mut game = Game::new(Gpu::None);
    for name in ["set/a.dds", "set/B.DDS", "set/deeper/c.dds"] {
        game.write(name, quirky().bytes());
    }
    let folder: Handle<LoadedFolder> = game.wait(game.server().load_folder("set")).unwrap();
    let handles = &game.asset(&folder).handles;
    assert_eq!(
        handles
            .iter()
            .map(|handle| game.asset::<Image>(&handle.clone().typed()).width())
            .collect::<Vec<_>>(),
        [4; 3]
    );
}

#[test]
fn embedded_assets_load() {
    let mut game = Game::new(Gpu::None);
    let file = File::rgba8().size(512, 512).random(1);
    game.app.world().resource::<EmbeddedAssetRegistry>().insert_asset(
        default(),
        Path::new("game/a.dds"),
        file.bytes(),
    );
    let handle = game.load_path("embedded://game/a.dds").unwrap();
    assert!(data(game.asset(&handle)) == file.data);
}

/// Loads a texture and saves what it got as BC1, as a game's own pipeline might.
#[derive(TypePath)]
struct Resave;

impl Process for Resave {
    type Settings = ();
    type OutputLoader = DdsLoader;

    async fn process(
        &self,
        context: &mut ProcessContext<'_>,
        (): &(),
        writer: &mut Writer,
    ) -> Result<ImageLoaderSettings, ProcessError> {
        let image: Image =
            context.load_source_asset::<DdsLoader>(&default()).await?.take().unwrap();
        let file = File::bc1()
            .size(image.width(), image.height())
            .mips(image.texture_descriptor.mip_level_count);
        writer.write_all(&file.with(data(&image)).bytes()).await.unwrap();
        Ok(default())
    }
}

#[test]
fn processed_assets_are_the_same_whatever_machine_makes_them() {
    let bytes = File::bc1().size(8, 8).mips(2).solid(RED).bytes();
    let mut game = Game::build(|app, folder| {
        fs::create_dir(folder.join("source")).unwrap();
        for name in ["copied.dds", "resaved.DDS"] {
            fs::write(folder.join("source").join(name), &bytes).unwrap();
        }
        let [file_path, processed_file_path] =
            ["source", "processed"].map(|name| folder.join(name).display().to_string());
        let assets =
            AssetPlugin { mode: AssetMode::Processed, file_path, processed_file_path, ..default() };
        app.add_plugins((Gpu::None.plugins(folder).set(assets), DdsPlugin));
        app.insert_resource(bevy_dds::DdsConfig::from(settings(|settings| settings.skip_mips = 1)));
        app.register_asset_processor(Resave).set_default_asset_processor::<Resave>("DDS");
        let log = FileTransactionLogFactory { file_path: folder.join("log") };
        app.world().resource::<AssetProcessor>().data().set_log_factory(Box::new(log)).unwrap();
    });
    for name in ["copied.dds", "resaved.DDS"] {
        let handle = game.load_path(name).unwrap();
        assert_eq!(
            data(game.asset(&handle)),
            [RED; 16].concat(),
            "this machine decodes, at its own quality"
        );
        let processed = game.folder.path().join("processed");
        assert_eq!(fs::read(processed.join(name)).unwrap(), bytes);
        assert_mentions(
            &fs::read_to_string(processed.join(format!("{name}.meta"))).unwrap(),
            &["\"bevy_dds::DdsLoader\""],
        );
    }
}
