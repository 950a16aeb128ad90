//! Compression at load, beside Bevy's plain load and `bevy_mod_mipmap_generator`.

use std::{
    fs,
    path::Path,
    sync::atomic::{AtomicBool, Ordering::Relaxed},
    thread,
    time::Instant,
};

use bevy::prelude::*;
use bevy_dds::{DdsCompressPlugin, EncodeQuality};

use crate::{
    measure::{MIB, median, peak_heap, row, table},
    models::converted,
    pictures::{Kinds, files, tiled},
    server::Server,
};

/// Bevy's plain load; ours; ours at `Quick`; ours from a cache in `folder`; one for converted files;
/// and the first two again with a renderer.
fn servers(folder: &Path) -> [Server; 7] {
    let plugin = || DdsCompressPlugin::default().include("loose/");
    let quick = plugin().with_rule("*", |settings| settings.quality = EncodeQuality::Quick);
    [
        Server::for_models(false),
        Server::compressing(plugin()),
        Server::compressing(quick),
        Server::compressing(plugin().with_cache(folder)),
        Server::for_models(true),
        Server::uploading(None),
        Server::uploading(Some(plugin())),
    ]
}

/// A PNG as an editor saves it. A little noise keeps tiles from making it quicker to read than a real one.
fn png(picture: &Image, side: u32) -> Vec<u8> {
    let mut state = 1u32;
    let mut noisy = |value: u8| {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        value ^ u8::from(side > picture.width() && state >> 30 == 0)
    };
    let texels = tiled(picture, side).data.unwrap();
    let rgb = Vec::from_iter(
        texels.chunks(4).flat_map(|texel| [texel[0], texel[1], texel[2]].map(&mut noisy)),
    );
    let mut file = Vec::new();
    use image::{ImageEncoder, codecs::png::*};
    let encoder =
        PngEncoder::new_with_quality(&mut file, CompressionType::Default, FilterType::Adaptive);
    encoder.write_image(&rgb, side, side, image::ExtendedColorType::Rgb8).unwrap();
    file
}

pub fn run(kinds: &Kinds, models: Option<&Path>) {
    let cache = tempfile::tempdir().unwrap();
    let mut servers = servers(cache.path());
    let mut cases = Vec::new();
    let mut store = |name: String, bytes: &[u8]| {
        servers.iter().for_each(|server| _ = server.store(&name, bytes));
        cases.push(name);
    };
    for (kind, side) in [
        ("photo", 1024),
        ("photo", 2048),
        ("photo", 4096),
        ("art", 1024),
        ("normal", 1024),
        ("normal", 4096),
    ] {
        if let Some(picture) =
            kinds.get(kind).and_then(|all| all.iter().max_by_key(|it| it.width()))
        {
            store(format!("loose/{side}_{kind}.png"), &png(picture, side));
        }
    }
    for (folder, path) in models
        .filter(|it| it.is_dir())
        .into_iter()
        .flat_map(|it| files(it).into_iter().map(move |path| (it, path)))
    {
        store(path.strip_prefix(folder).unwrap().display().to_string(), &fs::read(&path).unwrap());
    }
    cases.retain(|name| name.starts_with("loose/") || name.contains(".gl"));

    let columns = [
        "Plain (ms)",
        "Ours",
        "Ratio",
        "At `Quick`",
        "From the cache: times as fast",
        "Converted ahead",
        "Memory (%)",
        "Longest frame (ms): plain",
        "Ours",
        "Without a renderer: plain",
        "Ours",
        "The peer: ratio",
    ];
    table("Compression at load", &columns);
    for name in &cases {
        if let Some(folder) = models.filter(|_| name.contains(".gl")) {
            servers[4].store(name, &converted(&folder.join(name), false));
        }
        let mut load = |server: &mut Server| match name.contains(".gl") {
            true => server.time_load::<Gltf>(name),
            false => server.time_load::<Image>(name),
        };
        let count = if name.contains("4096") { 7 } else { 21 };
        let rounds = Vec::from_iter((0..count).map(|_| servers.each_mut().map(&mut load)));
        let [plain, ours, quick, cached, ahead] =
            [0, 1, 2, 3, 4].map(|i| median(rounds.iter().map(|it| it[i].milliseconds).collect()));
        let [plain_frame, frame, plain_bare_frame, bare_frame] =
            [5, 6, 0, 1].map(|i| median(rounds.iter().map(|it| it[i].longest_frame).collect()));
        let most = rounds.iter().flat_map(|it| &it[1..4]).map(|it| it.bytes).max().unwrap();
        let memory = 100.0 * most as f64 / rounds[0][0].bytes as f64;
        let peer = (plain + with_peer(&mut servers[0], name)) / plain;
        row(
            name,
            &[
                plain,
                ours,
                ours / plain,
                quick / plain,
                plain / cached,
                if name.contains(".gl") { plain / ahead } else { f64::NAN },
                memory,
                plain_frame,
                frame,
                plain_bare_frame,
                bare_frame,
                peer,
            ],
        );
    }

    table("While a game keeps every core busy", &["Plain (ms)", "Ours", "Ratio"]);
    let is_over = AtomicBool::new(false);
    thread::scope(|scope| {
        for _ in 0..rayon::current_num_threads() {
            scope.spawn(|| {
                while !is_over.load(Relaxed) {
                    std::hint::black_box(())
                }
            });
        }
        for name in cases.iter().filter(|name| name.contains("2048")) {
            let rounds =
                [(); 7].map(|()| [0, 1].map(|i| servers[i].time_load::<Image>(name).milliseconds));
            let [plain, ours] = [0, 1].map(|i| median(rounds.map(|it| it[i]).into()));
            row(name, &[plain, ours, ours / plain]);
        }
        is_over.store(true, Relaxed);
    });

    table("200 pictures of 1024x1024", &["Peak heap (MiB)", "Images", "Load (ms)"]);
    let (file, names) =
        (png(&kinds["photo"][0], 1024), Vec::from_iter((0..200).map(|i| format!("loose/{i}.png"))));
    for (title, server) in ["Plain", "Ours"].into_iter().zip(&mut servers) {
        names.iter().for_each(|name| _ = server.store(name, &file));
        let (start, mut bytes) = (Instant::now(), 0);
        let [heap, _] = peak_heap(|| {
            let _held = server.hold::<Image>(&names);
            bytes = server.image_bytes();
            Vec::new()
        });
        row(title, &[heap, bytes as f64 / MIB, start.elapsed().as_secs_f64() * 1e3]);
    }
}

/// The milliseconds of the work that the peer's plugin does after the plain load, a task for each image.
#[cfg(feature = "peer")]
fn with_peer(server: &mut Server, name: &str) -> f64 {
    use bevy_mod_mipmap_generator::{
        CompressionSpeed, MipmapGeneratorSettings, generate_mips_texture,
    };
    use rayon::prelude::*;

    let asset_server = server.app.world().resource::<AssetServer>().clone();
    let _held = match name.contains(".gl") {
        true => server.hold::<Gltf>(&[name.into()])[0].clone().untyped(),
        false => server.hold::<Image>(&[name.into()])[0].clone().untyped(),
    };
    let images = server.app.world().resource::<Assets<Image>>().iter();
    let images = Vec::from_iter(
        images.filter(|(id, _)| asset_server.get_path(*id).is_some()).map(|it| it.1.clone()),
    );
    let settings =
        MipmapGeneratorSettings { compression: Some(CompressionSpeed::default()), ..default() };
    let start = Instant::now();
    images
        .into_par_iter()
        .for_each(|mut image| generate_mips_texture(&mut image, &settings, &mut 0).unwrap());
    let milliseconds = start.elapsed().as_secs_f64() * 1e3;
    drop(_held);
    (0..9).for_each(|_| server.app.update());
    milliseconds
}

#[cfg(not(feature = "peer"))]
fn with_peer(_: &mut Server, _: &str) -> f64 {
    f64::NAN
}
