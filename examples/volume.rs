//! A shape that turns within a volume texture, on a material of the game's own.

use bevy::{prelude::*, render::render_resource::AsBindGroup, shader::ShaderRef};
use bevy_dds::{DdsPlugin, refresh_materials};

#[derive(Asset, TypePath, AsBindGroup, Clone)]
struct Solid {
    #[texture(0, dimension = "3d")]
    #[sampler(1)]
    #[dependency]
    volume: Handle<Image>,
}

impl Material for Solid {
    fn fragment_shader() -> ShaderRef {
        "solid.wgsl".into()
    }
}

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, DdsPlugin, MaterialPlugin::<Solid>::default()))
        .add_systems(Startup, setup)
        .add_systems(Update, (turn, refresh_materials::<Solid>))
        .run();
}

fn setup(
    mut commands: Commands,
    asset_server: Res<AssetServer>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<Solid>>,
) {
    commands.spawn((
        Camera3d::default(),
        Transform::from_xyz(0.0, 2.2, 2.0).looking_at(Vec3::ZERO, Vec3::Y),
    ));
    commands.spawn((
        Mesh3d(meshes.add(Torus::new(0.25, 1.0))),
        MeshMaterial3d(materials.add(Solid { volume: asset_server.load("lattice.dds") })),
    ));
}

fn turn(mut shape: Single<&mut Transform, With<Mesh3d>>, time: Res<Time>) {
    shape.rotation = Quat::from_rotation_z(0.4 * time.elapsed_secs().sin());
}
