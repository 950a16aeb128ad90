//! Balls from mirror to matte, lit by nothing but one panorama.
//!
//! `cargo run --example environment --features encode -- [--no-bc] [SKY]`
//!
//! SKY is a panorama, a cross, a strip or a cube. Without it, the sky is generated.
//! Space switches to Bevy's `GeneratedEnvironmentMapLight` and back.

use std::f32::consts::{PI, TAU};

use bevy::{
    asset::UnapprovedPathMode,
    camera::Hdr,
    input::common_conditions::input_just_pressed,
    light::{GeneratedEnvironmentMapLight, Skybox},
    prelude::*,
    render::{
        RenderPlugin,
        render_resource::{Extent3d, TextureDimension, TextureFormat},
        settings::{WgpuFeatures, WgpuSettings},
    },
};
use bevy_dds::{BakedEnvironmentMapLight, DdsPlugin};

fn main() -> Result<AppExit> {
    let (flags, paths): (Vec<_>, Vec<_>) = std::env::args().skip(1).partition(|it| it == "--no-bc");
    let disabled_features = flags.first().map(|_| {
        WgpuFeatures::TEXTURE_COMPRESSION_BC | WgpuFeatures::TEXTURE_COMPRESSION_BC_SLICED_3D
    });
    let render_creation = WgpuSettings { disabled_features, ..default() }.into();
    let assets = AssetPlugin { unapproved_path_mode: UnapprovedPathMode::Allow, ..default() };
    let mut app = App::new();
    app.add_plugins((
        DefaultPlugins.set(assets).set(RenderPlugin { render_creation, ..default() }),
        DdsPlugin,
    ));
    let sky = match paths.first() {
        Some(path) => app.world().load_asset(std::path::absolute(path)?),
        None => app.world_mut().add_asset(generated_sky()),
    };
    let baked = BakedEnvironmentMapLight::new(sky).with_skybox();
    let eye = Transform::from_xyz(0.0, 0.0, 7.0);
    app.world_mut().spawn((Camera3d::default(), Hdr, eye, baked));
    Ok(app
        .insert_resource(GlobalAmbientLight::NONE)
        .add_systems(Startup, spawn_balls)
        .add_systems(Update, switch_light.run_if(input_just_pressed(KeyCode::Space)))
        .run())
}

/// A blue sky over brown ground, with a low sun ahead and to the right, and another light behind.
fn generated_sky() -> Image {
    let size = Extent3d { width: 1024, height: 512, depth_or_array_layers: 1 };
    let texels = (0..size.width * size.height).flat_map(|index| {
        let around = ((index % size.width) as f32 + 0.5) / size.width as f32 * TAU - PI;
        let down = ((index / size.width) as f32 + 0.5) / size.height as f32 * PI;
        let to = vec3(around.sin() * down.sin(), down.cos(), -around.cos() * down.sin());
        let glow = |place: Vec3, width: f32| (-(to.angle_between(place) / width).powi(2)).exp();
        let light = match to.y > 0.0 {
            true => vec3(0.6, 0.7, 0.9).lerp(vec3(0.08, 0.2, 0.7), to.y.sqrt()),
            false => vec3(0.2, 0.12, 0.06),
        } + vec3(2000.0, 1500.0, 1000.0) * glow(vec3(0.5, 0.3, -1.0), 0.014)
            + vec3(1100.0, 1000.0, 900.0) * glow(vec3(-1.0, 1.0, 1.0), 0.02);
        light.extend(1.0).to_array().map(f32::to_le_bytes)
    });
    let data = texels.flatten().collect();
    Image::new(size, TextureDimension::D2, data, TextureFormat::Rgba32Float, default())
}

/// Metal above, and paint below.
fn spawn_balls(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let ball = meshes.add(Sphere::new(0.65).mesh().uv(64, 32));
    for (metallic, y) in [(1.0, 0.3), (0.0, -1.3)] {
        for step in (0..6).map(|step| step as f32) {
            let perceptual_roughness = step / 5.0;
            let material = StandardMaterial { metallic, perceptual_roughness, ..default() };
            commands.spawn((
                Mesh3d(ball.clone()),
                MeshMaterial3d(materials.add(material)),
                Transform::from_xyz((step - 2.5) * 1.5, y, 0.0),
            ));
        }
    }
}

fn switch_light(
    mut commands: Commands,
    camera: Single<(Entity, &Camera3d, &Skybox, Option<&BakedEnvironmentMapLight>)>,
    images: Res<Assets<Image>>,
    mut put_aside: Local<Option<BakedEnvironmentMapLight>>,
) {
    let (old, camera, skybox, baked) = *camera;
    let Some(environment_map) = skybox.image.clone() else { return };
    if !images.get(&environment_map).is_some_and(|cube| cube.width().is_power_of_two()) {
        return warn!("Bevy's light needs faces whose side is a power of two");
    }
    commands.entity(old).despawn();
    let mut new = commands.spawn((camera.clone(), Hdr, Transform::from_xyz(0.0, 0.0, 7.0)));
    match std::mem::replace(&mut *put_aside, baked.cloned()) {
        Some(baked) => new.insert(baked),
        None => new.insert((
            GeneratedEnvironmentMapLight { environment_map, intensity: 1000.0, ..default() },
            skybox.clone(),
        )),
    };
}
