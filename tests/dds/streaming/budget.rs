//! What is loaded, when, and within how many bytes.

use bevy::{
    diagnostic::DiagnosticsStore,
    ecs::entity_disabling::Disabled,
    render::{RenderApp, render_asset::RenderAssets, texture::GpuImage},
    time::TimeUpdateStrategy,
};
use bevy_dds::{DdsReloads, DdsTextures};

use super::*;

/// Squares with a texture of 1024x1024 each, so small a part of which they show that they need its top level.
fn add_walls(game: &mut Game, name: &str, places: &[Vec3]) -> Vec<Handle<Image>> {
    let add = |(number, &place): (usize, &Vec3)| {
        game.write(&format!("in/{name}{number}.dds"), texture(1024).bytes());
        let image = game.server().load(format!("in/{name}{number}.dds"));
        game.add_square(
            StandardMaterial {
                uv_transform: bevy::math::Affine2::from_scale(Vec2::splat(0.01)),
                ..unlit(&image)
            },
            place,
        );
        image
    };
    places.iter().enumerate().map(add).collect()
}

fn gpu_bytes(game: &Game) -> u64 {
    let textures = game.app.sub_app(RenderApp).world().resource::<RenderAssets<GpuImage>>();
    let ours =
        textures.iter().map(|(_, it)| &it.texture_descriptor).filter(|it| it.format.is_bcn());
    ours.map(|it| {
        (0..it.mip_level_count)
            .map(|mip| 8 * u64::from((it.size.width >> mip).div_ceil(4)).pow(2))
            .sum::<u64>()
    })
    .sum()
}

/// Checks every frame against the budget, and gives the widths in the end.
#[track_caller]
fn settle_within_budget(game: &mut Game, images: &[Handle<Image>]) -> Vec<u32> {
    let (budget, server, mut quiet) = (game.streaming_settings().budget, game.server(), 0);
    let most = budget.max(gpu_bytes(game));
    game.until("the loads", |game| {
        assert!(gpu_bytes(game) <= most, "{} bytes are over {most}", gpu_bytes(game));
        let is_idle = game.app.world().resource::<DdsReloads>().remaining() == 0;
        quiet = if is_idle && images.iter().all(|it| server.is_loaded(it)) { quiet + 1 } else { 0 };
        quiet > 3
    });
    assert!(gpu_bytes(game) <= budget);
    images.iter().map(|image| game.width(image)).collect()
}

#[test]
fn the_budget_goes_to_what_is_visible_evenly_and_then_to_the_nearest_and_holds_in_every_frame() {
    let mut game = streaming(Gpu::Full, default());
    let (camera, _) = game.add_camera(());
    game.streaming_settings().budget = 3 * bytes(1024) + bytes(64);
    let walls =
        add_walls(&mut game, "a", &[-Vec3::Z * 3.0, -Vec3::Z * 6.0, Vec3::Z * 3.0, Vec3::Z * 6.0]);
    assert_eq!(settle_within_budget(&mut game, &walls), [1024, 1024, 1024, 64]);

    game.place(camera, Transform::default().looking_at(Vec3::Z, Vec3::Y));
    assert_eq!(settle_within_budget(&mut game, &walls), [1024, 64, 1024, 1024]);

    // New textures must wait for room as well.
    let more = add_walls(&mut game, "b", &[Vec3::Z * 7.0, Vec3::Z * 8.0, Vec3::Z * 9.0]);
    let all = [walls, more].concat();
    assert_eq!(settle_within_budget(&mut game, &all), [256, 256, 1024, 1024, 512, 512, 512]);

    game.streaming_settings().budget = 5 * bytes(256) + 2 * bytes(64) + 100;
    assert_eq!(settle_within_budget(&mut game, &all), [64, 64, 256, 256, 256, 256, 256]);
    assert_eq!(logs::about("what is visible needs 3.34 MiB").len(), 1);

    let store = game.app.world().resource::<DiagnosticsStore>();
    let found = [DdsStreaming::USED, DdsStreaming::WANTED]
        .map(|it| store.get(&it).unwrap().value().unwrap());
    assert_eq!(
        found.map(|it| (it * 1_048_576.0) as u64),
        [256, 1024].map(|side| 5 * bytes(side) + 2 * bytes(64))
    );
    let list = |textures: DdsTextures| (textures.iter().next().unwrap(), textures.to_string());
    let (largest, table) = game.app.world_mut().run_system_cached(list).unwrap();
    assert_eq!((largest.level, largest.wanted_level), (Some(2), Some(0)));
    assert_mentions(&table, &["Level  Wants"]);

    game.streaming_settings().budget = 1;
    game.update();
    game.settle();
    assert_eq!(
        (gpu_bytes(&game), logs::about("0.02 MiB at their smallest").len()),
        (7 * bytes(64), 1)
    );
}

#[test]
fn a_disabled_object_needs_nothing_until_it_is_enabled() {
    let mut game = streaming(Gpu::Full, default());
    game.add_camera(());
    game.streaming_settings().budget = bytes(256) + bytes(64);
    let images = ["in/a.dds", "in/b.dds"].map(|name| game.load_as(name, &texture(256)));
    let [first, _] = images.each_ref().map(|image| game.add_square(unlit(image), -Vec3::Z * 0.3));
    assert_eq!(settle_within_budget(&mut game, &images), [128, 128]);
    game.app.world_mut().entity_mut(first).insert(Disabled);
    assert_eq!(settle_within_budget(&mut game, &images), [64, 256]);
    game.app.world_mut().entity_mut(first).remove::<Disabled>();
    assert_eq!(settle_within_budget(&mut game, &images), [128, 128]);
}

#[test]
fn a_camera_that_stands_or_shakes_causes_no_loads() {
    for budget in [60 * bytes(64) + 3 * bytes(256), u64::MAX] {
        let mut game = streaming(Gpu::Full, default());
        game.streaming_settings().budget = budget;
        let (camera, _) = game.add_camera(());
        let images = Vec::from_iter((0..60).map(|number| {
            game.write(&format!("in/{number}.dds"), texture(256).bytes());
            let image = game.server().load(format!("in/{number}.dds"));
            let place = Quat::from_rotation_y(number as f32 * 0.105)
                * Vec3::Z
                * (1.0 + 0.09 * number as f32);
            let square = game.add_square(unlit(&image), place);
            game.place(square, Transform::from_translation(place).looking_to(place, Vec3::Y));
            image
        }));
        settle_within_budget(&mut game, &images);
        // It comes to rest just short of where its view would be taken anew.
        game.update();
        game.place(camera, Transform::from_xyz(-0.5, 0.0, 0.0));
        game.update();
        let rest = Transform::from_xyz(-0.405, 0.0, 0.0);
        game.place(camera, rest);
        let (before, mut random) =
            (settle_within_budget(&mut game, &images), fastrand::Rng::with_seed(1));
        assert!(before.contains(&64) && before.iter().any(|&width| width > 64));
        for _ in 0..40 {
            let [x, y, z, turn] = [(); 4].map(|()| 0.1 * random.f32() - 0.05);
            game.place(
                camera,
                rest * Transform::from_xyz(x, y, z)
                    .with_rotation(Quat::from_rotation_y(0.7 * turn)),
            );
            game.update();
            assert_eq!(game.app.world().resource::<DdsReloads>().remaining(), 0);
        }
        assert_eq!(Vec::from_iter(images.iter().map(|it| game.width(it))), before);
    }
}

#[test]
fn a_level_stays_until_its_room_is_needed_and_quality_and_bias_hold() {
    let mut game = streaming(Gpu::Full, default());
    let (camera, _) = game.add_camera(());
    let image = [game.load_as("in/a.dds", &texture(1024))];
    game.add_square(unlit(&image[0]), -Vec3::Z * 2.0);
    assert_eq!(settle_within_budget(&mut game, &image), [128]);
    game.streaming_settings().bias = -2.0;
    assert_eq!(settle_within_budget(&mut game, &image), [512]);
    game.config().settings.max_size = Some(256);
    assert_eq!(settle_within_budget(&mut game, &image), [256]);
    game.config().settings.max_size = None;
    assert_eq!(settle_within_budget(&mut game, &image), [512]);
    game.place(camera, Transform::from_xyz(0.0, 0.0, 90.0));
    assert_eq!(settle_within_budget(&mut game, &image), [512]);
    game.streaming_settings().budget = bytes(256);
    assert_eq!(settle_within_budget(&mut game, &image), [256]);
}

#[test]
fn a_texture_that_no_measured_object_has_used_for_a_second_becomes_whole() {
    let mut game = streaming(Gpu::Full, default());
    let pass = |game: &mut Game, seconds| {
        game.app.insert_resource(TimeUpdateStrategy::ManualDuration(
            std::time::Duration::from_secs_f32(seconds),
        ));
        game.update();
        game.app.insert_resource(TimeUpdateStrategy::ManualDuration(default()));
    };
    game.add_camera(());
    let images = ["unused", "far", "hidden"]
        .map(|name| game.load_as(&format!("in/{name}.dds"), &texture(256)));
    let far = game.add_square(unlit(&images[1]), -Vec3::Z * 50.0);
    let hidden = game.add_square(unlit(&images[2]), -Vec3::Z * 0.3);
    game.app.world_mut().entity_mut(hidden).insert(Visibility::Hidden);
    pass(&mut game, 0.9);
    assert_eq!(settle_within_budget(&mut game, &images), [64, 64, 64]);
    pass(&mut game, 0.2);
    assert_eq!(settle_within_budget(&mut game, &images), [256, 64, 64]);
    game.app.world_mut().despawn(far);
    game.app.world_mut().entity_mut(hidden).insert(Visibility::Visible);
    assert_eq!(settle_within_budget(&mut game, &images), [256, 64, 256]);
    pass(&mut game, 1.1);
    assert_eq!(settle_within_budget(&mut game, &images), [256; 3]);
}

#[test]
fn a_texture_that_a_sprite_a_node_a_lightmap_or_a_decal_also_uses_is_whole_whatever_the_budget() {
    let mut game = streaming(Gpu::Full, default());
    game.streaming_settings().budget = 0;
    let images =
        [0, 1, 2, 3, 4].map(|number| game.load_as(&format!("in/{number}.dds"), &texture(256)));
    let [sprite, node, lightmap, decal, _] = images.clone();
    let world = game.app.world_mut();
    let users = [
        world.spawn(Sprite::from_image(sprite)).id(),
        world.spawn(ImageNode::new(node)).id(),
        world.spawn(bevy::pbr::Lightmap { image: lightmap, ..default() }).id(),
        world
            .spawn(bevy::light::ClusteredDecal { base_color_texture: Some(decal), ..default() })
            .id(),
    ];
    game.settle();
    users.into_iter().for_each(|user| _ = game.app.world_mut().despawn(user));
    game.settle();
    assert_eq!(images.map(|image| game.width(&image)), [256, 256, 256, 256, 64]);
}
