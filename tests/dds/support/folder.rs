//! A folder to run the command in.

use std::{
    fs,
    path::{MAIN_SEPARATOR, Path, PathBuf},
    process::{Command, Output},
};

use bevy_dds::{DdsInfo, inspect};
use image::{DynamicImage, ImageFormat, RgbaImage};

use super::{
    Game, Gpu, assert_mentions,
    processing::{BROWN, saved},
};

pub struct Folder(tempfile::TempDir);

pub fn flat(side: u32, color: [u8; 4]) -> DynamicImage {
    RgbaImage::from_pixel(side, side, color.into()).into()
}

pub fn brown() -> Vec<u8> {
    saved(flat(8, BROWN), ImageFormat::Png)
}

impl Game {
    /// One with `plugin`, whose assets are the folder's files.
    pub fn compressing(folder: &Folder, gpu: Gpu, plugin: bevy_dds::DdsCompressPlugin) -> Self {
        Self::build(|app, _| {
            _ = app.add_plugins((gpu.plugins(&folder.path("")), bevy_dds::DdsPlugin, plugin))
        })
    }

    /// One whose assets are the folder's files. As a phone, it recompresses.
    pub fn in_folder(folder: &Folder, gpu: Gpu) -> Self {
        let mut game = Self::build(|app, _| {
            _ = app.add_plugins((gpu.plugins(&folder.path("")), bevy_dds::DdsPlugin))
        });
        game.config().settings.recompress = gpu == Gpu::Phone;
        game.update();
        game
    }
}

impl Folder {
    pub fn with(files: &[(&str, Vec<u8>)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, bytes)| folder.write(name, bytes));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: &[u8]) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    /// Copies a file or a whole folder from elsewhere.
    pub fn copy_in(&self, from: &Path, name: &str) {
        let Ok(entries) = fs::read_dir(from) else {
            return self.write(name, &fs::read(from).unwrap());
        };
        for entry in entries.map(Result::unwrap) {
            self.copy_in(&entry.path(), &format!("{name}/{}", entry.file_name().display()));
        }
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn info(&self, name: &str) -> DdsInfo {
        inspect(&self.read(name)).unwrap()
    }

    pub fn names_in(&self, name: &str) -> Vec<String> {
        let mut names = Vec::from_iter(
            fs::read_dir(self.path(name))
                .unwrap()
                .map(|entry| entry.unwrap().file_name().into_string().unwrap()),
        );
        names.sort();
        names
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_bevy-dds"));
        command.args(arguments.split(' ')).current_dir(self.0.path());
        command
    }

    pub fn output(&self, arguments: &str) -> Output {
        self.command(arguments).output().unwrap()
    }

    /// Checks the exit status, and that the messages mention `words`. Gives the output.
    #[track_caller]
    pub fn run(&self, arguments: &str, status: i32, words: &[&str]) -> String {
        let output = self.output(arguments);
        let with_slashes = |text| String::from_utf8(text).unwrap().replace(MAIN_SEPARATOR, "/");
        let messages = with_slashes(output.stderr);
        assert_eq!(output.status.code(), Some(status), "{messages}");
        assert_mentions(&messages, words);
        with_slashes(output.stdout)
    }

    /// The first layer of a mip, as RGBA8.
    pub fn mip(&self, name: &str, level: u32) -> Vec<[u8; 4]> {
        super::pictures::mip(&self.read(name), level)
    }

    #[track_caller]
    pub fn assert_shows(&self, png: &str, y: u32, color: [u8; 4]) {
        let found =
            image::load_from_memory(&self.read(png)).unwrap().into_rgba8().get_pixel(1, y).0;
        assert!(found.iter().zip(color).all(|(a, b)| a.abs_diff(b) <= 3), "{png} has {found:?}");
    }
}
