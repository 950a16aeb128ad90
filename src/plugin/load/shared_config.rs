//! What loads plan by, as the world last handed it to them.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bevy::{
    asset::AssetPath, image::ImageSamplerDescriptor, platform::collections::HashMap, prelude::*,
};

use super::Selection;
#[cfg(feature = "encode")]
use crate::write::{KnownUse, LooseFile, usage::material::MaterialUse};
use crate::{
    DdsConfig, DeviceSupport,
    read::plan::{NormalUse, Shown},
};

pub struct Snapshot {
    pub config: DdsConfig,
    pub device: DeviceSupport,
}

/// What a file is used for. Bevy has no setting that could tell its loader.
#[derive(Clone, Default, PartialEq)]
pub struct FileUse {
    pub normal: NormalUse,
    pub shown: Shown,
    /// How many bytes streaming has given it.
    pub granted_bytes: u64,
    /// The path of the first model whose materials use it.
    pub model: Option<std::path::PathBuf>,
    /// What they use it for, if `DdsCompressPlugin` takes their textures.
    #[cfg(feature = "encode")]
    pub material: Option<MaterialUse>,
    /// The model is the first to use the file, but the game had started to load it before.
    #[cfg(feature = "encode")]
    pub comes_late: bool,
    /// Why `DdsCompressPlugin` has left a picture to Bevy.
    #[cfg(feature = "encode")]
    pub left_alone: Option<String>,
}

impl FileUse {
    pub fn and(self, new: &Self) -> Self {
        Self {
            normal: self.normal.max(new.normal),
            shown: self.shown.and(new.shown),
            granted_bytes: self.granted_bytes,
            model: self.model.or_else(|| new.model.clone()),
            #[cfg(feature = "encode")]
            material: match (self.material, &new.material) {
                (Some(known), Some(new)) => Some(known.and(new)),
                (known, new) => known.or_else(|| new.clone()),
            },
            #[cfg(feature = "encode")]
            comes_late: false,
            #[cfg(feature = "encode")]
            left_alone: new.left_alone.clone().or(self.left_alone),
        }
    }

    /// All that is known of a picture's use, given what its own load said.
    #[cfg(feature = "encode")]
    pub fn over(&self, known: KnownUse) -> KnownUse {
        match (&self.material, known) {
            (Some(material), _) => KnownUse::Material(material.clone()),
            (None, KnownUse::File(file)) => {
                KnownUse::File(LooseFile { alpha: self.shown.alpha, ..file })
            }
            (None, known) => known,
        }
    }
}

#[derive(Resource, Clone)]
pub struct SharedConfig(Arc<Mutex<Shared>>);

struct Shared {
    snapshot: Arc<Snapshot>,
    default_sampler: ImageSamplerDescriptor,
    streamed: Option<Arc<Selection>>,
    uses: HashMap<AssetPath<'static>, FileUse>,
    /// How many loads of models have marked a file and not reported that yet. Its mark must outlast
    /// any older image of the file, whose end the world may learn of meanwhile.
    held: HashMap<AssetPath<'static>, usize>,
}

impl Default for SharedConfig {
    fn default() -> Self {
        let snapshot = Snapshot { config: default(), device: DeviceSupport::MINIMAL }.into();
        let default_sampler = ImageSamplerDescriptor::linear();
        Self(Arc::new(Mutex::new(Shared {
            snapshot,
            default_sampler,
            streamed: None,
            uses: default(),
            held: default(),
        })))
    }
}

impl SharedConfig {
    fn lock(&self) -> MutexGuard<'_, Shared> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn snapshot(&self) -> Arc<Snapshot> {
        self.lock().snapshot.clone()
    }

    pub fn set(&self, config: &DdsConfig, device: &DeviceSupport) {
        self.lock().snapshot = Snapshot { config: config.clone(), device: device.clone() }.into();
    }

    /// What `ImageSampler::Default` stands for.
    pub fn default_sampler(&self) -> ImageSamplerDescriptor {
        self.lock().default_sampler.clone()
    }

    pub fn set_default_sampler(&self, sampler: ImageSamplerDescriptor) {
        self.lock().default_sampler = sampler;
    }

    pub fn set_streamed(&self, selection: Selection) {
        self.lock().streamed = Some(selection.into());
    }

    /// If the image is streamed, how many bytes it may have.
    pub fn streamed_bytes(&self, path: &AssetPath, usage: &FileUse) -> Option<u64> {
        let selection = self.lock().streamed.clone()?;
        let is_streamed =
            !usage.shown.needs_all_levels && selection.has(path, usage.model.as_deref());
        is_streamed.then_some(usage.granted_bytes)
    }

    pub fn grant(&self, path: &AssetPath<'static>, bytes: u64) {
        self.lock().uses.entry(path.clone()).or_default().granted_bytes = bytes;
    }

    pub fn use_of(&self, path: &AssetPath<'static>) -> FileUse {
        self.lock().uses.get(path).cloned().unwrap_or_default()
    }

    /// Adds to the uses that are known.
    pub fn add_use(&self, path: &AssetPath<'static>, new: &FileUse) {
        let mut shared = self.lock();
        let known = shared.uses.entry(path.clone()).or_default();
        *known = std::mem::take(known).and(new);
    }

    /// Keeps a file's uses from being forgotten, until [`release`](Self::release).
    pub fn hold(&self, path: &AssetPath<'static>) {
        *self.lock().held.entry(path.clone()).or_default() += 1;
    }

    pub fn release(&self, path: &AssetPath<'static>) {
        let held = &mut self.lock().held;
        if let Some(count @ 2..) = held.remove(path) {
            held.insert(path.clone(), count - 1);
        }
    }

    pub fn forget_use(&self, path: &AssetPath<'static>) {
        let mut shared = self.lock();
        if !shared.held.contains_key(path) {
            shared.uses.remove(path);
        }
    }
}
