//! Telling this command's DDS files from others, and whether one is up to date.

use std::{fs, ops::Range, path::Path};

use bevy::prelude::default;

use crate::{hash::Digest, inspect, read::unpack::slice::unpacked, write::Job};

/// Reserved words of the header that no known writer uses. In a folder they get [`SIGNATURE`] and a
/// hash of the input and the options, so that neither dates nor a list beside the files are trusted.
const STAMP: Range<usize> = 52..64;
const SIGNATURE: &[u8] = b"BEVY";
/// The word before those starts with this in every file that the library writes.
const MARK: (usize, &[u8]) = (48, b"BV");

pub struct Stamp(Vec<u8>);

impl Stamp {
    pub fn new(source: &[u8], job: Job) -> Self {
        let digest = Digest::of(&[source, job.fingerprint().as_bytes()]);
        Self([SIGNATURE, &digest.bytes()[..8]].concat())
    }

    pub fn is_on_file(&self, path: &Path) -> bool {
        fs::read(path)
            .is_ok_and(|file| unpacked(&file, &default()).is_ok_and(|file| self.is_on(&file)))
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
