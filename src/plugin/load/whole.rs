//! Reading a whole file into one buffer of the right size.

use std::io::SeekFrom;

use bevy::asset::{AsyncSeekExt, io::Reader};

use crate::{DdsError, read::pixels};

pub async fn read_all(reader: &mut dyn Reader) -> Result<Vec<u8>, DdsError> {
    let len = len_left(reader).await?.unwrap_or(0);
    read_rest(Vec::new(), len, reader).await
}

/// How many bytes a reader still has, if it can tell.
pub async fn len_left(reader: &mut dyn Reader) -> Result<Option<usize>, DdsError> {
    let Ok(reader) = reader.seekable() else { return Ok(None) };
    let start = reader.seek(SeekFrom::Current(0)).await?;
    let len = reader.seek(SeekFrom::End(0)).await?.saturating_sub(start);
    reader.seek(SeekFrom::Start(start)).await?;
    Ok(Some(usize::try_from(len).unwrap_or(usize::MAX)))
}

/// Completes a file of about `len` bytes. `read_to_end` alone would move a large one each time that
/// it outgrew its buffer.
pub async fn read_rest(
    mut bytes: Vec<u8>,
    len: usize,
    reader: &mut dyn Reader,
) -> Result<Vec<u8>, DdsError> {
    let more = len.saturating_add(1).saturating_sub(bytes.len());
    pixels::reserve(&mut bytes, more)?;
    reader.read_to_end(&mut bytes).await?;
    Ok(bytes)
}
