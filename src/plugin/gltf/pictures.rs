//! The PNGs and JPEGs of a model that `DdsCompressPlugin` takes.

use std::collections::{BTreeSet, HashMap};

use bevy::{
    asset::RenderAssetUsages,
    gltf::{GltfLoader, GltfLoaderSettings},
    image::{CompressedImageFormats, ImageLoaderSettings, ImageSampler, ImageType},
    prelude::*,
    tasks::Task,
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
        compress::{Compressed, Order},
        load::{FileUse, LoadInputs, Overrides, pictures},
    },
    write::KnownUse,
};

/// An embedded picture for one use.
struct Picture {
    image: usize,
    order: Order,
    bytes: Bytes,
    /// Its job, until a texture takes the result. Any other texture starts a job of its own.
    work: Option<Task<Option<Compressed>>>,
}

#[derive(Default)]
pub struct Pictures {
    all: Vec<Picture>,
    /// The place in `all` of each texture's picture.
    pub of_texture: HashMap<usize, usize>,
    /// The pictures that are files of their own, and are compressed by their own loads.
    pub files: Vec<MarkedFile>,
}

impl Pictures {
    pub fn find(
        document: &Document,
        inputs: &LoadInputs,
        bevy: &GltfLoader,
        settings: &GltfLoaderSettings,
    ) -> Self {
        let model = inputs.path.path();
        let mut this = Self::default();
        let is_drawn = settings.load_materials.contains(RenderAssetUsages::RENDER_WORLD);
        if !is_drawn || inputs.compressor().is_none_or(|it| it.exempts(model)) {
            return this;
        }
        let of_game =
            bevy.default_sampler.lock().unwrap_or_else(std::sync::PoisonError::into_inner).clone();
        let sampler = DefaultSampler::new(
            settings.default_sampler.as_ref().unwrap_or(&of_game),
            settings.override_sampler,
        );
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
                && let Some(order) = pictures::order(inputs, KnownUse::Material(material), &given)
            {
                this.of_texture.extend(group.textures.iter().map(|&it| (it, this.all.len())));
                this.all.push(Picture { image: group.image, order, bytes: default(), work: None });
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
        for number in BTreeSet::from_iter(embedded.iter().filter_map(|it| it.picture)) {
            let picture = &mut self.all[number];
            picture.bytes = part_or_copy(model, images.bytes(picture.image, files).await?);
            picture.work = Some(picture.order.start(picture.bytes.clone(), None));
        }
        Ok(())
    }

    /// The compressed image, or else the one that Bevy would have made.
    pub async fn load(
        &mut self,
        number: usize,
        document: &Document<'_>,
        inputs: &LoadInputs,
        given: Overrides,
    ) -> Result<Image, Error> {
        let Picture { order, bytes, work, .. } = &mut self.all[number];
        let work = work.take().unwrap_or_else(|| order.start(bytes.clone(), None));
        let image = pictures::load(work, order, inputs, given.clone()).await?;
        image.map_or_else(|| as_bevy_loads_it(bytes, document, given), Ok)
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
    let is_part = whole.as_ptr_range().contains(&bytes.as_ptr());
    if is_part { whole.slice_ref(bytes) } else { Bytes::copy_from_slice(bytes) }
}

/// Compresses an embedded picture anew, after a change of the settings, the device or its uses.
pub async fn reload(
    images: &mut Images<'_>,
    files: &mut Files<'_, '_>,
    known: KnownUse,
    inputs: &LoadInputs,
    given: Overrides,
) -> Result<Image, Error> {
    let (document, image) = (images.document, given.embedded_image().ok_or("it is not embedded")?);
    let bytes = images.bytes(image, files).await?;
    if let Some(order) = pictures::order(inputs, known, &given)
        && let work = order.start(Bytes::copy_from_slice(bytes), None)
        && let Some(image) = pictures::load(work, &order, inputs, given.clone()).await?
    {
        return Ok(image);
    }
    as_bevy_loads_it(bytes, document, given)
}
