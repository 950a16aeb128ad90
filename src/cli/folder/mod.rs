//! Mirroring a tree of pictures and models, on all cores.

mod adopt;
mod jobs;
mod models;
mod prune;
mod record;
mod shared;
mod tasks;

use std::{collections::HashSet, path::Path};

use indicatif::{ProgressBar, ProgressStyle};
use rayon_core::current_num_threads;

use super::{
    Convert, Error, Kind,
    files::{self, about},
    report::{say, some_of, tally},
    rules::Rules,
    threads::on_threads,
};
use jobs::Run;
use tasks::{Action, Task, Tasks};

enum Done {
    /// With what each picture was taken for, and the lines to print.
    Written(Vec<&'static str>, Vec<String>),
    UpToDate,
    Failed(Error),
}

/// Says whether every file was done.
pub fn run(folder: &Path, out: &Path, arguments: &Convert) -> Result<bool, Error> {
    if out.is_file() {
        return Err(about(out)("IN is a folder, so OUT must be one too"));
    }
    if arguments.to == Some(Kind::Png) && arguments.options.zstd {
        return Err("--zstd packs DDS, not PNG".into());
    }
    let tasks = Tasks::find(folder, out, arguments, &Rules::read(arguments)?);
    tasks.errors.iter().for_each(|error| say(format!("error: {error}")));
    let run = Run::new(folder, out, arguments, &tasks);
    if !run.record.is_complete {
        adopt::older_outputs(&run, &tasks)?;
    }

    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} files, {eta} left")?;
    let bar = ProgressBar::new(tasks.all.len() as u64).with_style(style);
    let work = |(task, done): (&Task, &mut Done)| {
        *done = run.carry_out(task).unwrap_or_else(Done::Failed);
        bar.suspend(|| match &*done {
            Done::Written(_, lines) => lines.iter().for_each(say),
            Done::UpToDate if arguments.is_verbose() => {
                say(format!("{} is up to date", task.output.display()))
            }
            Done::UpToDate => {}
            Done::Failed(error) => say(format!("error: {error}")),
        });
        bar.inc(1);
    };
    // Models come last, since they may point at the other outputs.
    let mut done = Vec::from_iter(tasks.all.iter().map(|_| Done::UpToDate));
    let mut all = tasks.all.iter().zip(&mut done);
    let others = tasks.all.partition_point(|it| it.action != Action::Model);
    on_threads(current_num_threads(), all.by_ref().take(others), work);
    on_threads(current_num_threads(), all, work);
    bar.finish_and_clear();

    let (mut classes, [mut converted, mut copied, mut skipped, mut failed]) =
        (Vec::new(), [0, 0, 0, tasks.errors.len()]);
    for (task, done) in tasks.all.iter().zip(done) {
        match (done, &task.action) {
            (Done::Written(..), Action::Copy(_)) => copied += 1,
            (Done::Written(new, _), _) => {
                converted += 1;
                classes.extend(new);
            }
            (Done::UpToDate, _) => skipped += 1,
            (Done::Failed(_), _) => failed += 1,
        }
    }
    let removed = arguments.prune.then(|| prune::run(&run, &tasks));
    run.record.save()?;
    report_left_out(&run, &tasks);
    tally(&classes).iter().for_each(say);
    let verb = if arguments.dry_run { "would be converted" } else { "converted" };
    let copied = if copied > 0 { format!(", {copied} copied") } else { String::new() };
    let removed =
        removed.transpose()?.map(|count| format!(", {count} removed")).unwrap_or_default();
    say(format!("{converted} {verb}, {skipped} up to date, {failed} failed{copied}{removed}"));
    Ok(failed == 0)
}

fn report_left_out(run: &Run, tasks: &Tasks) {
    // Pruning names each of these itself.
    if !run.record.is_complete && !run.arguments.prune {
        let wanted = HashSet::<_>::from_iter(tasks.wanted.iter().map(|path| files::folded(path)));
        let mut found = run.record.found();
        found.retain(|path| !wanted.contains(&files::folded(path)));
        if let Some(names) = some_of(found) {
            say(format!(
                "kept {names}, which no source accounts for; --prune will not remove such files"
            ));
        }
    }
    let missing = tasks.not_copied.iter().filter(|(_, output)| !output.exists());
    if let Some(names) = some_of(missing.map(|(input, _)| input)) {
        say(format!("not copied: {names}; --copy-others copies the files that are not converted"));
    }
    if let Some(names) = some_of(tasks.inside_output.iter().filter(|path| !run.record.lists(path)))
    {
        say(format!("left out {names}, since the output folder is not searched for inputs"));
    }
}
