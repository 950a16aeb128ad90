//! Removing the outputs that no longer have a source. Only what the record lists is ever removed.

use std::{collections::HashSet, fs, path::Path};

use super::{adopt::has_stamp, jobs::Run, record::Origin, tasks::Tasks};
use crate::cli::{
    Error,
    files::{self, MODELS, about, has_extension},
    model,
    report::say,
};

/// Gives the number of files that it removed.
pub fn run(run: &Run, tasks: &Tasks) -> Result<usize, Error> {
    if tasks.is_incomplete {
        return Err("nothing was pruned, since a part of IN could not be read".into());
    }
    let mut wanted = HashSet::<_>::from_iter(tasks.wanted.iter().map(|path| files::folded(path)));
    let found = files::regular_files(run.out);
    let lacks_source = |path: &Path, wanted: &HashSet<_>| {
        !wanted.contains(&files::folded(path))
            && fs::canonicalize(path).is_ok_and(|path| !tasks.inputs.contains(&path))
    };
    let is_own_output = |path: &Path| {
        run.record.origin_of(path).is_some_and(|origin| origin != Origin::Found)
            || files::is_abandoned(path)
    };
    // A model that stays keeps its files, whoever wrote it.
    for path in found.iter().filter(|path| has_extension(path, MODELS)) {
        if !(lacks_source(path, &wanted) && is_own_output(path)) {
            let named = model::files_named(path, &fs::read(path).map_err(about(path))?, run.out);
            wanted.extend(named.iter().map(|path| files::folded(path)));
        }
    }
    let unwanted = found.iter().filter(|path| lacks_source(path, &wanted));
    let (stale, others): (Vec<_>, Vec<_>) = unwanted.partition(|path| is_own_output(path));
    for path in others.into_iter().filter(|path| run.record.lists(path) || has_stamp(path)) {
        say(format!("kept {}, which has no source but {}", path.display(), run.why_foreign(path)));
    }
    for path in &stale {
        let verb = if run.arguments.dry_run { "would remove" } else { "removed" };
        say(format!("{verb} {}", path.display()));
        if !run.arguments.dry_run {
            files::remove(path).map_err(about(path))?;
            // Only empty folders can go.
            let folders = path.ancestors().skip(1).take_while(|&folder| folder != run.out);
            _ = folders.map(fs::remove_dir).find(Result::is_err);
        }
    }
    Ok(stale.len())
}
