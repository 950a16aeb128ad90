//! From a picture's bytes to a DDS file for this device, which is then loaded as any other is.

pub mod cache;
mod recipe;
pub mod savings;

use std::{borrow::Cow, path::Path, sync::Arc};

use bevy::{asset::AssetPath, image::ImageLoader, prelude::*, tasks::Task};
use bytes::Bytes;
use wgpu_types::TextureFormat;

use super::{
    rules::Rules,
    work::{self, Permit},
};
use crate::{
    Content, EncodeError, EncodeSettings,
    hash::{Digest, fingerprint},
    names::{PICTURES, Pattern, has_extension, names_of},
    read::header::Header,
    write::{
        Decision, Job, Kept, Planned, decide,
        facts::{Facts, Kind, Picture, StoredAlpha},
        picture::memory_to_convert,
        source::Source,
        usage::{self, material::MaterialUse},
    },
};
use cache::Cache;
pub use recipe::Recipe;
use recipe::is_same_for_all_alpha_modes;
use savings::Savings;

/// The extensions of the pictures that can be taken, which has WebP's if the game's Bevy reads that.
pub fn picture_extensions() -> impl Iterator<Item = &'static str> {
    let webp = ImageLoader::SUPPORTED_FILE_EXTENSIONS.iter().filter(|&&it| it == "webp");
    PICTURES.iter().chain(webp).copied()
}

pub fn is_picture(path: &Path) -> bool {
    picture_extensions().any(|extension| has_extension(path, &[extension]))
}

/// Why a picture loads as it would without the plugin, as a clause.
pub type LeftAlone = String;

/// What `DdsCompressPlugin` was told.
pub struct Compressor {
    pub includes: Vec<Pattern>,
    /// An exempt file has no settings.
    pub rules: Rules<Option<EncodeSettings>>,
    pub cache: Option<Cache>,
    pub savings: Savings,
}

#[derive(Resource, Deref)]
pub struct SharedCompressor(pub Arc<Compressor>);

impl Compressor {
    /// Whether a model's material uses the image, or `include` names it.
    pub fn takes(&self, path: &AssetPath, material: &Option<MaterialUse>) -> bool {
        let is_named = |name: &Cow<Path>| self.includes.iter().any(|it| it.matches(name));
        material.is_some() || names_of(path).iter().any(is_named)
    }

    /// The settings for an image or a model, and the model that uses it. `except` leaves none.
    pub fn settings_for(
        &self,
        path: &AssetPath,
        model: Option<&Path>,
    ) -> Result<EncodeSettings, LeftAlone> {
        let names = [names_of(path), Vec::from_iter(model.map(Cow::from))].concat();
        self.rules.apply_to_any(&names, Some(default())).ok_or("`except` names it".into())
    }

    /// There is no order for a picture that is exempt, or that is known to stay as it is.
    pub fn order(
        self: &Arc<Self>,
        picture: &AssetPath,
        model: Option<&Path>,
        recipe: Recipe,
    ) -> Result<Order, LeftAlone> {
        let settings = self.settings_for(picture, model)?;
        let order = Order { compressor: self.clone(), name: picture.to_string(), recipe, settings };
        let kept = Kept::before_decoding(&[], order.job(&order.recipe));
        kept.map_or(Ok(order), |reason| Err(reason.to_string()))
    }
}

/// What a job starts from.
pub enum Input {
    /// A PNG or the like.
    File(Bytes),
    /// The one level of a DDS file, which stays as it is.
    TopLevel { image: Arc<Image>, is_premultiplied: bool },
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
#[derive(Clone)]
pub struct Compressed {
    pub header: Header,
    pub data: Vec<u8>,
    pub is_linear: bool,
    /// Its name in the cache, if it is there.
    pub cache_key: Option<Digest>,
}

impl Order {
    fn job<'a>(&'a self, recipe: &'a Recipe) -> Job<'a> {
        Job { known: &recipe.known, settings: &self.settings, destination: recipe.destination() }
    }

    /// The order for the mips below a top level in `format`, unless a rule wants none.
    pub fn for_mips(self, format: TextureFormat) -> Option<Self> {
        let EncodeSettings { quality, content, mips, mut alpha_cutoff, limits, .. } = self.settings;
        // The one bit of alpha that BC1 has must reach its mips, even while no material is known.
        if format.remove_srgb_suffix() == TextureFormat::Bc1RgbaUnorm
            && self.recipe.known.file().is_some_and(|file| file.alpha.cutoff.is_none())
        {
            alpha_cutoff.get_or_insert(0.5);
        }
        let exact_format = (!format.is_compressed()).then(|| format.remove_srgb_suffix());
        let settings =
            EncodeSettings { quality, content, alpha_cutoff, limits, exact_format, ..default() };
        mips.then(|| Self { settings, recipe: self.recipe.for_mips(), ..self })
    }

    /// Starts the job. `permit` is the one under which the picture was read, if it is a file of its own.
    pub fn start(
        &self,
        input: Input,
        permit: Option<Permit>,
    ) -> Task<Result<Compressed, LeftAlone>> {
        let order = self.clone();
        work::spawn(async move {
            let _busy = order.compressor.savings.busy.clone();
            let _permit =
                if let Some(permit) = permit { permit } else { work::wait_to_read().await };
            match order.compress(&input).await {
                Ok(result) => result.map_err(|reason| reason.to_string()),
                Err(error) => Err(order.warn(&error)),
            }
        })
    }

    /// The top level keeps its numbers, so its mips must be made in the colour space that it loads in.
    fn plan_mips<'a>(
        &self,
        image: &'a Image,
        is_premultiplied: bool,
    ) -> Result<Planned<'a>, EncodeError> {
        let alpha = if is_premultiplied { StoredAlpha::Premultiplied } else { default() };
        let facts = Facts { kind: Kind::PictureFile, alpha, ..default() };
        let (picture, job) =
            (Picture { image: Cow::Borrowed(image), facts }, self.job(&self.recipe));
        let (source, mut settings) = (Source::new(&picture)?, self.settings.clone());
        let is_color = usage::content(&source, job)?.0 == Content::Color;
        if is_color != source.format.is_srgb() && !source.is_hdr() {
            settings.content = if is_color { Content::Data } else { Content::Color };
        }
        Planned::new(picture, Job { settings: &settings, ..job })
    }

    async fn compress(&self, input: &Input) -> Result<Result<Compressed, Kept>, EncodeError> {
        let name = &self.name;
        let cache = self.compressor.cache.as_ref().map(|cache| (cache, self.cache_keys(input)));
        let cached = cache.and_then(|(cache, [general, own])| {
            let suits =
                |it: &Compressed| general == own || is_same_for_all_alpha_modes(&it.header.claim);
            cache.get(general).filter(suits).or_else(|| cache.get(own))
        });
        if let Some(cached) = cached {
            debug!("{name} is from the cache");
            return Ok(Ok(cached));
        }
        let _memory = work::reserve_memory(match input {
            Input::File(picture) => memory_to_convert(picture),
            Input::TopLevel { image, .. } => 2 * image.data.as_ref().map_or(0, Vec::len) as u64,
        })
        .await;
        let planned = match input {
            Input::File(picture) => match work::run(decide(picture, self.job(&self.recipe))).await?
            {
                Decision::Encode(planned) => *planned,
                Decision::Keep(reason) => {
                    debug!("{name} is left as it is: {reason}");
                    return Ok(Err(reason));
                }
            },
            Input::TopLevel { image, is_premultiplied } => {
                self.plan_mips(image, *is_premultiplied)?
            }
        };
        debug!("{name}: {}", planned.plan);
        planned.plan.log_warnings(name);
        let (mut file, is_linear) =
            (work::run(planned.encode()?).await?, planned.plan.loads_as_linear);
        let header = Header::read(&file)?;
        let cache_key = cache.and_then(|(cache, [general, own])| {
            let key = if is_same_for_all_alpha_modes(&header.claim) { general } else { own };
            cache.put(key, &mut file, is_linear).then_some(key)
        });
        file.drain(..header.len);
        Ok(Ok(Compressed { header, data: file, is_linear, cache_key }))
    }

    /// The names of the result in the cache. A result that is the same under every alpha mode has the
    /// first, so that it is found whether or not the game has shown the picture yet.
    fn cache_keys(&self, input: &Input) -> [Digest; 2] {
        let content = match input {
            Input::File(picture) => Digest::of(&[picture]),
            Input::TopLevel { image, is_premultiplied } => {
                let descriptor = &image.texture_descriptor;
                let shape = fingerprint(&(descriptor.format, descriptor.size, is_premultiplied));
                Digest::of(&[image.data.as_deref().unwrap_or_default(), shape.as_bytes()])
            }
        };
        let content = content.bytes();
        [&self.recipe.without_alpha_modes(), &self.recipe]
            .map(|recipe| Digest::of(&[&content, self.job(recipe).fingerprint().as_bytes()]))
    }

    pub fn warn(&self, error: &dyn std::fmt::Display) -> LeftAlone {
        let name = &self.name;
        warn!("{name} is not compressed, and loads as it would without DdsCompressPlugin: {error}");
        error.to_string()
    }
}
