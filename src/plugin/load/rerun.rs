//! Running an asset's loader aside, so that it imports its textures again.

use bevy::{
    asset::{
        AssetLoader, AssetPath, ErasedAssetLoader, LoadContext,
        io::{ErasedAssetReader, Reader},
        meta::{AssetActionMinimal, AssetMetaDyn, AssetMetaMinimal},
    },
    prelude::*,
};
use std::sync::Arc;

use super::{LoaderLink, Origin, servers::reader_for, tickets::Rerun};
use crate::plugin::workarounds::own_context::{self, Nothing};

/// It loads nothing, but has the `LoadContext` that another loader needs.
#[derive(TypePath)]
pub struct RerunLoader(pub LoaderLink);

impl AssetLoader for RerunLoader {
    type Asset = Nothing;
    type Settings = ();
    type Error = BevyError;

    async fn load(
        &self,
        _: &mut dyn Reader,
        _: &(),
        context: &mut LoadContext<'_>,
    ) -> Result<Nothing> {
        if let Some((rerun, server)) = self.0.reruns.find(context.path()).zip(self.0.servers.game())
        {
            let result = run_loader(&server, &rerun, context).await;
            give_up(&server, &rerun, result);
        } else if let Some(rerun) = self.0.reruns.begin() {
            own_context::call_loader_as(&rerun.path, context).await?;
        }
        Ok(Nothing)
    }
}

/// Deals with the tickets that are left once the loader has ended.
fn give_up(server: &AssetServer, rerun: &Rerun, result: Result) {
    let (path, tickets) = (&rerun.path, rerun.tickets());
    let Some((label, ticket)) = tickets.iter().min_by_key(|(label, _)| *label) else { return };
    let cause = result.err().map_or("its loader now gives other data".into(), |it| it.to_string());
    let images = format!("{path}#{label} and {} more of that file's textures", tickets.len() - 1);
    // The load may have had settings that only Bevy knows.
    if matches!(ticket.record.origin, Origin::Parent { data: Some(_), .. })
        && server.get_path_id(path).is_some()
    {
        warn!("{images} cannot be replaced alone, so the file is reloaded: {cause}");
        server.reload(own_context::unique_copy(path));
    } else {
        error!("{images} stay as they are: {cause}");
    }
}

async fn run_loader(server: &AssetServer, rerun: &Rerun, context: &LoadContext<'_>) -> Result {
    let (path, files) = (&rerun.path, reader_for(server, &rerun.path)?);
    let (loader, mut meta) = match named_by_meta(server, files, path).await {
        Some(found) => found,
        None => {
            let by_extension = server.get_path_asset_loader(path).await;
            let loader = match (by_extension, rerun.asset_type) {
                (Ok(loader), Some(id)) if loader.asset_type_id() == id => loader,
                (_, Some(id)) => server.get_asset_loader_with_asset_type_id(id).await?,
                (loader, None) => loader?,
            };
            let meta = loader.default_meta();
            (loader, meta)
        }
    };
    apply_settings_of_load(server, rerun, &mut *meta);
    let settings = meta.loader_settings().ok_or("its `.meta` names no loader")?;
    let mut reader = files.read(path.path()).await?;
    loader.load(&mut *reader, settings, context.begin_labeled_asset()).await.map(drop)
}

async fn named_by_meta(
    server: &AssetServer,
    files: &dyn ErasedAssetReader,
    path: &AssetPath<'_>,
) -> Option<(Arc<dyn ErasedAssetLoader>, Box<dyn AssetMetaDyn>)> {
    let bytes = files.read_meta_bytes(path.path()).await.ok()?;
    let AssetMetaMinimal { asset } = ron::de::from_bytes(&bytes).ok()?;
    let AssetActionMinimal::Load { loader } = asset else { return None };
    let loader = server.get_asset_loader_with_type_name(&loader).await.ok()?;
    let meta = loader.deserialize_meta(&bytes).ok()?;
    Some((loader, meta))
}

/// Bevy keeps the settings of a load in the handle that it returned: the asset's, or one of its images'.
fn apply_settings_of_load(server: &AssetServer, rerun: &Rerun, meta: &mut dyn AssetMetaDyn) {
    let mut handles = server.get_handles_untyped(&rerun.path);
    handles.extend(
        rerun.tickets().values().filter_map(|it| server.get_id_handle_untyped(it.id.into())),
    );
    if let Some(change) = handles.iter().find_map(crate::compat::settings_of_load) {
        change(meta);
    }
}
