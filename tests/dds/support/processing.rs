//! A folder of sources, and games that process it.

// Without the processor, only the tests of stored files use this module.
#![cfg_attr(not(feature = "encode"), expect(dead_code))]

use std::{
    fs,
    io::Cursor,
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use bevy::{
    app::PluginGroupBuilder,
    asset::{
        io::AssetSourceId,
        processor::{AssetProcessor, FileTransactionLogFactory},
    },
    prelude::*,
    tasks::{IoTaskPool, block_on},
};
use bevy_dds::DdsPlugin;
use image::{DynamicImage, ImageFormat, RgbaImage};
use tempfile::TempDir;

use super::{Game, Gpu, game::PATIENCE};

pub const BROWN: [u8; 4] = [150, 90, 40, 255];

pub fn saved(picture: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    picture.into().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

/// A PNG of 16x16 texels.
pub fn picture(color: [u8; 4]) -> Vec<u8> {
    saved(RgbaImage::from_pixel(16, 16, color.into()), ImageFormat::Png)
}

/// A folder with these files in its `source`.
pub fn sources(files: &[(&str, Vec<u8>)]) -> TempDir {
    // Bevy never closes the processor's log, and under Wine, removing an open file's folder never ends.
    let root = tempfile::Builder::new().disable_cleanup(cfg!(windows)).tempdir().unwrap();
    for (name, bytes) in files {
        let path = root.path().join("source").join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    root
}

/// Bevy's plugins for a game that loads from `root/processed`.
pub fn add_processed_mode(app: &mut App, gpu: Gpu, root: &Path, has_processor: bool) {
    processed_mode(app, gpu.plugins(root), root, has_processor);
}

/// The same with these of Bevy's plugins.
pub fn processed_mode<'a>(
    app: &'a mut App,
    plugins: PluginGroupBuilder,
    root: &Path,
    has_processor: bool,
) -> &'a mut App {
    let [file_path, processed_file_path] =
        ["source", "processed"].map(|name| root.join(name).display().to_string());
    let assets = AssetPlugin {
        mode: AssetMode::Processed,
        file_path,
        processed_file_path,
        use_asset_processor_override: Some(has_processor),
        watch_for_changes_override: Some(has_processor),
        ..default()
    };
    app.add_plugins(plugins.set(assets));
    if let Some(processor) = app.world().get_resource::<AssetProcessor>() {
        let log = FileTransactionLogFactory { file_path: root.join("log") };
        processor.data().set_log_factory(Box::new(log)).unwrap();
    }
    app
}

impl Game {
    /// One that processes `root/source`.
    #[cfg(feature = "encode")]
    pub fn processing(gpu: Gpu, root: &Path, plugin: bevy_dds::DdsProcessorPlugin) -> Self {
        Self::build(|app, _| {
            add_processed_mode(app, gpu, root, true);
            app.add_plugins((DdsPlugin, plugin));
        })
    }

    /// One that only loads what was processed.
    pub fn shipped(gpu: Gpu, root: &Path) -> Self {
        Self::build(|app, _| {
            add_processed_mode(app, gpu, root, false);
            app.add_plugins(DdsPlugin);
        })
    }

    /// Saves a source anew, and runs no frame until it is processed.
    ///
    /// Bevy's loads take a file's read lock twice, so they deadlock with a processor that asks for
    /// the write lock in between. Frames start such loads, since the watcher reports each output.
    #[track_caller]
    pub fn save_source(&self, root: &Path, name: &str, bytes: impl AsRef<[u8]>) {
        // On the pool, the first of these queues behind any load that is under way.
        let processed_meta = || {
            let (server, name) = (self.server(), PathBuf::from(name));
            block_on(IoTaskPool::get().spawn(async move {
                let source = server.get_source(AssetSourceId::Default).unwrap();
                source.processed_reader().unwrap().read_meta_bytes(&name).await.unwrap()
            }))
        };
        let (old, deadline) = (processed_meta(), Instant::now() + PATIENCE);
        fs::write(root.join("source").join(name), bytes).unwrap();
        while processed_meta() == old {
            assert!(Instant::now() < deadline, "{name} was not processed again");
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    #[track_caller]
    pub fn format_and_mips(&mut self, name: &str) -> (wgpu::TextureFormat, u32) {
        let handle = self.load_path(name).unwrap();
        (self.format(&handle), self.asset(&handle).texture_descriptor.mip_level_count)
    }
}
