//! What a load must know of the live image that it would replace.

use std::sync::{
    Arc, PoisonError, RwLock,
    atomic::{AtomicBool, Ordering::Relaxed},
};

use bevy::{
    asset::{AssetPath, RenderAssetUsages},
    platform::collections::HashMap,
    prelude::*,
};

use super::{LoadRecord, Wanted};
use crate::{
    DdsError,
    plugin::{binding::Binding, reshape::Reshape, work::frame_budget::FrameBudget},
    read::plan::Plan,
};

#[derive(Clone)]
pub struct ImageInUse {
    pub id: AssetId<Image>,
    pub record: Arc<LoadRecord>,
    /// The plan that made the image.
    pub plan: Arc<Plan>,
    pub reshape: Option<Reshape>,
}

impl ImageInUse {
    /// Refuses an image that could not be bound where this one is.
    pub fn check_successor(&self, new: &Image, wanted: Wanted) -> Result<(), DdsError> {
        let features = wanted.device.features;
        let reshape = self.reshape.filter(|reshape| reshape.fits(new));
        let old_binding = Binding::of(self.plan.image(), self.reshape, features);
        let new_binding = Binding::of(new, reshape, features);
        let Some(change) = new_binding.change_from(&old_binding) else { return Ok(()) };
        // If the file as it was would now come out so too, the game's own config has asked for it.
        let is_asked_for = reshape == self.reshape
            && self.record.plan(wanted).is_ok_and(|unedited| {
                Binding::of(unedited.image(), reshape, features) == new_binding
            });
        if is_asked_for { Ok(()) } else { Err(DdsError::NeedsRestart { change }) }
    }
}

#[derive(Resource, Clone, Default, Deref)]
pub struct ImagesInUse(Arc<Registry>);

#[derive(Default)]
pub struct Registry {
    /// Bytes of images that replace those in use.
    pub uploads: FrameBudget,
    by_path: RwLock<HashMap<AssetPath<'static>, ImageInUse>>,
    has_renderer: AtomicBool,
}

impl Registry {
    pub fn note_renderer(&self) {
        self.has_renderer.store(true, Relaxed);
    }

    /// Whether bind groups may have been made for it.
    pub fn may_be_bound(&self, image: &ImageInUse) -> bool {
        self.has_renderer.load(Relaxed)
            && image.plan.image().asset_usage.contains(RenderAssetUsages::RENDER_WORLD)
    }

    pub fn get(&self, path: &AssetPath<'static>) -> Option<ImageInUse> {
        self.by_path.read().unwrap_or_else(PoisonError::into_inner).get(path).cloned()
    }

    pub fn set(&self, image: ImageInUse) {
        let mut all = self.by_path.write().unwrap_or_else(PoisonError::into_inner);
        all.insert(image.record.path.clone(), image);
    }

    pub fn forget(&self, path: &AssetPath<'static>, id: AssetId<Image>) {
        let mut all = self.by_path.write().unwrap_or_else(PoisonError::into_inner);
        if all.get(path).is_some_and(|image| image.id == id) {
            all.remove(path);
        }
    }
}
