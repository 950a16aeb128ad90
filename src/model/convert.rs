//! Turning the pictures of a model into DDS, each by its use.

use std::collections::{BTreeMap, HashMap};

use rayon::prelude::*;
use serde_json::{Value, json};

use super::{
    document::EXTENSION,
    error::ModelError,
    json::{index, list, push},
    open::Model,
    store::{Files, Store},
    uses,
};
use crate::{
    Content, EncodeSettings,
    read::unpack::starts_as_dds,
    write::{
        self, Decision, Destination, Job, KnownUse, Plan,
        usage::material::{MaterialUse, Role},
    },
};

pub struct ModelOptions<'a> {
    /// For all its pictures. What these leave open follows each one's use.
    pub settings: &'a EncodeSettings,
    /// Whether the originals stay, for loaders without DDS.
    pub keeps_fallback: bool,
    pub as_glb: bool,
}

pub struct NewModel {
    /// The `.gltf` or `.glb` file.
    pub bytes: Vec<u8>,
    /// The files that it names. Their paths stay within its folder.
    pub files: Files,
    /// The name of each picture, and its plan or why it is left as it is.
    pub pictures: Vec<(String, Result<Plan, String>)>,
}

/// One DDS file, and the textures that get it.
#[derive(Default)]
struct Group {
    image: usize,
    usage: Option<MaterialUse>,
    textures: Vec<usize>,
}

type Encoded = Result<(Plan, Vec<u8>), String>;

impl Model<'_> {
    /// Everything but the pictures keeps its text, its bytes and its index.
    pub fn convert(&self, options: &ModelOptions) -> Result<NewModel, ModelError> {
        let (mut store, mut pictures) = (Store::new(self, options.as_glb), Vec::new());
        let mut users = HashMap::<_, usize>::new();
        for image in self.document.list("textures").iter().flat_map(sources) {
            *users.entry(image).or_default() += 1;
        }
        // A few at a time, since the pool would start another picture whenever it waited for a band.
        for groups in self.groups().chunks(rayon::current_num_threads()) {
            let results = groups.par_iter().map(|group| self.encode(group, options.settings));
            for (group, result) in groups.iter().zip(results.collect::<Result<Vec<_>, _>>()?) {
                let Some(result) = result else { continue };
                let result = result.map(|(plan, dds)| {
                    let users = users.entry(group.image).or_default();
                    *users -= if options.keeps_fallback { 0 } else { group.textures.len() };
                    // The file takes the original's index, once nothing needs that.
                    let image = store.put_picture(group.image, dds, *users == 0);
                    link(&mut store.json, &group.textures, image, options.keeps_fallback);
                    plan
                });
                pictures.push((self.name_of(group.image), result));
            }
        }
        store.finish().map(|(bytes, files)| NewModel { bytes, files, pictures })
    }

    /// In the order of their first textures.
    fn groups(&self) -> Vec<Group> {
        let (textures, mut groups) = (self.document.list("textures"), BTreeMap::<_, Group>::new());
        for (number, (texture, usage)) in
            textures.iter().zip(self.document.material_uses()).enumerate()
        {
            let image = sources(texture).next();
            let Some(image) = image.filter(|_| texture["extensions"][EXTENSION].is_null()) else {
                continue;
            };
            let is_plain = sources(texture).count() == 1 && index(&texture["source"]).is_some();
            // Occlusion is served by the data that the same picture has in its other channels.
            let kind = usage.as_ref().map(|usage| {
                let is_data = usage.role.content() == Content::Data && usage.role != Role::Unknown;
                ((!is_data).then_some(usage.role), usage.sampling)
            });
            let group = groups.entry((image, is_plain, kind)).or_default();
            group.image = image;
            group.textures.push(number);
            usage.into_iter().filter(|_| is_plain).for_each(|it| uses::add(&mut group.usage, it));
        }
        let mut groups = Vec::from_iter(groups.into_values());
        groups.sort_by_key(|group| group.textures[0]);
        groups
    }

    /// There is no result for a picture that is DDS already, or in a file that is out of reach.
    fn encode(
        &self,
        group: &Group,
        settings: &EncodeSettings,
    ) -> Result<Option<Encoded>, ModelError> {
        let Some(bytes) = self.bytes_of(group.image)?.filter(|bytes| !starts_as_dds(bytes)) else {
            return Ok(None);
        };
        let Some(known) = &group.usage.clone().map(KnownUse::Material) else {
            return Ok(Some(Err("no material uses it, or an extension replaces it".into())));
        };
        let encoded =
            match write::decide(&bytes, Job { known, settings, destination: Destination::Model }) {
                Ok(Decision::Keep(reason)) => return Ok(Some(Err(reason.to_string()))),
                Ok(Decision::Encode(planned)) => planned.encode().map(|dds| (planned.plan, dds)),
                Err(error) => Err(error),
            };
        Ok(Some(encoded.map_err(|error| error.to_string())))
    }
}

/// The images that a texture names, itself or in any extension.
fn sources(texture: &Value) -> impl Iterator<Item = usize> {
    let extensions = texture["extensions"].as_object().into_iter().flat_map(|all| all.values());
    [texture].into_iter().chain(extensions).filter_map(|holder| index(&holder["source"]))
}

/// Points textures at their DDS image.
fn link(json: &mut Value, textures: &[usize], image: usize, keeps_fallback: bool) {
    for name in &["extensionsUsed", "extensionsRequired"][..if keeps_fallback { 1 } else { 2 }] {
        if !list(json, name).contains(&EXTENSION.into()) {
            push(json, name, EXTENSION.into());
        }
    }
    for &texture in textures {
        let texture = &mut json["textures"][texture];
        texture["extensions"][EXTENSION] = json!({ "source": image });
        texture.as_object_mut().filter(|_| !keeps_fallback).map(|it| it.remove("source"));
    }
}
