//! The models of a folder, which share the work on their pictures and the files that result.

use std::{fs, path::Path, sync::atomic::Ordering::Relaxed};

use super::{Done, jobs::Run, record::Origin, shared::SharedFile, tasks::Task};
use crate::{
    cli::{
        Error,
        files::{self, about},
        model::{self, Places},
        stamp::Stamp,
    },
    encode::{on_all_cores, to_file},
    hash::{Digest, fingerprint},
    model::{
        convert::{Encoded, Sharing, encode},
        hashed_names::{extension_of, hashed_name},
        store::NewPicture,
    },
    write::{Decision, Job, Plan, decide, source::Source},
};

/// The most bytes of embedded pictures that are kept for later models.
const MOST_KEPT: usize = 256 << 20;

impl Run<'_> {
    pub fn convert_model(&self, task: &Task) -> Result<Done, Error> {
        let (Task { input, output, options, .. }, arguments) = (task, self.arguments);
        let source = fs::read(input).map_err(about(input))?;
        if !arguments.force
            && let Some(Origin::Model(made_from)) = self.record.origin_of(output)
            && made_from == self.made_from(task, &source)
        {
            return Ok(Done::UpToDate);
        }
        let places = Places { input, output, root: self.folder };
        let new = model::convert(
            &source,
            &places,
            options,
            arguments,
            &ForModel { run: self, task },
            self.shared.threads,
        )?;
        let stale = new.stale_files();
        for (path, bytes) in &stale {
            self.check_replaceable(path, bytes).map_err(about(input))?;
        }
        let is_up_to_date = stale.is_empty() && !arguments.force;
        for (path, bytes) in &new.files {
            self.write(path, bytes)?;
            self.shared.digests.forget(&files::tidied(path));
        }
        if !arguments.dry_run {
            let content = files::digest(output).map_err(about(output))?;
            self.record.add(output, content, Origin::Model(self.made_from(task, &source)))?;
        }
        Ok(if is_up_to_date { Done::UpToDate } else { Done::Written(new.classes, new.lines) })
    }

    /// Stands for all that a model is made from, and for the files that its output names.
    fn made_from(&self, Task { input, output, options, .. }: &Task, source: &[u8]) -> Digest {
        let choices =
            (options.settings.fingerprint(), self.arguments.keep_fallback, options.default_sampler);
        let mut text = fingerprint(&choices);
        for path in model::files_named(input, source, self.folder) {
            text += &self.shared.digest(&path).map(|it| it.to_string()).unwrap_or_default();
            if let Some(Task { input, options, .. }) = self.shared.pictures.get(&path) {
                text += &options.job(&options.known_use(input)).fingerprint();
            }
        }
        for path in model::files_named(output, &fs::read(output).unwrap_or_default(), self.out) {
            text += &self.shared.digest(&path).map(|it| it.to_string()).unwrap_or_default();
        }
        Digest::of(&[source, text.as_bytes()])
    }

    /// The folder's own DDS of a picture if that is the same, and otherwise a new file beside it.
    fn shared_file(&self, picture: &Path, job: Job) -> Option<SharedFile> {
        let within = picture.strip_prefix(files::tidied(self.folder)).ok()?;
        let bytes =
            fs::read(picture).ok().filter(|bytes| !crate::read::unpack::starts_as_dds(bytes))?;
        let planned = match on_all_cores(decide(&bytes, job)) {
            Ok(Decision::Encode(planned)) => planned,
            Ok(Decision::Keep(reason)) => return Some(Err(reason.to_string())),
            Err(error) => return Some(Err(error.to_string())),
        };
        if let Some(Task { input, output, options, .. }) = self.shared.pictures.get(picture) {
            let known = options.known_use(input);
            let is_there = || {
                self.arguments.dry_run || Stamp::new(&bytes, options.job(&known)).is_on_file(output)
            };
            let own = Plan::new(&Source::new(&planned.picture).ok()?, options.job(&known));
            if own.is_ok_and(|own| own.makes_same_texture(&planned.plan)) && is_there() {
                return Some(Ok((planned.plan, output.clone())));
            }
        }
        let dds = to_file(&planned).ok()?;
        let name =
            hashed_name(&within.file_name()?.to_string_lossy(), &dds, Some(extension_of(&dds)));
        let path = self.out.join(within).with_file_name(name);
        self.check_replaceable(&path, &dds).ok()?;
        self.write(&path, &dds).ok()?;
        self.shared.digests.forget(&files::tidied(&path));
        Some(Ok((planned.plan, path)))
    }
}

struct ForModel<'a> {
    run: &'a Run<'a>,
    task: &'a Task,
}

impl Sharing for ForModel<'_> {
    fn file(&self, path: &str, job: Job) -> Option<Encoded> {
        let picture = files::tidied(&model::resolve(&self.task.input, path, self.run.folder));
        let key = (picture.clone(), job.fingerprint());
        let shared = self.run.shared.files.get(key, || self.run.shared_file(&picture, job))?;
        Some(
            shared.map(|(plan, file)| {
                (plan, NewPicture::File(files::way_to(&file, &self.task.output)))
            }),
        )
    }

    fn bytes(&self, picture: &[u8], job: Job) -> Encoded {
        let (shared, key) =
            (&self.run.shared, Digest::of(&[picture, job.fingerprint().as_bytes()]));
        let mut is_too_much = false;
        let encoded = shared.embedded.get(key, || {
            let encoded = encode(picture, job);
            if let Ok((_, NewPicture::Bytes(dds))) = &encoded {
                is_too_much =
                    shared.kept_bytes.fetch_add(dds.len(), Relaxed) + dds.len() > MOST_KEPT;
            }
            encoded
        });
        if is_too_much {
            shared.embedded.forget(&key);
        }
        encoded
    }
}
