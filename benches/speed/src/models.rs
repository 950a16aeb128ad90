//! How long a model takes to load, and how much memory its textures take, before and after.

use std::{fs, path::Path, process::ExitCode};

use serde_json::json;

use crate::{
    measure::{MIB, Pages, median, race, row, table},
    pictures::files,
    server::Server,
};

pub fn run(folder: &Path) {
    let columns =
        ["Original (ms)", "With DDS", "Ratio", "With `--zstd`", "Textures before (MiB)", "After"];
    table("A model", &columns);
    let (mut bevy, mut ours, mut packed) =
        (Server::for_models(false), Server::for_models(true), Server::for_models(true));
    let paths = if folder.is_dir() { files(folder) } else { Vec::new() };
    let name_of = |path: &Path| path.strip_prefix(folder).unwrap().display().to_string();
    paths.iter().for_each(|path| _ = bevy.store(&name_of(path), &fs::read(path).unwrap()));
    for path in
        paths.iter().filter(|path| path.extension().is_some_and(|it| it == "glb" || it == "gltf"))
    {
        ours.store("new.glb", &converted(path, false));
        packed.store("new.glb", &converted(path, true));
        let name = name_of(path);
        let rounds = Vec::from_iter((0..41).map(|_| {
            [
                bevy.time_load(std::slice::from_ref(&name)),
                ours.time_load(&["new.glb".into()]),
                packed.time_load(&["new.glb".into()]),
            ]
        }));
        let [before, after, zstd] =
            [0, 1, 2].map(|i| median(rounds.iter().map(|round| round[i].milliseconds).collect()));
        let [old, new] = [0, 1].map(|i| rounds[0][i].bytes as f64 / MIB);
        row(&name, &[before, after, before / after, zstd, old, new]);
    }
}

pub fn converted(path: &Path, zstd: bool) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let output = folder.path().join("new.glb");
    let arguments = ["bevy-dds", "convert", path.to_str().unwrap(), output.to_str().unwrap()];
    let status = bevy_dds::run_command(arguments.into_iter().chain(zstd.then_some("--zstd")));
    assert_eq!(status, ExitCode::SUCCESS);
    fs::read(output).unwrap()
}

/// The pictures are so small that only the work on the document counts.
pub fn many_pictures() {
    table("Converting a GLB (ms)", &["200 pictures", "2,000", "Ratio"]);
    let folder = tempfile::tempdir().unwrap();
    let [few, many] = [200, 2000].map(|count| {
        let path = folder.path().join(format!("{count}.glb"));
        fs::write(&path, glb_with(count)).unwrap();
        path
    });
    let [few, many] =
        race(9, Pages::Warm, [&mut || converted(&few, false), &mut || converted(&many, false)]);
    row("Each with a material", &[few, many, many / few]);
}

fn glb_with(count: usize) -> Vec<u8> {
    // A TGA of 4x4 texels, each in another colour.
    let picture = |i: usize| {
        let header = [0, 0, 10, 0, 0, 0, 0, 0, 0, 0, 0, 0, 4, 0, 4, 0, 24, 0];
        [&header[..], &[0x8f, 40, i as u8, (i >> 8) as u8, 0, 0]].concat()
    };
    let each = |make: fn(usize) -> serde_json::Value| Vec::from_iter((0..count).map(make));
    let mut text = json!({
        "asset": { "version": "2.0" },
        "buffers": [{ "byteLength": 24 * count }],
        "bufferViews": each(|i| json!({ "buffer": 0, "byteOffset": 24 * i, "byteLength": 24 })),
        "images": each(|i| json!({ "bufferView": i })),
        "textures": each(|i| json!({ "source": i })),
        "materials": each(|i| json!({ "emissiveTexture": { "index": i } })),
    })
    .to_string()
    .into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');
    let word = |len: usize| (len as u32).to_le_bytes();
    let header =
        [*b"glTF", word(2), word(28 + text.len() + 24 * count), word(text.len()), *b"JSON"];
    let chunk = [word(24 * count), *b"BIN\0"].concat();
    [header.concat(), text, chunk, (0..count).flat_map(picture).collect()].concat()
}
