//! What a folder run has to do, found before any file is written.

use std::{
    collections::{BTreeMap, HashMap, HashSet},
    fs,
    path::{Component, Path, PathBuf},
};

use bevy::prelude::default;

use crate::{
    cli::{
        Convert, Error, Kind,
        files::{self, DDS, MODELS, OTHER_PICTURES, PICTURES, about, has_extension},
        meta::{self, Meta},
        options::FileOptions,
        report::{say, some_of},
        rules::Rules,
        stamp,
    },
    write::usage::names::Siblings,
};

pub struct Task {
    pub input: PathBuf,
    pub output: PathBuf,
    pub action: Action,
    pub options: FileOptions,
}

#[derive(PartialEq)]
pub enum Action {
    Picture,
    /// With the text to write in place of the input's.
    Copy(Option<String>),
    Model,
}

#[derive(Default)]
pub struct Tasks {
    /// The models are last.
    pub all: Vec<Task>,
    /// Why some files get none.
    pub errors: Vec<Error>,
    /// A folder could not be read, so it is not known which sources there are.
    pub is_incomplete: bool,
    /// Every file that has a source, whether or not this run writes it.
    pub wanted: Vec<PathBuf>,
    /// The inputs that `--copy-others` would copy, and where to.
    pub not_copied: Vec<(PathBuf, PathBuf)>,
    /// What would be an input, if it did not lie in the output folder.
    pub inside_output: Vec<PathBuf>,
    /// The canonical paths of the files that must not change.
    pub inputs: HashSet<PathBuf>,
}

impl Tasks {
    pub fn find(folder: &Path, out: &Path, arguments: &Convert, rules: &Rules) -> Self {
        let (mut this, kind) = (Self::default(), arguments.to.unwrap_or(Kind::Dds));
        let is_in_place = files::is_same_file(folder, out);
        let found = files::find(folder, Some(out))
            .filter_map(|it| it.map_err(|error| this.errors.push(error)).ok());
        let found = Vec::from_iter(found);
        this.is_incomplete = !this.errors.is_empty();
        let within = Vec::from_iter(found.iter().map(|it| it.strip_prefix(folder).unwrap_or(it)));
        for rule in rules.unused(&within) {
            say(format!("warning: the rule \"{rule}\" matches no file in {}", folder.display()));
        }

        let siblings = Siblings::new(
            found.iter().filter(|path| has_extension(path, PICTURES) || has_extension(path, DDS)),
        );
        let mut unread = BTreeMap::<_, Vec<_>>::new();
        for (input, &within) in found.iter().zip(&within) {
            let (is_dds, mirrored) = (has_extension(input, DDS), out.join(within));
            // When a folder is converted in place, a DDS file stays as it is, or is an earlier output.
            let stays = is_in_place
                && kind == Kind::Dds
                && (is_dds || has_extension(input, &["dds.meta", "dds.zst.meta"]));
            if !stays || is_dds && !stamp::is_stamped(input) {
                this.inputs.extend(fs::canonicalize(input));
            }
            let (mut options, is_skipped) = rules.apply(within, arguments.options.apply(default()));
            options.sibling = siblings.of(&input.to_string_lossy());
            let action = match kind {
                _ if stays => continue,
                _ if is_dds => Action::Picture,
                Kind::Dds if has_extension(input, PICTURES) => Action::Picture,
                Kind::Dds if has_extension(input, MODELS) => Action::Model,
                _ => Action::Copy(None),
            };
            let mut task = Task { input: input.clone(), output: mirrored, action, options };
            if let Action::Copy(_) = task.action {
                let is_unread = has_extension(input, OTHER_PICTURES) && kind == Kind::Dds;
                if is_unread && !is_skipped && !arguments.copy_others {
                    unread
                        .entry(input.extension().unwrap_or_default().to_ascii_lowercase())
                        .or_default()
                        .push(input);
                }
                this.wanted.push(task.output.clone());
                if is_skipped || is_in_place || !is_for_the_game(input, within, kind) {
                } else if arguments.copy_others {
                    this.all.push(task);
                } else {
                    this.not_copied.push((task.input, task.output));
                }
                continue;
            }
            let meta = Meta::of(input);
            if let Ok(meta) = &meta {
                task.options = meta.apply(task.options);
            }
            if task.action == Action::Picture {
                task.output = files::with_extension(&task.output, task.options.extension(kind));
            }
            this.wanted.push(task.output.clone());
            match meta {
                _ if is_skipped => this.wanted.push(meta::path_for(&task.output)),
                Err(error) => this.errors.push(error),
                Ok(meta) if meta.is_ignored => {
                    say(format!("left out {}, since its .meta says `Ignore`", input.display()))
                }
                Ok(_) if is_in_place && task.action == Action::Model => say(format!(
                    "left out {}, since it would be overwritten; name another folder as OUT",
                    input.display()
                )),
                Ok(meta) => this.add(task, meta, kind),
            }
        }
        for (extension, paths) in unread {
            let (names, extension) = (some_of(paths).unwrap_or_default(), extension.display());
            say(format!(
                "left out {names}, since .{extension} is not read; export such files as PNG"
            ));
        }
        if !is_in_place && files::lies_in(out, folder) {
            let kinds = if kind == Kind::Dds { PICTURES } else { DDS };
            this.inside_output =
                files::find(out, None).flatten().filter(|it| has_extension(it, kinds)).collect();
        }
        this.refuse_clashes();
        this.all.sort_by_key(|task| task.action == Action::Model);
        this
    }

    fn add(&mut self, task: Task, meta: Meta, kind: Kind) {
        meta.warning.iter().for_each(say);
        if let Some(text) = meta.carried.filter(|_| kind == Kind::Dds) {
            let (input, output) = (meta::path_for(&task.input), meta::path_for(&task.output));
            self.wanted.push(output.clone());
            self.all.push(Task {
                input,
                output,
                action: Action::Copy(Some(text)),
                options: default(),
            });
        }
        self.all.push(task);
    }

    fn refuse_clashes(&mut self) {
        let mut sharers = HashMap::<_, Vec<_>>::new();
        for task in &self.all {
            sharers.entry(files::folded(&task.output)).or_default().push(task.input.clone());
        }
        self.all.retain(|task| {
            let (output, sharers) = (task.output.display(), &sharers[&files::folded(&task.output)]);
            let reason = if let Some(other) = sharers.iter().find(|&other| *other != task.input) {
                format!("{} would also become {output}; rename one of them", other.display())
            } else if fs::canonicalize(&task.output).is_ok_and(|it| self.inputs.contains(&it)) {
                format!("it would overwrite {output}, which is an input")
            } else {
                return true;
            };
            self.errors.push(about(&task.input)(reason));
            false
        });
    }
}

/// Bevy passes over hidden files, and the `.meta` of a converted file is dealt with along with that.
fn is_for_the_game(input: &Path, within: &Path, kind: Kind) -> bool {
    let is_hidden = |part: Component| part.as_os_str().as_encoded_bytes().starts_with(b".");
    let converted: &[_] = if kind == Kind::Dds { &[DDS, PICTURES, MODELS] } else { &[DDS] };
    let is_converted = |asset: PathBuf| converted.iter().any(|kinds| has_extension(&asset, kinds));
    let is_old_meta = has_extension(input, &["meta"]) && is_converted(input.with_extension(""));
    !is_old_meta && !within.components().any(is_hidden)
}
