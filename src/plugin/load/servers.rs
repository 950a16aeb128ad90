//! The game's asset server and the asset processor's, which run the same loaders.

use std::sync::{Arc, Weak};

use bevy::{
    asset::{
        AssetPath, AssetServerMode, LoadContext, io::ErasedAssetReader, processor::AssetProcessor,
    },
    prelude::*,
};

use crate::plugin::workarounds::processor_probe;

/// Whom a load is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Client {
    Game,
    /// What a processor makes is shipped, so this machine's GPU and quality must not shape it. It
    /// is no live image either.
    Processor,
}

#[derive(Clone)]
pub struct Servers {
    /// A server owns its loaders, so they must not own it.
    game: Weak<AssetServer>,
    pub has_processor: bool,
}

/// What `server` reads the file at `path` with.
pub fn reader_for<'a>(
    server: &'a AssetServer,
    path: &AssetPath,
) -> Result<&'a dyn ErasedAssetReader, Box<dyn std::error::Error + Send + Sync>> {
    let source = server.get_source(path.source())?;
    Ok(match server.mode() {
        AssetServerMode::Unprocessed => source.reader(),
        AssetServerMode::Processed => source.processed_reader()?,
    })
}

#[derive(Resource)]
struct GameServer(
    #[expect(dead_code, reason = "it owns what the loaders borrow")] Arc<AssetServer>,
);

impl Servers {
    pub fn find(world: &mut World) -> Self {
        let game = Arc::new(world.resource::<AssetServer>().clone());
        let has_processor = world.contains_resource::<AssetProcessor>();
        if has_processor && let Some(embedded) = world.get_resource() {
            processor_probe::install(embedded);
        }
        world.insert_resource(GameServer(game.clone()));
        Self { game: Arc::downgrade(&game), has_processor }
    }

    /// Absent once the app is gone.
    pub fn game(&self) -> Option<Arc<AssetServer>> {
        self.game.upgrade()
    }

    pub async fn client_of(&self, context: &LoadContext<'_>) -> Client {
        let is_processor = self.has_processor && processor_probe::is_for_processor(context).await;
        if is_processor { Client::Processor } else { Client::Game }
    }
}
