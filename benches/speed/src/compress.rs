//! Compression at load, beside Bevy's plain load and `bevy_mod_mipmap_generator`.

use std::{
    fs,
    path::Path,
    slice::from_ref,
    sync::atomic::{AtomicBool, Ordering::Relaxed},
    thread,
    time::{Duration, Instant},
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

fn jpeg(picture: &Image, side: u32) -> Vec<u8> {
    let (mut file, picture) = (Vec::new(), image::load_from_memory(&png(picture, side)).unwrap());
    let encoder = image::codecs::jpeg::JpegEncoder::new_with_quality(&mut file, 90);
    picture.write_with_encoder(encoder).unwrap();
    file
}

/// Stores what a level loads at once, and gives its 60 names: copies of the models, up to 12, and pictures of
/// 512 to 2048 texels, of which a quarter are JPEGs.
fn store_level(servers: &[Server], kinds: &Kinds, models: Option<&Path>) -> Vec<String> {
    let store = |name: &str, bytes: &[u8]| servers.iter().for_each(|it| _ = it.store(name, bytes));
    let mut names = Vec::new();
    for (copy, folder) in models.filter(|it| it.is_dir()).iter().cycle().take(3).enumerate() {
        for path in files(folder) {
            let name = format!("{copy}/{}", path.strip_prefix(folder).unwrap().display());
            store(&name, &fs::read(&path).unwrap());
            names.extend((name.contains(".gl") && names.len() < 12).then_some(name));
        }
    }
    let pictures = kinds.iter().filter(|(kind, _)| *kind != "hdr");
    let pictures = pictures.flat_map(|(kind, all)| all.iter().map(move |picture| (kind, picture)));
    for (i, (kind, picture)) in (names.len()..60).zip(pictures.cycle()) {
        let (side, is_jpeg) = ([1024, 512, 1024, 1024, 2048, 1024, 512][i % 7], i % 4 == 0);
        let name = format!("loose/{i}_{kind}.{}", if is_jpeg { "jpg" } else { "png" });
        store(&name, &if is_jpeg { jpeg(picture, side) } else { png(picture, side) });
        names.push(name);
    }
    names
}

pub fn run(kinds: &Kinds, models: Option<&Path>) {
    let cache = tempfile::tempdir().unwrap();
    let mut servers = servers(cache.path());
    let (level, mut cases) = (store_level(&servers, kinds, models), Vec::new());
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
    let singles = cases.iter().map(|name| (name.as_str(), vec![name.clone()]));
    for (name, files) in [("A level of 60", level)].into_iter().chain(singles) {
        if let Some(folder) = models.filter(|_| name.contains(".gl")) {
            servers[4].store(name, &converted(&folder.join(name), false));
        }
        let mut load = |server: &mut Server| server.time_load(&files);
        let count = if name.contains("4096") || files.len() > 1 { 5 } else { 21 };
        let rounds = Vec::from_iter((0..count).map(|_| servers.each_mut().map(&mut load)));
        let [plain, ours, quick, cached, ahead] =
            [0, 1, 2, 3, 4].map(|i| median(rounds.iter().map(|it| it[i].milliseconds).collect()));
        let [plain_frame, frame, plain_bare_frame, bare_frame] =
            [5, 6, 0, 1].map(|i| median(rounds.iter().map(|it| it[i].longest_frame).collect()));
        let most = rounds.iter().flat_map(|it| &it[1..4]).map(|it| it.bytes).max().unwrap();
        let memory = 100.0 * most as f64 / rounds[0][0].bytes as f64;
        let peer = if files.len() > 1 { f64::NAN } else { with_peer(&mut servers[0], name) };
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
                (plain + peer) / plain,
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
                [(); 7].map(|()| [0, 1].map(|i| servers[i].time_load(from_ref(name)).milliseconds));
            let [plain, ours] = [0, 1].map(|i| median(rounds.map(|it| it[i]).into()));
            row(name, &[plain, ours, ours / plain]);
        }
        is_over.store(true, Relaxed);
    });

    table("A small PNG (ms)", &["Alone", "After 30 dropped JPEGs of 4096x4096"]);
    let (ours, large) = (&mut servers[1], jpeg(&kinds["photo"][0], 4096));
    ours.store("loose/small.png", &png(&kinds["photo"][0], 256));
    (0..30).for_each(|i| _ = ours.store(&format!("loose/{i}.jpg"), &large));
    let alone = ours.time_load(&["loose/small.png".into()]).milliseconds;
    for i in 0..30 {
        let handle =
            ours.app.world().resource::<AssetServer>().load::<Image>(format!("loose/{i}.jpg"));
        thread::sleep(Duration::from_millis(150));
        drop(handle);
        (0..2).for_each(|_| ours.app.update());
    }
    row("Ours", &[alone, ours.time_load(&["loose/small.png".into()]).milliseconds]);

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
