//! What streaming's systems cost a frame, beside Bevy's for visibility.
//!
//! Three apps without a renderer take turns: one with neither, one with Bevy's, and one with ours as well. So ours
//! include all of `DdsPlugin`'s, with starting and landing the loads that the flight causes. The time is that of the
//! threads that run systems, since on few cores a frame also waits for those that read files.

use std::{path::Path, time::Duration};

use bevy::{
    camera::{CameraPlugin, CameraProjection, RenderTargetInfo},
    image::{CompressedImageFormatSupport, CompressedImageFormats},
    mesh::MeshPlugin,
    prelude::*,
};
use bevy_dds::{DdsStreaming, DdsStreamingPlugin, DdsTextures};

use super::{BUDGET, world};
use crate::measure::{median, row, table};

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Systems {
    Neither,
    Visibility,
    Streaming,
}

const FRAMES: u32 = 50;

/// Of the main thread and of `ComputeTaskPool`. Only Linux says.
fn processor_microseconds() -> f64 {
    let threads = std::fs::read_dir("/proc/self/task").into_iter().flatten().flatten();
    let nanoseconds = threads.filter_map(|thread| {
        let read = |name| std::fs::read_to_string(thread.path().join(name)).ok();
        let is_main = thread.file_name().to_str() == Some(&std::process::id().to_string());
        (is_main || read("comm")?.starts_with("Compute")).then_some(())?;
        read("schedstat")?.split(' ').next()?.parse::<f64>().ok()
    });
    nanoseconds.sum::<f64>() / 1e3
}

pub fn run(folder: &Path) {
    table(
        "Meshes, with a moving camera",
        &["Bevy's visibility (µs)", "Ours (µs)", "Ours against it"],
    );
    for count in [10_000, 100_000] {
        let mut apps = [Systems::Neither, Systems::Visibility, Systems::Streaming]
            .map(|it| app(folder, count, it));
        let mut times = [const { Vec::new() }; 3];
        // Ten seconds of the flight, at 60 frames a second. The first round has the first loads.
        for round in 0..13 {
            for ((app, camera), times) in apps.iter_mut().zip(&mut times) {
                let before = processor_microseconds();
                for frame in FRAMES * round..FRAMES * (round + 1) {
                    app.world_mut().entity_mut(*camera).insert(world::flight(frame as f32 / 60.0));
                    app.update();
                    std::thread::sleep(Duration::from_millis(8));
                }
                times.extend(
                    (round > 0).then(|| (processor_microseconds() - before) / f64::from(FRAMES)),
                );
            }
        }
        let has_grown = |textures: DdsTextures| textures.iter().any(|it| it.level == Some(0));
        assert!(apps[2].0.world_mut().run_system_cached(has_grown).unwrap());
        let [neither, visibility, streaming] = times.map(median);
        let [bevy, ours] = [visibility - neither, streaming - visibility];
        row(&count.to_string(), &[bevy, ours, ours / bevy]);
    }
}

/// The world, with smaller copies of its objects scattered around them up to `count`.
fn app(folder: &Path, count: usize, systems: Systems) -> (App, Entity) {
    let (mut app, file_path) = (App::new(), folder.display().to_string());
    app.add_plugins((MinimalPlugins, AssetPlugin { file_path, ..default() }, TransformPlugin))
        .add_plugins((ImagePlugin::default(), MeshPlugin))
        .init_asset::<StandardMaterial>()
        .insert_resource(CompressedImageFormatSupport(CompressedImageFormats::BC));
    if systems >= Systems::Visibility {
        app.add_plugins(CameraPlugin);
    }
    if systems == Systems::Streaming {
        app.add_plugins(DdsStreamingPlugin::default().include("*.dds"))
            .insert_resource(DdsStreaming { budget: BUDGET, ..default() });
    }
    app.finish();
    app.cleanup();

    let (world, mut random) = (app.world_mut(), fastrand::Rng::with_seed(1));
    let materials: Vec<Handle<StandardMaterial>> =
        Vec::from_iter((0..world::TEXTURES).map(|number| {
            let image =
                (systems == Systems::Streaming).then(|| world.load_asset(format!("{number}.dds")));
            world.add_asset(StandardMaterial { base_color_texture: image, ..default() })
        }));
    let objects = world::objects(&mut world.resource_mut());
    for (number, ((mesh, place), material)) in
        objects.iter().zip(&materials).cycle().take(count).enumerate()
    {
        let offset = vec3(random.f32() - 0.5, 0.0, random.f32() - 0.5) * 12.0;
        let small = place
            .with_translation(place.translation + offset)
            .with_scale(Vec3::splat(0.1 + 0.4 * random.f32()));
        let place = if number < objects.len() { *place } else { small };
        world.spawn((mesh.clone(), MeshMaterial3d(material.clone()), place, Visibility::default()));
    }
    // The renderer would fill these in.
    let (mut camera, lens) =
        (Camera::default(), PerspectiveProjection { aspect_ratio: 16.0 / 9.0, ..default() });
    camera.computed.clip_from_view = lens.get_clip_from_view();
    camera.computed.target_info =
        Some(RenderTargetInfo { physical_size: uvec2(1920, 1080), scale_factor: 1.0 });
    let camera = world.spawn((Camera3d::default(), camera, Projection::from(lens))).id();
    (app, camera)
}
