//! Converting a model, with the files that it names.

use std::{
    fs, io,
    path::{Path, PathBuf},
};

use bevy_dds::for_the_command::{Folder, Model, ModelConversion, Outcome};

use crate::{
    Convert, Error,
    files::{self, about},
    options::Recipe,
    report::{Class, Made},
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
            Err(io::Error::other("it is no file"))
        }
    }

    fn has_room_for(&self, path: &str, bytes: &[u8]) -> bool {
        let path = beside(self.output, path);
        path != self.output && (!path.exists() || fs::read(path).is_ok_and(|old| old == bytes))
    }
}

/// What was done to a model.
pub struct Report {
    /// One for each new picture.
    pub classes: Vec<Class>,
    pub lines: Vec<String>,
    pub was_up_to_date: bool,
}

pub fn convert(
    places: &Places,
    recipe: &Recipe,
    arguments: &Convert,
    [is_verbose, is_dry]: [bool; 2],
) -> Result<Report, Error> {
    let Places { input, output } = *places;
    let conversion = ModelConversion {
        settings: &recipe.settings,
        origin: recipe.origin(input),
        keeps_fallback: arguments.keep_fallback,
        as_glb: Some(files::has_extension(output, &["glb"])),
    };
    let source = fs::read(input).map_err(about(input))?;
    let converted = Model::open(&source, Some(places))
        .and_then(|model| model.convert(&conversion))
        .map_err(about(input))?;

    let mut report = Report { classes: Vec::new(), lines: Vec::new(), was_up_to_date: true };
    for (picture, outcome) in converted.pictures {
        let name = format!("{}: {picture}", input.display());
        match outcome {
            Outcome::Made(file) => {
                let (size, mips) = (file.choice.layout.size, file.choice.layout.mips);
                let line =
                    format!("{name}: {:?}, {}x{}, {mips} mip(s)", file.format, size.x, size.y);
                report.lines.extend(is_verbose.then_some(line));
                report.classes.push(Made::encoded(file).class);
            }
            Outcome::Left(reason) => {
                report.lines.push(format!("{name} is left as it is: {reason}"))
            }
        }
    }
    // The model comes last, so that it never names a file that is not there.
    let others = converted.files.into_iter().map(|(path, bytes)| (beside(output, &path), bytes));
    for (path, bytes) in others.chain([(output.into(), converted.bytes)]) {
        if !fs::read(&path).is_ok_and(|old| old == bytes) {
            report.was_up_to_date = false;
            if !is_dry {
                files::write(&path, &bytes).map_err(about(&path))?;
            }
        }
    }
    Ok(report)
}

/// Whether a file is a model that has been converted, and so is nobody's source.
pub fn has_dds(bytes: &[u8]) -> bool {
    const EXTENSION: &[u8] = b"MSFT_texture_dds";
    bytes.windows(EXTENSION.len()).any(|window| window == EXTENSION)
}
