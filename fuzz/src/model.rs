//! Any document gives an error, or a model that opens, stays in its folder and converts to itself.
#![no_main]

use std::{io, path::Component};

use bevy_dds::{
    EncodeSettings,
    for_the_command::{Converted, Folder, Model, ModelConversion},
};

/// Every other path has a picture.
struct Files<'a>(&'a [(String, Vec<u8>)]);

/// A TGA of one texel.
const PICTURE: &[u8] = &[0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 1, 0, 24, 0, 40, 90, 150];

impl Folder for Files<'_> {
    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        let file = self.0.iter().find(|file| file.0 == path);
        Ok(file.map_or(PICTURE, |file| &file.1).to_vec())
    }

    fn has_room_for(&self, _: &str, _: &[u8]) -> bool {
        true
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut settings = EncodeSettings::default();
    settings.limits.max_side = 16;
    let conversion = ModelConversion {
        settings: &settings,
        origin: Default::default(),
        keeps_fallback: bytes.len() % 8 < 4,
        as_glb: [None, Some(false), Some(true)][bytes.len() % 3],
    };
    let convert =
        |bytes: &[u8], files| Model::open(bytes, Some(&Files(files)))?.convert(&conversion);
    let Ok(Converted { bytes, files, .. }) = convert(bytes, &[]) else { return };
    for (path, _) in &files {
        let mut parts = std::path::Path::new(path).components();
        assert!(parts.all(|part| matches!(part, Component::Normal(_))), "{path}");
    }
    assert!(convert(&bytes, &files).expect("what was written opens").bytes == bytes);
});
