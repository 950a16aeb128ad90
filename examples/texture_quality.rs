//! A texture-quality option. Space skips one more top mip, and the textures reload by themselves
//! while a bar shows how many are done.

use bevy::{input::common_conditions::input_just_pressed, prelude::*};
use bevy_dds::{DdsConfig, DdsPlugin, DdsReloads};

#[derive(Component)]
struct ProgressBar;

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, DdsPlugin))
        // An emblem in the interface should stay sharp.
        .insert_resource(
            DdsConfig::default().with_rule("rosette.dds", |settings| settings.skip_mips = 0),
        )
        .add_systems(Startup, setup)
        .add_systems(
            Update,
            (lower_quality.run_if(input_just_pressed(KeyCode::Space)), report, fill_bar),
        )
        .run();
}

fn setup(mut commands: Commands, asset_server: Res<AssetServer>) {
    commands.spawn(Camera2d);
    commands.spawn(Text::default());
    let bar =
        Node { position_type: PositionType::Absolute, bottom: px(0), height: px(24), ..default() };
    commands.spawn((ProgressBar, bar, BackgroundColor(Color::srgb_u8(40, 200, 220))));
    for (x, path) in [(-410.0, "bricks.dds"), (0.0, "mips.dds"), (410.0, "rosette.dds")] {
        // Without a size of its own, a sprite shrinks with its texture.
        let sprite = Sprite {
            image: asset_server.load(path),
            custom_size: Some(Vec2::splat(400.0)),
            ..default()
        };
        commands.spawn((sprite, Transform::from_xyz(x, 0.0, 0.0)));
    }
}

fn lower_quality(mut config: ResMut<DdsConfig>) {
    config.settings.skip_mips = (config.settings.skip_mips + 1) % 5;
}

fn fill_bar(reloads: Res<DdsReloads>, mut bar: Single<&mut Node, With<ProgressBar>>) {
    bar.width = percent(100.0 * reloads.progress());
}

fn report(mut text: Single<&mut Text>, sprites: Query<&Sprite>, images: Res<Assets<Image>>) {
    text.0 = "Space changes the quality".into();
    for image in sprites.iter().filter_map(|sprite| images.get(&sprite.image)) {
        let (format, bytes) =
            (image.texture_descriptor.format, image.data.as_ref().map_or(0, Vec::len));
        text.0 += &format!("\n{}x{} {format:?}, {bytes} bytes", image.width(), image.height());
    }
}
