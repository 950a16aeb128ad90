//! A `.glb` whose PNG arrives as BC7 with mips, by way of Bevy's asset processor.
//!
//! `cargo run --example processed_model --features encode`

use bevy::prelude::*;
use bevy_dds::{DdsPlugin, DdsProcessorPlugin};

fn main() -> AppExit {
    let assets =
        AssetPlugin { mode: AssetMode::Processed, file_path: "assets/art".into(), ..default() };
    App::new()
        .add_plugins((DefaultPlugins.set(assets), DdsPlugin))
        .add_plugins(DdsProcessorPlugin::default().with_models())
        .add_systems(Startup, setup)
        .add_systems(Update, describe)
        .run()
}

fn setup(mut commands: Commands, asset_server: Res<AssetServer>) {
    let eye = Transform::from_xyz(-1.2, 1.1, 1.9).looking_at(Vec3::ZERO, Vec3::Y);
    commands.spawn((Camera3d::default(), eye));
    commands.spawn((DirectionalLight::default(), eye));
    commands
        .spawn(WorldAssetRoot(asset_server.load(GltfAssetLabel::Scene(0).from_asset("block.glb"))));
    commands.spawn(Text::default());
}

fn describe(
    mesh: Single<&MeshMaterial3d<StandardMaterial>>,
    mut label: Single<&mut Text>,
    materials: Res<Assets<StandardMaterial>>,
    images: Res<Assets<Image>>,
) {
    let color = materials.get(*mesh).and_then(|material| material.base_color_texture.as_ref());
    if let Some(image) = color.and_then(|color| images.get(color)) {
        let texture = &image.texture_descriptor;
        label.0 = format!("block.glb: {:?}, mips: {}", texture.format, texture.mip_level_count);
    }
}
