//! Converting or copying one file of a folder, unless its output is up to date.

use std::{fs, io::ErrorKind, path::Path};

use super::{
    Done,
    record::{Origin, Record},
    shared::SharedWork,
    tasks::{Action, Task, Tasks},
};
use crate::{
    cli::{
        Convert, Error, Kind, convert,
        files::{self, about},
        stamp::Stamp,
    },
    hash::Digest,
    read::unpack::{Container, slice::unpacked, starts_as_dds},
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
        let (record, shared) = (Record::read(out, arguments.dry_run), SharedWork::new(tasks));
        Self { folder, out, arguments, record, shared }
    }

    /// Why a file in the output folder is not the command's to replace or remove.
    pub fn why_foreign(&self, path: &Path) -> &'static str {
        match self.record.lists(path) && self.record.origin_of(path).is_none() {
            true => "has changed since this command wrote it",
            false => "is not known to come from a run into this folder",
        }
    }

    /// Refuses to replace a file that is neither an unchanged output nor contained in `new`.
    pub fn check_replaceable(&self, path: &Path, new: &[u8]) -> Result<(), String> {
        // A DDS file that was cut short is mended.
        let is_contained = |old: Vec<u8>| old == new || starts_as_dds(new) && new.starts_with(&old);
        if self.arguments.overwrite
            || !path.exists()
            || self.record.origin_of(path).is_some()
            || !new.is_empty() && fs::read(path).is_ok_and(is_contained)
        {
            return Ok(());
        }
        let (reason, path) = (self.why_foreign(path), path.display());
        Err(format!("it would overwrite {path}, which {reason}; --overwrite allows that"))
    }

    /// Writes an output that may be replaced, unless it is there already, and lists it.
    pub fn write(&self, path: &Path, bytes: &[u8]) -> Result<(), Error> {
        if self.arguments.dry_run {
            return Ok(());
        }
        if self.arguments.force || !files::has_bytes(path, bytes) {
            files::write(path, bytes).map_err(about(path))?;
        }
        self.record.add(path, Digest::of(&[bytes]), Origin::Written)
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
        let keep = |old: &[u8]| {
            self.record.add(output, Digest::of(&[old]), Origin::Written).map(|()| Done::UpToDate)
        };
        // An edit may have left the stamp in place. A dry run makes no bytes to tell that by.
        if let Some(old) =
            old.as_ref().filter(|_| last_made.as_ref().is_some_and(|it| stamp.is_on(it)))
            && (self.record.origin_of(output).is_some()
                || arguments.dry_run && !self.record.lists(output))
        {
            return keep(old);
        }
        let mut made = convert::convert(input, &source, kind, options, arguments.dry_run)
            .map_err(about(input))?;
        if made.class.is_some() && !arguments.dry_run {
            stamp.put_on(&mut made.bytes);
        }
        // Copies and PNGs have no stamp. They take little time to make, and are compared instead.
        if let Some(old) = old.as_ref().filter(|_| last_made.is_some_and(|old| *old == made.bytes))
        {
            return keep(old);
        }
        let (class, lines) =
            (made.class, made.lines(input.display(), output, arguments.is_verbose()));
        let bytes = made.into_file(options)?;
        if old.is_none_or(|old| old != source) {
            self.check_replaceable(output, &bytes).map_err(about(input))?;
        }
        self.write(output, &bytes)?;
        Ok(Done::Written(Vec::from_iter(class), lines))
    }

    /// Files of any size are copied as streams.
    fn copy(&self, Task { input, output, .. }: &Task, text: Option<&str>) -> Result<Done, Error> {
        let digest = match text {
            Some(text) => Digest::of(&[text.as_bytes()]),
            None => files::digest(input).map_err(about(input))?,
        };
        let is_same = files::digest(output).is_ok_and(|old| old == digest);
        if !is_same {
            self.check_replaceable(output, &[]).map_err(about(input))?;
        }
        if !is_same && !self.arguments.dry_run {
            let written = match text {
                Some(text) => files::write(output, text.as_bytes()),
                None => fs::File::open(input).and_then(|file| files::write(output, file)),
            };
            written.map_err(about(output))?;
        }
        self.record.add(output, digest, Origin::Written)?;
        let line = self
            .arguments
            .is_verbose()
            .then(|| format!("{} -> {}: a copy", input.display(), output.display()));
        Ok(if is_same { Done::UpToDate } else { Done::Written(Vec::new(), Vec::from_iter(line)) })
    }
}
