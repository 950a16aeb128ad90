//! Running another asset's loader outside of any load of that asset.
//!
//! Only a loader is given a `LoadContext`. So an empty embedded file is loaded as [`Nothing`], and its loader
//! then calls itself under the other asset's path. This relies on Bevy picking the only loader of an
//! asset type whatever the path, and on every context within a load sharing the allocation of its path.

use std::path::Path;

use bevy::{
    asset::{
        AssetPath, LoadContext,
        io::{SliceReader, embedded::EmbeddedAssetRegistry},
    },
    prelude::*,
};

const EMPTY: &str = "bevy_dds/rerun";

#[derive(Asset, TypePath)]
pub struct Nothing;

pub fn install(world: &mut World) {
    if let Some(embedded) = world.get_resource::<EmbeddedAssetRegistry>() {
        embedded.insert_asset(EMPTY.into(), Path::new(EMPTY), b"");
    }
    // Only an app can register an asset, and a test's app may have its server only once it runs.
    let mut app = App::empty();
    std::mem::swap(app.world_mut(), world);
    std::mem::swap(app.init_asset::<Nothing>().world_mut(), world);
}

/// Has Bevy call the loader of [`Nothing`] once more. `handle` keeps that asset alive between calls.
pub fn call_loader(server: &AssetServer, handle: &mut Option<Handle<Nothing>>) {
    let path = AssetPath::from(EMPTY).with_source("embedded");
    match handle {
        Some(_) => server.reload(path),
        None => *handle = Some(server.load(path)),
    }
}

/// Calls the loader of [`Nothing`] with a context that has `path`.
pub async fn call_loader_as(path: &AssetPath<'static>, context: &LoadContext<'_>) -> Result {
    let (mut context, mut nothing) = (context.begin_labeled_asset(), SliceReader::new(&[]));
    context.load_builder().load_value_from_reader::<Nothing>(path.clone(), &mut nothing).await?;
    Ok(())
}

/// An equal path, which [`is_clone_of`] tells from all others.
pub fn unique_copy(path: &AssetPath) -> AssetPath<'static> {
    AssetPath::from(path.path().to_owned()).with_source(path.source().clone_owned())
}

pub fn is_clone_of(path: &AssetPath, unique: &AssetPath) -> bool {
    std::ptr::eq(path.path(), unique.path())
}
