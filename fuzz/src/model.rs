//! Any document gives an error, or a model that opens, stays in its folder and converts to itself.
#![no_main]

use std::{fs, process::ExitCode};

/// A TGA of one texel.
const PICTURE: &[u8] = &[0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 1, 0, 24, 0, 40, 90, 150];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let root = tempfile::tempdir().unwrap();
    let path = |name: &str| root.path().join(name).display().to_string();
    // The files that the seeds name.
    for (name, bytes) in [
        ("in/a.glb", bytes),
        ("in/a b.bin", PICTURE),
        ("in/c.tga", PICTURE),
        ("maps/a b.tga", PICTURE),
    ] {
        fs::create_dir_all(root.path().join(name).parent().unwrap()).unwrap();
        fs::write(path(name), bytes).unwrap();
    }
    let option = if bytes.len() % 8 < 4 { "--keep-fallback" } else { "--overwrite" };
    let convert = |from: &str, to: &str| {
        bevy_dds::run_command(["bevy-dds", "convert", from, to, "--max-side=16", option])
            == ExitCode::SUCCESS
    };
    let [once, twice] = ["once", "twice"]
        .map(|name| path(&format!("{name}/a.{}", ["glb", "gltf"][bytes.len() % 2])));
    if convert(&path("in/a.glb"), &once) {
        assert_eq!(fs::read_dir(&root).unwrap().count(), 3, "it wrote outside its folder");
        assert!(convert(&once, &twice), "what was written opens");
        assert!(fs::read(once).unwrap() == fs::read(twice).unwrap());
    }
});
