//! Removing the outputs that no longer have a source. Only what this command wrote is ever removed.

use std::{collections::HashSet, fs, path::Path};

use walkdir::WalkDir;

use super::{jobs::Run, tasks::Tasks};
use crate::{
    cli::{
        Error, Kind,
        files::{self, DDS, MODELS, about, has_extension},
        model, png,
        report::say,
        stamp,
    },
    model::hashed_names::has_own_hash,
};

pub fn is_ours(run: &Run, path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let of_its_kind = || match run.arguments.to.unwrap_or(Kind::Dds) {
        Kind::Png => {
            has_extension(path, &["png"]) && fs::read(path).is_ok_and(|bytes| png::is_ours(&bytes))
        }
        Kind::Dds if has_extension(path, MODELS) => !run.record.lists(path) && model::is_ours(path),
        Kind::Dds => has_extension(path, DDS) && stamp::is_stamped(path),
    };
    run.record.has(path)
        || of_its_kind()
        || has_own_hash(&name, || fs::read(path).ok())
        || files::is_abandoned(path)
}

/// Gives the number of files that it removed.
pub fn run(run: &Run, tasks: &Tasks) -> Result<usize, Error> {
    if tasks.is_incomplete {
        return Err("nothing was pruned, since a part of IN could not be read".into());
    }
    let mut wanted = HashSet::<_>::from_iter(tasks.wanted.iter().map(|path| files::folded(path)));
    let walk = WalkDir::new(run.out).sort_by_file_name().into_iter().flatten();
    let found = Vec::from_iter(walk.filter(|it| it.file_type().is_file()).map(|it| it.into_path()));
    let is_stale = |path: &Path, wanted: &HashSet<_>| {
        !wanted.contains(&files::folded(path))
            && fs::canonicalize(path).is_ok_and(|path| !tasks.inputs.contains(&path))
            && is_ours(run, path)
    };
    // A model that stays keeps its files, whoever wrote it.
    for path in found.iter().filter(|path| has_extension(path, MODELS)) {
        if !is_stale(path, &wanted) {
            let named = model::files_named(path, &fs::read(path).map_err(about(path))?);
            wanted.extend(named.iter().map(|path| files::folded(path)));
        }
    }
    // All are found first, since a model is known as ours by the files that it names.
    let stale = Vec::from_iter(found.iter().filter(|path| is_stale(path, &wanted)));
    for path in &stale {
        say(format!(
            "{} {}",
            if run.arguments.dry_run { "would remove" } else { "removed" },
            path.display()
        ));
        if !run.arguments.dry_run {
            files::remove(path).map_err(about(path))?;
            // Only empty folders can go.
            let folders = path.ancestors().skip(1).take_while(|&folder| folder != run.out);
            _ = folders.map(fs::remove_dir).find(Result::is_err);
        }
    }
    Ok(stale.len())
}
