//! Converting or copying one file of a folder, unless its output is up to date.

use std::{fs, io::ErrorKind, path::Path};

use super::{
    Done,
    models::SharedWork,
    record::Record,
    tasks::{Action, Task, Tasks},
};
use crate::{
    cli::{
        Convert, Error, Kind, convert,
        files::{self, about},
        png,
        stamp::{self, Stamp},
    },
    hash::Digest,
    read::unpack::{Container, slice::unpacked},
};

/// What all the tasks of a run have in common.
pub struct Run<'a> {
    pub folder: &'a Path,
    pub out: &'a Path,
    pub arguments: &'a Convert,
    pub record: Record,
    pub shared: SharedWork<'a>,
}

impl<'a> Run<'a> {
    pub fn new(folder: &'a Path, out: &'a Path, arguments: &'a Convert, tasks: &'a Tasks) -> Self {
        Self { folder, out, arguments, record: Record::read(out), shared: SharedWork::new(tasks) }
    }

    pub fn carry_out(&self, task: &Task) -> Result<Done, Error> {
        match &task.action {
            Action::Picture => self.convert_picture(task),
            Action::Copy(text) => self.copy(task, text.as_deref()),
            Action::Model => self.convert_model(task),
        }
    }

    fn convert_picture(&self, task: &Task) -> Result<Done, Error> {
        let (Task { input, output, options, .. }, arguments) = (task, self.arguments);
        let (source, kind) =
            (fs::read(input).map_err(about(input))?, arguments.to.unwrap_or(Kind::Dds));
        let old = match fs::read(output) {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            old => Some(old.map_err(about(output))?),
        };
        // What a run like this one would have made, before it was packed.
        let container = (kind == Kind::Dds && options.settings.zstd).then_some(Container::Zstd);
        let last_made = old
            .as_ref()
            .filter(|old| !arguments.force && Container::of(old) == container)
            .and_then(|old| unpacked(old, &options.settings.limits).ok());
        let stamp = Stamp::new(&source, options.job(&options.known_use(input)));
        if last_made.as_ref().is_some_and(|old| stamp.is_on(old)) {
            return Ok(Done::UpToDate);
        }
        if kind == Kind::Png
            && !arguments.overwrite
            && old.as_ref().is_some_and(|old| !png::is_ours(old))
        {
            return Err(about(input)(convert::would_overwrite(output)));
        }
        let mut made = convert::convert(input, &source, kind, options, arguments.dry_run)
            .map_err(about(input))?;
        // Copies and PNGs take little time to make, and are compared instead.
        let is_copy = made.class.is_none() && kind == Kind::Dds;
        if made.class.is_some() && !arguments.dry_run {
            stamp.put_on(&mut made.bytes);
        }
        if let Some(old) = old.as_ref().filter(|_| last_made.is_some_and(|old| *old == made.bytes))
        {
            self.record.set(output, is_copy.then(|| Digest::of(&[old])), None);
            return Ok(Done::UpToDate);
        }
        let mut lines = made.lines(input.display(), output, arguments.is_verbose());
        let is_foreign =
            |old: &Vec<u8>| !stamp::is_ours(old) && *old != source && !self.record.has(output);
        if kind == Kind::Dds && old.as_ref().is_some_and(is_foreign) {
            lines.push(format!(
                "warning: {} replaces a file that another tool wrote",
                output.display()
            ));
        }
        let class = made.class;
        if !arguments.dry_run {
            let bytes = made.write(output, options)?;
            self.record.set(output, is_copy.then(|| Digest::of(&[&bytes])), None);
        }
        Ok(Done::Written(Vec::from_iter(class), lines))
    }

    /// Files of any size are copied as streams.
    fn copy(&self, Task { input, output, .. }: &Task, text: Option<&str>) -> Result<Done, Error> {
        let digest = match text {
            Some(text) => Digest::of(&[text.as_bytes()]),
            None => files::digest(input).map_err(about(input))?,
        };
        let is_same = files::digest(output).is_ok_and(|old| old == digest);
        if !is_same && !self.arguments.overwrite && output.exists() && !self.record.has(output) {
            return Err(about(input)(convert::would_overwrite(output)));
        }
        if !is_same && !self.arguments.dry_run {
            let written = match text {
                Some(text) => files::write(output, text.as_bytes()),
                None => fs::File::open(input).and_then(|file| files::write(output, file)),
            };
            written.map_err(about(output))?;
        }
        self.record.set(output, Some(digest), None);
        let line = self
            .arguments
            .is_verbose()
            .then(|| format!("{} -> {}: a copy", input.display(), output.display()));
        Ok(if is_same { Done::UpToDate } else { Done::Written(Vec::new(), Vec::from_iter(line)) })
    }
}
