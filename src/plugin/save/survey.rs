//! What the other files of an asset source say about its pictures, which a processor is not told.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
    time::Duration,
};

use async_lock::Mutex;
use bevy::{
    asset::{
        AssetPath,
        io::{AssetSource, AssetSourceId},
    },
    platform::{collections::HashMap, time::Instant},
    prelude::*,
    tasks::futures_lite::StreamExt,
};

use crate::{
    model::{
        document::Document,
        glb,
        json::index,
        uri::{external_uri, path_of},
        uses::DefaultSampler,
    },
    names::{MODELS, PICTURES, has_extension},
    plugin::load::whole::read_up_to,
    read::plan::AlphaModes,
    write::{
        KnownUse, LooseFile,
        usage::{
            material::{MaterialUse, Role, Sampling},
            names::Siblings,
        },
    },
};

/// What the game's default samplers say about its pictures.
#[derive(Clone, Copy, Debug, Default, serde::Serialize)]
pub struct Samplers {
    /// From `ImagePlugin`.
    pub loose: Sampling,
    /// From `GltfPlugin`.
    pub of_models: DefaultSampler,
}

#[derive(Default)]
pub struct Survey {
    /// The pictures and models.
    pub files: Vec<PathBuf>,
    siblings: Siblings,
    samplers: Samplers,
    /// For the pictures that models name.
    uses: HashMap<PathBuf, (MaterialUse, AlphaModes)>,
}

impl Survey {
    /// What cannot be read is left for Bevy to report.
    pub async fn of(source: &AssetSource, samplers: Samplers) -> Self {
        let (reader, mut folders, mut survey) =
            (source.reader(), vec![PathBuf::new()], Self { samplers, ..default() });
        while let Some(folder) = folders.pop() {
            let Ok(mut paths) = reader.read_directory(&folder).await else { continue };
            while let Some(path) = paths.next().await {
                if has_extension(&path, PICTURES) || has_extension(&path, MODELS) {
                    survey.files.push(path);
                } else if reader.is_directory(&path).await.unwrap_or(false) {
                    folders.push(path);
                }
            }
        }
        survey.files.sort();
        survey.siblings = Siblings::new(&survey.files);
        for model in survey.files.iter().filter(|path| has_extension(path, MODELS)) {
            let uses = pictures_of(source, model, samplers.of_models).await;
            for (picture, new) in uses.unwrap_or_default() {
                let (known, alpha) = survey.uses.entry(picture).or_insert((new.clone(), default()));
                (*known, *alpha) = (known.clone().and(&new), alpha.and(alpha_modes(&new)));
            }
        }
        survey
    }

    pub fn known_use(&self, picture: &Path) -> KnownUse {
        let path = picture.to_string_lossy().into_owned();
        let (sibling, sampling) = (self.siblings.of(&path), self.samplers.loose);
        let file = LooseFile { path, sibling, sampling, ..default() };
        KnownUse::File(match self.uses.get(picture) {
            Some(&(MaterialUse { role, sampling, .. }, alpha)) => {
                let role = Some(role).filter(|&role| role != Role::Unknown);
                LooseFile { sampling, alpha, role, ..file }
            }
            None => file,
        })
    }

    /// Changes whenever a picture would come out otherwise for what other files say.
    pub fn fingerprint(&self) -> String {
        let uses = self.files.iter().map(|path| self.known_use(path));
        let is_affected = |file: &LooseFile| {
            file.sibling.is_some() || self.uses.contains_key(Path::new(&file.path))
        };
        let affected = uses.filter(|known| known.file().is_some_and(is_affected));
        crate::hash::fingerprint(&(self.samplers, Vec::from_iter(affected)))
    }
}

fn alpha_modes(usage: &MaterialUse) -> AlphaModes {
    let masked = usage.cutoffs.iter().map(|&cutoff| AlphaModes::masked(cutoff));
    let own = match usage.role {
        Role::BlendedColor => AlphaModes::BLENDED,
        Role::MaskedColor => AlphaModes::default(),
        _ => AlphaModes::IGNORED,
    };
    masked.fold(own, AlphaModes::and)
}

/// The pictures beside a model, and what it uses each for. Of a `.glb`, only the JSON is read.
async fn pictures_of(
    source: &AssetSource,
    model: &Path,
    sampler: DefaultSampler,
) -> Option<Vec<(PathBuf, MaterialUse)>> {
    let mut reader = source.reader().read(model).await.ok()?;
    let start = read_up_to(glb::HEADER as u64, Vec::new(), &mut *reader).await.ok()?;
    let end = glb::text_len(&start).map_or(u64::MAX, |len| glb::HEADER as u64 + len as u64);
    let bytes = read_up_to(end, start, &mut *reader).await.ok()?;
    let mut document = Document::parse(&bytes).ok()?;
    document.repair_integers();
    let uses = document.list("textures").iter().zip(document.material_uses(sampler)).filter_map(
        |(texture, usage)| {
            let uri = external_uri(&document.json["images"][index(&texture["source"])?])?;
            let picture = AssetPath::from_path(model)
                .resolve_embed(&AssetPath::from(PathBuf::from(path_of(uri))));
            Some((picture.path().into(), usage?))
        },
    );
    Some(uses.collect())
}

/// The latest survey of each source, and when it is to be made again.
#[derive(Clone)]
pub struct Surveys {
    server: AssetServer,
    pub samplers: Samplers,
    latest: Arc<Mutex<HashMap<AssetSourceId<'static>, Latest>>>,
}

struct Latest {
    survey: Arc<Survey>,
    good_until: Instant,
}

impl Surveys {
    pub fn new(server: AssetServer, samplers: Samplers) -> Self {
        Self { server, samplers, latest: default() }
    }

    pub async fn get(&self, source: AssetSourceId<'static>) -> Arc<Survey> {
        let (mut all, start) = (self.latest.lock().await, Instant::now());
        if let Some(latest) = all.get(&source).filter(|latest| start < latest.good_until) {
            return latest.survey.clone();
        }
        let Ok(files) = self.server.get_source(source.clone()) else { return default() };
        let survey = Arc::new(Survey::of(files, self.samplers).await);
        // So that surveys take a twentieth of the time at most.
        let good_until = Instant::now() + (20 * start.elapsed()).max(Duration::from_millis(200));
        all.insert(source, Latest { survey: survey.clone(), good_until });
        survey
    }
}
