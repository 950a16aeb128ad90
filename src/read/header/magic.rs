//! Telling a DDS file from the things that get mistaken for one.

use crate::DdsError;

pub const MAGIC: &[u8] = b"DDS ";

const LOOKALIKES: [(&[u8], &str); 16] = [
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
    (b"PK\x03\x04", "a ZIP archive"),
    (b"\x1f\x8b", "a gzip archive"),
    (b"<", "a web page, perhaps from a download that failed"),
    (b" SDD", "a byte-swapped texture for a console"),
];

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
    let found = match LOOKALIKES.iter().find(|(start, _)| bytes.starts_with(start)) {
        Some((_, name)) => format!("seems to be {name}"),
        None => format!("starts with \"{}\"", bytes[..bytes.len().min(4)].escape_ascii()),
    };
    Err(DdsError::NotDds { found })
}
