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
fn a_material_type_that_is_not_registered_is_named_in_a_warning() {
    let mut game = game_with(default());
    let image = game.load_as("in/a.dds", &texture(256));
    game.add_square(Custom { texture: image.clone() }, -Vec3::Z * 50.0);
    game.until("the whole texture", |game| game.width(&image) == 256);
    assert_mentions(&logs::about("with_material").concat(), &["MeshMaterial3d<Custom>"]);
}
