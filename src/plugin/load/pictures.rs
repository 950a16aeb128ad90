//! Loading a PNG or the like that `DdsCompressPlugin` takes, by way of a DDS file in memory.

use bevy::{
    asset::{RenderAssetUsages, io::Reader},
    image::{CompressedImageFormats, ImageFormat, ImageLoaderSettings, ImageSampler, ImageType},
    prelude::*,
};
use bytes::Bytes;

use super::{LoadInputs, Overrides, Source, make_image, record::Encoded, whole::read_all};
use crate::{
    DdsError,
    plugin::{
        compress::{Compressed, Input, LeftAlone, Order, Recipe, is_picture},
        work::{self, Turn},
    },
    read::unpack::starts_as_dds,
    write::{Kept, KnownUse, LooseFile, usage::material::Sampling},
};

/// `file` and `given` are what the picture's own load says.
pub fn order(inputs: &LoadInputs, file: LooseFile, given: &Overrides) -> Result<Order, LeftAlone> {
    let usage = inputs.usage(given);
    let recipe =
        Recipe::new(usage.over(KnownUse::File(file)), &inputs.request(given), inputs.device());
    let compressor = inputs.compressor().ok_or("DdsCompressPlugin is not in use")?;
    compressor.order(&inputs.path, usage.model.as_deref(), recipe)
}

/// Loads the result of a picture's job. There is no image if the picture is to load as Bevy would have it.
pub async fn load(
    result: Result<Compressed, LeftAlone>,
    order: &Order,
    inputs: &LoadInputs,
    given: &Overrides,
) -> Result<Option<Image>, DdsError> {
    let reason = match result {
        Ok(Compressed { header, data, is_linear, cache_key }) => {
            let (info, recipe, given) = (header.claim, order.recipe.clone(), given.clone());
            let overrides = Overrides::Encoded(
                Encoded { given, recipe, is_linear, cache_key, top: None }.into(),
            );
            let (source, turn) = (Source::Buffered(data), Turn::wait().await);
            match make_image(info.clone(), source, None, turn, inputs, overrides).await {
                Ok(image) => {
                    order.compressor.savings.add_picture(&info, &image);
                    return Ok(Some(image));
                }
                Err(error @ DdsError::NeedsRestart { .. }) => return Err(error),
                Err(error) => order.warn(&error),
            }
        }
        Err(reason) => reason,
    };
    inputs.note_left_alone(reason);
    Ok(None)
}

/// The data of the file that an image was encoded as, unless the cache has lost that.
pub async fn from_cache(inputs: &LoadInputs, overrides: &Overrides) -> Option<Vec<u8>> {
    let Overrides::Encoded(encoded) = overrides else { return None };
    let (compressor, key) = (inputs.compressor()?.clone(), encoded.cache_key?);
    work::spawn(async move { Some(compressor.cache.as_ref()?.get(key)?.data) }).await
}

/// Compresses a picture that is inside a model, or else loads it as Bevy would have.
pub async fn load_embedded(
    bytes: Bytes,
    order: Result<Order, LeftAlone>,
    inputs: &LoadInputs,
    given: &Overrides,
) -> Result<Image> {
    let image = match order {
        Ok(order) => {
            load(order.start(Input::File(bytes.clone()), None).await, &order, inputs, given).await?
        }
        Err(_) => None,
    };
    image.map_or_else(|| as_bevy_loads_it(&bytes, given), Ok)
}

pub fn as_bevy_loads_it(bytes: &[u8], given: &Overrides) -> Result<Image> {
    let format = ImageFormat::from_image_crate_format(image::guess_format(bytes)?);
    let kind = ImageType::Format(format.ok_or("Bevy is built without its format")?);
    let ImageLoaderSettings { is_srgb, sampler, asset_usage, .. } =
        given.bevy_settings().cloned().unwrap_or_default();
    let formats = CompressedImageFormats::NONE;
    Ok(Image::from_buffer(bytes, kind, formats, is_srgb, sampler, asset_usage)?)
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
    let given = Overrides::Bevy(settings.clone());
    let Some(compressor) = inputs.compressor().filter(|_| is_picture(inputs.path.path())) else {
        return Ok(Attempt::NotTaken);
    };
    if !compressor.takes(&inputs.path, &inputs.usage(&given).material) {
        compressor.savings.add_not_included();
        return Ok(Attempt::NotTaken);
    }
    let new_order = || {
        let order = if settings.texture_format.is_some() {
            Err("its load has a `texture_format`".into())
        } else if settings.asset_usage == RenderAssetUsages::MAIN_WORLD {
            Err("it is loaded for `MAIN_WORLD` alone".into())
        } else {
            loose_file(inputs, &given, !settings.is_srgb).and_then(|it| order(inputs, it, &given))
        };
        order.map_err(|reason| inputs.note_left_alone(reason)).ok()
    };
    if new_order().is_none() {
        return Ok(Attempt::NotTaken);
    }
    let handle = inputs.game_server().and_then(|it| Some((it.get_path_id(&inputs.path)?, it)));
    let permit = work::wait_to_read().await;
    // In a browser, Bevy goes on with a load whose handle was dropped. Another loader may still want it.
    if handle.is_some_and(|(id, server)| !server.is_managed(id)) {
        return Ok(Attempt::NotTaken);
    }
    let bytes = Bytes::from(read_all(reader).await?);
    // The asset processor's pictures are DDS already. The game may have shown this one by now.
    if !starts_as_dds(&bytes)
        && let Some(order) = new_order()
        && let result = order.start(Input::File(bytes.clone()), Some(permit)).await
        && let Some(image) = load(result, &order, inputs, &given).await?
    {
        return Ok(Attempt::Loaded(image.into()));
    }
    Ok(Attempt::Read(bytes))
}

/// What a file's own load says of it.
pub fn loose_file(
    inputs: &LoadInputs,
    given: &Overrides,
    loads_as_linear: bool,
) -> Result<LooseFile, LeftAlone> {
    let request = inputs.request(given);
    let of_load = given.bevy_settings().map_or(&ImageSampler::Default, |it| &it.sampler);
    // The config may change, so its sampler is followed by the live image instead.
    let sampling = match request.real_sampler() {
        Some(sampler) if request.settings.sampler == *of_load => Sampling::of(sampler),
        _ => Sampling::Mipmaps,
    };
    // A model's use takes the place of what is said here, but this sampler is the one that is used.
    if sampling == Sampling::Exact && inputs.usage(given).material.is_some() {
        return Err(Kept::NearestFiltering.to_string());
    }
    let path = inputs.path.label().map_or(inputs.path.path().to_string_lossy(), Into::into).into();
    Ok(LooseFile { path, sampling, loads_as_linear, ..default() })
}
