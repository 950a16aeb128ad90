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
    recipe::{Recipe, is_same_for_all_alpha_modes},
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
    read::header::Header,
    write::{self, Decision, Job, Kept, KnownUse, Planned, background},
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
    recipe: Recipe,
    settings: EncodeSettings,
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
        Job {
            known: &self.recipe.known,
            settings: &self.settings,
            destination: self.recipe.destination(),
        }
    }

    /// The name of its result in the cache. A result that is the same under every alpha mode has the
    /// first, so that it is found whether or not the game has shown the picture yet.
    fn cache_keys(&self, picture: &[u8]) -> [Digest; 2] {
        let content = Digest::of(&[picture]).bytes();
        let general = Self { recipe: self.recipe.without_alpha_modes(), ..self.clone() };
        [&general, self].map(|order| Digest::of(&[&content, order.job().fingerprint().as_bytes()]))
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

    /// `known` and `given` are what the picture's own load says. There is no order for a picture that is
    /// exempt, or that is known to stay as it is.
    pub fn order(&self, inputs: &LoadInputs, known: KnownUse, given: &Overrides) -> Option<Order> {
        let usage = inputs.file_use();
        let model = usage.material.as_ref().map(|(_, model)| model.as_path());
        let paths = Vec::from_iter(model.into_iter().chain([inputs.path.path()]));
        let settings = self.rules.apply_to_any(&paths, Some(default()))?;
        let recipe = Recipe::new(known, &inputs.request(given), &usage, inputs.device());
        let order = Order { name: inputs.path.to_string(), recipe, settings };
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
        let cache = self.cache.as_ref().map(|cache| (cache, order.cache_keys(picture)));
        let cached = cache.and_then(|(cache, [general, own])| {
            let suits =
                |it: &Compressed| general == own || is_same_for_all_alpha_modes(&it.header.claim);
            cache.get(general).filter(suits).or_else(|| cache.get(own))
        });
        if let Some(compressed) = cached {
            debug!("{} is from the cache", order.name);
            return Ok(Some(compressed));
        }
        let mut encoded = background::run(|| order.on_all_cores(picture))?;
        if let Some(((cache, [general, own]), (file, is_linear))) = cache.zip(encoded.as_mut()) {
            let is_general = is_same_for_all_alpha_modes(&Header::read(file)?.claim);
            cache.put(if is_general { general } else { own }, file, *is_linear);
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
            Overrides::Compressed { given: given.into(), recipe: order.recipe.clone(), is_linear };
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
