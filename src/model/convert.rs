//! Turning the pictures of a model into DDS, each by its use.

use std::collections::HashMap;

use serde_json::{Value, json};

use super::{
    document::{EXTENSION, WEBP},
    error::ModelError,
    json::{list, push},
    open::Model,
    store::{Files, NewPicture, Store},
    uri::{external_uri, path_of},
    uses::{DefaultSampler, Group, sources},
};
use crate::{
    EncodeSettings,
    encode::{on_all_cores, to_file},
    read::unpack::starts_as_dds,
    write::{Decision, Destination, Job, KnownUse, Plan, decide},
};

pub struct ModelOptions<'a> {
    /// For all its pictures. What these leave open follows each one's use.
    pub settings: &'a EncodeSettings,
    pub default_sampler: DefaultSampler,
    /// Whether the originals stay, for loaders without DDS.
    pub keeps_fallback: bool,
    pub as_glb: bool,
    pub sharing: &'a dyn Sharing,
    /// Runs the conversions of its pictures, and so decides how many are in memory at a time.
    pub run_all: &'a (dyn Fn(Vec<PictureJob>) + Sync),
}

pub type PictureJob<'a> = Box<dyn FnOnce() + Send + 'a>;

/// Lets several models share the work on their pictures. `()` shares nothing.
pub trait Sharing: Sync {
    /// For the picture at this path from the model, if its result is a file that the caller keeps.
    fn file(&self, _path: &str, _job: Job) -> Option<Encoded> {
        None
    }

    fn bytes(&self, picture: &[u8], job: Job) -> Encoded {
        encode(picture, job)
    }
}

impl Sharing for () {}

pub struct NewModel {
    /// The `.gltf` or `.glb` file.
    pub bytes: Vec<u8>,
    /// The files that it names. Their paths stay within its folder.
    pub files: Files,
    /// The name of each picture, and its plan or why it is left as it is.
    pub pictures: Vec<(String, Result<Plan, String>)>,
}

/// A plan and its result, or why the picture is left as it is.
pub type Encoded = Result<(Plan, NewPicture), String>;

pub fn encode(picture: &[u8], job: Job) -> Encoded {
    match on_all_cores(decide(picture, job)).map_err(|error| error.to_string())? {
        Decision::Keep(reason) => Err(reason.to_string()),
        Decision::Encode(planned) => {
            let dds = to_file(&planned).map_err(|error| error.to_string())?;
            Ok((planned.plan, NewPicture::Bytes(dds.into())))
        }
    }
}

impl Model<'_> {
    /// Everything but the pictures keeps its text, its bytes and its index.
    pub fn convert(&self, options: &ModelOptions) -> Result<NewModel, ModelError> {
        let (mut store, mut pictures) = (Store::new(self, options.as_glb), Vec::new());
        let mut users = HashMap::<_, usize>::new();
        for image in self.document.list("textures").iter().flat_map(sources) {
            *users.entry(image).or_default() += 1;
        }
        let (groups, may_be_file) =
            (self.document.groups(options.default_sampler), store.keeps_files_apart());
        let mut results = Vec::from_iter(groups.iter().map(|_| Ok(None)));
        let jobs = groups.iter().zip(&mut results).map(|(group, result)| -> PictureJob {
            Box::new(move || *result = self.encode(group, options, may_be_file))
        });
        (options.run_all)(jobs.collect());
        for (group, result) in groups.iter().zip(results) {
            let Some(result) = result? else { continue };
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
        drop_webp_if_unused(&mut store.json);
        store.finish().map(|(bytes, files)| NewModel { bytes, files, pictures })
    }

    /// There is no result for a picture that is DDS already, or in a file that is out of reach.
    fn encode(
        &self,
        group: &Group,
        options: &ModelOptions,
        may_be_file: bool,
    ) -> Result<Option<Encoded>, ModelError> {
        let (known, settings) = (group.usage.clone().map(KnownUse::Material), options.settings);
        let job =
            known.as_ref().map(|known| Job { known, settings, destination: Destination::Model });
        let uri = external_uri(&self.document.json["images"][group.image]).filter(|_| may_be_file);
        if let Some(file) =
            uri.zip(job).and_then(|(uri, job)| options.sharing.file(&path_of(uri), job))
        {
            return Ok(Some(file));
        }
        let bytes = self.bytes_of(group.image)?.filter(|bytes| !starts_as_dds(bytes));
        Ok(bytes.map(|bytes| match job {
            Some(job) => options.sharing.bytes(&bytes, job),
            None => Err("no material uses it, or an extension replaces it".into()),
        }))
    }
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
        if !keeps_fallback {
            texture["extensions"].as_object_mut().map(|it| it.remove(WEBP));
            texture.as_object_mut().map(|it| it.remove("source"));
        }
    }
}

fn drop_webp_if_unused(json: &mut Value) {
    if list(json, "textures").iter().all(|texture| texture["extensions"][WEBP].is_null()) {
        for name in ["extensionsUsed", "extensionsRequired"] {
            // glTF allows no empty list.
            if let Some(Value::Array(names)) = json.get_mut(name).filter(|it| it[1].is_string()) {
                names.retain(|name| name != WEBP);
            }
        }
    }
}
