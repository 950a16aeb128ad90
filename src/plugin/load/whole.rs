//! Reading a whole file into one buffer of the right size.

use std::io::SeekFrom;

use bevy::asset::{AsyncSeekExt, io::Reader};

use crate::{DdsError, read::pixels};

/// `read_to_end` alone would move a large file each time that it outgrew its buffer.
pub async fn read_all(reader: &mut dyn Reader) -> Result<Vec<u8>, DdsError> {
    let mut bytes = Vec::new();
    if let Ok(reader) = reader.seekable() {
        let start = reader.seek(SeekFrom::Current(0)).await?;
        let len = reader.seek(SeekFrom::End(0)).await?.saturating_sub(start);
        reader.seek(SeekFrom::Start(start)).await?;
        pixels::reserve(&mut bytes, usize::try_from(len.saturating_add(1)).unwrap_or(usize::MAX))?;
    }
    reader.read_to_end(&mut bytes).await?;
    Ok(bytes)
}
