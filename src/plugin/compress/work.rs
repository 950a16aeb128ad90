//! From a picture's bytes to a DDS file for this device, and from that to a live image.

use std::{
    path::Path,
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
};

use async_lock::{Semaphore, SemaphoreGuard};
use bevy::{prelude::*, tasks::available_parallelism};
use bytes::Bytes;
use wgpu_types::TextureFormat;

use super::{
    cache::Cache,
    compressed::{Compressed, Encoded},
    savings::Savings,
};
use crate::{
    DdsError, EncodeError, EncodeSettings,
    hash::Digest,
    names::Pattern,
    plugin::{
        load::{
            LoadInputs, Overrides,
            browser_thread::{self, FrameBudget},
            load_from_memory,
        },
        rules::Rules,
    },
    write::{
        self, Decision, Destination, Job, Kept, KnownUse, Planned, background,
        plan::destination::Formats,
    },
};

pub struct Compressor {
    includes: Vec<Pattern>,
    rules: Rules<Option<EncodeSettings>>,
    cache: Option<Cache>,
    /// One for each picture that may be in memory.
    permits: Semaphore,
    working: AtomicUsize,
    pub(super) savings: Savings,
}

/// A job that can go to another thread.
#[derive(Clone)]
pub struct Order {
    /// For the log.
    name: String,
    pub known: KnownUse,
    settings: EncodeSettings,
    destination: Destination,
}

/// The right to have one picture in memory.
pub struct Permit<'a>(
    &'a Compressor,
    #[expect(dead_code, reason = "it is held until dropped")] SemaphoreGuard<'a>,
);

impl Drop for Permit<'_> {
    fn drop(&mut self) {
        self.0.working.fetch_sub(1, Relaxed);
    }
}

impl Order {
    fn job(&self) -> Job<'_> {
        Job { known: &self.known, settings: &self.settings, destination: self.destination }
    }

    /// There is no plan for a picture that stays as it is.
    fn plan_of(&self, decision: Decision) -> Option<Box<Planned<'static>>> {
        let name = &self.name;
        match decision {
            Decision::Keep(reason) => {
                debug!("{name} is left as it is: {reason}");
                None
            }
            Decision::Encode(planned) => {
                debug!("{name}: {}", planned.plan);
                planned.plan.log_warnings(name);
                Some(planned)
            }
        }
    }

    fn on_all_cores(&self, picture: &[u8]) -> Result<Option<Encoded>, EncodeError> {
        let Some(planned) = self.plan_of(write::decide_and_start(picture, self.job())?) else {
            return Ok(None);
        };
        let is_linear = planned.plan.loads_as_linear;
        Ok(Some((planned.into_unpacked()?, is_linear)))
    }

    /// Each step waits for a frame with time left.
    async fn over_frames(&self, picture: &[u8]) -> Result<Option<Compressed>, EncodeError> {
        let mut budget = FrameBudget::wait().await;
        let decision = write::decide_in_steps(picture, self.job(), &mut budget).await?;
        let Some(planned) = self.plan_of(decision) else { return Ok(None) };
        let file = planned.encode_in_steps(&mut budget).await?;
        Compressed::new((file, planned.plan.loads_as_linear)).map(Some)
    }

    fn warn(&self, error: &dyn std::fmt::Display) {
        warn!(
            "{} is not compressed, and loads as it would without DdsCompressPlugin: {error}",
            self.name
        );
    }
}

impl Compressor {
    pub(super) fn new(
        includes: Vec<Pattern>,
        rules: Rules<Option<EncodeSettings>>,
        cache: Option<Cache>,
    ) -> Self {
        // Decoding a picture takes one core. One more keeps them all busy while a file is read.
        let count = if browser_thread::IS_SHARED { 1 } else { available_parallelism().min(8) + 1 };
        Self {
            includes,
            rules,
            cache,
            permits: Semaphore::new(count),
            working: default(),
            savings: default(),
        }
    }

    pub fn includes(&self, path: &Path) -> bool {
        self.includes.iter().any(|pattern| pattern.matches(path))
    }

    /// `model` is the path of a model that uses the picture. There is no order for one that is exempt,
    /// or that is known to stay as it is.
    pub fn order(
        &self,
        inputs: &LoadInputs,
        model: Option<&Path>,
        known: KnownUse,
    ) -> Option<Order> {
        let paths = Vec::from_iter(model.into_iter().chain([inputs.path.path()]));
        let settings = self.rules.apply_to_any(&paths, Some(default()))?;
        let formats =
            if inputs.wants_texels() { Formats::Plain } else { Formats::of(inputs.device()) };
        let destination = match known {
            KnownUse::Material(_) => Destination::ModelOnDevice(formats),
            _ => Destination::Device(formats),
        };
        let order = Order { name: inputs.path.to_string(), known, settings, destination };
        Kept::before_decoding(&[], order.job()).is_none().then_some(order)
    }

    /// Whether `except` names a model.
    pub fn exempts(&self, model: &Path) -> bool {
        self.rules.apply_to_any(&[model], Some(default())).is_none()
    }

    pub async fn permit(&self) -> Permit<'_> {
        let guard = self.permits.acquire().await;
        self.working.fetch_add(1, Relaxed);
        Permit(self, guard)
    }

    pub(super) fn is_idle(&self) -> bool {
        self.working.load(Relaxed) == 0
    }

    /// Gives nothing for a picture that is to load as Bevy would have it.
    pub async fn compress(self: &Arc<Self>, picture: &Bytes, order: &Order) -> Option<Compressed> {
        let result = if browser_thread::IS_SHARED {
            order.over_frames(picture).await
        } else {
            let (this, picture, order) = (self.clone(), picture.clone(), order.clone());
            blocking::unblock(move || this.through_cache(&picture, &order)).await
        };
        result.inspect_err(|error| order.warn(error)).ok().flatten()
    }

    fn through_cache(
        &self,
        picture: &[u8],
        order: &Order,
    ) -> Result<Option<Compressed>, EncodeError> {
        let key = || Digest::of(&[picture, order.job().fingerprint().as_bytes()]);
        let cache = self.cache.as_ref().map(|cache| (cache, key()));
        if let Some(compressed) = cache.and_then(|(cache, key)| cache.get(key)) {
            debug!("{} is from the cache", order.name);
            return Ok(Some(compressed));
        }
        let mut encoded = background::run(|| order.on_all_cores(picture))?;
        if let Some(((cache, key), (file, is_linear))) = cache.zip(encoded.as_mut()) {
            cache.put(key, file, *is_linear);
        }
        encoded.map(Compressed::new).transpose()
    }

    /// `given` is what the picture's own load was given. There is no image if it is to load as Bevy would have it.
    pub async fn load(
        &self,
        compressed: Compressed,
        order: &Order,
        inputs: &LoadInputs,
        given: Overrides,
    ) -> Result<Option<Image>, DdsError> {
        let Compressed { header, data, is_linear } = compressed;
        let texels = header.claim.size().as_u64vec3().element_product();
        let overrides =
            Overrides::Compressed { given: given.into(), known: order.known.clone(), is_linear };
        let image = match load_from_memory(header, data, inputs, overrides).await {
            Ok(image) => image,
            Err(error @ DdsError::NeedsRestart { .. }) => return Err(error),
            Err(error) => {
                order.warn(&error);
                return Ok(None);
            }
        };
        use TextureFormat::{Bc6hRgbUfloat, Rgb9e5Ufloat, Rgba16Float, Rgba32Float};
        let is_hdr = matches!(
            image.texture_descriptor.format,
            Bc6hRgbUfloat | Rgb9e5Ufloat | Rgba16Float | Rgba32Float
        );
        let bytes = image.data.as_ref().map_or(0, Vec::len) as u64;
        self.savings.add(texels * if is_hdr { 16 } else { 4 }, bytes);
        Ok(Some(image))
    }
}
