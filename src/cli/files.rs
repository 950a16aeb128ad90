//! Finding files, and writing one without ever leaving half of it.

use std::{
    ffi::OsString,
    fmt::Display,
    fs,
    io::{self, Read},
    path::{Path, PathBuf},
    sync::Mutex,
};

use walkdir::WalkDir;

use super::Error;
pub use crate::names::{DDS, has_extension};

pub const PICTURES: &[&str] =
    &["png", "jpg", "jpeg", "tga", "hdr", "exr", "webp", "tif", "tiff", "bmp"];
/// Pictures and textures that are not read.
pub const OTHER_PICTURES: &[&str] = &[
    "ase", "aseprite", "astc", "avif", "basis", "clip", "gif", "heic", "ico", "j2k", "jfif", "jp2",
    "jxl", "kra", "ktx", "ktx2", "ora", "pbm", "pcx", "pdn", "pfm", "pgm", "pic", "pnm", "ppm",
    "psb", "psd", "pvr", "qoi", "svg", "xcf",
];
pub const MODELS: &[&str] = &["glb", "gltf"];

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
    let Ok(mut file) = fs::File::open(path) else { return false };
    let mut buffer = [0; 1 << 16];
    let mut comes_next = |part: &[u8]| {
        file.read_exact(&mut buffer[..part.len()]).is_ok() && buffer[..part.len()] == *part
    };
    fs::metadata(path).is_ok_and(|status| status.len() == bytes.len() as u64)
        && bytes.chunks(1 << 16).all(&mut comes_next)
}

pub fn is_same_file(a: &Path, b: &Path) -> bool {
    matches!((fs::canonicalize(a), fs::canonicalize(b)), (Ok(a), Ok(b)) if a == b)
}

/// The files below `folder`, in order, but for those in the folder `except`.
pub fn find<'a>(
    folder: &Path,
    extensions: &'a [&str],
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
        Ok(entry) => (entry.file_type().is_file() && has_extension(entry.path(), extensions))
            .then(|| Ok(entry.into_path())),
        Err(error) => Some(Err(error.into())),
    })
}

/// Writes beside `path` and then renames. What a kill in between leaves is reused by the next run.
pub fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    fs::create_dir_all(path.parent().unwrap_or(path))?;
    // Two models may write the same picture at once.
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    let _turn = ONE_AT_A_TIME.lock();
    let name =
        OsString::from_iter([".".as_ref(), path.file_name().unwrap_or_default(), ".part".as_ref()]);
    let part = path.with_file_name(name);
    fs::write(&part, bytes)
        .and_then(|()| fs::rename(&part, path))
        .inspect_err(|_| _ = fs::remove_file(&part))
}
