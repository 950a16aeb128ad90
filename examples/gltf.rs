//! A glTF model that requires `MSFT_texture_dds` and has no fallback image. It loads like any other.

use bevy::prelude::*;
use bevy_dds::DdsPlugin;

fn main() {
    App::new().add_plugins((DefaultPlugins, DdsPlugin)).add_systems(Startup, setup).run();
}

fn setup(mut commands: Commands, asset_server: Res<AssetServer>) {
    let eye = Transform::from_xyz(-1.2, 1.1, 1.9).looking_at(Vec3::ZERO, Vec3::Y);
    commands.spawn((Camera3d::default(), eye));
    commands.spawn((DirectionalLight::default(), eye));
    commands.spawn(WorldAssetRoot(
        asset_server.load(GltfAssetLabel::Scene(0).from_asset("block.gltf")),
    ));
}
