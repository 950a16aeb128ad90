//! Finding files, and comparing them and their paths.

use std::{
    fmt::Display,
    fs, io,
    path::{Component, Path, PathBuf},
};

use walkdir::WalkDir;

use super::Error;
use crate::hash::Digest;
pub use crate::names::{DDS, MODELS, has_extension};
pub use crate::write::disk::{is_abandoned, remove, write};

pub const PICTURES: &[&str] =
    &["png", "jpg", "jpeg", "tga", "hdr", "exr", "webp", "tif", "tiff", "bmp"];
/// Pictures and textures that are not read.
pub const OTHER_PICTURES: &[&str] = &[
    "ase", "aseprite", "astc", "avif", "basis", "clip", "gif", "heic", "ico", "j2k", "jfif", "jp2",
    "jxl", "kra", "ktx", "ktx2", "ora", "pbm", "pcx", "pdn", "pfm", "pgm", "pic", "pnm", "ppm",
    "psb", "psd", "pvr", "qoi", "svg", "xcf",
];

/// Puts the file's name before an error.
pub fn about<E: Display>(path: &Path) -> impl Fn(E) -> Error {
    move |error| format!("{}: {error}", path.display()).into()
}

/// `path` with `extension` in place of its own, which in a packed file has two parts.
pub fn with_extension(path: &Path, extension: &str) -> PathBuf {
    let plain = if has_extension(path, &DDS[1..]) { path.with_extension("") } else { path.into() };
    plain.with_extension(extension)
}

/// Whether the file is there with these bytes. It is not held in memory beside them.
pub fn has_bytes(path: &Path, bytes: &[u8]) -> bool {
    fs::metadata(path).is_ok_and(|status| status.len() == bytes.len() as u64)
        && digest(path).is_ok_and(|found| found == Digest::of(&[bytes]))
}

pub fn is_same_file(a: &Path, b: &Path) -> bool {
    matches!((fs::canonicalize(a), fs::canonicalize(b)), (Ok(a), Ok(b)) if a == b)
}

pub fn lies_in(path: &Path, folder: &Path) -> bool {
    matches!((fs::canonicalize(path), fs::canonicalize(folder)), (Ok(a), Ok(b)) if a.starts_with(&b))
}

/// The absolute path without `.` and `..`, whether or not the file exists.
pub fn tidied(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for part in std::path::absolute(path).as_deref().unwrap_or(path).components() {
        match part {
            Component::ParentDir => _ = tidy.pop(),
            part => tidy.push(part),
        }
    }
    tidy
}

/// A key that is equal for all the paths of one file on Windows and macOS, where case makes no difference.
pub fn folded(path: &Path) -> String {
    crate::names::normalized(&tidied(path).to_string_lossy()).to_lowercase()
}

/// The path of `file` from the folder of the file `from`, with slashes.
pub fn way_to(file: &Path, from: &Path) -> String {
    let (file, from) = (tidied(file), tidied(&from.with_file_name(".")));
    let shared = file.iter().zip(&from).take_while(|(a, b)| a == b).count();
    let up = from.iter().skip(shared).map(|_| "..".into());
    Vec::from_iter(up.chain(file.iter().skip(shared).map(|part| part.to_string_lossy()))).join("/")
}

/// Refuses a device or a pipe, which may never end.
pub fn open(path: &Path) -> io::Result<fs::File> {
    if fs::metadata(path)?.is_file() {
        fs::File::open(path)
    } else {
        Err(io::Error::other("it is not a file"))
    }
}

pub fn digest(path: &Path) -> io::Result<Digest> {
    Digest::of_stream(open(path)?)
}

/// The files below `folder`, in order. Links are left out, since they may lead out of it.
pub fn regular_files(folder: &Path) -> Vec<PathBuf> {
    let walk = WalkDir::new(folder).sort_by_file_name().into_iter().flatten();
    walk.filter(|entry| entry.file_type().is_file()).map(|entry| entry.into_path()).collect()
}

/// The files below `folder`, in order, but for those in the folder `except`.
pub fn find<'a>(
    folder: &Path,
    except: Option<&'a Path>,
) -> impl Iterator<Item = Result<PathBuf, Error>> + use<'a> {
    let walk = WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter();
    let walk = walk.filter_entry(move |entry| {
        let is_excepted = entry.file_type().is_dir()
            && except.is_some_and(|except| is_same_file(entry.path(), except));
        // macOS keeps a file's attributes in a twin whose name starts like this.
        entry.depth() == 0
            || !is_excepted && !entry.file_name().as_encoded_bytes().starts_with(b"._")
    });
    walk.filter_map(|entry| match entry {
        Ok(entry) => entry.file_type().is_file().then(|| Ok(entry.into_path())),
        Err(error) => Some(Err(error.into())),
    })
}
