//! The page that `web/check.mjs` drives. It does the [`Job`] in `window.job`, and logs `RESULT`
//! with what it found as JSON.

#[path = "../../tests/dds/support/expected.rs"]
mod expected;
#[cfg(feature = "gallery")]
mod model;
#[path = "../../tests/dds/support/texels.rs"]
mod texels;

use std::sync::Arc;

use bevy::{
    asset::{
        AssetMetaCheck, RenderAssetUsages,
        io::{
            AssetSourceBuilder, AssetSourceId,
            memory::{Dir, MemoryAssetReader, Value},
        },
    },
    platform::time::Instant,
    prelude::*,
    tasks::IoTaskPool,
};
use bevy_dds::{DdsCompressPlugin, DdsConfig, DdsPlugin};
use serde::{Deserialize, Serialize};
use web_sys::js_sys::Reflect;

use expected::Verdict;

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Job {
    /// The lines of an `expected.jsonl`.
    Check(String),
    /// Copies of one file to load together, while the frames are timed. If it is `fetched` ahead,
    /// no download falls into those frames.
    Load {
        path: String,
        copies: usize,
        fetched: bool,
        #[serde(default)]
        compress: bool,
    },
    /// The path of a model to show.
    #[cfg(feature = "gallery")]
    Draw(String),
}

#[derive(Resource, Default)]
struct Loading {
    paths: Vec<String>,
    handles: Vec<Handle<Image>>,
    frame_starts: Vec<Instant>,
}

#[derive(Serialize)]
struct FrameTimes {
    milliseconds: Vec<f32>,
}

fn main() -> Result {
    let window = web_sys::window().ok_or("there is no window")?;
    let job = Reflect::get(&window, &"job".into()).ok().and_then(|job| job.as_string());
    let (mut app, memory) = (App::new(), Dir::default());
    let root = memory.clone();
    let reader = move || Box::new(MemoryAssetReader { root: root.clone() }) as _;
    app.register_asset_source("memory", AssetSourceBuilder::new(reader));
    let assets = AssetPlugin { meta_check: AssetMetaCheck::Never, ..default() };
    let job = serde_json::from_str(&job.ok_or("there is no job")?)?;
    let side = if matches!(job, Job::Check(_) | Job::Load { .. }) { 64 } else { 256 };
    let primary_window = Some(Window { resolution: (side, side).into(), ..default() });
    app.add_plugins((
        DefaultPlugins.set(assets).set(WindowPlugin { primary_window, ..default() }),
        DdsPlugin,
    ));
    match job {
        Job::Check(lines) => {
            app.world_mut().spawn(Camera2d);
            expected::check_lines(&mut app, &lines);
            let announce = |verdict: Res<Verdict>| report(&*verdict);
            app.add_systems(Update, announce.run_if(resource_added::<Verdict>));
        }
        #[cfg(feature = "gallery")]
        Job::Draw(path) => model::draw(&mut app, path),
        Job::Load { path, copies, fetched, compress } => {
            if compress {
                app.add_plugins(DdsCompressPlugin::default().include("*"));
            } else {
                // Leaves a DDS file's upload out of the measurement. A PNG would stay uncompressed.
                let mut config = app.world_mut().resource_mut::<DdsConfig>();
                config.settings.asset_usage = RenderAssetUsages::MAIN_WORLD;
            }
            let name = |copy| format!("{copy}/{path}");
            let mut paths = Vec::from_iter((0..copies).map(name));
            if fetched {
                fetch_ahead(app.world().resource::<AssetServer>().clone(), memory, paths.clone());
                paths.iter_mut().for_each(|path| path.insert_str(0, "memory://"));
            }
            app.insert_resource(Loading { paths, ..default() }).add_systems(Update, time_frames);
        }
    }
    app.run();
    Ok(())
}

/// Downloads the first of `paths`, and puts it in `memory` under each.
fn fetch_ahead(server: AssetServer, memory: Dir, paths: Vec<String>) {
    let fetch = async move {
        let source = server.get_source(AssetSourceId::Default).expect("there is a default source");
        let mut reader = source.reader().read(paths[0].as_ref()).await.expect("the file is served");
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes).await.expect("it is in memory by now");
        let bytes = Arc::new(bytes);
        for path in &paths {
            memory.insert_asset(path.as_ref(), Value::Vec(bytes.clone()));
        }
    };
    IoTaskPool::get().spawn(fetch).detach();
}

fn time_frames(
    mut loading: If<ResMut<Loading>>,
    server: Res<AssetServer>,
    mut frame: Local<u32>,
    mut commands: Commands,
) {
    // The first frames are slow, while the browser compiles what they use.
    *frame += 1;
    if *frame < 200 {
        return;
    }
    let Loading { paths, handles, frame_starts } = &mut **loading;
    frame_starts.push(Instant::now());
    handles.extend(paths.drain(..).map(|path| server.load(path)));
    if handles.iter().all(|handle| server.is_loaded(handle)) {
        let times = frame_starts.windows(2).map(|pair| (pair[1] - pair[0]).as_secs_f32() * 1e3);
        report(&FrameTimes { milliseconds: times.collect() });
        commands.remove_resource::<Loading>();
    }
}

fn report(result: &impl Serialize) {
    let json = serde_json::to_string(result).expect("results are plain data");
    web_sys::console::log_1(&format!("RESULT {json}").into());
}
