//! The least that shows a DDS file.

use bevy::prelude::*;
use bevy_dds::DdsPlugin;

fn main() {
    App::new().add_plugins((DefaultPlugins, DdsPlugin)).add_systems(Startup, setup).run();
}

fn setup(mut commands: Commands, asset_server: Res<AssetServer>) {
    commands.spawn(Camera2d);
    commands.spawn(Sprite::from_image(asset_server.load("rosette.dds")));
}
