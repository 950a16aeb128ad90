//! A flight through 1.2 GiB of textures, with 128 MiB of them on the GPU.
//!
//! Up and Down change the budget, T tints each texture by the level that it has, and Space pauses.

mod files;
mod world;

use bevy::{
    asset::io::AssetSourceBuilder, diagnostic::DiagnosticsStore,
    input::common_conditions::input_just_pressed, prelude::*,
};
use bevy_dds::{DdsReloads, DdsStreaming, DdsStreamingPlugin, DdsTextures};

#[derive(Resource, Default)]
struct Tinted(bool);

fn main() {
    App::new()
        .register_asset_source("generated", AssetSourceBuilder::new(|| Box::new(files::Generated)))
        // A model's textures would need no `include`.
        .add_plugins((DefaultPlugins, DdsStreamingPlugin::default().include("*.dds")))
        .insert_resource(DdsStreaming { budget: 128 << 20, ..default() })
        .insert_resource(ClearColor(Color::srgb_u8(110, 160, 220)))
        .init_resource::<Tinted>()
        .add_systems(Startup, setup)
        .add_systems(
            Update,
            (fly, change_settings, tint, report, pause.run_if(input_just_pressed(KeyCode::Space))),
        )
        .run();
}

fn setup(
    mut commands: Commands,
    asset_server: Res<AssetServer>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    for (number, object) in (0..world::TEXTURES).zip(world::objects(&mut meshes)) {
        let texture: Handle<Image> = asset_server.load(format!("generated://{number}.dds"));
        let material = StandardMaterial { unlit: true, ..texture.into() };
        commands.spawn((object, MeshMaterial3d(materials.add(material))));
    }
    commands.spawn((Camera3d::default(), Msaa::Off));
    commands.spawn((Text::default(), BackgroundColor(Color::BLACK)));
}

fn fly(mut camera: Single<&mut Transform, With<Camera>>, time: Res<Time>) {
    **camera = world::flight(time.elapsed_secs());
}

fn pause(mut time: ResMut<Time<Virtual>>) {
    if time.is_paused() { time.unpause() } else { time.pause() }
}

fn change_settings(
    keys: Res<ButtonInput<KeyCode>>,
    mut streaming: ResMut<DdsStreaming>,
    mut tinted: ResMut<Tinted>,
) {
    for key in keys.get_just_pressed() {
        match key {
            KeyCode::ArrowUp => streaming.budget = (streaming.budget * 2).min(2 << 30),
            KeyCode::ArrowDown => streaming.budget = (streaming.budget / 2).max(1 << 20),
            KeyCode::KeyT => tinted.0 = !tinted.0,
            _ => {}
        }
    }
}

/// Red for a whole texture, and then yellow, green, cyan, blue and purple.
fn tint(
    tinted: Res<Tinted>,
    images: Res<Assets<Image>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    for id in Vec::from_iter(materials.ids()) {
        let Some(mut material) = materials.get_mut(id) else { continue };
        let image = material.base_color_texture.as_ref().and_then(|texture| images.get(texture));
        let Some(level) = image.map(|image| (files::SIDE / image.width()).ilog2()) else {
            continue;
        };
        let color =
            if tinted.0 { Color::hsl(level as f32 * 58.0, 1.0, 0.55) } else { Color::WHITE };
        if material.base_color != color {
            material.base_color = color;
        }
    }
}

fn report(
    mut text: Single<&mut Text>,
    diagnostics: Res<DiagnosticsStore>,
    (streaming, reloads): (Res<DdsStreaming>, Res<DdsReloads>),
) {
    let [count, used, wanted] = [DdsTextures::COUNT, DdsStreaming::USED, DdsStreaming::WANTED]
        .map(|path| diagnostics.get(&path).and_then(|it| it.value()).unwrap_or(0.0));
    let whole = count * f64::from(files::SIDE.pow(2)) / 1.5 / f64::from(1 << 20);
    text.0 = format!(
        "{count} textures, {whole:.0} MiB if they were whole\n\
         Budget {} MiB, used {used:.1}, visible {wanted:.1}; {} loading\n\
         Up, Down: budget   T: tint by level   Space: pause",
        streaming.budget >> 20,
        reloads.remaining(),
    );
}
