//! What live textures cost a running game.

use std::time::{Duration, Instant};

use bevy::{image::CompressedImageFormats as Formats, prelude::*};
use bevy_dds::{DdsConfig, DdsReloads};
use ddsfile::DxgiFormat;

use crate::{
    inputs::Input,
    measure::{Pages, race, row, table},
    server::Server,
};

pub fn run() {
    let file = Input::plain(DxgiFormat::BC1_UNorm).file(64, 7);
    table(
        "Live textures",
        &[
            "Idle frame (µs)",
            "With Bevy's loader (µs)",
            "Change of quality (ms)",
            "Its longest frame (ms)",
        ],
    );
    for count in [100, 10_000] {
        let names = Vec::from_iter((0..count).map(|number| format!("{number}.dds")));
        let [(mut ours, handles), (mut bevy, _handles)] =
            [Server::ours(Formats::BC), Server::bevy()].map(|mut server| {
                names.iter().for_each(|name| _ = server.store(name, &file));
                // Few at a time, since Bevy opens every file that it is asked for at once.
                let handles: Vec<_> =
                    names.chunks(50).flat_map(|names| server.hold::<Image>(names)).collect();
                (server, handles)
            });
        let idle = |server: &mut Server| {
            (0..100).for_each(|_| server.app.update());
            Vec::new()
        };
        let [idle, bare] =
            race(31, Pages::Warm, [&mut || idle(&mut ours), &mut || idle(&mut bevy)]);
        let [whole, longest] = change_quality(&mut ours.app, &handles);
        row(&count.to_string(), &[10.0 * idle, 10.0 * bare, whole, longest]);
    }
}

fn change_quality(app: &mut App, handles: &[Handle<Image>]) -> [f64; 2] {
    let (start, mut longest) = (Instant::now(), Duration::ZERO);
    app.world_mut().resource_mut::<DdsConfig>().settings.skip_mips = 1;
    while longest.is_zero() || app.world().resource::<DdsReloads>().remaining() > 0 {
        let frame = Instant::now();
        app.update();
        longest = longest.max(frame.elapsed());
        std::thread::sleep(Duration::from_micros(500));
    }
    let images = app.world().resource::<Assets<Image>>();
    assert!(
        handles.iter().all(|handle| images.get(handle).unwrap().width() == 32),
        "a texture was not reloaded"
    );
    [start.elapsed(), longest].map(|time| time.as_secs_f64() * 1e3)
}
