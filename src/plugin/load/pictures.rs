//! Loading a PNG or the like that `DdsCompressPlugin` takes, by way of a DDS file in memory.

use bevy::{
    asset::{
        RenderAssetUsages,
        io::{Reader, SliceReader},
    },
    image::ImageLoaderSettings,
    prelude::*,
    tasks::Task,
};
use bytes::Bytes;

use super::{LoadInputs, Opened, Overrides, load_opened, whole::read_all};
use crate::{
    DdsError,
    names::{PICTURES, has_extension},
    plugin::{
        compress::{Compressed, Order, Recipe},
        work::{self, Turn},
    },
    read::unpack::starts_as_dds,
    write::{KnownUse, LooseFile, usage::material::Sampling},
};

/// `known` and `given` are what the picture's own load says. There is no order for a picture that is
/// exempt, or that is known to stay as it is.
pub fn order(inputs: &LoadInputs, known: KnownUse, given: &Overrides) -> Option<Order> {
    let usage = inputs.file_use();
    let recipe = Recipe::new(usage.over(known), &inputs.request(given), inputs.device());
    let model = usage.material.as_ref().map(|(_, model)| model.as_path());
    inputs.compressor()?.order(&inputs.path, model, recipe)
}

/// `given` is what the picture's own load was given. There is no image if it is to load as Bevy would have it.
pub async fn load(
    work: Task<Option<Compressed>>,
    order: &Order,
    inputs: &LoadInputs,
    given: Overrides,
) -> Result<Option<Image>, DdsError> {
    let Some(Compressed { header, data, is_linear }) = work.await else { return Ok(None) };
    let texels = header.claim.size().as_u64vec3().element_product();
    let overrides =
        Overrides::Compressed { given: given.into(), recipe: order.recipe.clone(), is_linear };
    let file = Opened::Plain(data, &mut SliceReader::new(&[]));
    match load_opened(header, file, Turn::wait().await, inputs, overrides).await {
        Ok(image) => {
            order.compressor.savings.add(texels, &image);
            Ok(Some(image))
        }
        Err(error @ DdsError::NeedsRestart { .. }) => Err(error),
        Err(error) => {
            order.warn(&error);
            Ok(None)
        }
    }
}

pub enum Attempt {
    Loaded(Box<Image>),
    /// The file was read, and is to load as it would without this plugin.
    Read(Bytes),
    NotTaken,
}

pub async fn attempt(
    inputs: &LoadInputs,
    reader: &mut dyn Reader,
    settings: &ImageLoaderSettings,
) -> Result<Attempt, DdsError> {
    let path = inputs.path.path();
    let is_taken = inputs.compressor().is_some_and(|compressor| {
        has_extension(path, PICTURES)
            && (inputs.file_use().material.is_some() || compressor.includes(path))
    });
    let given = Overrides::Bevy(settings.clone());
    let known = is_taken.then(|| known_use(inputs, settings)).flatten();
    let Some(known) = known.filter(|it| order(inputs, it.clone(), &given).is_some()) else {
        return Ok(Attempt::NotTaken);
    };
    let handle = inputs.game_server().and_then(|it| Some((it.get_path_id(&inputs.path)?, it)));
    let permit = work::wait_to_read().await;
    // In a browser, Bevy goes on with a load whose handle was dropped. Another loader may still want it.
    if handle.is_some_and(|(id, server)| !server.is_managed(id)) {
        return Ok(Attempt::NotTaken);
    }
    let bytes = Bytes::from(read_all(reader).await?);
    // The asset processor's pictures are DDS already. The game may have shown this one by now.
    if !starts_as_dds(&bytes)
        && let Some(order) = order(inputs, known, &given)
        && let work = order.start(bytes.clone(), Some(permit))
        && let Some(image) = load(work, &order, inputs, given).await?
    {
        return Ok(Attempt::Loaded(image.into()));
    }
    Ok(Attempt::Read(bytes))
}

/// What a picture's load says of it, unless that asks for the picture as Bevy loads it.
fn known_use(inputs: &LoadInputs, settings: &ImageLoaderSettings) -> Option<KnownUse> {
    if settings.texture_format.is_some() || settings.asset_usage == RenderAssetUsages::MAIN_WORLD {
        return None;
    }
    let request = inputs.request(&Overrides::Bevy(settings.clone()));
    // The config may change, so its sampler is followed by the live image instead.
    let sampling = match request.real_sampler() {
        Some(sampler) if request.settings.sampler == settings.sampler => Sampling::of(sampler),
        _ => Sampling::Mipmaps,
    };
    // A model's use takes the place of what is said here, but this sampler is the one that is used.
    if sampling == Sampling::Exact && inputs.file_use().material.is_some() {
        return None;
    }
    let (path, loads_as_linear) = (inputs.path.path().to_string_lossy().into(), !settings.is_srgb);
    Some(KnownUse::File(LooseFile { path, sampling, loads_as_linear, ..default() }))
}
