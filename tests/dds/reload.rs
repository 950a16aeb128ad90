//! Files are rewritten on disk, and Bevy's file watcher does the rest.

use bevy::{
    asset::RenderAssetUsages,
    light::Skybox,
    pbr::{ExtendedMaterial, MaterialExtension},
    prelude::*,
    render::render_resource::AsBindGroup,
};

use crate::{
    shapes::{has_marks, mark, marked},
    support::*,
};

#[test]
fn an_edit_reaches_every_layer_and_mip() {
    let edited = |layer, mip| mark(11 - layer, 5 - mip);
    for (gpu, usage) in [
        (Gpu::Full, RenderAssetUsages::default()),
        (Gpu::Full, RenderAssetUsages::RENDER_WORLD),
        (Gpu::Weak, default()),
    ] {
        let mut game = Game::watching(gpu);
        game.configure(settings(|settings| settings.asset_usage = usage));
        let base = File::bc1().size(24, 24).mips(4);
        let files = [
            ("array.dds", base.clone().array(3)),
            ("cubes.dds", base.clone().cube().array(2)),
            ("volume.dds", base.volume(5)),
        ];
        for (name, file) in files {
            let handle = game.load_as(name, &marked(file.clone(), mark));
            assert!(has_marks(&mut game, &handle, mark));
            let texture = game.uploaded(&handle).texture.id();
            game.write(name, marked(file, edited).bytes());
            game.until(name, |game| has_marks(game, &handle, edited));
            assert_eq!(game.uploaded(&handle).texture.id(), texture, "bind groups stay valid");
        }
    }
}

#[test]
fn an_edit_shows_on_materials_sprites_and_skyboxes_whatever_its_size_and_format() {
    let versions = [
        (File::bc1().size(8, 8).mips(4), RED),
        (File::bc1().size(8, 8).mips(4), GREEN),
        (File::bc1().size(32, 32).mips(2), BLUE),
        (File::rgba8().size(32, 32).mips(2), RED),
    ];
    for gpu in Gpu::BOTH {
        let mut game = Game::watching(gpu);
        let flat = game.load_as("flat.dds", &versions[0].0.clone().solid(BLUE));
        let sky = game.load_as("sky.dds", &versions[0].0.clone().cube().solid(BLUE));
        let square = (
            Mesh2d(game.add(Rectangle::from_length(16.0).into())),
            MeshMaterial2d(game.add(ColorMaterial::from(flat.clone()))),
        );
        let pictures = [
            game.film_unlit(&flat),
            game.film_sprite(&flat),
            game.film(Camera2d, square),
            game.film(
                (Camera3d::default(), Skybox { image: Some(sky), brightness: 1000.0, ..default() }),
                (),
            ),
        ];
        pictures.iter().for_each(|picture| game.until_shown(picture, BLUE));
        for (file, color) in versions.clone() {
            game.write("flat.dds", file.clone().solid(color).bytes());
            game.write("sky.dds", file.cube().solid(color).bytes());
            pictures.iter().for_each(|picture| game.until_shown(picture, color));
        }
    }
}

#[test]
fn a_games_own_material_follows_with_one_more_system() {
    #[derive(Asset, TypePath, AsBindGroup, Clone)]
    struct Nothing {}
    impl MaterialExtension for Nothing {}
    type Own = ExtendedMaterial<StandardMaterial, Nothing>;

    let mut game = Game::build(|app, folder| {
        app.add_plugins((
            Gpu::Full.plugins(folder),
            bevy_dds::DdsPlugin,
            MaterialPlugin::<Own>::default(),
        ));
        app.add_systems(Update, bevy_dds::refresh_materials::<Own>);
    });
    let handle =
        game.load(&File::rgba8().size(2, 2).mips(2).with([RED, RED, RED, RED, GREEN].concat()));
    let picture = game.film_material(Own { base: unlit(&handle), extension: Nothing {} });
    game.until_shown(&picture, RED);
    game.config().settings.skip_mips = 1;
    game.until_shown(&picture, GREEN);
}

#[test]
fn a_half_written_file_keeps_the_old_picture_until_the_save_is_finished() {
    let mut game = Game::watching(Gpu::Full);
    let file = File::bc1().size(16, 16).mips(5);
    let handle = game.load_as("saving.dds", &file.clone().solid(RED));
    let pictures = [game.film_sprite(&handle), game.film_unlit(&handle)];
    pictures.iter().for_each(|picture| game.until_shown(picture, RED));

    let saved = file.solid(GREEN).bytes();
    for (len, cause) in [
        (0, "empty"),
        (100, "header needs"),
        (200, "top level needs"),
        (saved.len() - 10, "chain of mips needs"),
    ] {
        game.write("saving.dds", &saved[..len]);
        game.until(cause, |_| logs::about("saving.dds").iter().any(|line| line.contains(cause)));
        (0..3).for_each(|_| game.update());
        assert!(pictures.iter().all(|picture| game.shows(picture, RED)));
    }
    game.write("saving.dds", saved);
    pictures.iter().for_each(|picture| game.until_shown(picture, GREEN));
}

#[test]
fn a_file_that_always_lacked_its_last_mips_still_reloads() {
    let mut game = Game::watching(Gpu::None);
    let version = |color| File::rgba8().size(4, 4).mips(3).solid(color).resized(64);
    let handle = game.load_as("cut.dds", &version(RED));
    game.write("cut.dds", version(BLUE).bytes());
    game.until("the edit", |game| data(game.asset(&handle)) == [BLUE; 16].concat());
}
