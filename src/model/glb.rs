//! The chunks of a `.glb` file.

use super::error::ModelError;

/// A `.glb` starts with its magic, version and length, then its JSON chunk's length and type.
pub const HEADER: usize = 20;
/// The length and the type of a chunk.
const CHUNK_HEADER: usize = 8;

/// What follows the JSON.
#[derive(Clone, Copy, Default)]
pub struct Chunks<'a> {
    /// As much of the binary chunk as there is.
    pub binary: Option<&'a [u8]>,
    /// Chunks of unknown kinds, with their headers.
    pub others: &'a [u8],
    pub is_cut: bool,
}

fn word_at(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize)
}

/// The length of the JSON, if `start` is that of a `.glb`.
pub fn text_len(start: &[u8]) -> Option<usize> {
    word_at(start, 12).filter(|_| start.starts_with(b"glTF"))
}

/// The JSON text, and the chunks after it if the file is a `.glb`.
pub fn split(bytes: &[u8]) -> Result<(&[u8], Option<Chunks<'_>>), ModelError> {
    if !bytes.starts_with(b"glTF") {
        return Ok((bytes, None));
    }
    let parts = text_len(bytes).and_then(|len| bytes.get(HEADER..)?.split_at_checked(len));
    let ((text, mut rest), total) = parts.zip(word_at(bytes, 8)).ok_or(ModelError::CutShort)?;
    let mut chunks = Chunks { is_cut: total > bytes.len(), ..Chunks::default() };
    if let (Some(len), Some(b"BIN\0")) = (word_at(rest, 0), rest.get(4..CHUNK_HEADER)) {
        rest = &rest[CHUNK_HEADER..];
        chunks.is_cut |= len > rest.len();
        chunks.binary = rest.split_off(..len.min(rest.len()));
    }
    chunks.others = &rest[..rest.len().saturating_sub(bytes.len().saturating_sub(total))];
    Ok((text, Some(chunks)))
}

pub fn write(text: String, binary: Option<Vec<u8>>, others: &[u8]) -> Result<Vec<u8>, ModelError> {
    let (mut text, has_binary, mut bytes) =
        (text.into_bytes(), binary.is_some(), binary.unwrap_or_default());
    text.resize(text.len().next_multiple_of(4), b' ');
    bytes.resize(bytes.len().next_multiple_of(4), 0);
    let word =
        |len| u32::try_from(len).map(u32::to_le_bytes).map_err(|_| ModelError::TooLargeForGlb);
    let chunk_header = if has_binary { [word(bytes.len())?, *b"BIN\0"].concat() } else { vec![] };
    let total = HEADER + text.len() + chunk_header.len() + bytes.len() + others.len();
    let header = [*b"glTF", word(2)?, word(total)?, word(text.len())?, *b"JSON"].concat();
    // In place, since the pictures are most of the file.
    bytes.splice(..0, [header, text, chunk_header].concat());
    bytes.extend(others);
    Ok(bytes)
}
