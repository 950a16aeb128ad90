//! Saying what was chosen for a file, and adding that up for a folder.

use std::{fmt::Display, io::Write, path::Path};

use super::options::FileOptions;
use crate::{
    EncodeError,
    encode::on_all_cores,
    write::{Kept, Plan, Planned, pack::pack, plan::Warning},
};

/// Prints a line of the report. A reader that has gone away is no reason to stop the work.
pub fn say(line: impl Display) {
    _ = writeln!(std::io::stderr(), "{line}");
}

/// The first path and how many more there are, unless there is none.
pub fn some_of(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Option<String> {
    let mut paths = paths.into_iter();
    let first = paths.next()?.as_ref().display().to_string();
    Some(match paths.count() {
        0 => first,
        more => format!("{first} and {more} more"),
    })
}

/// A file that was made, and is not packed yet. In a dry run it may have no bytes.
#[derive(Default)]
pub struct Made {
    pub bytes: Vec<u8>,
    /// What an encoded picture was taken for.
    pub class: Option<&'static str>,
    description: String,
    warnings: Vec<Warning>,
}

impl Made {
    pub fn planned(plan: &Plan) -> Self {
        let (description, warnings) = (plan.to_string(), plan.warnings.clone());
        Self { bytes: Vec::new(), class: Some(plan.class()), description, warnings }
    }

    pub fn encoded(planned: Planned, is_dry: bool) -> Result<Self, EncodeError> {
        let made = Self::planned(&planned.plan);
        Ok(if is_dry { made } else { Self { bytes: on_all_cores(planned.encode()?)?, ..made } })
    }

    pub fn copied(bytes: Vec<u8>, reason: &Kept) -> Self {
        let warnings =
            if let Kept::Dds(_, Some(warning)) = reason { vec![*warning] } else { vec![] };
        Self { bytes, class: None, description: format!("a copy, since {reason}"), warnings }
    }

    pub fn png(bytes: Vec<u8>) -> Self {
        Self { bytes, description: "a PNG".into(), ..Self::default() }
    }

    /// The bytes to write, which are packed if the options say so.
    pub fn into_file(self, options: &FileOptions) -> Result<Vec<u8>, EncodeError> {
        let packing = options.settings.packing().filter(|_| self.bytes.starts_with(b"DDS "));
        pack(self.bytes, packing)
    }

    /// What there is to say of it.
    pub fn lines(&self, input: impl Display, output: &Path, is_verbose: bool) -> Vec<String> {
        let output = output.display();
        let chosen = is_verbose.then(|| format!("{input} -> {output}: {}", self.description));
        let warnings = self.warnings.iter().map(|warning| {
            format!("{}: {output}: {warning}", if warning.is_note() { "note" } else { "warning" })
        });
        chosen.into_iter().chain(warnings).collect()
    }
}

/// How many pictures were taken for what, unless there were none.
pub fn tally(classes: &[&str]) -> Option<String> {
    let count = |class| format!("{} {class}", classes.iter().filter(|&&it| it == class).count());
    let counts = ["colour", "data", "normals", "HDR"].map(count);
    (!classes.is_empty()).then(|| format!("taken for: {}", counts.join(", ")))
}
