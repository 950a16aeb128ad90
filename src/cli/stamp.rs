//! Telling this command's DDS files from others, and whether one is up to date.

use std::{
    fs,
    hash::{DefaultHasher, Hash, Hasher},
    ops::Range,
    path::Path,
};

use crate::{inspect, read::unpack::slice::unpacked, write::revision::REVISION};
use bevy::prelude::default;

use super::options::FileOptions;

/// Reserved words of the header that no known writer uses. In a folder they get [`SIGNATURE`] and a
/// hash of the input and the options, so that neither dates nor a list beside the files are trusted.
const STAMP: Range<usize> = 52..64;
const SIGNATURE: &[u8] = b"BEVY";
/// The word before those starts with this in every file that the library writes.
const MARK: (usize, &[u8]) = (48, b"BV");

pub struct Stamp(Vec<u8>);

impl Stamp {
    /// The name counts too, since it may say what the picture holds.
    pub fn new(input: &Path, source: &[u8], options: &FileOptions) -> Self {
        let mut hasher = DefaultHasher::new();
        (input.file_name(), source, format!("{options:?}"), env!("CARGO_PKG_VERSION"), REVISION)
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

/// Whether the library has written the file, packed or not.
pub fn is_ours(file: &[u8]) -> bool {
    unpacked(file, &default()).is_ok_and(|file| {
        has_signature(&file) || file.get(MARK.0..).is_some_and(|rest| rest.starts_with(MARK.1))
    })
}

/// Whether a folder run has made the file.
pub fn is_stamped(path: &Path) -> bool {
    fs::read(path)
        .is_ok_and(|file| unpacked(&file, &default()).is_ok_and(|file| has_signature(&file)))
}

fn has_signature(file: &[u8]) -> bool {
    file.get(STAMP).is_some_and(|stamp| stamp.starts_with(SIGNATURE))
}
