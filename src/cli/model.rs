//! Converting a model, with the files that it names.

use std::{
    fs, io,
    path::{Path, PathBuf},
};

use super::{
    Error,
    files::{self, about},
    options::FileOptions,
    report::Made,
    stamp,
};
use crate::model::{
    convert::ModelOptions,
    open::{Folder, Model},
};

/// The paths of a model, and of what it becomes.
pub struct Places<'a> {
    pub input: &'a Path,
    pub output: &'a Path,
}

fn beside(model: &Path, path: &str) -> PathBuf {
    model.parent().unwrap_or(model).join(path)
}

impl Folder for Places<'_> {
    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        let path = beside(self.input, path);
        // A device or a pipe may never end.
        if fs::metadata(&path)?.is_file() {
            fs::read(path)
        } else {
            Err(io::Error::other("it is not a file"))
        }
    }

    fn has_room_for(&self, path: &str, bytes: &[u8]) -> bool {
        let path = beside(self.output, path);
        path != self.output && (!path.exists() || files::has_bytes(&path, bytes))
    }
}

/// A model that was converted, and is not written yet.
pub struct PendingModel {
    /// One for each new picture.
    pub classes: Vec<&'static str>,
    pub lines: Vec<String>,
    /// Those that are not there already. The model comes last, so that it never names a missing one.
    files: Vec<(PathBuf, Vec<u8>)>,
}

impl PendingModel {
    pub fn is_up_to_date(&self) -> bool {
        self.files.is_empty()
    }

    pub fn write(&self) -> Result<(), Error> {
        self.files
            .iter()
            .try_for_each(|(path, bytes)| files::write(path, bytes).map_err(about(path)))
    }
}

pub fn convert(
    places: &Places,
    options: &FileOptions,
    keeps_fallback: bool,
    is_verbose: bool,
) -> Result<PendingModel, Error> {
    let Places { input, output } = *places;
    let conversion = ModelOptions {
        settings: &options.settings,
        keeps_fallback,
        as_glb: files::has_extension(output, &["glb"]),
    };
    let source = fs::read(input).map_err(about(input))?;
    let converted = Model::open(&source, Some(places))
        .and_then(|model| model.convert(&conversion))
        .map_err(about(input))?;

    let (mut classes, mut lines) = (Vec::new(), Vec::new());
    for (picture, outcome) in converted.pictures {
        let name = format!("{}: {picture}", input.display());
        match outcome {
            Ok(plan) => {
                let made = Made::planned(&plan);
                lines.extend(made.lines(name, output, is_verbose));
                classes.extend(made.class);
            }
            Err(reason) => lines.push(format!("{name} is left as it is: {reason}")),
        }
    }
    let others = converted.files.into_values().map(|(path, bytes)| (beside(output, &path), bytes));
    let all = others.chain([(output.into(), converted.bytes)]);
    let files = all.filter(|(path, bytes)| !files::has_bytes(path, bytes)).collect();
    Ok(PendingModel { classes, lines, files })
}

/// Whether a model has a picture that the library has written, and so is nobody's source.
pub fn is_ours(path: &Path) -> bool {
    let (bytes, places) =
        (fs::read(path).unwrap_or_default(), Places { input: path, output: path });
    Model::open(&bytes, Some(&places)).is_ok_and(|model| {
        let mut pictures =
            (0..model.images()).filter_map(|picture| model.bytes_of(picture).ok()?);
        pictures.any(|picture| stamp::is_ours(&picture))
    })
}
