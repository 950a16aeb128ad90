//! Telling this command's DDS files from others, and whether one is up to date.

use std::{
    fs,
    hash::{DefaultHasher, Hash, Hasher},
    io::Read,
    ops::Range,
    path::Path,
};

use bevy_dds::{for_the_command::REVISION, inspect};

use crate::options::Recipe;

/// Reserved words of the header that no known writer uses. In a folder they get [`SIGNATURE`] and a
/// hash of the input and the options, so that neither dates nor a list beside the files are trusted.
const STAMP: Range<usize> = 52..64;
const SIGNATURE: &[u8] = b"BEVY";
/// The word before those starts with this in every file that the library writes.
const MARK: (usize, &[u8]) = (48, b"BV");

pub struct Stamp(Vec<u8>);

impl Stamp {
    /// The name counts too, since it may say what the picture holds.
    pub fn new(input: &Path, source: &[u8], recipe: &Recipe) -> Self {
        let mut hasher = DefaultHasher::new();
        (input.file_name(), source, format!("{recipe:?}"), env!("CARGO_PKG_VERSION"), REVISION)
            .hash(&mut hasher);
        Self([SIGNATURE, &hasher.finish().to_le_bytes()].concat())
    }

    pub fn is_on(&self, file: &[u8]) -> bool {
        file.get(STAMP) == Some(&self.0)
            && inspect(file).is_ok_and(|info| info.repairs().is_empty())
    }

    pub fn put_on(&self, file: &mut [u8]) {
        file[STAMP].copy_from_slice(&self.0);
    }
}

pub fn is_ours(file: &[u8]) -> bool {
    file.get(..STAMP.end).is_some_and(|start| {
        start[STAMP].starts_with(SIGNATURE) || start[MARK.0..].starts_with(MARK.1)
    })
}

/// Whether a folder run has made the file.
pub fn is_stamped(path: &Path) -> bool {
    let mut start = [0; STAMP.end];
    fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start[STAMP].starts_with(SIGNATURE)
}
