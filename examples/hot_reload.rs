//! A texture that follows its file. This takes nothing but Bevy's `file_watcher` feature.
//!
//! Save over the file from your editor, or press Space to have it overwritten with another.

use std::{fs, path::Path};

use bevy::{input::common_conditions::input_just_pressed, prelude::*};
use bevy_dds::DdsPlugin;

const VERSIONS: [&[u8]; 3] = [
    include_bytes!("../assets/bricks.dds"),
    include_bytes!("../assets/mips.dds"),
    include_bytes!("../assets/marble.dds"),
];

fn main() -> Result {
    // A folder of its own leaves the sample assets as they are.
    let folder = tempfile::tempdir()?;
    let file = folder.path().join("live.dds");
    fs::write(&file, VERSIONS[0])?;
    let help = format!("Edit {}, or press Space", file.display());

    App::new()
        .add_plugins((
            DefaultPlugins
                .set(AssetPlugin { file_path: folder.path().display().to_string(), ..default() }),
            DdsPlugin,
        ))
        .add_systems(
            Startup,
            (setup, move |mut commands: Commands| _ = commands.spawn(Text::new(&help))),
        )
        .add_systems(
            Update,
            (move |saves: Local<usize>| overwrite(&file, saves))
                .run_if(input_just_pressed(KeyCode::Space)),
        )
        .run();
    Ok(())
}

fn setup(
    mut commands: Commands,
    asset_server: Res<AssetServer>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let texture: Handle<Image> = asset_server.load("live.dds");
    let eye = Transform::from_xyz(1.2, 1.1, 1.9).looking_at(Vec3::ZERO, Vec3::Y);
    commands.spawn((Camera3d::default(), eye));
    commands.spawn((DirectionalLight::default(), eye));
    commands.spawn((Mesh3d(meshes.add(Cuboid::default())), MeshMaterial3d(materials.add(texture))));
}

fn overwrite(file: &Path, mut saves: Local<usize>) -> Result {
    *saves += 1;
    Ok(fs::write(file, VERSIONS[*saves % VERSIONS.len()])?)
}
