//! A real app with an asset folder on disk, and a real device or none.

use std::{
    fs,
    path::Path,
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

use bevy::{
    asset::{LoadState, RecursiveDependencyLoadState},
    image::ImageLoaderSettings,
    prelude::*,
    render::{
        error_handler::{RenderErrorHandler, RenderErrorPolicy},
        renderer::RenderDevice,
    },
};
use bevy_dds::{DdsConfig, DdsPlugin, DdsReloads, DdsSettings};
use tempfile::TempDir;

use super::{File, Gpu, expected::Verdict, logs, readback::Reader, source};

/// How long to wait for anything. It only keeps a failure from hanging.
pub const PATIENCE: Duration = Duration::from_secs(120);

pub struct Game {
    pub app: App,
    pub folder: TempDir,
    gpu_errors: Arc<Mutex<Vec<String>>>,
    files: u32,
}

impl Game {
    pub fn new(gpu: Gpu) -> Self {
        Self::build(|app, folder| _ = app.add_plugins((gpu.plugins(folder), DdsPlugin)))
    }

    /// With Bevy's file watcher.
    pub fn watching(gpu: Gpu) -> Self {
        Self::build(|app, folder| {
            let assets = AssetPlugin { file_path: folder.display().to_string(), ..default() };
            app.add_plugins((gpu.plugins(folder).set(assets), DdsPlugin));
        })
    }

    /// With the folder also served as `stream://`.
    pub fn streaming(gpu: Gpu) -> (Self, Arc<source::Controls>) {
        let mut controls = default();
        let game = Self::build(|app, folder| {
            controls = source::add_stream(app, folder);
            app.add_plugins((gpu.plugins(folder), DdsPlugin));
        });
        (game, controls)
    }

    /// Panics if `setup` adds a renderer and there is no GPU.
    pub fn build(setup: impl FnOnce(&mut App, &Path)) -> Self {
        logs::record();
        let (mut app, folder) = (App::new(), TempDir::new().unwrap());
        setup(&mut app, folder.path());
        while app.plugins_state() == bevy::app::PluginsState::Adding {
            bevy::tasks::tick_global_task_pools_on_main_thread();
        }
        app.finish();
        app.cleanup();
        app.update();
        let game = Self { app, folder, gpu_errors: default(), files: 0 };
        game.record_gpu_errors();
        game
    }

    fn record_gpu_errors(&self) {
        if let Some(device) = self.app.world().get_resource::<RenderDevice>() {
            let errors = self.gpu_errors.clone();
            device.wgpu_device().on_uncaptured_error(Arc::new(move |error| {
                errors.lock().unwrap().push(error.to_string())
            }));
        }
    }

    /// Destroys the device, and waits for Bevy to recover with another.
    pub fn lose_device(&mut self, next: Gpu) {
        #[derive(Resource)]
        struct Next(Gpu);
        self.app.insert_resource(Next(next)).insert_resource(RenderErrorHandler(|_, world, _| {
            RenderErrorPolicy::Recover(world.resource::<Next>().0.settings().into())
        }));
        let changed_at =
            |game: &Self| game.app.world().resource_ref::<RenderDevice>().last_changed();
        let (device, before) =
            (self.app.world().resource::<RenderDevice>().wgpu_device(), changed_at(self));
        device.destroy();
        device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
        self.until("another device", |game| changed_at(game) != before);
        self.app.world_mut().remove_resource::<Reader>();
        self.record_gpu_errors();
        self.update();
    }

    pub fn server(&self) -> AssetServer {
        self.app.world().resource::<AssetServer>().clone()
    }

    pub fn config(&mut self) -> Mut<'_, DdsConfig> {
        self.app.world_mut().resource_mut()
    }

    /// Changes the app-wide settings for the loads that follow.
    pub fn configure(&mut self, settings: DdsSettings) {
        self.config().settings = settings;
        self.update();
    }

    /// Runs frames until all that the last change calls for is reloaded.
    #[track_caller]
    pub fn settle(&mut self) {
        (0..2).for_each(|_| self.update());
        self.until("the reloads", |game| {
            game.app.world().resource::<DdsReloads>().remaining() == 0
        });
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let path = self.folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    /// Writes a file, and does at once what Bevy's file watcher would.
    pub fn save(&self, name: &str, bytes: impl AsRef<[u8]>) {
        self.write(name, bytes);
        self.server().reload(name.to_owned());
    }

    pub fn write_meta(&self, name: &str, loader: &str, settings: &str) {
        let meta = format!(
            "(meta_format_version: \"1.0\", asset: Load(loader: \"{loader}\", settings: {settings}))"
        );
        self.write(&format!("{name}.meta"), meta);
    }

    /// Writes a file under a new name.
    pub fn store(&mut self, bytes: impl AsRef<[u8]>) -> String {
        self.files += 1;
        let name = format!("{}.dds", self.files);
        self.write(&name, bytes);
        name
    }

    #[track_caller]
    pub fn update(&mut self) {
        self.app.update();
        self.assert_healthy();
    }

    #[track_caller]
    pub fn assert_healthy(&self) {
        assert_eq!(*self.gpu_errors.lock().unwrap(), [""; 0], "the device raised errors");
        assert_eq!(self.app.should_exit(), None);
    }

    /// Runs frames until `is_done`.
    #[track_caller]
    pub fn until(&mut self, what: &str, mut is_done: impl FnMut(&mut Self) -> bool) {
        let deadline = Instant::now() + PATIENCE;
        while !is_done(self) {
            assert!(
                Instant::now() < deadline,
                "gave up waiting for {what}; the last error logged: {:?}",
                logs::about("ERROR").pop()
            );
            std::thread::sleep(Duration::from_millis(1));
            self.update();
        }
    }

    /// Waits for the end of what `check_lines` began.
    pub fn verdict(&mut self) -> &Verdict {
        self.until("the verdict", |game| game.app.world().contains_resource::<Verdict>());
        self.app.world().resource()
    }

    /// Waits for an asset and all that it needs.
    #[track_caller]
    pub fn wait<A: Asset>(&mut self, handle: Handle<A>) -> Result<Handle<A>, String> {
        let server = self.server();
        self.until("a load", |_| {
            server.is_loaded_with_dependencies(&handle)
                || server.recursive_dependency_load_state(&handle).is_failed()
        });
        match (server.load_state(&handle), server.recursive_dependency_load_state(&handle)) {
            (LoadState::Failed(error), _) | (_, RecursiveDependencyLoadState::Failed(error)) => {
                // Bevy 0.20 may add a backtrace.
                Err(error.to_string().split("\n   0: ").next().unwrap().trim_end().into())
            }
            _ => Ok(handle),
        }
    }

    #[track_caller]
    pub fn load_path<A: Asset>(&mut self, path: &str) -> Result<Handle<A>, String> {
        self.wait(self.server().load(path.to_owned()))
    }

    #[track_caller]
    pub fn load_as(&mut self, name: &str, file: &File) -> Handle<Image> {
        self.write(name, file.bytes());
        self.load_path(name).unwrap()
    }

    #[track_caller]
    pub fn load(&mut self, file: &File) -> Handle<Image> {
        let name = self.store(file.bytes());
        self.load_path(&name).unwrap()
    }

    /// Loads a file through the source of [`streaming`](Self::streaming).
    #[track_caller]
    pub fn stream(&mut self, file: &File) -> Handle<Image> {
        let name = self.store(file.bytes());
        self.load_path(&format!("stream://{name}")).unwrap()
    }

    #[track_caller]
    pub fn load_with(
        &mut self,
        bytes: impl AsRef<[u8]>,
        change: impl Fn(&mut ImageLoaderSettings) + Send + Sync + 'static,
    ) -> Result<Handle<Image>, String> {
        let name = self.store(bytes);
        self.wait(self.server().load_builder().with_settings(change).load(name))
    }

    /// Loads many files at once, which takes fewer frames.
    #[track_caller]
    pub fn load_all(
        &mut self,
        files: impl IntoIterator<Item = Vec<u8>>,
    ) -> Vec<Result<Handle<Image>, String>> {
        let server = self.server();
        let handles: Vec<_> =
            files.into_iter().map(|bytes| server.load(self.store(bytes))).collect();
        handles.into_iter().map(|handle| self.wait(handle)).collect()
    }

    pub fn asset<A: Asset>(&self, handle: &Handle<A>) -> &A {
        self.app.world().resource::<Assets<A>>().get(handle).expect("the asset is loaded")
    }

    pub fn edit(&mut self, handle: &Handle<Image>, change: impl FnOnce(&mut Image)) {
        change(&mut self.app.world_mut().resource_mut::<Assets<Image>>().get_mut(handle).unwrap());
        self.update();
    }

    pub fn add<A: Asset>(&mut self, asset: A) -> Handle<A> {
        self.app.world_mut().add_asset(asset)
    }

    pub fn format(&self, handle: &Handle<Image>) -> wgpu::TextureFormat {
        self.asset(handle).texture_descriptor.format
    }
}
