//! Turning the pictures of a model into DDS, each by its use.

use std::collections::{BTreeMap, HashMap};

use serde_json::{Value, json};

use super::{
    document::{EXTENSION, WEBP},
    error::ModelError,
    json::{index, list, push},
    open::Model,
    store::{Files, NewPicture, Store},
    uri::{external_uri, path_of},
    uses,
};
use crate::{
    Content, EncodeSettings,
    read::unpack::starts_as_dds,
    write::{
        self, Decision, Destination, Job, KnownUse, Plan,
        threads::map_on_threads,
        usage::material::{MaterialUse, Role},
    },
};

pub struct ModelOptions<'a> {
    /// For all its pictures. What these leave open follows each one's use.
    pub settings: &'a EncodeSettings,
    /// Whether the originals stay, for loaders without DDS.
    pub keeps_fallback: bool,
    pub as_glb: bool,
    pub sharing: &'a dyn Sharing,
    /// How many pictures may be in memory at a time.
    pub threads: usize,
}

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

/// One DDS file, and the textures that get it.
#[derive(Default)]
struct Group {
    image: usize,
    usage: Option<MaterialUse>,
    textures: Vec<usize>,
}

/// A plan and its result, or why the picture is left as it is.
pub type Encoded = Result<(Plan, NewPicture), String>;

pub fn encode(picture: &[u8], job: Job) -> Encoded {
    match write::decide(picture, job).map_err(|error| error.to_string())? {
        Decision::Keep(reason) => Err(reason.to_string()),
        Decision::Encode(planned) => {
            let dds = planned.encode().map_err(|error| error.to_string())?;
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
        let (groups, may_be_file) = (self.groups(), store.keeps_files_apart());
        let results =
            map_on_threads(&groups, options.threads, |it| self.encode(it, options, may_be_file));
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
            // Bevy reads no WebP, so that gives way too. Other formats may be what a game wants.
            let known = [&texture["source"], &texture["extensions"][WEBP]["source"]];
            let is_plain = sources(texture).count() == known.into_iter().filter_map(index).count();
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
