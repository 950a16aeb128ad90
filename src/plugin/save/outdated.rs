//! Having pictures processed again when the rules, the encoder or what other files say of them have changed.
//!
//! Bevy only looks at a file's bytes and its `.meta`. So the processed folder keeps a record of what
//! made it. Before the processor starts, a folder without the right record loses its pictures and
//! models.

use std::path::{Path, PathBuf};

use bevy::asset::io::{AssetSource, AssetWriterError};

use crate::hash::Digest;

/// Bevy passes over hidden files and stray `.meta` files, and would delete any other.
const FOLDER: &str = ".bevy_dds";

pub async fn remove_outputs(
    source: &AssetSource,
    files: &[PathBuf],
    made_by: Digest,
) -> Result<(), AssetWriterError> {
    let Ok(writer) = source.processed_writer() else { return Ok(()) };
    // Nothing can read that folder yet. So the hash is the record's name, and removing it is the test.
    let record = Path::new(FOLDER).join(made_by.to_string());
    if writer.remove_meta(&record).await.is_err() {
        unless_missing(writer.remove_directory(Path::new(FOLDER)).await)?;
        for picture in files {
            unless_missing(writer.remove(picture).await)?;
            unless_missing(writer.remove_meta(picture).await)?;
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
