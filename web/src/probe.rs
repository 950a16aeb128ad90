//! The page that `web/check.mjs` drives. It does the [`Job`] in `window.job`, and logs `RESULT`
//! with what it found as JSON.

#[path = "../../tests/dds/support/expected.rs"]
mod expected;
#[path = "../../tests/dds/support/texels.rs"]
mod texels;

use bevy::{
    asset::{AssetMetaCheck, RenderAssetUsages},
    platform::time::Instant,
    prelude::*,
};
use bevy_dds::{DdsConfig, DdsPlugin};
use serde::{Deserialize, Serialize};
use web_sys::js_sys::Reflect;

use expected::Verdict;

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Job {
    /// The lines of an `expected.jsonl`.
    Check(String),
    /// Files to load together, while the frames are timed.
    Load(Vec<String>),
}

#[derive(Resource, Default)]
struct Loading {
    paths: Vec<String>,
    handles: Vec<Handle<Image>>,
    frame_starts: Vec<Instant>,
}

#[derive(Serialize)]
struct FrameTimes {
    frames: usize,
    longest_ms: f32,
    total_ms: f32,
}

fn main() -> Result {
    let window = web_sys::window().ok_or("there is no window")?;
    let job = Reflect::get(&window, &"job".into()).ok().and_then(|job| job.as_string());
    let mut app = App::new();
    let assets = AssetPlugin { meta_check: AssetMetaCheck::Never, ..default() };
    let primary_window = Some(Window { resolution: (64, 64).into(), ..default() });
    app.add_plugins((
        DefaultPlugins.set(assets).set(WindowPlugin { primary_window, ..default() }),
        DdsPlugin,
    ));
    app.world_mut().spawn(Camera2d);
    match serde_json::from_str(&job.ok_or("there is no job")?)? {
        Job::Check(lines) => {
            expected::check_lines(&mut app, &lines);
            let announce = |verdict: Res<Verdict>| report(&*verdict);
            app.add_systems(Update, announce.run_if(resource_added::<Verdict>));
        }
        Job::Load(paths) => {
            // Leaves the upload out of the measurement.
            let mut config = app.world_mut().resource_mut::<DdsConfig>();
            config.settings.asset_usage = RenderAssetUsages::MAIN_WORLD;
            app.insert_resource(Loading { paths, ..default() }).add_systems(Update, time_frames);
        }
    }
    app.run();
    Ok(())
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
        let longest_ms = times.clone().fold(0.0, f32::max);
        report(&FrameTimes { frames: times.len(), longest_ms, total_ms: times.sum() });
        commands.remove_resource::<Loading>();
    }
}

fn report(result: &impl Serialize) {
    let json = serde_json::to_string(result).expect("results are plain data");
    web_sys::console::log_1(&format!("RESULT {json}").into());
}
