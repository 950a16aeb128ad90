//! The names of a converted model's new files. Each has a hash of its bytes, so that models can share
//! it and it replaces no other file.

use crate::{hash::Digest, read::unpack::Container};

const DIGITS: usize = 12;

pub fn extension_of(dds: &[u8]) -> &'static str {
    if Container::of(dds).is_some() { "dds.zst" } else { "dds" }
}

pub fn hashed_name(path: &str, bytes: &[u8], new_extension: Option<&str>) -> String {
    let (stem, extension) =
        path.rsplit_once('.').filter(|parts| !parts.1.contains('/')).unwrap_or((path, "bin"));
    let hash = Digest::of(&[bytes]).to_string();
    format!("{stem}-{}.{}", &hash[..DIGITS], new_extension.unwrap_or(extension))
}

pub fn is_hashed_name(name: &str) -> bool {
    let hash = name.rsplit_once('-').and_then(|(_, end)| Some(end.split_once('.')?.0));
    hash.is_some_and(|it| it.len() == DIGITS && it.bytes().all(|digit| digit.is_ascii_hexdigit()))
}
