//! Streaming, on the world of the example `streaming`.

#[path = "../../../../tests/dds/support/counting.rs"]
mod counting;
#[path = "../../../../examples/streaming/files.rs"]
mod files;
mod frames;
mod stage;
#[path = "../../../../examples/streaming/world.rs"]
mod world;

use std::{path::Path, sync::atomic::Ordering::Relaxed};

use bevy::{
    asset::io::{AssetReader, Reader},
    prelude::*,
    tasks::block_on,
};

use crate::measure::{MIB, median, row, table};
use stage::Stage;

const BUDGET: u64 = 128 << 20;
const PLACES: usize = 20;

pub fn run(is_wanted: impl Fn(&str) -> bool) {
    let folder = tempfile::tempdir().unwrap();
    for number in 0..world::TEXTURES {
        let (mut bytes, path) = (Vec::new(), folder.path().join(format!("{number}.dds")));
        block_on(block_on(files::Generated.read(&path)).unwrap().read_to_end(&mut bytes)).unwrap();
        std::fs::write(&path, bytes).unwrap();
        std::fs::File::open(&path).and_then(|file| file.sync_all()).unwrap();
    }
    if is_wanted("streaming") {
        first_picture(folder.path());
        flight(folder.path());
    }
    if is_wanted("frames") {
        frames::run(folder.path());
    }
}

fn first_picture(folder: &Path) {
    let rounds = [(); 3]
        .map(|()| [false, true].map(|is_streamed| Stage::new(folder, is_streamed).load_and_draw()));
    table("Streaming", &["Whole (ms)", "Streamed (ms)", "Times as soon"]);
    for (step, name) in
        ["Until all textures have loaded", "Until the world is first drawn"].into_iter().enumerate()
    {
        let [whole, streamed] =
            [0, 1].map(|way| median(rounds.map(|round| round[way][step]).into()));
        row(name, &[whole, streamed, whole / streamed]);
    }
}

/// What the whole process has read from files, with what Bevy's reader reads ahead. Only Linux says.
fn read_by_process() -> f64 {
    let text = std::fs::read_to_string("/proc/self/io").unwrap_or_default();
    text.lines().find_map(|line| line.strip_prefix("rchar: ")?.parse().ok()).unwrap_or(f64::NAN)
}

fn flight(folder: &Path) {
    let [mut whole, mut streamed] =
        [false, true].map(|is_streamed| Stage::new(folder, is_streamed));
    whole.load_and_draw();
    let read_before = read_by_process();
    streamed.load_and_draw();
    let (mut qualities, mut wanted, mut loads_at_rest) = (Vec::new(), Vec::new(), 0);
    let mut random = fastrand::Rng::with_seed(1);
    for place in 0..PLACES {
        // Three seconds of the flight at 20 frames a second.
        for frame in 0..60 {
            streamed.set_pose(world::flight(3.0 * place as f32 + frame as f32 / 20.0));
            streamed.frame();
        }
        let pose = world::flight(3.0 * (place + 1) as f32);
        [&mut whole, &mut streamed].into_iter().for_each(|stage| stage.set_pose(pose));
        streamed.settle();
        qualities.push(decibels(&streamed.draw(), &whole.draw()));
        wanted.push(streamed.wanted_bytes());

        let loads_before = streamed.loads;
        for frame in 0..40 {
            let [x, y, z, turn] =
                [(); 4].map(|()| if frame < 10 { 0.0 } else { 0.1 * random.f32() - 0.05 });
            streamed.set_pose(
                pose * Transform::from_xyz(x, y, z)
                    .with_rotation(Quat::from_rotation_y(0.7 * turn)),
            );
            streamed.frame();
        }
        streamed.settle();
        loads_at_rest += streamed.loads - loads_before;
    }
    let by_process = read_by_process() - read_before;
    whole.show_levels();
    let least = Vec::from_iter((1..=PLACES).map(|place| {
        whole.set_pose(world::flight(3.0 * place as f32));
        whole.least_bytes()
    }));

    let range = |values: Vec<f64>| {
        let [least, most] =
            [f64::min, f64::max].map(|pick| values.iter().copied().reduce(pick).unwrap());
        [least, median(values), most]
    };
    table("At 20 places of the flight", &["Least", "Median", "Most"]);
    row("The settled picture against the unstreamed one (dB)", &range(qualities));
    row("What visible textures ask for (MiB)", &range(wanted.iter().map(|it| it / MIB).collect()));
    row(
        "Against the least that gives that picture",
        &range(wanted.iter().zip(least).map(|(a, b)| a / b).collect()),
    );
    table("Over the whole flight", &[""]);
    let loaded = streamed.loaded_bytes as f64;
    row("Most GPU memory in any frame (MiB)", &[streamed.most_gpu_bytes as f64 / MIB]);
    row("Loads", &[streamed.loads as f64]);
    row("Loads while the camera stands or shakes", &[loads_at_rest as f64]);
    row(
        "Bytes asked of the files, against those loaded",
        &[streamed.read.load(Relaxed) as f64 / loaded],
    );
    row("Bytes that the process read, against those loaded", &[by_process / loaded]);
}

/// Infinite for identical pictures.
fn decibels(a: &[[u8; 4]], b: &[[u8; 4]]) -> f64 {
    let errors =
        a.iter().zip(b).flat_map(|(a, b)| [0, 1, 2].map(|i| u64::from(a[i].abs_diff(b[i])).pow(2)));
    10.0 * (255.0 * 255.0 * 3.0 * a.len() as f64 / errors.sum::<u64>() as f64).log10()
}
