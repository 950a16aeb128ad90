//! A game's own material types, none of which marks its images as dependencies.

use bevy::{
    math::Affine2,
    pbr::{ExtendedMaterial, MaterialExtension},
    render::render_resource::AsBindGroup,
};

use super::*;
use crate::{
    same_look::custom_material::{self, Custom},
    support::studio::decibels,
};

#[derive(Asset, TypePath, AsBindGroup, Clone)]
struct Detail {
    #[texture(100)]
    #[sampler(101)]
    texture: Handle<Image>,
}

impl MaterialExtension for Detail {}

type Detailed = ExtendedMaterial<StandardMaterial, Detail>;

fn game_with(plugin: DdsStreamingPlugin) -> Game {
    Game::build(|app, folder| {
        app.add_plugins((
            plugin.include("in/"),
            Gpu::Full.plugins(folder),
            custom_material::register,
        ));
        app.add_plugins(MaterialPlugin::<Detailed>::default());
    })
}

#[test]
fn a_registered_material_is_measured_and_shows_the_levels_that_arrive() {
    let mut game = game_with(
        DdsStreamingPlugin::default().with_material::<Custom>().with_material::<Detailed>(),
    );
    game.app.insert_resource(bevy::time::TimeUpdateStrategy::ManualDuration(default()));
    let [own, base, extension, whole] = ["in/own", "in/base", "in/extension", "out"]
        .map(|name| game.load_as(&format!("{name}.dds"), &texture(1024)));
    let (_, picture) = game.add_camera(());
    let draw = |game: &mut Game, square: Entity| {
        (0..3).for_each(|_| game.update());
        let pixels = game.settled_picture(&picture);
        game.app.world_mut().despawn(square);
        pixels
    };
    let [ours, reference] = [&own, &whole].map(|image| {
        let square = game.add_square(Custom { texture: image.clone() }, -Vec3::Z * 2.0);
        draw(&mut game, square)
    });
    assert!(decibels(&ours, &reference) > 45.0);
    let [ours, reference] = [&base, &whole].map(|image| {
        let base = StandardMaterial {
            uv_transform: Affine2::from_scale(Vec2::splat(0.25)),
            ..unlit(image)
        };
        let square = game.add_square(
            Detailed { base, extension: Detail { texture: extension.clone() } },
            -Vec3::Z * 2.0,
        );
        draw(&mut game, square)
    });
    assert!(decibels(&ours, &reference) > 45.0);
    assert_eq!([own, base, extension].map(|image| game.width(&image)), [128, 512, 512]);
}

#[test]
fn a_material_type_that_is_not_registered_shows_the_whole_texture_and_is_named_in_a_warning() {
    let mut game = game_with(default());
    let (_, picture) = game.add_camera(());
    let whole = game.load_as("out.dds", &texture(512));
    let square = game.add_square(Custom { texture: whole }, -Vec3::Z);
    let reference = game.settled_picture(&picture);
    game.app.world_mut().despawn(square);
    let assert_becomes_right = |game: &mut Game, image: &Handle<Image>| {
        game.until("the whole texture", |game| {
            game.server().is_loaded(image) && game.width(image) == 512
        });
        assert!(decibels(&game.settled_picture(&picture), &reference) > 45.0);
    };

    // The material is there before its texture.
    game.write("in/first.dds", texture(512).bytes());
    let first = game.server().load("in/first.dds");
    let square = game.add_square(Custom { texture: first.clone() }, -Vec3::Z);
    assert_becomes_right(&mut game, &first);
    game.app.world_mut().despawn(square);

    // It takes the place of a measured one that was far away.
    let second = game.load_as("in/second.dds", &texture(512));
    let square = game.add_square(unlit(&second), -Vec3::Z * 20.0);
    game.settled_picture(&picture);
    game.app.world_mut().despawn(square);
    game.add_square(Custom { texture: second.clone() }, -Vec3::Z);
    assert_becomes_right(&mut game, &second);
    assert_mentions(&logs::about("with_material").concat(), &["MeshMaterial3d<Custom>"]);
}

#[test]
fn beside_a_type_that_is_not_registered_a_measured_object_shows_in_its_first_frame() {
    let mut game = game_with(default());
    game.app.insert_resource(bevy::time::TimeUpdateStrategy::ManualDuration(default()));
    let (_, picture) = game.add_camera(());
    let [streamed, whole] = ["in/a.dds", "out.dds"].map(|name| game.load_as(name, &texture(512)));
    let square = game.add_square(unlit(&whole), -Vec3::Z * 10.0);
    let (reference, material) = (game.settled_picture(&picture), game.add(unlit(&streamed)));
    (0..3).for_each(|_| game.update());

    game.app.world_mut().entity_mut(square).insert(MeshMaterial3d(material));
    game.update();
    assert!(decibels(&game.read(&picture)[0].texels, &reference) > 45.0);
}
