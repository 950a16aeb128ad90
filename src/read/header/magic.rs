//! Telling a DDS file from the things that get mistaken for one.

use crate::DdsError;

pub const MAGIC: &[u8] = b"DDS ";

const LOOKALIKES: [(&[u8], &str); 15] = [
    (b"\x89PNG", "a PNG image"),
    (b"\xff\xd8\xff", "a JPEG image"),
    (b"\xabKTX 20", "a KTX2 texture"),
    (b"\xabKTX 11", "a KTX texture"),
    (b"GIF8", "a GIF image"),
    (b"BM", "a BMP image"),
    (b"RIFF", "a WebP image or another RIFF file"),
    (b"8BPS", "a Photoshop document"),
    (b"\x76\x2f\x31\x01", "an OpenEXR image"),
    (b"II*\0", "a TIFF image"),
    (b"MM\0*", "a TIFF image"),
    (b"PVR\x03", "a PVR texture"),
    (b"Hx\0", "a Crunch texture"),
    (b"<", "a web page, perhaps from a download that failed"),
    (b" SDD", "a byte-swapped texture for a console"),
];

/// A file gets this far in one of the first two only if it was packed twice.
const CONTAINERS: [(&[u8], &str); 13] = [
    (b"\x28\xb5\x2f\xfd", "Zstandard"),
    (b"\x1f\x8b", "gzip"),
    (b"PK\x03\x04", "a ZIP archive"),
    (b"7z\xbc\xaf", "a 7-Zip archive"),
    (b"Rar!", "a RAR archive"),
    (b"\xfd7zXZ", "xz"),
    (b"\x5d\0\0", "LZMA"),
    (b"LZIP", "lzip"),
    (b"BZh", "bzip2"),
    (b"\x04\x22\x4d\x18", "LZ4"),
    (b"\x02\x21\x4c\x18", "LZ4"),
    (b"\xff\x06\0\0sNaPpY", "Snappy"),
    (b"\x89LZO", "LZO"),
];

fn container_of(bytes: &[u8]) -> Option<&'static str> {
    // The method is deflate, and the two bytes are a multiple of 31.
    let is_zlib = |&[method, flags]: &[u8; 2]| {
        method & 0x8f == 8 && u16::from_be_bytes([method, flags]).is_multiple_of(31)
    };
    match CONTAINERS.iter().find(|(start, _)| bytes.starts_with(start)) {
        Some((_, name)) => Some(name),
        None if bytes.get(257..262) == Some(b"ustar") => Some("a tar archive"),
        None => bytes.first_chunk().is_some_and(is_zlib).then_some("a bare zlib stream"),
    }
}

/// Passes what starts as a DDS file does, even if it is cut within the magic.
pub fn check(bytes: &[u8]) -> Result<(), DdsError> {
    if bytes.is_empty() {
        return Err(DdsError::Empty);
    }
    if bytes.starts_with(MAGIC) || MAGIC.starts_with(bytes) {
        return Ok(());
    }
    if bytes.starts_with(b"version https://git-lfs") {
        return Err(DdsError::GitLfsPointer);
    }
    let lookalike = LOOKALIKES.iter().find(|(start, _)| bytes.starts_with(start));
    let found = match (lookalike, container_of(bytes)) {
        (_, Some(name)) => {
            format!("seems to be packed as {name}, and only one layer of Zstandard or gzip is read")
        }
        (Some((_, name)), _) => format!("seems to be {name}"),
        _ => format!("starts with \"{}\"", bytes[..bytes.len().min(4)].escape_ascii()),
    };
    Err(DdsError::NotDds { found })
}
