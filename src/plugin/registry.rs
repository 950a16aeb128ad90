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
    /// Some of `files` may have been loaded with another config or device.
    has_outdated: bool,
}

#[derive(Default)]
struct File {
    /// Of the latest load. Its settings are absent if they came from a `.meta`.
    loaded_with: Option<(Option<DdsSettings>, DeviceSupport)>,
    /// Cloned by each load while it runs.
    loads: Arc<()>,
    image: Option<AssetId<Image>>,
    had_all_mips: bool,
}

/// What one load goes by. It counts as running until this is dropped.
pub struct Ticket {
    pub settings: DdsSettings,
    pub device: DeviceSupport,
    /// The load would replace an image that has all the mips its file declared.
    pub replaces_whole_image: bool,
    _running: Option<Arc<()>>,
}

impl Default for Registry {
    fn default() -> Self {
        Self(Arc::new(Mutex::new(State {
            config: default(),
            device: DeviceSupport::MINIMAL,
            processor: None,
            files: default(),
            live_images: default(),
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
        let processor = self.lock().processor.clone();
        let is_processing = processor.is_some_and(|server| runs_on(&server, context));
        let state = &mut *self.lock();
        let mut settings =
            meta.cloned().unwrap_or_else(|| state.config.settings_for(context.path()));

        // What a processor makes is shipped, so this machine's GPU and quality must not shape it.
        if is_processing {
            if meta.is_none() {
                (settings.max_size, settings.skip_mips) = (None, 0);
            }
            let device = DeviceSupport::MINIMAL.with_features(Features::all());
            return Ticket { settings, device, replaces_whole_image: false, _running: None };
        }
        let file = state.files.entry(context.path().clone()).or_default();
        file.loaded_with = Some((meta.is_none().then(|| settings.clone()), state.device.clone()));
        Ticket {
            settings,
            device: state.device.clone(),
            replaces_whole_image: file.had_all_mips
                && file.image.is_some_and(|id| state.live_images.contains(&id)),
            _running: Some(file.loads.clone()),
        }
    }

    pub fn note_loaded(&self, path: &AssetPath<'static>, has_all_mips: bool) {
        if let Some(file) = self.lock().files.get_mut(path) {
            file.had_all_mips = has_all_mips;
        }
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
            outdated.push(path.clone());
        }
    }
    // Without threads, a reload may start at once and need the lock.
    drop(state);
    for path in outdated {
        server.reload(path);
    }
}
