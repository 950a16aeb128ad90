//! Turning the pictures of a model into DDS, each by its use.

use rayon::prelude::*;
use serde_json::{Value, json};

use super::{
    open::Model,
    roles::Role,
    store::Store,
    syntax::{EXTENSION, Error, index, list},
};
use crate::{
    EncodeSettings,
    read::unpack::starts_as_dds,
    write::{Encoded, Input, Origin, encode},
};

const NEAREST: u64 = 9728;

/// What a model is to become.
pub struct Conversion<'a> {
    /// For all its pictures. What these leave open follows each one's use.
    pub settings: &'a EncodeSettings,
    /// Likewise.
    pub origin: Origin,
    /// Whether the originals stay, for loaders without DDS.
    pub keeps_fallback: bool,
    /// Or as it was, if this says neither.
    pub as_glb: Option<bool>,
}

/// A new model.
pub struct Converted {
    /// The `.gltf` or `.glb` file.
    pub bytes: Vec<u8>,
    /// The files that it names. Their paths stay within its folder.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "a processor has one output"))]
    pub files: Vec<(String, Vec<u8>)>,
    /// The name and the use of each picture, and what became of it.
    pub pictures: Vec<(String, Outcome)>,
}

/// What became of a picture.
pub enum Outcome {
    /// Its bytes have gone into the model.
    Made(Encoded),
    /// With the reason.
    Left(String),
}

/// One DDS file, and the textures that get it.
struct Job {
    picture: usize,
    role: Role,
    textures: Vec<usize>,
}

impl Model<'_> {
    /// Whatever is no picture keeps its text, its bytes and its index.
    pub fn convert(&self, conversion: &Conversion) -> Result<Converted, Error> {
        let (jobs, mut pictures) = self.jobs();
        let mut store = Store::new(self, conversion.as_glb.unwrap_or(self.is_glb));
        // A few at a time, since the pool would start another picture whenever it waited for a band.
        for jobs in jobs.chunks(rayon::current_num_threads()) {
            let outcomes: Vec<_> =
                jobs.par_iter().map(|job| self.run(job, conversion)).collect::<Result<_, _>>()?;
            for (job, outcome) in jobs.iter().zip(outcomes) {
                let Some(mut outcome) = outcome else { continue };
                if let Outcome::Made(file) = &mut outcome {
                    link(
                        &mut store,
                        job,
                        std::mem::take(&mut file.bytes),
                        conversion.keeps_fallback,
                    );
                }
                pictures.push((
                    format!("{}, for {}", self.name_of(job.picture), job.role.words()),
                    outcome,
                ));
            }
        }
        let (bytes, files) = store.finish()?;
        Ok(Converted { bytes, files, pictures })
    }

    /// Also gives the pictures that get none.
    fn jobs(&self) -> (Vec<Job>, Vec<(String, Outcome)>) {
        let (mut jobs, mut left) = (Vec::<Job>::new(), Vec::new());
        for (number, (texture, role)) in
            list(&self.json, "textures").iter().zip(self.roles()).enumerate()
        {
            let picture = sources(texture).next();
            let Some(picture) = picture.filter(|_| texture["extensions"][EXTENSION].is_null())
            else {
                continue;
            };
            let sampler = index(&texture["sampler"]).map(|sampler| &self.json["samplers"][sampler]);
            let reason = match role {
                _ if sources(texture).count() > 1 || index(&texture["source"]).is_none() => {
                    "an extension gives its texture another format"
                }
                None => "no material uses it",
                Some(Role::Unknown) => "an unknown extension uses it",
                _ if sampler.is_some_and(|sampler| sampler["magFilter"] == NEAREST) => {
                    "nearest filtering marks it as pixel art or a palette"
                }
                Some(role) => {
                    add(&mut jobs, picture, role, number);
                    continue;
                }
            };
            left.push((self.name_of(picture), Outcome::Left(reason.into())));
        }
        (jobs, left)
    }

    /// A picture that is DDS already, or out of reach, has no outcome.
    fn run(&self, job: &Job, conversion: &Conversion) -> Result<Option<Outcome>, Error> {
        let Some(bytes) = self.bytes_of(job.picture)?.filter(|bytes| !starts_as_dds(bytes)) else {
            return Ok(None);
        };
        let settings = job.role.settings(conversion.settings);
        let origin = Origin {
            name: String::new(),
            is_in_model: true,
            ignores_alpha: !job.role.shows_alpha(),
            ..conversion.origin.clone()
        };
        let file = Input::read(&bytes, &settings, origin)
            .and_then(|Input { image, origin }| encode(&image, &settings, &origin));
        Ok(Some(file.map_or_else(|error| Outcome::Left(error.to_string()), Outcome::Made)))
    }
}

/// Occlusion is served by the data that the same picture has in its other channels.
fn add(jobs: &mut Vec<Job>, picture: usize, role: Role, texture: usize) {
    let is_data = |role| matches!(role, Role::Data | Role::ExtensionData | Role::Occlusion);
    match jobs.iter_mut().find(|job| {
        job.picture == picture && (job.role == role || is_data(job.role) && is_data(role))
    }) {
        Some(job) => {
            job.role = if job.role == role { role } else { Role::Data };
            job.textures.push(texture);
        }
        None => jobs.push(Job { picture, role, textures: vec![texture] }),
    }
}

/// The images that a texture names, itself or in any extension.
fn sources(texture: &Value) -> impl Iterator<Item = usize> {
    let extensions = texture["extensions"].as_object().into_iter().flat_map(|all| all.values());
    [texture].into_iter().chain(extensions).filter_map(|holder| index(&holder["source"]))
}

/// Gives a job's textures their file. It takes the original's index, once nothing needs that.
fn link(store: &mut Store, job: &Job, dds: Vec<u8>, keeps_fallback: bool) {
    let json = &mut store.json;
    for &texture in job.textures.iter().filter(|_| !keeps_fallback) {
        json["textures"][texture].as_object_mut().map(|texture| texture.remove("source"));
    }
    for name in &["extensionsUsed", "extensionsRequired"][..if keeps_fallback { 1 } else { 2 }] {
        if !list(json, name).contains(&EXTENSION.into()) {
            json[name] = [list(json, name), &[EXTENSION.into()]].concat().into();
        }
    }
    let is_needed =
        list(json, "textures").iter().flat_map(sources).any(|source| source == job.picture);
    let image = store.put_picture(job.picture, dds, !is_needed);
    for &texture in &job.textures {
        store.json["textures"][texture]["extensions"][EXTENSION] = json!({ "source": image });
    }
}
