//! What the other files of an asset source say about its pictures, which a processor is not told.

use std::{collections::BTreeMap, path::PathBuf, sync::Arc, time::Duration};

use async_lock::Mutex;
use bevy::{
    asset::{
        AssetPath, AsyncReadExt,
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
    },
    names::{MODELS, PICTURES, has_extension},
    write::{
        KnownUse,
        usage::{material::Sampling, names::Siblings},
    },
};

#[derive(Default)]
pub struct Survey {
    /// The pictures and models.
    pub files: Vec<PathBuf>,
    siblings: Siblings,
    /// For the pictures that a model wants exact, or without mips.
    sampling: BTreeMap<PathBuf, Sampling>,
}

impl Survey {
    /// What cannot be read is left for Bevy to report.
    pub async fn of(source: &AssetSource) -> Self {
        let (reader, mut folders, mut survey) =
            (source.reader(), vec![PathBuf::new()], Self::default());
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
            for (picture, sampling) in wishes_of(source, model).await.unwrap_or_default() {
                let known = survey.sampling.entry(picture).or_insert(sampling);
                *known = sampling.max(*known);
            }
        }
        survey
    }

    pub fn known_use(&self, picture: &std::path::Path) -> KnownUse {
        let path = picture.to_string_lossy().into_owned();
        let sampling = self.sampling.get(picture).copied().unwrap_or(Sampling::Mipmaps);
        KnownUse::File { sibling: self.siblings.of(&path), sampling, path, loads_as_linear: false }
    }

    /// Changes whenever a picture would come out otherwise for what other files say.
    pub fn fingerprint(&self) -> String {
        let uses = self.files.iter().map(|path| self.known_use(path));
        let affected = uses.filter(|known| *known != KnownUse::named(known.path()));
        affected.map(|known| known.fingerprint()).collect()
    }
}

/// The pictures beside a model whose samplers use no mips. Of a `.glb`, only the JSON is read.
async fn wishes_of(
    source: &AssetSource,
    model: &std::path::Path,
) -> Option<Vec<(PathBuf, Sampling)>> {
    let (mut reader, mut bytes) = (source.reader().read(model).await.ok()?, Vec::new());
    AsyncReadExt::read_to_end(&mut (&mut reader).take(glb::HEADER as u64), &mut bytes)
        .await
        .ok()?;
    let rest = glb::text_len(&bytes).map_or(u64::MAX, |len| len as u64);
    AsyncReadExt::read_to_end(&mut (&mut reader).take(rest), &mut bytes).await.ok()?;
    let mut document = Document::parse(&bytes).ok()?;
    document.repair_integers();
    let wishes = document.list("textures").iter().zip(document.material_uses()).filter_map(
        |(texture, usage)| {
            let sampling = usage?.sampling;
            let uri = external_uri(&document.json["images"][index(&texture["source"])?])?;
            let picture = AssetPath::from_path(model)
                .resolve_embed(&AssetPath::from(PathBuf::from(path_of(uri))));
            (sampling != Sampling::Mipmaps).then(|| (picture.path().into(), sampling))
        },
    );
    Some(wishes.collect())
}

/// The latest survey of each source, and when it is to be made again.
#[derive(Clone)]
pub struct Surveys {
    server: AssetServer,
    latest: Arc<Mutex<HashMap<AssetSourceId<'static>, Latest>>>,
}

struct Latest {
    survey: Arc<Survey>,
    good_until: Instant,
}

impl Surveys {
    pub fn new(server: AssetServer) -> Self {
        Self { server, latest: default() }
    }

    pub async fn get(&self, source: AssetSourceId<'static>) -> Arc<Survey> {
        let (mut all, start) = (self.latest.lock().await, Instant::now());
        if let Some(latest) = all.get(&source).filter(|latest| start < latest.good_until) {
            return latest.survey.clone();
        }
        let Ok(files) = self.server.get_source(source.clone()) else { return default() };
        let survey = Arc::new(Survey::of(files).await);
        // So that surveys take a twentieth of the time at most.
        let good_until = Instant::now() + (20 * start.elapsed()).max(Duration::from_millis(200));
        all.insert(source, Latest { survey: survey.clone(), good_until });
        survey
    }
}
