//! Telling a load for the asset processor from one for the game, which run the same loaders.
//!
//! A `LoadContext` does not name its server. This relies on the processor's server, and no other,
//! wanting the hash of each file that a load reads. Asking leaves nothing behind in either.

use std::path::Path;

use bevy::asset::{
    AssetPath, LoadContext, ReadAssetBytesError, io::embedded::EmbeddedAssetRegistry,
};

/// An empty embedded file, whose `.meta` has no hash.
const UNHASHED: &str = "bevy_dds/unhashed";

pub fn install(embedded: &EmbeddedAssetRegistry) {
    let path = Path::new(UNHASHED);
    embedded.insert_asset(path.into(), path, b"");
    embedded.insert_meta(path, path, b"()");
}

pub async fn is_for_processor(context: &LoadContext<'_>) -> bool {
    let file = AssetPath::from(UNHASHED).with_source("embedded");
    let read = context.begin_labeled_asset().read_asset_bytes(file).await;
    matches!(read, Err(ReadAssetBytesError::MissingAssetHash))
}
