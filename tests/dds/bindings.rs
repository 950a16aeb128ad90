//! Edits that a bind group cannot take keep the old picture, and the game goes on.

use bevy::{
    asset::RenderAssetUsages,
    light::Skybox,
    prelude::*,
    sprite_render::{TileData, TilemapChunk, TilemapChunkTileData},
};
use wgpu::{TextureViewDescriptor, TextureViewDimension as View};

use crate::support::*;

fn square() -> File {
    File::bc1().size(8, 8).mips(4)
}

fn integers() -> File {
    File::dx10(Dxgi::R8G8B8A8_UInt).size(8, 8)
}

fn refusals(name: &str) -> Vec<String> {
    logs::about(name).into_iter().filter(|line| line.contains("restart")).collect()
}

/// `name` is red in `pictures`. Each of `edits` must leave it so and say why, and then `good` is green.
fn assert_refuses(
    game: &mut Game,
    name: &str,
    pictures: &[Handle<Image>],
    edits: &[(File, &str)],
    good: File,
) {
    pictures.iter().for_each(|picture| game.until_tinted(picture, RED));
    for (file, words) in edits {
        let before = refusals(name).len();
        game.save(name, file.clone().random(1).bytes());
        game.until(words, |_| refusals(name)[before..].iter().any(|line| line.contains(words)));
        (0..3).for_each(|_| game.update());
        assert!(pictures.iter().all(|picture| game.is_tinted(picture, RED)), "{words}");
    }
    game.save(name, good.solid(GREEN).bytes());
    pictures.iter().for_each(|picture| game.until_tinted(picture, GREEN));
}

pub fn film_sky(game: &mut Game, cube: &Handle<Image>) -> Handle<Image> {
    let sky = Skybox { image: Some(cube.clone()), brightness: 1000.0, ..default() };
    game.film((Camera3d::default(), sky), ())
}

pub fn film_layer(game: &mut Game, array: &Handle<Image>, layer: u16) -> Handle<Image> {
    let (chunk_size, tile_display_size) = (UVec2::ONE, UVec2::splat(16));
    let chunk = TilemapChunk { chunk_size, tile_display_size, tileset: array.clone(), ..default() };
    let tiles = TilemapChunkTileData(vec![Some(TileData::from_tileset_index(layer))]);
    game.film(Camera2d, (chunk, tiles))
}

pub fn view_as(image: &mut Image, view: View) {
    image.texture_view_descriptor =
        Some(TextureViewDescriptor { dimension: Some(view), ..default() });
}

#[test]
fn a_picture_outlives_a_save_of_another_shape_or_of_integers() {
    for (gpu, name) in [(Gpu::Full, "flat_full.dds"), (Gpu::Weak, "flat_weak.dds")] {
        let mut game = Game::new(gpu);
        let flat = game.load_as(name, &square().solid(RED));
        let pictures = [game.film_unlit(&flat), game.film_sprite(&flat)];
        let edits = [
            (square().cube(), "is now a cube, but was a 2D picture"),
            (square().array(2), "is now an array"),
            (square().volume(4), "is now a volume"),
            (File::rgba8().size(8, 1).one_d(), "is now a 1D row"),
            (integers(), "unsigned integers"),
            (File::dx10(Dxgi::R16_SInt).size(8, 8), "of signed integers"),
        ];
        assert_refuses(&mut game, name, &pictures, &edits, File::rgba8().size(4, 4));
    }
}

#[test]
fn a_picture_outlives_a_save_of_floats_that_the_device_cannot_filter() {
    let mut game = Game::new(Gpu::Weak);
    game.configure(settings(|settings| settings.keep_float32 = true));
    let flat = game.load_as("floats.dds", &square().solid(RED));
    let pictures = [game.film_unlit(&flat)];
    let edits = [(File::dx10(Dxgi::R32_Float).size(8, 8), "cannot be filtered")];
    assert_refuses(&mut game, "floats.dds", &pictures, &edits, square());
}

#[test]
fn a_skybox_and_environment_maps_outlive_a_save_of_anything_but_one_cube() {
    let mut game = Game::new(Gpu::Full);
    game.app.insert_resource(GlobalAmbientLight::NONE);
    let sky = game.load_as("lit_sky.dds", &square().cube().solid(RED));
    let (diffuse_map, specular_map, environment_map) = (sky.clone(), sky.clone(), sky.clone());
    let light = EnvironmentMapLight { diffuse_map, specular_map, intensity: 1000.0, ..default() };
    let generated =
        GeneratedEnvironmentMapLight { environment_map, intensity: 1000.0, ..default() };
    let mirror = StandardMaterial { metallic: 1.0, ..default() };
    let wall = (Mesh3d(game.add(Rectangle::default().into())), MeshMaterial3d(game.add(mirror)));
    let pictures = [
        film_sky(&mut game, &sky),
        game.film((Camera3d::default(), light), wall.clone()),
        game.film((Camera3d::default(), generated), wall),
    ];
    let edits = [
        (square(), "is now a 2D picture, but was a cube"),
        (square().cube().array(2), "an array of cubes"),
        (square().array(6), "is now an array,"),
        (File::bc1().size(8, 4).cube(), "is now an array,"),
        (integers().cube(), "unsigned integers"),
    ];
    assert_refuses(&mut game, "lit_sky.dds", &pictures, &edits, square().cube());

    // The smallest cubes have fewer mips than the generated light's filter has passes.
    for (side, color) in [(1, RED), (2, GREEN), (32, RED)] {
        game.save("lit_sky.dds", File::rgba8().size(side, side).cube().solid(color).bytes());
        pictures[..2].iter().for_each(|picture| game.until_tinted(picture, color));
    }
    game.until_tinted(&pictures[2], RED);
}

#[test]
fn an_array_outlives_a_save_of_one_layer() {
    let mut game = Game::new(Gpu::Full);
    let tiles = game.load_as("tiles.dds", &square().array(3).solid(RED));
    let pictures = [film_layer(&mut game, &tiles, 1)];
    let edits = [(square(), "but was an array")];
    assert_refuses(&mut game, "tiles.dds", &pictures, &edits, square().array(2));
}

#[test]
fn a_picture_outlives_a_meta_with_another_view_or_a_sampler_that_cannot_be_bound() {
    let mut game = Game::new(Gpu::Full);
    let flat = game.load_as("sampled.dds", &square().solid(RED));
    let picture = game.film_unlit(&flat);
    game.until_shown(&picture, RED);
    let settings = |compare: &str, anisotropy: u32, rest: &str| {
        format!(
            "(format: FromExtension, is_srgb: true, asset_usage: (\"RENDER_WORLD\"), {rest}
            sampler: Descriptor((address_mode_u: Repeat, address_mode_v: Repeat, address_mode_w: Repeat,
            mag_filter: Nearest, min_filter: Nearest, mipmap_filter: Nearest, lod_min_clamp: 0.0,
            lod_max_clamp: 32.0, compare: {compare}, anisotropy_clamp: {anisotropy})))"
        )
    };
    for (settings, words) in [
        (settings("Some(Less)", 1, ""), "a sampler that compares"),
        (settings("None", 8, ""), "anisotropy"),
        (settings("None", 1, "array_layout: Some(RowCount(rows: 2)),"), "is now an array"),
    ] {
        game.write_meta("sampled.dds", "bevy_dds::DdsLoader", &settings);
        game.server().reload("sampled.dds");
        game.until(words, |_| logs::about("sampled.dds").iter().any(|line| line.contains(words)));
        (0..3).for_each(|_| game.update());
        assert!(game.shows(&picture, RED));
    }
}

#[test]
fn the_view_that_a_game_has_given_an_image_outlives_reloads() {
    let mut game = Game::new(Gpu::Full);
    let sky = game.load_as("six.dds", &square().array(6).solid(RED));
    let tile = game.load_as("one.dds", &square().solid(RED));
    game.edit(&sky, |image| view_as(image, View::Cube));
    game.edit(&tile, |image| view_as(image, View::D2Array));
    let pictures = [film_sky(&mut game, &sky), film_layer(&mut game, &tile, 0)];

    let larger = File::bc1().size(16, 16).mips(2);
    let edits = [(square().array(5), "but was a cube")];
    assert_refuses(&mut game, "six.dds", &pictures[..1], &edits, larger.clone().array(6));
    let edits = [(square().volume(2), "but was an array")];
    assert_refuses(&mut game, "one.dds", &pictures[1..], &edits, larger.array(2));
    game.config().settings.skip_mips = 1;
    game.until("less quality", |game| {
        [&sky, &tile].map(|image| game.asset(image).width()) == [8; 2]
    });
    (0..3).for_each(|_| game.update());
    assert!(pictures.iter().all(|picture| game.shows(picture, GREEN)));
}

#[test]
fn the_shape_may_change_by_the_games_own_settings_off_the_gpu_and_once_the_image_is_dropped() {
    let (mut game, stream) = Game::streaming(Gpu::Full);
    game.write("free.dds", square().array(6).solid(RED).bytes());
    let six: Handle<Image> = game.load_path("stream://free.dds").unwrap();
    game.config().settings.six_layers_as_cube = true;
    game.until("the cube", |game| view_of(game.asset(&six)) == Some(View::Cube));

    game.write("free.dds", square().solid(RED).bytes());
    let id = six.id();
    drop(six);
    game.until("the drop", |game| !game.server().is_managed(id));
    let flat: Handle<Image> = game.server().load("stream://free.dds");
    // This third load ends before the plugin has heard of the drop.
    source::wait_for(&stream.closed, 3);
    let flat = game.wait(flat).unwrap();
    assert_eq!(view_of(game.asset(&flat)), None);

    game.configure(settings(|settings| settings.asset_usage = RenderAssetUsages::MAIN_WORLD));
    game.until("the usage", |game| game.asset(&flat).asset_usage == RenderAssetUsages::MAIN_WORLD);
    game.write("free.dds", square().cube().solid(RED).bytes());
    game.server().reload("stream://free.dds");
    game.until("the edit", |game| view_of(game.asset(&flat)) == Some(View::Cube));
}
