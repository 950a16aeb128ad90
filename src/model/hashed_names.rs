//! The names of a converted model's new files. Each has a hash of its bytes, so that models can share
//! it and it replaces no other file.

use crate::read::unpack::Container;

/// The upper 48 bits of FNV-1a.
fn hash(bytes: &[u8]) -> String {
    let hash = bytes.iter().fold(0xcbf2_9ce4_8422_2325u64, |hash, &byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    });
    format!("{:012x}", hash >> 16)
}

pub fn extension_of(dds: &[u8]) -> &'static str {
    if Container::of(dds).is_some() { "dds.zst" } else { "dds" }
}

pub fn hashed_name(path: &str, bytes: &[u8], new_extension: Option<&str>) -> String {
    let (stem, extension) =
        path.rsplit_once('.').filter(|parts| !parts.1.contains('/')).unwrap_or((path, "bin"));
    format!("{stem}-{}.{}", hash(bytes), new_extension.unwrap_or(extension))
}

/// Whether `name` has the hash of the bytes that `read` gives, which is called only if it has any.
pub fn has_own_hash(name: &str, read: impl FnOnce() -> Option<Vec<u8>>) -> bool {
    let stated = name.rsplit_once('-').and_then(|(_, end)| Some(end.split_once('.')?.0));
    let stated =
        stated.filter(|it| it.len() == 12 && it.bytes().all(|digit| digit.is_ascii_hexdigit()));
    stated.is_some_and(|stated| read().is_some_and(|bytes| hash(&bytes) == stated))
}
