//! `BakedEnvironmentMapLight` in a running game.

use bevy::{
    light::Skybox,
    prelude::*,
    render::{render_asset::RenderAssets, texture::GpuImage},
};
use bevy_dds::BakedEnvironmentMapLight;
use image::ImageFormat;

use crate::{
    environment::panorama,
    support::{processing::saved, *},
};

fn light_of(game: &Game, entity: Entity) -> Option<EnvironmentMapLight> {
    game.app.world().get(entity).cloned()
}

/// Green behind a camera that is not turned, and black elsewhere.
fn green_behind() -> Vec<u8> {
    saved(panorama(64, |to| Vec3::Y * f32::from(to.z < 0.0)), ImageFormat::Hdr)
}

#[test]
fn it_lights_a_scene_follows_its_source_and_cleans_up() {
    for gpu in Gpu::BOTH {
        let mut game = Game::watching(gpu);
        game.write("sky.hdr", green_behind());
        let light = BakedEnvironmentMapLight::new(game.server().load("sky.hdr"));
        let picture = game.film_material(StandardMaterial::default());
        let world = game.app.world_mut();
        world.insert_resource(GlobalAmbientLight::NONE);
        let camera = world.query_filtered::<Entity, With<Camera>>().single(world).unwrap();
        world.entity_mut(camera).insert(light.clone().with_skybox());
        let probe = world.spawn(light).id();
        game.until_tinted(&picture, GREEN);
        let old = light_of(&game, camera).unwrap().specular_map.id();
        assert_eq!(light_of(&game, probe).unwrap().specular_map.id(), old);
        let has_skybox = |game: &Game, entity| game.app.world().get::<Skybox>(entity).is_some();
        assert_eq!([camera, probe].map(|entity| has_skybox(&game, entity)), [true, false]);

        game.save("sky.hdr", saved(panorama(64, |_| Vec3::X), ImageFormat::Hdr));
        game.until("new maps, with no frame of darkness", |game| {
            let map = light_of(game, camera).unwrap().specular_map;
            game.asset(&map).width() > 0 && map.id() != old
        });
        game.until_tinted(&picture, RED);

        let new = light_of(&game, camera).unwrap().specular_map.id();
        game.app.world_mut().entity_mut(camera).remove::<BakedEnvironmentMapLight>();
        game.app.world_mut().despawn(probe);
        game.until("the maps to be freed", |game| {
            let images = game.app.world().resource::<Assets<Image>>();
            !images.contains(old) && !images.contains(new)
        });
        assert!(light_of(&game, camera).is_none() && !has_skybox(&game, camera));
    }
}

#[test]
fn a_source_that_is_no_sky_is_logged_once_and_the_game_goes_on() {
    let mut game = Game::new(Gpu::Full);
    game.write("no_sky.png", png(RED));
    let light = BakedEnvironmentMapLight::new(game.server().load("no_sky.png"));
    let entity = game.app.world_mut().spawn(light).id();
    game.until("an error", |_| !logs::about("no_sky.png").is_empty());
    (0..5).for_each(|_| game.update());
    let [message] = &logs::about("no_sky.png")[..] else { panic!("it is logged more than once") };
    assert_mentions(message, &["ERROR", "panorama"]);
    assert!(light_of(&game, entity).is_none());
}

#[test]
fn a_panorama_is_freed_once_only_lights_hold_it_and_comes_back_when_it_is_needed() {
    let mut game = Game::new(Gpu::Full);
    game.write("sky.hdr", green_behind());
    let source: Handle<Image> = game.server().load("sky.hdr");
    let (id, entity) = (
        source.id(),
        game.app.world_mut().spawn(BakedEnvironmentMapLight::new(source.clone())).id(),
    );
    let bytes =
        |game: &Game| data(game.app.world().resource::<Assets<Image>>().get(id).unwrap()).len();
    game.until("the light", |game| light_of(game, entity).is_some());
    assert_eq!(bytes(&game), 64 * 32 * 16, "the game still holds it");

    drop(source);
    game.until("the panorama to be freed", |game| bytes(game) == 4);
    let held = game.app.world().get::<BakedEnvironmentMapLight>(entity).unwrap().source.clone();
    game.until("the panorama", |game| bytes(game) == 64 * 32 * 16);
    drop(held);
    game.app.world_mut().get_mut::<BakedEnvironmentMapLight>(entity).unwrap().skybox = true;
    game.until("a skybox, and no panorama on the GPU", |game| {
        let render_world = game.app.sub_app(bevy::render::RenderApp).world();
        let on_gpu = render_world.resource::<RenderAssets<GpuImage>>().get(id).unwrap().size_2d();
        game.app.world().get::<Skybox>(entity).is_some() && on_gpu == UVec2::ONE
    });
}

#[test]
fn compression_at_load_does_not_clip_the_sun_of_a_panorama() {
    let folder = folder::Folder::with(&[(
        "sky.hdr",
        saved(panorama(64, |_| Vec3::splat(1e6)), ImageFormat::Hdr),
    )]);
    let mut game =
        Game::compressing(&folder, Gpu::Full, bevy_dds::DdsCompressPlugin::default().include("*"));
    let source = game.load_path("sky.hdr").unwrap();
    game.app.world_mut().spawn(BakedEnvironmentMapLight::new(source.clone()));
    game.until("its floats", |game| game.format(&source) == wgpu::TextureFormat::Rgba32Float);
}
