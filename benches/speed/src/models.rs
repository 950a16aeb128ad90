//! How long a model takes to load, and how much memory its textures take, before and after.

use std::{fs, io, path::Path};

use bevy::prelude::*;
use bevy_dds::{
    EncodeSettings,
    for_the_command::{Folder, Model, ModelConversion},
};

use crate::{
    measure::{MIB, median, row, table},
    pictures::files,
    server::Server,
};

struct Beside<'a>(&'a Path);

impl Folder for Beside<'_> {
    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        fs::read(self.0.with_file_name(path))
    }

    fn has_room_for(&self, _: &str, _: &[u8]) -> bool {
        true
    }
}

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
            [bevy.load_model(&name), ours.load_model("new.glb"), packed.load_model("new.glb")]
        }));
        let [before, after, zstd] =
            [0, 1, 2].map(|i| median(rounds.iter().map(|round| round[i].0).collect()));
        let [old, new] = [0, 1].map(|i| rounds[0][i].1 as f64 / MIB);
        row(&name, &[before, after, before / after, zstd, old, new]);
    }
}

fn converted(path: &Path, zstd: bool) -> Vec<u8> {
    let (bytes, beside, mut settings) =
        (fs::read(path).unwrap(), Beside(path), EncodeSettings::default());
    settings.zstd = zstd;
    let conversion = ModelConversion {
        settings: &settings,
        origin: default(),
        keeps_fallback: false,
        as_glb: Some(true),
    };
    Model::open(&bytes, Some(&beside)).unwrap().convert(&conversion).unwrap().bytes
}
