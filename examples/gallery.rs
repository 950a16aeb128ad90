//! A scene made only of DDS textures: a BC6H sky that lights it, BC7 bricks with a BC5 normal map, a BC1 floor,
//! and a carpet whose mips each have their own colour.
//!
//! `cargo run --example gallery --features encode -- [--no-bc] [--recompress] [--screenshot FILE]`
//!
//! `--no-bc` turns the device's BC support off, so that everything is decoded on the CPU.
//! `--recompress` then packs it into ASTC and EAC, where the device has those.
//! `--screenshot` saves a picture and exits. In a browser, the flags are the query: `?no-bc&recompress`.

use std::{f32::consts::FRAC_PI_2, path::PathBuf};

use bevy::{
    asset::AssetMetaCheck,
    camera::Hdr,
    image::{ImageAddressMode, ImageSampler, ImageSamplerDescriptor},
    math::Affine2,
    prelude::*,
    render::{
        RenderPlugin,
        settings::{WgpuFeatures, WgpuSettings},
        view::screenshot::{Screenshot, ScreenshotCaptured},
    },
};
use bevy_dds::{BakedEnvironmentMapLight, DdsConfig, DdsPlugin, NormalMap};

#[derive(Resource)]
struct ScreenshotPath(PathBuf);

/// What the report and the screenshot wait for.
#[derive(Resource)]
struct Textures(Vec<Handle<Image>>);

fn main() -> AppExit {
    let mut app = App::new();
    let mut gpu = WgpuSettings::default();
    let mut config = DdsConfig::default()
        .with_rule("*_normal.dds", |settings| settings.normal_map = NormalMap::Standard);
    let mut arguments = arguments().into_iter();
    while let Some(argument) = arguments.next() {
        if argument == "--no-bc" {
            gpu.disabled_features = Some(
                WgpuFeatures::TEXTURE_COMPRESSION_BC
                    | WgpuFeatures::TEXTURE_COMPRESSION_BC_SLICED_3D,
            );
        } else if argument == "--recompress" {
            config.settings.recompress = true;
        } else if argument == "--screenshot"
            && let Some(path) = arguments.next()
        {
            app.insert_resource(ScreenshotPath(path.into()));
        } else {
            eprintln!("usage: gallery [--no-bc] [--recompress] [--screenshot FILE]");
            return AppExit::error();
        }
    }

    let mut repeating = ImageSamplerDescriptor::linear();
    repeating.set_address_mode(ImageAddressMode::Repeat);
    config.settings.sampler = ImageSampler::Descriptor(repeating);

    let renderer = RenderPlugin {
        render_creation: gpu.into(),
        synchronous_pipeline_compilation: true,
        ..default()
    };
    // On the web, each missing `.meta` would be a failed request.
    let assets = AssetPlugin { meta_check: AssetMetaCheck::Never, ..default() };
    app.add_plugins((DefaultPlugins.set(renderer).set(assets), DdsPlugin))
        .insert_resource(config)
        .insert_resource(GlobalAmbientLight::NONE)
        .add_systems(Startup, setup)
        .add_systems(Update, report_when_complete)
        .run()
}

#[cfg(not(target_family = "wasm"))]
fn arguments() -> Vec<String> {
    std::env::args().skip(1).collect()
}

#[cfg(target_family = "wasm")]
fn arguments() -> Vec<String> {
    let query = web_sys::window().and_then(|window| window.location().search().ok());
    let query = query.unwrap_or_default();
    query
        .split(['?', '&'])
        .filter(|flag| !flag.is_empty())
        .map(|flag| format!("--{flag}"))
        .collect()
}

fn setup(
    mut commands: Commands,
    asset_server: Res<AssetServer>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let textures = ["sky", "bricks", "bricks_normal", "marble", "mips", "rosette"]
        .map(|name| asset_server.load(format!("{name}.dds")));
    commands.insert_resource(Textures(textures.to_vec()));
    let [sky, bricks, bricks_normal, marble, mips, rosette] = textures;

    commands.spawn((
        Camera3d::default(),
        Hdr,
        Transform::from_xyz(1.2, 1.9, 7.5).looking_at(vec3(-0.5, 1.5, 0.0), Vec3::Y),
        BakedEnvironmentMapLight::new(sky).with_skybox(),
    ));
    commands.spawn((
        DirectionalLight {
            color: Color::srgb(1.0, 0.85, 0.65),
            illuminance: 6000.0,
            shadow_maps_enabled: true,
            ..default()
        },
        Transform::from_xyz(-8.0, 3.5, 1.5).looking_at(Vec3::ZERO, Vec3::Y),
    ));

    let mut place = |mesh: Mesh, material: StandardMaterial, transform: Transform| {
        let mesh = mesh.with_generated_tangents().expect("Bevy's shapes have normals and UVs");
        commands.spawn((
            Mesh3d(meshes.add(mesh)),
            MeshMaterial3d(materials.add(material)),
            transform,
        ));
    };
    let tiled = |texture: &Handle<Image>, repeats: Vec2, perceptual_roughness| StandardMaterial {
        base_color_texture: Some(texture.clone()),
        uv_transform: Affine2::from_scale(repeats),
        perceptual_roughness,
        ..default()
    };
    let masonry = |repeats| StandardMaterial {
        normal_map_texture: Some(bricks_normal.clone()),
        ..tiled(&bricks, repeats, 0.85)
    };
    let floor = |width, length| Plane3d::default().mesh().size(width, length).build();

    place(
        floor(14.0, 40.0),
        tiled(&marble, vec2(7.0, 20.0), 0.3),
        Transform::from_xyz(0.0, 0.0, -12.0),
    );
    place(
        floor(1.6, 40.0),
        tiled(&mips, vec2(1.0, 25.0), 0.9),
        Transform::from_xyz(0.0, 0.01, -12.0),
    );
    for z in [-2.0, -9.0, -16.0, -23.0, -30.0] {
        for x in [-4.6, 4.6] {
            place(
                Cylinder::new(0.5, 3.6).into(),
                masonry(vec2(2.0, 2.5)),
                Transform::from_xyz(x, 1.8, z),
            );
        }
    }
    place(
        Cuboid::from_length(1.5).into(),
        masonry(Vec2::ONE),
        Transform::from_xyz(2.0, 0.75, 1.2).with_rotation(Quat::from_rotation_y(0.5)),
    );
    place(
        Sphere::new(0.9).mesh().uv(64, 32),
        masonry(vec2(3.0, 2.0)),
        Transform::from_xyz(-2.4, 0.9, 1.2).with_rotation(Quat::from_rotation_x(FRAC_PI_2)),
    );
    let mirror = StandardMaterial { metallic: 1.0, perceptual_roughness: 0.1, ..default() };
    place(Sphere::new(0.5).mesh().uv(64, 32), mirror, Transform::from_xyz(2.0, 2.0, 1.2));
    let emblem = StandardMaterial {
        alpha_mode: AlphaMode::Blend,
        unlit: true,
        ..tiled(&rosette, Vec2::ONE, 1.0)
    };
    place(Rectangle::from_length(2.4).into(), emblem, Transform::from_xyz(-0.6, 2.9, -4.0));
}

#[expect(clippy::too_many_arguments, reason = "it is a system")]
fn report_when_complete(
    mut commands: Commands,
    textures: Res<Textures>,
    asset_server: Res<AssetServer>,
    images: Res<Assets<Image>>,
    lights: Query<&EnvironmentMapLight>,
    screenshot: Option<Res<ScreenshotPath>>,
    mut frames: Local<u32>,
    mut exit: MessageWriter<AppExit>,
) {
    if textures.0.iter().any(|texture| asset_server.load_state(texture).is_failed()) {
        exit.write(AppExit::error());
    }
    let is_loaded = textures.0.iter().all(|texture| asset_server.is_loaded(texture));
    *frames += u32::from(is_loaded && !lights.is_empty());
    // Materials and their shaders follow their textures by a few frames.
    if *frames != 8 {
        return;
    }
    let describe = |texture: &Handle<Image>| {
        let (name, image) = (texture.path()?.to_string(), images.get(texture)?);
        let (format, bytes) = (image.texture_descriptor.format, image.data.as_ref()?.len());
        Some(format!("\n{name:18} {format:?}, {bytes} bytes"))
    };
    info!("The scene is complete:{}", String::from_iter(textures.0.iter().filter_map(describe)));
    if screenshot.is_some() {
        commands.spawn(Screenshot::primary_window()).observe(save_and_exit);
    }
}

fn save_and_exit(
    screenshot: On<ScreenshotCaptured>,
    path: Res<ScreenshotPath>,
    mut exit: MessageWriter<AppExit>,
) -> Result {
    screenshot.image.clone().try_into_dynamic()?.to_rgb8().save(&path.0)?;
    info!("saved {}", path.0.display());
    exit.write(AppExit::Success);
    Ok(())
}
