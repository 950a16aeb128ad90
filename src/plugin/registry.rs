//! What the loaders share with the world: the settings and the device on their way in, and on the
//! way out what each file was loaded with, so that it can be reloaded when that changes.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bevy::{
    asset::{AssetPath, LoadContext, processor::AssetProcessor},
    platform::collections::{HashMap, HashSet},
    prelude::*,
};
use wgpu_types::Features;

use super::DdsConfig;
use crate::{DdsSettings, DeviceSupport};

#[derive(Resource, Clone)]
pub struct Registry(Arc<Mutex<State>>);

struct State {
    config: DdsConfig,
    device: DeviceSupport,
    /// The asset processor's own server, which runs the same loaders as the game's.
    processor: Option<AssetServer>,
    files: HashMap<AssetPath<'static>, File>,
    /// Those of `files` whose image exists.
    live_images: HashSet<AssetId<Image>>,
    replacements: Vec<(AssetId<Image>, Image)>,
    /// Some of `files` may have been loaded with another config or device.
    has_outdated: bool,
}

#[derive(Default)]
struct File {
    /// Of the latest load. Its settings are absent if they came from a `.meta`.
    loaded_with: Option<(Option<DdsSettings>, DeviceSupport)>,
    /// Cloned by each load while it runs.
    loads: Arc<()>,
    /// In place of [`AssetServer::reload`].
    reload: Option<Reload>,
    image: Option<AssetId<Image>>,
    had_all_mips: bool,
}

/// Starts to load a file's textures again. The images then go to `Registry::replace`.
pub type Reload = Arc<dyn Fn(&AssetServer, Ticket) + Send + Sync>;

/// What one load goes by. It counts as running until this is dropped.
pub struct Ticket {
    pub registry: Registry,
    pub path: AssetPath<'static>,
    pub settings: DdsSettings,
    pub device: DeviceSupport,
    /// The load would replace an image that has all the mips its file declared.
    pub replaces_whole_image: bool,
    /// Absent in the asset processor, whose loads are not tracked.
    running: Option<Arc<()>>,
}

impl Ticket {
    pub fn note_loaded(&self, has_all_mips: bool) {
        self.note(|file| file.had_all_mips = has_all_mips);
    }

    #[cfg(feature = "gltf")]
    pub fn reload_with(&self, reload: Reload) {
        self.note(|file| file.reload = Some(reload));
    }

    fn note(&self, change: impl FnOnce(&mut File)) {
        if self.running.is_some() {
            self.registry.lock().files.get_mut(&self.path).map(change);
        }
    }
}

impl Default for Registry {
    fn default() -> Self {
        Self(Arc::new(Mutex::new(State {
            config: default(),
            device: DeviceSupport::MINIMAL,
            processor: None,
            files: default(),
            live_images: default(),
            replacements: default(),
            has_outdated: false,
        })))
    }
}

impl Registry {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn watch_for_processor(&self, world: &World) {
        self.lock().processor =
            world.get_resource::<AssetProcessor>().map(|processor| processor.server().clone());
    }

    pub fn device(&self) -> DeviceSupport {
        self.lock().device.clone()
    }

    /// Starts a load, with the settings of a `.meta` or else those of the config.
    pub fn begin(&self, context: &LoadContext, meta: Option<&DdsSettings>) -> Ticket {
        let (path, processor) = (context.path().clone(), self.lock().processor.clone());
        if !processor.is_some_and(|server| runs_on(&server, context)) {
            return self.begin_tracked(path, meta);
        }
        // What a processor makes is shipped, so this machine's GPU and quality must not shape it.
        let settings = meta.cloned().unwrap_or_else(|| DdsSettings {
            max_size: None,
            skip_mips: 0,
            ..self.lock().config.settings_for(&path)
        });
        let device = DeviceSupport::MINIMAL.with_features(Features::all());
        Ticket {
            registry: self.clone(),
            path,
            settings,
            device,
            replaces_whole_image: false,
            running: None,
        }
    }

    fn begin_tracked(&self, path: AssetPath<'static>, meta: Option<&DdsSettings>) -> Ticket {
        let state = &mut *self.lock();
        let settings = meta.cloned().unwrap_or_else(|| state.config.settings_for(&path));
        let file = state.files.entry(path.clone()).or_default();
        file.loaded_with = Some((meta.is_none().then(|| settings.clone()), state.device.clone()));
        Ticket {
            registry: self.clone(),
            path,
            settings,
            device: state.device.clone(),
            replaces_whole_image: file.had_all_mips
                && file.image.is_some_and(|id| state.live_images.contains(&id)),
            running: Some(file.loads.clone()),
        }
    }

    /// Puts `image` in the place of `id` on the next frame, if that is still in use.
    #[cfg(feature = "gltf")]
    pub fn replace(&self, id: AssetId<Image>, image: Image) {
        self.lock().replacements.push((id, image));
    }
}

/// A context does not tell which server it belongs to, but a handle that it makes does.
fn runs_on(server: &AssetServer, context: &LoadContext) -> bool {
    const LABEL: &str = "DdsServerProbe";
    let made = context.begin_labeled_asset().get_label_handle::<Image>(LABEL);
    let known = server.get_handle::<Image>(context.path().clone().with_label(LABEL));
    matches!((made, known), (Handle::Strong(made), Some(Handle::Strong(known))) if Arc::ptr_eq(&made, &known))
}

pub fn track_images(
    mut events: MessageReader<AssetEvent<Image>>,
    server: Res<AssetServer>,
    registry: Res<Registry>,
) {
    for event in events.read() {
        match *event {
            AssetEvent::Added { id } => {
                let Some(path) = server.get_path(id).map(AssetPath::into_owned) else { continue };
                let state = &mut *registry.lock();
                if let Some(file) = state.files.get_mut(&path) {
                    file.image = Some(id);
                    state.live_images.insert(id);
                }
            }
            AssetEvent::Removed { id } => _ = registry.lock().live_images.remove(&id),
            _ => {}
        }
    }
}

/// Hands the config and the device to the loaders, and reloads the files that they change.
pub fn reload_outdated(
    config: Res<DdsConfig>,
    device: Res<DeviceSupport>,
    server: Res<AssetServer>,
    registry: Res<Registry>,
) {
    let mut state = registry.lock();
    if config.is_changed() || device.is_changed() {
        (state.config, state.device, state.has_outdated) = (config.clone(), device.clone(), true);
    }
    if !std::mem::take(&mut state.has_outdated) {
        return;
    }
    let State { files, has_outdated, .. } = &mut *state;
    let mut outdated = Vec::new();
    for (path, file) in files {
        let Some((settings, loaded_for)) = &file.loaded_with else { continue };
        if *loaded_for == *device
            && settings.as_ref().is_none_or(|old| *old == config.settings_for(path))
        {
            continue;
        }
        if Arc::strong_count(&file.loads) > 1 {
            // A running load could end after the new one and overwrite it, so it goes first.
            *has_outdated = true;
        } else {
            file.loaded_with = None;
            outdated.push((path.clone(), file.reload.clone()));
        }
    }
    // Without threads, a reload may start at once and need the lock.
    drop(state);
    for (path, reload) in outdated {
        match reload {
            Some(reload) => reload(&server, registry.begin_tracked(path, None)),
            None => server.reload(path),
        }
    }
}

pub fn replace_images(mut images: ResMut<Assets<Image>>, registry: Res<Registry>) {
    for (id, image) in std::mem::take(&mut registry.lock().replacements) {
        if let Some(mut old) = images.get_mut(id) {
            *old = image;
        }
    }
}
