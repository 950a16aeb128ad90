//! An asset server with Bevy's default task pools, and this crate's loader or Bevy's.

use std::{
    fs,
    path::PathBuf,
    time::{Duration, Instant},
};

use bevy::{
    app::PluginsState,
    asset::handle_internal_asset_events,
    camera::CameraPlugin,
    gltf::GltfPlugin,
    image::{CompressedImageFormatSupport, CompressedImageFormats, ImageLoader},
    mesh::MeshPlugin,
    prelude::*,
    render::RenderPlugin,
    window::ExitCondition,
    world_serialization::WorldSerializationPlugin,
};
use bevy_dds::{DdsCompressPlugin, DdsConfig, DdsPlugin};
use tempfile::TempDir;

/// At 240 Hz.
const FRAME: Duration = Duration::from_micros(4167);

pub struct Server {
    pub app: App,
    folder: TempDir,
}

pub struct Load {
    pub milliseconds: f64,
    pub longest_frame: f64,
    /// Of its images.
    pub bytes: usize,
}

impl Server {
    pub fn ours(formats: CompressedImageFormats) -> Self {
        Self::new(|app| {
            _ = app.add_plugins(DdsPlugin).insert_resource(CompressedImageFormatSupport(formats))
        })
    }

    /// With `recompress`.
    pub fn phone() -> Self {
        let mut server =
            Self::ours(CompressedImageFormats::ASTC_LDR | CompressedImageFormats::ETC2);
        server.app.world_mut().resource_mut::<DdsConfig>().settings.recompress = true;
        server.app.update();
        server
    }

    pub fn bevy() -> Self {
        Self::new(|app| _ = app.register_asset_loader(ImageLoader::new(CompressedImageFormats::BC)))
    }

    /// With Bevy's glTF loader, and this crate's plugin or Bevy's loader for images.
    pub fn for_models(is_ours: bool) -> Self {
        Self::with_gltf(|app| _ = is_ours.then(|| app.add_plugins(DdsPlugin)))
    }

    pub fn compressing(plugin: DdsCompressPlugin) -> Self {
        Self::with_gltf(|app| _ = app.add_plugins((DdsPlugin, plugin)))
    }

    /// With Bevy's renderer, whose frames upload the images, and which draws nothing.
    pub fn uploading(plugin: Option<DdsCompressPlugin>) -> Self {
        Self::new(|app| {
            let exit_condition = ExitCondition::DontExit;
            app.add_plugins((
                WindowPlugin { primary_window: None, exit_condition, ..default() },
                RenderPlugin::default(),
                (MeshPlugin, CameraPlugin, WorldSerializationPlugin, GltfPlugin::default()),
            ));
            plugin.map(|plugin| app.add_plugins((DdsPlugin, plugin)));
            while app.plugins_state() == PluginsState::Adding {
                std::thread::yield_now();
            }
        })
    }

    fn with_gltf(add_plugins: impl FnOnce(&mut App)) -> Self {
        Self::new(|app| {
            let formats = CompressedImageFormats::BC;
            app.insert_resource(CompressedImageFormatSupport(formats));
            app.add_plugins((MeshPlugin, WorldSerializationPlugin, GltfPlugin::default()));
            app.register_asset_loader(ImageLoader::new(formats));
            add_plugins(app);
        })
    }

    fn new(add_loader: impl FnOnce(&mut App)) -> Self {
        let (mut app, folder) = (App::new(), TempDir::new().unwrap());
        let file_path = folder.path().display().to_string();
        app.add_plugins((
            MinimalPlugins,
            AssetPlugin { file_path, watch_for_changes_override: Some(false), ..default() },
            ImagePlugin::default(),
        ));
        add_loader(&mut app);
        app.finish();
        app.cleanup();
        app.update();
        Self { app, folder }
    }

    pub fn store(&self, name: &str, bytes: &[u8]) -> PathBuf {
        let path = self.folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, bytes).unwrap();
        // Or the system would write it out while the clock runs.
        if bytes.len() > 1 << 20 {
            fs::File::open(&path).and_then(|file| file.sync_all()).ok();
        }
        path
    }

    pub fn load(&mut self, name: &str) -> Vec<u8> {
        self.load_all(&[name.into()])
    }

    pub fn hold<A: Asset>(&mut self, names: &[String]) -> Vec<Handle<A>> {
        let server = self.app.world().resource::<AssetServer>().clone();
        let handles: Vec<Handle<A>> = names.iter().map(|name| server.load(name)).collect();
        for handle in &handles {
            while !server.is_loaded_with_dependencies(handle) {
                let state = server.recursive_dependency_load_state(handle);
                assert!(!state.is_failed(), "{state:?}");
                // Frames without a pause would take a core from the load.
                std::thread::sleep(Duration::from_micros(500));
                self.app.update();
            }
        }
        handles
    }

    pub fn image_bytes(&self) -> usize {
        let images = self.app.world().resource::<Assets<Image>>().iter();
        images.filter_map(|(_, image)| image.data.as_ref()).map(Vec::len).sum()
    }

    /// Loads models and pictures, up to the end of the frame that gets the last, and forgets them again.
    ///
    /// Frames come at a game's pace. In between, only the server's events are handled, so that the
    /// time is not rounded up to a whole frame.
    pub fn time_load(&mut self, names: &[String]) -> Load {
        let (before, start) = (self.image_bytes(), Instant::now());
        let server = self.app.world().resource::<AssetServer>().clone();
        let assets = Vec::from_iter(names.iter().map(|name| match name.contains(".gl") {
            true => server.load::<Gltf>(name).untyped(),
            false => server.load::<Image>(name).untyped(),
        }));
        let (mut last_frame, mut longest_frame, mut is_loaded) = (start, 0f64, false);
        while !is_loaded {
            std::thread::sleep(Duration::from_micros(200));
            handle_internal_asset_events(self.app.world_mut());
            is_loaded = assets.iter().all(|asset| {
                let state = server.recursive_dependency_load_state(asset);
                assert!(!state.is_failed(), "{state:?}");
                state.is_loaded()
            });
            if is_loaded || last_frame.elapsed() >= FRAME {
                last_frame = Instant::now();
                self.app.update();
                longest_frame = longest_frame.max(last_frame.elapsed().as_secs_f64() * 1e3);
            }
        }
        let (milliseconds, bytes) =
            (start.elapsed().as_secs_f64() * 1e3, self.image_bytes() - before);
        drop(assets);
        while self.image_bytes() > before || names.iter().any(|it| server.get_path_id(it).is_some())
        {
            self.app.update();
        }
        Load { milliseconds, longest_frame, bytes }
    }

    /// Loads the files, forgets them again, and returns the pixels of the last.
    pub fn load_all(&mut self, names: &[String]) -> Vec<u8> {
        let handles: Vec<_> = names.chunks(100).flat_map(|names| self.hold(names)).collect();
        let image =
            self.app.world_mut().resource_mut::<Assets<Image>>().remove(handles.last().unwrap());
        drop(handles);
        self.app.update();
        image.and_then(|image| image.data).expect("the image was loaded")
    }
}
