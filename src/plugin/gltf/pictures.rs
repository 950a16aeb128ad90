//! The textures of a model that `DdsCompressPlugin` takes.

use std::collections::HashMap;

use bevy::{
    asset::{LoadContext, RenderAssetUsages},
    gltf::{GltfLoader, GltfLoaderSettings},
    image::{ImageLoaderSettings, ImageSampler},
    prelude::*,
    tasks::Task,
};

use super::{
    embedded::Images,
    files::{Error, resolve},
    label_of,
    rewrite::{Embedded, MarkedFile},
};
use crate::{
    model::{
        document::{Document, media_type, says_png_or_jpeg},
        uri::external_uri,
        uses::DefaultSampler,
    },
    plugin::{
        compress::{Compressed, Input, LeftAlone, Order, is_picture, picture_extensions},
        load::{FileUse, LoadInputs, Overrides, pictures},
    },
    write::usage::material::MaterialUse,
};

/// An embedded picture for one use.
struct Picture {
    image: usize,
    order: Order,
    work: Option<Task<Result<Compressed, LeftAlone>>>,
    /// What the job made, while any texture has yet to take that.
    result: Option<Result<Compressed, LeftAlone>>,
    waiting_textures: usize,
}

#[derive(Default)]
pub struct Pictures {
    all: Vec<Picture>,
    /// The place in `all` of each texture's picture.
    pub of_texture: HashMap<usize, usize>,
    /// What the materials use each texture for. It is empty if the model is not taken.
    materials: Vec<Option<MaterialUse>>,
    /// The pictures that are files of their own, which their own loads compress, and those that are left alone.
    pub files: Vec<MarkedFile>,
}

impl Pictures {
    pub fn find(
        document: &Document,
        inputs: &LoadInputs,
        bevy: &GltfLoader,
        settings: &GltfLoaderSettings,
    ) -> Self {
        let mut this = Self::default();
        let is_drawn = settings.load_materials.contains(RenderAssetUsages::RENDER_WORLD);
        if !is_drawn
            || inputs.compressor().is_none_or(|it| it.settings_for(&inputs.path, None).is_err())
        {
            return this;
        }
        let of_game =
            bevy.default_sampler.lock().unwrap_or_else(std::sync::PoisonError::into_inner).clone();
        let sampler = DefaultSampler::new(
            settings.default_sampler.as_ref().unwrap_or(&of_game),
            settings.override_sampler,
        );
        this.materials = document.material_uses(sampler);
        // Bevy has yet to choose each texture's sampler, and one that is nearest keeps its picture out.
        let chosen = ImageLoaderSettings { sampler: ImageSampler::linear(), ..default() };
        for mut group in document.groups(sampler) {
            // Bevy reads no other source.
            group.textures.retain(|&it| document.json["textures"][it]["source"] == group.image);
            let (material @ Some(_), object) = (group.usage, &document.json["images"][group.image])
            else {
                continue;
            };
            let usage = FileUse { material, model: Some(inputs.path.path().into()), ..default() };
            if let Some(uri) = external_uri(object) {
                if let Some(path) =
                    resolve(&inputs.path, uri).ok().filter(|it| is_picture(it.path()))
                {
                    let comes_late = inputs.is_loose(&path);
                    this.files.push((path, FileUse { comes_late, ..usage }));
                }
            } else if says_png_or_jpeg(object)
                || media_type(object) == "image/webp" && picture_extensions().any(|it| it == "webp")
            {
                let given = Overrides::InModel(chosen.clone(), usage.clone());
                match pictures::order(inputs, default(), &given) {
                    Ok(order) => this.add(group.image, &group.textures, order, usage.material),
                    Err(reason) => this.files.extend(group.textures.iter().map(|&texture| {
                        let path = inputs.path.clone().with_label(label_of(texture));
                        (path, FileUse { left_alone: Some(reason.clone()), ..default() })
                    })),
                }
            }
        }
        this
    }

    fn add(&mut self, image: usize, textures: &[usize], order: Order, usage: Option<MaterialUse>) {
        for &texture in textures {
            self.of_texture.insert(texture, self.all.len());
            self.materials[texture] = usage.clone();
        }
        self.all.push(Picture { image, order, work: None, result: None, waiting_textures: 0 });
    }

    pub fn material_of(&self, texture: usize) -> Option<MaterialUse> {
        self.materials.get(texture)?.clone()
    }

    /// Starts on them all, so that they are encoded while Bevy builds the meshes.
    pub async fn start(
        &mut self,
        embedded: &[Embedded],
        images: &mut Images<'_>,
        context: &mut LoadContext<'_>,
    ) -> Result<(), Error> {
        for number in embedded.iter().filter(|it| !it.is_repeat).filter_map(|it| it.picture) {
            let picture = &mut self.all[number];
            picture.waiting_textures += 1;
            if picture.work.is_none() {
                let (bytes, _) = images.read(picture.image, context).await?;
                picture.work = Some(picture.order.start(Input::File(bytes), None));
            }
        }
        Ok(())
    }

    /// The compressed image, or else the one that Bevy would have made.
    pub async fn load(
        &mut self,
        number: usize,
        bytes: bytes::Bytes,
        inputs: &LoadInputs,
        given: &Overrides,
    ) -> Result<Image> {
        let Picture { order, work, result: kept, waiting_textures, .. } = &mut self.all[number];
        let result = match (work.take(), kept.take()) {
            (Some(work), _) => work.await,
            (_, Some(result)) => result,
            _ => return pictures::load_embedded(bytes, Ok(order.clone()), inputs, given).await,
        };
        *waiting_textures -= 1;
        *kept = (*waiting_textures > 0).then(|| result.clone());
        let image = pictures::load(result, order, inputs, given).await?;
        image.map_or_else(|| pictures::as_bevy_loads_it(&bytes, given), Ok)
    }
}
