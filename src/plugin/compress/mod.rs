//! From a picture's bytes to a DDS file for this device, which is then loaded as any other is.

pub mod cache;
mod recipe;
pub mod savings;

use std::{path::Path, sync::Arc};

use bevy::{asset::AssetPath, prelude::*, tasks::Task};
use bytes::Bytes;

use super::{
    rules::Rules,
    work::{self, Permit},
};
use crate::{
    EncodeError, EncodeSettings,
    hash::Digest,
    names::Pattern,
    read::header::Header,
    write::{Decision, Job, Kept, decide, picture::memory_to_convert},
};
use cache::Cache;
pub use recipe::Recipe;
use recipe::is_same_for_all_alpha_modes;
use savings::Savings;

/// What `DdsCompressPlugin` was told.
pub struct Compressor {
    pub includes: Vec<Pattern>,
    /// An exempt file has no settings.
    pub rules: Rules<Option<EncodeSettings>>,
    pub cache: Option<Cache>,
    pub savings: Savings,
}

impl Compressor {
    pub fn includes(&self, path: &Path) -> bool {
        self.includes.iter().any(|pattern| pattern.matches(path))
    }

    /// Whether `except` names a model.
    pub fn exempts(&self, model: &Path) -> bool {
        self.rules.apply_to_any(&[model], Some(default())).is_none()
    }

    /// There is no order for a picture that is exempt, or that is known to stay as it is.
    pub fn order(
        self: &Arc<Self>,
        picture: &AssetPath,
        model: Option<&Path>,
        recipe: Recipe,
    ) -> Option<Order> {
        let paths = Vec::from_iter(model.into_iter().chain([picture.path()]));
        let settings = self.rules.apply_to_any(&paths, Some(default()))?;
        let order = Order { compressor: self.clone(), name: picture.to_string(), recipe, settings };
        Kept::before_decoding(&[], order.job(&order.recipe)).is_none().then_some(order)
    }
}

/// How one picture is to be compressed.
#[derive(Clone)]
pub struct Order {
    pub compressor: Arc<Compressor>,
    /// For the log.
    name: String,
    pub recipe: Recipe,
    settings: EncodeSettings,
}

/// A DDS file with its data in a buffer of its own, which becomes the image's.
pub struct Compressed {
    pub header: Header,
    pub data: Vec<u8>,
    pub is_linear: bool,
}

impl Order {
    fn job<'a>(&'a self, recipe: &'a Recipe) -> Job<'a> {
        Job { known: &recipe.known, settings: &self.settings, destination: recipe.destination() }
    }

    /// Starts the job, which gives nothing for a picture that is to load as Bevy would have it. `permit`
    /// is the one under which the picture was read, if it is a file of its own.
    pub fn start(&self, picture: Bytes, permit: Option<Permit>) -> Task<Option<Compressed>> {
        let order = self.clone();
        work::spawn(async move {
            let _busy = order.compressor.savings.busy.clone();
            let _permit =
                if let Some(permit) = permit { permit } else { work::wait_to_read().await };
            order.compress(&picture).await.inspect_err(|error| order.warn(error)).ok().flatten()
        })
    }

    async fn compress(&self, picture: &[u8]) -> Result<Option<Compressed>, EncodeError> {
        let name = &self.name;
        let cache = self.compressor.cache.as_ref().map(|cache| (cache, self.cache_keys(picture)));
        let cached = cache.and_then(|(cache, [general, own])| {
            let suits =
                |it: &Compressed| general == own || is_same_for_all_alpha_modes(&it.header.claim);
            cache.get(general).filter(suits).or_else(|| cache.get(own))
        });
        if cached.is_some() {
            debug!("{name} is from the cache");
            return Ok(cached);
        }
        let _memory = work::reserve_memory(memory_to_convert(picture)).await;
        let planned = match work::run(decide(picture, self.job(&self.recipe))).await? {
            Decision::Encode(planned) => planned,
            Decision::Keep(reason) => {
                debug!("{name} is left as it is: {reason}");
                return Ok(None);
            }
        };
        debug!("{name}: {}", planned.plan);
        planned.plan.log_warnings(name);
        let (mut file, is_linear) =
            (work::run(planned.encode()?).await?, planned.plan.loads_as_linear);
        let header = Header::read(&file)?;
        if let Some((cache, [general, own])) = cache {
            let is_general = is_same_for_all_alpha_modes(&header.claim);
            cache.put(if is_general { general } else { own }, &mut file, is_linear);
        }
        file.drain(..header.len);
        Ok(Some(Compressed { header, data: file, is_linear }))
    }

    /// The names of the result in the cache. A result that is the same under every alpha mode has the
    /// first, so that it is found whether or not the game has shown the picture yet.
    fn cache_keys(&self, picture: &[u8]) -> [Digest; 2] {
        let content = Digest::of(&[picture]).bytes();
        [&self.recipe.without_alpha_modes(), &self.recipe]
            .map(|recipe| Digest::of(&[&content, self.job(recipe).fingerprint().as_bytes()]))
    }

    pub fn warn(&self, error: &dyn std::fmt::Display) {
        let name = &self.name;
        warn!("{name} is not compressed, and loads as it would without DdsCompressPlugin: {error}");
    }
}
