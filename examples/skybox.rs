//! A sky and its light from three cube maps that were baked ahead, as `bevy-dds environment` does.
//! They arrive with a cube view already.

use bevy::{camera::Hdr, light::Skybox, prelude::*};
use bevy_dds::DdsPlugin;

fn main() {
    App::new().add_plugins((DefaultPlugins, DdsPlugin)).add_systems(Startup, setup).run();
}

fn setup(
    mut commands: Commands,
    asset_server: Res<AssetServer>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    commands.spawn((
        Camera3d::default(),
        Hdr,
        Transform::from_xyz(0.0, -0.8, 6.0).looking_at(Vec3::ZERO, Vec3::Y),
        Skybox { image: Some(asset_server.load("sky.dds")), brightness: 1000.0, ..default() },
        EnvironmentMapLight {
            diffuse_map: asset_server.load("sky_diffuse.dds"),
            specular_map: asset_server.load("sky_specular.dds"),
            intensity: 1000.0,
            ..default()
        },
    ));
    for (x, metallic, perceptual_roughness) in [(-2.0, 1.0, 0.1), (0.0, 1.0, 0.5), (2.0, 0.0, 1.0)]
    {
        commands.spawn((
            Mesh3d(meshes.add(Sphere::new(0.8).mesh().uv(64, 32))),
            MeshMaterial3d(materials.add(StandardMaterial {
                metallic,
                perceptual_roughness,
                ..default()
            })),
            Transform::from_xyz(x, 0.0, 0.0),
        ));
    }
}
