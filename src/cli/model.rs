//! Converting a model, with the files that it names.

use std::{
    io,
    path::{Path, PathBuf},
};

use super::{
    Convert, Error,
    files::{self, about},
    options::FileOptions,
    report::Made,
    threads::on_threads,
};
use crate::model::{
    convert::{ModelOptions, Sharing},
    document::Document,
    open::{Folder, Model},
    uri::{external_uri, path_of},
};

/// The paths of a model, and of what it becomes.
pub struct Places<'a> {
    pub input: &'a Path,
    pub output: &'a Path,
    /// The folder that is taken for the root of the input's assets.
    pub root: &'a Path,
}

fn beside(model: &Path, path: &str) -> PathBuf {
    model.parent().unwrap_or(model).join(path)
}

/// The file that a model names. Bevy takes a path that starts with `/` from the root of the assets,
/// which is `root`, or else the nearest folder above that has the file.
pub fn resolve(model: &Path, path: &str, root: &Path) -> PathBuf {
    let Some(from_root) = path.strip_prefix('/') else { return beside(model, path) };
    let above = files::tidied(&root.join("."));
    let mut candidates = above.ancestors().map(|folder| folder.join(from_root));
    candidates.find(|file| file.exists()).unwrap_or_else(|| root.join(from_root))
}

impl Folder for Places<'_> {
    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        io::Read::read_to_end(
            &mut files::open(&resolve(self.input, path, self.root))?,
            &mut bytes,
        )?;
        Ok(bytes)
    }

    fn has_room_for(&self, path: &str, bytes: &[u8]) -> bool {
        let path = beside(self.output, path);
        files::folded(&path) != files::folded(self.output)
            && (!path.exists() || files::has_bytes(&path, bytes))
    }
}

/// A model that was converted, and is not written yet.
pub struct PendingModel {
    /// What each new picture was taken for.
    pub classes: Vec<&'static str>,
    pub lines: Vec<String>,
    /// The model comes last, so that it never names a missing one.
    pub files: Vec<(PathBuf, Vec<u8>)>,
}

impl PendingModel {
    /// The files that are not there already.
    pub fn stale_files(&self) -> Vec<&(PathBuf, Vec<u8>)> {
        self.files.iter().filter(|(path, bytes)| !files::has_bytes(path, bytes)).collect()
    }
}

pub fn convert(
    source: &[u8],
    places: &Places,
    options: &FileOptions,
    arguments: &Convert,
    sharing: &dyn Sharing,
    threads: usize,
) -> Result<PendingModel, Error> {
    let Places { input, output, .. } = *places;
    let (settings, as_glb) = (&options.settings, files::has_extension(output, &["glb"]));
    let options = ModelOptions {
        settings,
        default_sampler: options.default_sampler,
        keeps_fallback: arguments.keep_fallback,
        as_glb,
        sharing,
        run_all: &|jobs| on_threads(threads, jobs.into_iter(), |job| job()),
    };
    let new = Model::open(source, Some(places))
        .and_then(|model| model.convert(&options))
        .map_err(about(input))?;

    let (mut classes, mut lines) = (Vec::new(), Vec::new());
    for (picture, result) in new.pictures {
        let name = format!("{}: {picture}", input.display());
        match result {
            Ok(plan) => {
                lines.extend(Made::planned(&plan).lines(name, output, arguments.is_verbose()));
                classes.push(plan.class());
            }
            Err(reason) => lines.push(format!("{name} is left as it is: {reason}")),
        }
    }
    let others = new.files.into_values().map(|(path, bytes)| (beside(output, &path), bytes));
    Ok(PendingModel { classes, lines, files: others.chain([(output.into(), new.bytes)]).collect() })
}

/// The images and buffers that are files of their own, for the model with these bytes at `path`.
pub fn files_named(path: &Path, bytes: &[u8], root: &Path) -> Vec<PathBuf> {
    let Ok(document) = Document::parse(bytes) else { return Vec::new() };
    let uris =
        document.list("images").iter().chain(document.list("buffers")).filter_map(external_uri);
    uris.map(|uri| files::tidied(&resolve(path, &path_of(uri), root))).collect()
}
