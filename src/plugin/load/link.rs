//! The link between the world and the loads, which run on other threads. The world writes what
//! loads go by, and they send [`Report`]s back.

use std::sync::{
    Arc, OnceLock, PoisonError, RwLock,
    atomic::{AtomicU64, Ordering},
    mpsc::{self, Receiver, Sender},
};

use bevy::{
    asset::{AssetPath, LoadContext, processor::AssetProcessor},
    platform::collections::HashMap,
    prelude::*,
};
use wgpu_types::Features;

use super::{LoadReport, Moment, Overrides, Report, allowance::FrameAllowance};
use crate::{
    DdsConfig, DdsInfo, DdsSettings, DeviceSupport,
    plan::{NormalUse, Plan, Request},
};

#[derive(Resource, Clone)]
pub struct LoaderLink(Arc<Shared>);

struct Shared {
    snapshot: RwLock<Arc<Snapshot>>,
    shown: RwLock<HashMap<AssetPath<'static>, Shown>>,
    /// The files that glTF materials use as normal maps, while they are loaded.
    normal_maps: RwLock<HashMap<AssetPath<'static>, NormalUse>>,
    /// Bytes of images that replace shown ones.
    uploads: FrameAllowance,
    /// The asset processor's own server, which runs the same loaders as the game's.
    processor: OnceLock<AssetServer>,
    clock: AtomicU64,
    reports: Sender<Report>,
}

/// The config and the device at one moment.
struct Snapshot {
    config: DdsConfig,
    device: DeviceSupport,
}

/// What a load must know of the live image that it would replace.
#[derive(Clone, Copy)]
pub struct Shown {
    pub has_all_mips: bool,
}

impl LoaderLink {
    pub fn new() -> (Self, Receiver<Report>) {
        let (reports, receiver) = mpsc::channel();
        let snapshot = Snapshot { config: default(), device: DeviceSupport::MINIMAL };
        let shared = Shared {
            snapshot: RwLock::new(Arc::new(snapshot)),
            shown: default(),
            normal_maps: default(),
            uploads: FrameAllowance::new(u64::MAX),
            processor: OnceLock::new(),
            clock: AtomicU64::new(1),
            reports,
        };
        (Self(Arc::new(shared)), receiver)
    }

    pub fn now(&self) -> Moment {
        Moment(self.0.clock.fetch_add(1, Ordering::SeqCst))
    }

    /// Hands the config and the device to every load that starts after the moment returned.
    pub fn publish(&self, config: &DdsConfig, device: &DeviceSupport) -> Moment {
        let snapshot = Arc::new(Snapshot { config: config.clone(), device: device.clone() });
        *self.0.snapshot.write().unwrap_or_else(PoisonError::into_inner) = snapshot;
        self.now()
    }

    pub fn set_shown(&self, path: &AssetPath<'static>, shown: Option<Shown>) {
        let mut all = self.0.shown.write().unwrap_or_else(PoisonError::into_inner);
        match shown {
            Some(shown) => all.insert(path.clone(), shown),
            None => all.remove(path),
        };
    }

    pub fn normal_use(&self, path: &AssetPath<'static>) -> NormalUse {
        self.0
            .normal_maps
            .read()
            .unwrap_or_else(PoisonError::into_inner)
            .get(path)
            .copied()
            .unwrap_or_default()
    }

    /// Adds a use of a file, or with [`NormalUse::None`] forgets all.
    pub fn mark_normal_map(&self, path: &AssetPath<'static>, normal: NormalUse) {
        let mut all = self.0.normal_maps.write().unwrap_or_else(PoisonError::into_inner);
        let before = all.remove(path).unwrap_or_default();
        if normal != NormalUse::None {
            all.insert(path.clone(), normal.max(before));
        }
    }

    pub fn uploads(&self) -> &FrameAllowance {
        &self.0.uploads
    }

    pub fn note_processor(&self, world: &World) {
        if let Some(processor) = world.get_resource::<AssetProcessor>() {
            self.0.processor.get_or_init(|| processor.server().clone());
        }
    }

    /// What a load that starts now goes by.
    pub fn inputs(&self, path: AssetPath<'static>) -> LoadInputs {
        // The moment comes first, so that the snapshot is at least as new.
        let started = self.now();
        let snapshot = self.0.snapshot.read().unwrap_or_else(PoisonError::into_inner).clone();
        LoadInputs { link: self.clone(), snapshot, path, started, is_for_processor: false }
    }

    /// The same for a load by an asset server, which may be the processor's.
    pub fn inputs_for(&self, context: &LoadContext) -> LoadInputs {
        let is_for_processor =
            self.0.processor.get().is_some_and(|server| runs_on(server, context));
        LoadInputs { is_for_processor, ..self.inputs(context.path().clone()) }
    }
}

/// A context does not tell which server it belongs to, but a handle that it makes does.
fn runs_on(server: &AssetServer, context: &LoadContext) -> bool {
    const LABEL: &str = "DdsServerProbe";
    let made = context.begin_labeled_asset().get_label_handle::<Image>(LABEL);
    let known = server.get_handle::<Image>(context.path().clone().with_label(LABEL));
    matches!((made, known), (Handle::Strong(made), Some(Handle::Strong(known))) if Arc::ptr_eq(&made, &known))
}

/// What one load goes by, from its start to its end.
#[derive(Clone)]
pub struct LoadInputs {
    pub path: AssetPath<'static>,
    link: LoaderLink,
    snapshot: Arc<Snapshot>,
    started: Moment,
    /// What a processor makes is shipped, so this machine's GPU and quality must not shape it. It
    /// is no live image either.
    pub is_for_processor: bool,
}

impl LoadInputs {
    pub fn request(&self, overrides: &Overrides) -> Request {
        let configured = || match self.snapshot.config.settings_for(&self.path) {
            settings if self.is_for_processor => {
                DdsSettings { max_size: None, skip_mips: 0, ..settings }
            }
            settings => settings,
        };
        overrides.request(configured, self.link.normal_use(&self.path))
    }

    pub fn device(&self) -> &DeviceSupport {
        const EVERYTHING: &DeviceSupport = &DeviceSupport::MINIMAL.with_features(Features::all());
        if self.is_for_processor { EVERYTHING } else { &self.snapshot.device }
    }

    /// The image that this load would replace.
    pub fn shown(&self) -> Option<Shown> {
        let all = self.link.0.shown.read().unwrap_or_else(PoisonError::into_inner);
        all.get(&self.path).copied().filter(|_| !self.is_for_processor)
    }

    /// Holds a reload back until its upload fits within a frame's `RenderAssetBytesPerFrame`. Left
    /// to Bevy, the old texture would be gone while the new one waited.
    pub async fn wait_to_upload(&self, bytes: usize) {
        if self.shown().is_some() {
            self.link.0.uploads.wait_to_spend(bytes as u64).await;
        }
    }

    pub fn report(&self, info: DdsInfo, overrides: Overrides, plan: Option<Plan>) {
        if !self.is_for_processor {
            let (path, started, finished) = (self.path.clone(), self.started, self.link.now());
            let report = LoadReport { path, info, overrides, plan, started, finished };
            // Nobody listens once the app is gone.
            _ = self.link.0.reports.send(Report::Load(report.into()));
        }
    }

    /// Tells the loads of these files that they are normal maps. Drop the result once they have
    /// handles: the world then takes the marks over, and removes each with its image.
    #[cfg(feature = "gltf")]
    pub fn mark_normal_maps(
        &self,
        mut files: Vec<(AssetPath<'static>, NormalUse)>,
    ) -> impl Drop + use<> {
        struct Marks(LoaderLink, Vec<(AssetPath<'static>, NormalUse)>);
        impl Drop for Marks {
            fn drop(&mut self) {
                for (path, normal) in self.1.drain(..) {
                    _ = self.0.0.reports.send(Report::NormalMap(path, normal));
                }
            }
        }
        files.retain(|_| !self.is_for_processor);
        files.iter().for_each(|(path, normal)| self.link.mark_normal_map(path, *normal));
        Marks(self.link.clone(), files)
    }
}
