//! PNGs that Bevy's asset processor turns into BC with mips. Edit one while it runs.
//!
//! `cargo run --example processed --features encode`

use bevy::prelude::*;
use bevy_dds::{DdsPlugin, DdsProcessorPlugin};

fn main() -> AppExit {
    let assets =
        AssetPlugin { mode: AssetMode::Processed, file_path: "assets/art".into(), ..default() };
    App::new()
        .add_plugins((DefaultPlugins.set(assets), DdsPlugin))
        .add_plugins(DdsProcessorPlugin::default().except("pixel_art/*"))
        .add_systems(Startup, setup)
        .add_systems(Update, describe)
        .run()
}

fn setup(mut commands: Commands, asset_server: Res<AssetServer>) {
    commands.spawn(Camera2d);
    for (path, x) in
        [("bricks.png", -400.0), ("bricks_normal.png", 0.0), ("pixel_art/rosette.png", 400.0)]
    {
        commands.spawn((
            Sprite {
                custom_size: Some(Vec2::splat(360.0)),
                ..Sprite::from_image(asset_server.load(path))
            },
            Transform::from_xyz(x, 40.0, 0.0),
            children![(Text2d::new(path), Transform::from_xyz(0.0, -220.0, 0.0))],
        ));
    }
}

fn describe(
    sprites: Query<(&Sprite, &Children)>,
    mut labels: Query<&mut Text2d>,
    images: Res<Assets<Image>>,
) {
    for (sprite, children) in &sprites {
        if let (Some(image), Some(path), Ok(mut label)) =
            (images.get(&sprite.image), sprite.image.path(), labels.get_mut(children[0]))
        {
            let (format, mips) =
                (image.texture_descriptor.format, image.texture_descriptor.mip_level_count);
            label.0 = format!("{path}\n{format:?}, mips: {mips}");
        }
    }
}
