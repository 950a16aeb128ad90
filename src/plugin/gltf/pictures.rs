//! The PNGs and JPEGs of a model that `DdsCompressPlugin` takes.

use std::{
    collections::{BTreeSet, HashMap},
    sync::Arc,
};

use bevy::{
    image::{CompressedImageFormats, ImageLoaderSettings, ImageSampler, ImageType},
    prelude::*,
    tasks::{IoTaskPool, Task, poll_once},
};
use bytes::Bytes;

use super::{
    embedded::Images,
    files::{Error, Files, resolve},
    rewrite::{Embedded, MarkedFile},
};
use crate::{
    model::{
        document::{Document, media_type, says_png_or_jpeg},
        uri::external_uri,
        uses::DefaultSampler,
    },
    names::{PICTURES, has_extension},
    plugin::{
        compress::{Compressed, Compressor, Order},
        load::{FileUse, LoadInputs, Overrides},
    },
    write::KnownUse,
};

/// An embedded picture for one use.
struct Picture {
    image: usize,
    order: Order,
    bytes: Bytes,
    work: Option<Task<Option<Compressed>>>,
    result: Option<Compressed>,
}

#[derive(Default)]
pub struct Pictures {
    compressor: Option<Arc<Compressor>>,
    all: Vec<Picture>,
    /// The place in `all` of each texture's picture.
    pub of_texture: HashMap<usize, usize>,
    /// Those that are files of their own, and are compressed by their own loads.
    pub files: Vec<MarkedFile>,
}

impl Pictures {
    pub fn find(document: &Document, inputs: &LoadInputs, sampler: DefaultSampler) -> Self {
        let model = inputs.path.path();
        let Some(compressor) = inputs.compressor().filter(|it| !it.exempts(model)) else {
            return default();
        };
        let mut this = Self { compressor: Some(compressor.clone()), ..default() };
        // Bevy has yet to choose each texture's sampler, and one that is nearest keeps its picture out.
        let given =
            Overrides::Bevy(ImageLoaderSettings { sampler: ImageSampler::linear(), ..default() });
        for mut group in document.groups(sampler) {
            // Bevy reads no other source.
            group.textures.retain(|&it| document.json["textures"][it]["source"] == group.image);
            let (Some(material), object) = (group.usage, &document.json["images"][group.image])
            else {
                continue;
            };
            if let Some(uri) = external_uri(object) {
                let path =
                    resolve(&inputs.path, uri).ok().filter(|it| has_extension(it.path(), PICTURES));
                if let Some(path) = path {
                    let (material, comes_late) =
                        (Some((material, model.into())), inputs.is_loose(&path));
                    this.files.push((path, FileUse { material, comes_late, ..default() }));
                }
            } else if says_png_or_jpeg(object)
                && let Some(order) = compressor.order(inputs, KnownUse::Material(material), &given)
            {
                this.of_texture.extend(group.textures.iter().map(|&it| (it, this.all.len())));
                this.all.push(Picture {
                    image: group.image,
                    order,
                    bytes: default(),
                    work: None,
                    result: None,
                });
            }
        }
        this
    }

    /// Starts on them all, so that they are encoded while Bevy builds the meshes.
    pub async fn start(
        &mut self,
        model: &Bytes,
        embedded: &[Embedded],
        images: &mut Images<'_>,
        files: &mut Files<'_, '_>,
    ) -> Result<(), Error> {
        let Some(compressor) = &self.compressor else { return Ok(()) };
        let used = BTreeSet::from_iter(embedded.iter().filter_map(|it| it.picture));
        for number in used {
            let picture = &mut self.all[number];
            picture.bytes = part_or_copy(model, images.bytes(picture.image, files).await?);
            let (compressor, bytes, order) =
                (compressor.clone(), picture.bytes.clone(), picture.order.clone());
            let mut work = Box::pin(async move {
                let _permit = compressor.permit().await;
                compressor.compress(&bytes, &order).await
            });
            // With few cores the pool has only this thread, so a task would not start before the meshes are built.
            match poll_once(&mut work).await {
                Some(result) => picture.result = result,
                None => picture.work = Some(IoTaskPool::get().spawn(work)),
            }
        }
        Ok(())
    }

    /// The compressed image, or else the one that Bevy would have made. At its last use, the picture
    /// hands its bytes over.
    pub async fn load(
        &mut self,
        number: usize,
        document: &Document<'_>,
        inputs: &LoadInputs,
        given: Overrides,
        is_last_use: bool,
    ) -> Result<Image, Error> {
        let picture = &mut self.all[number];
        if let Some(work) = picture.work.take() {
            picture.result = work.await;
        }
        let (result, bytes) = match is_last_use {
            true => (picture.result.take(), std::mem::take(&mut picture.bytes)),
            false => (picture.result.clone(), picture.bytes.clone()),
        };
        if let Some((compressor, compressed)) = self.compressor.as_ref().zip(result)
            && let Some(image) =
                compressor.load(compressed, &picture.order, inputs, given.clone()).await?
        {
            return Ok(image);
        }
        as_bevy_loads_it(&bytes, document, given)
    }
}

fn as_bevy_loads_it(bytes: &[u8], document: &Document, given: Overrides) -> Result<Image, Error> {
    let Overrides::Embedded { image, chosen, .. } = given else {
        return Err("it is not embedded".into());
    };
    let kind = ImageType::MimeType(media_type(&document.json["images"][image]));
    let ImageLoaderSettings { is_srgb, sampler, asset_usage, .. } = chosen;
    Ok(Image::from_buffer(
        bytes,
        kind,
        CompressedImageFormats::NONE,
        is_srgb,
        sampler,
        asset_usage,
    )?)
}

fn part_or_copy(whole: &Bytes, bytes: &[u8]) -> Bytes {
    let (outer, inner) = (whole.as_ptr_range(), bytes.as_ptr_range());
    match outer.start <= inner.start && inner.end <= outer.end {
        true => whole.slice_ref(bytes),
        false => Bytes::copy_from_slice(bytes),
    }
}

/// Compresses an embedded picture anew, after a change of the settings, the device or its uses.
pub async fn reload(
    bytes: &[u8],
    document: &Document<'_>,
    known: KnownUse,
    inputs: &LoadInputs,
    given: Overrides,
) -> Result<Image, Error> {
    let again = async {
        let compressor = inputs.compressor()?;
        let (order, _permit) =
            (compressor.order(inputs, known, &given)?, compressor.permit().await);
        let compressed = compressor.compress(&Bytes::copy_from_slice(bytes), &order).await?;
        compressor.load(compressed, &order, inputs, given.clone()).await.transpose()
    };
    match again.await {
        Some(image) => Ok(image?),
        None => as_bevy_loads_it(bytes, document, given),
    }
}
