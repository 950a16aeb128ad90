//! The game's asset server and the asset processor's, which run the same loaders.

use std::{
    path::Path,
    sync::{Arc, OnceLock, Weak},
};

use bevy::{
    asset::{
        AssetPath, LoadContext, ReadAssetBytesError, io::embedded::EmbeddedAssetRegistry,
        processor::AssetProcessor,
    },
    prelude::*,
};

/// An empty embedded file, whose `.meta` has no hash.
const UNHASHED: &str = "bevy_dds/unhashed";

/// Whom a load is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Client {
    Game,
    /// What a processor makes is shipped, so this machine's GPU and quality must not shape it. It
    /// is no live image either.
    Processor,
}

#[derive(Default)]
pub struct Servers(OnceLock<Known>);

struct Known {
    /// A server owns its loaders, so they must not own it.
    game: Weak<AssetServer>,
    has_processor: bool,
}

#[derive(Resource)]
struct GameServer(
    #[expect(dead_code, reason = "it owns what the loaders borrow")] Arc<AssetServer>,
);

impl Servers {
    pub fn find(&self, world: &mut World) {
        let game = Arc::new(world.resource::<AssetServer>().clone());
        let has_processor = world.contains_resource::<AssetProcessor>();
        if has_processor && let Some(embedded) = world.get_resource::<EmbeddedAssetRegistry>() {
            let path = Path::new(UNHASHED);
            embedded.insert_asset(path.into(), path, b"");
            embedded.insert_meta(path, path, b"()");
        }
        self.0.get_or_init(|| Known { game: Arc::downgrade(&game), has_processor });
        world.insert_resource(GameServer(game));
    }

    /// Absent once the app is gone.
    pub fn game(&self) -> Option<Arc<AssetServer>> {
        self.0.get()?.game.upgrade()
    }

    pub fn has_processor(&self) -> bool {
        self.0.get().is_some_and(|known| known.has_processor)
    }

    /// A context does not name its server. But the processor's, and no other, records the hash of
    /// each file that it reads. Asking so leaves nothing behind in either.
    pub async fn client_of(&self, context: &LoadContext<'_>) -> Client {
        if !self.has_processor() {
            return Client::Game;
        }
        let file = AssetPath::from(UNHASHED).with_source("embedded");
        match context.begin_labeled_asset().read_asset_bytes(file).await {
            Err(ReadAssetBytesError::MissingAssetHash) => Client::Processor,
            _ => Client::Game,
        }
    }
}
