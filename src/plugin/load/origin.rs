//! Where the data of a loaded image can be had again.

use std::{
    any::TypeId,
    hash::{DefaultHasher, Hash, Hasher},
    ops::Range,
};

use bevy::asset::AssetPath;

#[derive(Clone)]
pub enum Origin {
    /// A DDS file or a picture of its own.
    File,
    /// A file that another loader has made this image of, and nothing else.
    Import,
    /// Some bytes of a file, such as a buffer view of a GLB.
    Part { file: AssetPath<'static>, range: Range<u64>, start: Checksum },
    /// The loader of the asset that holds the image, which must run again.
    Parent { asset_type: Option<TypeId>, data: Option<Checksum> },
}

/// Tells whether data is the same as before, by its length and some 4 KiB from all over it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Checksum(u64);

impl Checksum {
    pub fn of(bytes: &[u8]) -> Self {
        let mut hasher = DefaultHasher::new();
        bytes.len().hash(&mut hasher);
        for part in bytes.chunks(bytes.len() / 64 + 1) {
            hasher.write(&part[..part.len().min(64)]);
        }
        Self(hasher.finish())
    }
}
