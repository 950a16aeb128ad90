//! What a change of settings or of device does to the textures of a running game.

use std::{
    fs,
    sync::{
        Arc, Mutex, RwLock,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
};

use bevy::{
    asset::RenderAssetUsages,
    image::{CompressedImageFormatSupport, CompressedImageFormats, ImageSampler},
    pbr::{ExtendedMaterial, MaterialExtension},
    prelude::*,
    render::{render_asset::RenderAssetBytesPerFrame, render_resource::AsBindGroup},
    tasks::AsyncComputeTaskPool,
};
use bevy_dds::{DdsPlugin, DdsReloads, DdsSettings, DeviceSupport};

use crate::support::*;

/// Red at the top, and green below.
fn two_qualities(side: u32) -> File {
    File::bc1()
        .size(side, side)
        .mips(2)
        .painted(|_, mip| bc1_block(if mip == 0 { RED } else { GREEN }))
}

#[test]
fn only_files_whose_result_changes_are_read_again_and_they_keep_the_games_sampler() {
    let (mut game, source) = Game::streaming(Gpu::None);
    let premultiplied = File::rgba8().set(word::ALPHA_MODE, 2).with([51, 0, 0, 51]);
    let files = [File::rgba8().size(4, 4).mips(3).solid(RED), two_qualities(16), premultiplied];
    let [icon, large, glow] = files.map(|file| game.stream(&file));
    for handle in [&icon, &large] {
        game.edit(handle, |image| image.sampler = ImageSampler::nearest());
    }

    game.config().settings.max_size = Some(8);
    game.until("the smaller texture", |game| game.asset(&large).width() == 8);
    // This one changes the texels, but not the descriptor.
    game.config().settings.straight_alpha = true;
    game.until("the straight alpha", |game| data(game.asset(&glow)) == [255, 0, 0, 51]);
    game.app.insert_resource(EVERYTHING);
    game.until("the compressed texture", |game| game.asset(&large).is_compressed());
    assert_eq!(source.opened.load(Relaxed), 3 + 3);
    assert_eq!(
        [icon, large].map(|handle| game.asset(&handle).sampler.clone()),
        [0, 1].map(|_| ImageSampler::nearest())
    );
}

#[test]
fn a_sampler_of_the_settings_reaches_images_without_one_of_the_games() {
    let mut game = Game::new(Gpu::None);
    let [own, plain] = ["own.dds", "plain.dds"].map(|name| game.load_as(name, &two_qualities(8)));
    game.edit(&own, |image| image.sampler = ImageSampler::nearest());
    game.config().settings.sampler = ImageSampler::linear();
    game.until("the new sampler", |game| game.asset(&plain).sampler == ImageSampler::linear());
    game.save("own.dds", two_qualities(16).bytes());
    game.until("the edit", |game| game.asset(&own).width() == 16);
    assert_eq!(game.asset(&own).sampler, ImageSampler::nearest());
}

#[test]
fn a_file_that_was_missing_for_one_change_follows_the_next() {
    let mut game = Game::new(Gpu::None);
    let file = File::rgba8().size(8, 8).mips(4).solid(RED);
    let handle = game.load_as("away.dds", &file);
    fs::remove_file(game.folder.path().join("away.dds")).unwrap();
    game.config().settings.skip_mips = 1;
    game.until("the failure", |game| game.server().load_state(&handle).is_failed());
    // Bevy tries a second time at once.
    game.until("the second failure", |_| logs::about("away.dds").len() == 2);
    game.write("away.dds", file.bytes());
    game.config().settings.skip_mips = 2;
    game.until("the next change", |game| game.asset(&handle).width() == 2);
}

#[test]
fn a_file_that_was_over_a_limit_loads_once_the_settings_allow_it() {
    let mut game = Game::new(Gpu::None);
    let limits: [fn(&mut bevy_dds::DdsSettings); 2] =
        [|settings| settings.limits.max_side = 4, |settings| settings.limits.max_bytes = 4];
    for limit in limits {
        game.configure(settings(limit));
        let name = game.store(two_qualities(8).bytes());
        let handle: Handle<Image> = game.server().load(name);
        assert!(game.wait(handle.clone()).is_err());
        game.configure(default());
        game.until("the second try", |game| game.server().is_loaded(&handle));
    }
}

/// Runs frames until all of `pictures` are green. Each must be red until then, and turn alone.
fn assert_turn_green_one_by_one(game: &mut Game, pictures: &[Handle<Image>]) {
    let mut before = 0;
    game.until("every picture", |game| {
        let mut count =
            |color| pictures.iter().filter(|picture| game.shows(picture, color)).count();
        let (red, green) = (count(RED), count(GREEN));
        assert_eq!(red + green, pictures.len(), "something vanished");
        assert!(green <= before + 1, "{} textures were uploaded in one frame", green - before);
        before = green;
        red == 0
    });
}

fn film_under_an_upload_limit(
    film: fn(&mut Game, &Handle<Image>) -> Handle<Image>,
) -> (Game, [Handle<Image>; 4]) {
    let mut game = Game::new(Gpu::Full);
    let pictures = [0, 1, 2, 3].map(|number| {
        let texture = game.load_as(&format!("{number}.dds"), &two_qualities(16));
        film(&mut game, &texture)
    });
    pictures.iter().for_each(|picture| game.until_shown(picture, RED));
    game.app.insert_resource(RenderAssetBytesPerFrame::new(1));
    game.update();
    (game, pictures)
}

#[test]
fn a_change_of_quality_keeps_to_the_upload_limit_and_nothing_vanishes() {
    for film in [Game::film_sprite, Game::film_unlit] {
        let (mut game, pictures) = film_under_an_upload_limit(film);
        game.config().settings.skip_mips = 1;
        assert_turn_green_one_by_one(&mut game, &pictures);
    }
}

#[test]
fn edits_of_any_size_keep_to_the_upload_limit() {
    for side in [16, 32] {
        let (mut game, pictures) = film_under_an_upload_limit(Game::film_sprite);
        // A load runs the rules once it has read its file.
        let planned = Arc::new(AtomicUsize::new(0));
        let counter = planned.clone();
        game.config().add_rule("*", move |_| _ = counter.fetch_add(1, Relaxed));
        game.update();
        planned.store(0, Relaxed);
        (0..4).for_each(|number| {
            game.save(&format!("{number}.dds"), two_qualities(side).solid(GREEN).bytes())
        });
        source::wait_for(&planned, 4);
        assert_turn_green_one_by_one(&mut game, &pictures);
    }
}

#[test]
fn painting_into_an_image_shows_and_rebuilds_no_material() {
    #[derive(Asset, TypePath, AsBindGroup, Clone)]
    struct Nothing {}
    impl MaterialExtension for Nothing {}
    type Own = ExtendedMaterial<StandardMaterial, Nothing>;

    #[derive(Resource, Default)]
    struct Rebuilt(usize);
    fn count<M: Asset>(mut events: MessageReader<AssetEvent<M>>, mut rebuilt: ResMut<Rebuilt>) {
        rebuilt.0 +=
            events.read().filter(|event| matches!(event, AssetEvent::Modified { .. })).count();
    }

    let mut game = Game::build(|app, folder| {
        app.add_plugins((Gpu::Full.plugins(folder), DdsPlugin))
            .init_asset::<Own>()
            .init_resource::<Rebuilt>();
        app.add_systems(Update, bevy_dds::refresh_materials::<Own>);
        app.add_systems(Last, (count::<StandardMaterial>, count::<ColorMaterial>, count::<Own>));
    });
    let canvas = game.load_as("canvas.dds", &File::rgba8().solid(RED));
    let picture = game.film_unlit(&canvas);
    let _untextured = (game.add(StandardMaterial::default()), game.add(ColorMaterial::default()));
    let _own = game.add(Own { base: default(), extension: Nothing {} });
    game.until_shown(&picture, RED);
    game.app.insert_resource(Rebuilt(0));
    for color in [GREEN, BLUE, GREEN] {
        game.edit(&canvas, |image| image.data = Some(color.into()));
        game.until_shown(&picture, color);
    }
    assert_eq!(game.app.world().resource::<Rebuilt>().0, 0);

    // A new texture rebuilds its one user, and the material that does not say what it uses.
    game.save("canvas.dds", two_qualities(4).bytes());
    game.until_shown(&picture, RED);
    assert_eq!(game.app.world().resource::<Rebuilt>().0, 2);
}

#[test]
fn no_rule_runs_for_a_file_that_was_dropped() {
    let mut game = Game::new(Gpu::None);
    game.configure(settings(|settings| settings.limits.max_side = 8));
    let kept = game.load_as("kept.dds", &two_qualities(8));
    drop(game.load_all([4, 8, 16].map(|side| two_qualities(side).bytes())));
    (0..5).for_each(|_| game.update());

    let seen = Arc::new(Mutex::new(Vec::new()));
    for name in ["kept.dds", "1.dds", "2.dds", "3.dds"] {
        let seen = seen.clone();
        game.config().add_rule(name, move |_| seen.lock().unwrap().push(name));
    }
    game.update();
    assert_eq!(*seen.lock().unwrap(), ["kept.dds"]);
    drop(kept);
}

#[test]
fn a_large_fallback_load_finishes_while_long_jobs_fill_the_pool() {
    let mut game = Game::new(Gpu::None);
    let (pool, gate) = (AsyncComputeTaskPool::get(), Arc::new(RwLock::new(())));
    let _closed = gate.write().unwrap();
    for _ in 0..2 * pool.thread_num() {
        let gate = gate.clone();
        pool.spawn(async move { drop(gate.read()) }).detach();
    }
    let file = File::bc1().size(1024, 512).mips(3).solid(GREEN);
    let handle = game.load(&file);
    assert!(data(game.asset(&handle)) == GREEN.repeat(2 * file.data.len()));
}

#[test]
fn a_headless_apps_own_device_wins_over_bevys_list_of_formats() {
    for is_before_plugin in [true, false] {
        let mut game = Game::build(|app, folder| {
            app.insert_resource(CompressedImageFormatSupport(CompressedImageFormats::BC));
            if is_before_plugin {
                app.insert_resource(DeviceSupport::MINIMAL);
            }
            app.add_plugins((Gpu::None.plugins(folder), DdsPlugin));
            if !is_before_plugin {
                app.insert_resource(DeviceSupport::MINIMAL);
            }
        });
        let handle = game.load(&two_qualities(8));
        assert!(!game.asset(&handle).is_compressed());
    }
}

#[test]
fn a_change_of_quality_opens_a_few_files_at_a_time_and_tells_its_progress() {
    let (mut game, source) = Game::streaming(Gpu::None);
    let paths: Vec<_> = (0..150).map(|_| game.store(two_qualities(8).bytes())).collect();
    let handles: Vec<Handle<Image>> =
        paths.iter().map(|name| game.server().load(format!("stream://{name}"))).collect();
    handles.iter().for_each(|handle| _ = game.wait(handle.clone()).unwrap());

    source.is_stalled.store(true, Relaxed);
    game.config().settings.skip_mips = 1;
    game.until("the first files", |_| source.opened.load(Relaxed) > 150);
    (0..50).for_each(|_| game.update());
    // This load starts after any that those frames have started.
    game.load(&two_qualities(8));
    assert!(source.opened.load(Relaxed) - 150 <= 64, "{:?} files were opened", source.opened);
    source.is_stalled.store(false, Relaxed);
    game.until("every file", |game| {
        let reloads = game.app.world().resource::<DdsReloads>();
        let left = handles.iter().filter(|handle| game.asset(handle).width() == 8).count();
        assert!(
            reloads.total() == 150 && (left..=left + 64).contains(&reloads.remaining()),
            "{reloads:?}"
        );
        assert_eq!(reloads.progress() == 1.0, reloads.remaining() == 0);
        reloads.remaining() == 0
    });
}

// Bevy's own sprites and meshes do not outlive a device, so these two read the texture itself.
#[test]
fn images_without_pixels_in_memory_come_back_after_the_device_is_lost() {
    let mut game = Game::new(Gpu::Full);
    game.configure(settings(|settings| settings.asset_usage = RenderAssetUsages::RENDER_WORLD));
    let texture = game.load(&two_qualities(16));
    game.until_shown(&texture, RED);
    game.lose_device(Gpu::Full);
    game.until_shown(&texture, RED);
}

#[test]
fn a_recovered_device_gets_no_image_that_is_too_much_for_it() {
    let wide =
        File::rgba8().size(4096, 2).mips(2).painted(|_, mip| if mip == 0 { RED } else { GREEN });
    for (file, weaker, color) in
        [(wide, Gpu::Small(2048), GREEN), (two_qualities(16), Gpu::Weak, RED)]
    {
        let (mut game, source) = Game::streaming(Gpu::Small(8192));
        let texture = game.stream(&file);
        game.until_shown(&texture, RED);
        // Keeps the reload from being in time.
        source.is_stalled.store(true, Relaxed);
        game.lose_device(weaker);
        (0..5).for_each(|_| game.update());
        source.is_stalled.store(false, Relaxed);
        game.until_shown(&texture, color);
    }
}

#[test]
fn a_texture_follows_a_config_that_is_changed_through_reflection() {
    let mut game = Game::new(Gpu::None);
    let image = game.load(&File::bc1().size(16, 16).mips(5).solid(RED));
    let world = game.app.world_mut();
    let types = world.resource::<AppTypeRegistry>().clone();
    let types = types.read();
    let config = types.get_with_short_type_path("DdsConfig").unwrap();
    assert!(config.contains::<ReflectResource>());
    let id = world.components().get_id(config.type_id()).unwrap();
    let holder = world.resource_entities().get(id).unwrap();
    let mut value =
        config.data::<ReflectComponent>().unwrap().reflect_mut(world.entity_mut(holder)).unwrap();
    *value.path_mut::<u32>("settings.skip_mips").unwrap() = 2;
    game.until("a smaller texture", |game| game.asset(&image).width() == 4);
}

/// Scenes and inspectors go through reflection.
#[test]
fn reflection_reads_and_writes_settings_as_a_meta_file_has_them() {
    use bevy::reflect::serde::{TypedReflectDeserializer, TypedReflectSerializer};

    let types = Game::new(Gpu::None).app.world().resource::<AppTypeRegistry>().clone();
    let types = types.read();
    let text = r#"(color_space: Linear, max_size: Some(8), limits: (max_side: 64), asset_usage: RenderAssetUsages("MAIN_WORLD"))"#;
    let mut settings: DdsSettings = ron::from_str(text).unwrap();
    let read = |text: &str| {
        let seed = TypedReflectDeserializer::of::<DdsSettings>(&types);
        DdsSettings::from_reflect(&*ron::Options::default().from_str_seed(text, seed).unwrap())
    };
    assert_eq!(read(text).unwrap(), settings);

    settings.sampler = bevy::image::ImageSampler::nearest();
    let written = ron::to_string(&TypedReflectSerializer::new(&settings, &types)).unwrap();
    assert_eq!(written, ron::to_string(&settings).unwrap());
    assert_eq!(read(&written).unwrap(), settings);
}
