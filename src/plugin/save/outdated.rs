//! Having pictures processed again when the rules or the encoder have changed.
//!
//! Bevy only looks at a file's bytes and its `.meta`. So the processed folder keeps a record of what
//! made it. Before the processor starts, a folder without the right record loses its pictures and
//! models.

use std::path::Path;

use bevy::asset::io::{AssetSource, AssetWriterError};

use super::pictures;

/// Bevy passes over hidden files and stray `.meta` files, and would delete any other.
const FOLDER: &str = ".bevy_dds";

pub async fn remove_outputs(source: &AssetSource, hash: u64) -> Result<(), AssetWriterError> {
    let Ok(writer) = source.processed_writer() else { return Ok(()) };
    // Nothing can read that folder yet. So the hash is the record's name, and removing it is the test.
    let record = Path::new(FOLDER).join(format!("{hash:016x}"));
    if writer.remove_meta(&record).await.is_err() {
        unless_missing(writer.remove_directory(Path::new(FOLDER)).await)?;
        for picture in
            pictures::find(source, &[pictures::PICTURES, pictures::MODELS].concat()).await
        {
            unless_missing(writer.remove(&picture).await)?;
            unless_missing(writer.remove_meta(&picture).await)?;
        }
    }
    writer.write_meta_bytes(&record, b"()").await
}

fn unless_missing(result: Result<(), AssetWriterError>) -> Result<(), AssetWriterError> {
    match result {
        Err(AssetWriterError::Io(error)) if error.kind() == std::io::ErrorKind::NotFound => Ok(()),
        other => other,
    }
}
