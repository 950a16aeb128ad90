//! Mirroring a tree of pictures, on all cores.

use std::{
    collections::{BTreeMap, HashMap, HashSet},
    fs,
    path::{Path, PathBuf},
    sync::atomic::{AtomicUsize, Ordering::Relaxed},
};

use bevy::prelude::default;
use indicatif::{ProgressBar, ProgressStyle};

use super::{
    Convert, Error, Kind, convert,
    files::{self, DDS, MODELS, OTHER_PICTURES, PICTURES, about},
    model::{self, Places},
    options::FileOptions,
    png,
    report::tally,
    rules::{Rules, follow_meta},
    stamp::{self, Stamp},
};
use crate::read::unpack::{Container, slice::unpacked};

struct Job {
    input: PathBuf,
    output: PathBuf,
    options: FileOptions,
}

enum Done {
    /// With a class for each picture.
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
    let (jobs, refusals) = plan(folder, out, arguments, &Rules::read(arguments)?);
    refusals.iter().for_each(|error| eprintln!("error: {error}"));

    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} files, {eta} left")?;
    let (bar, next) = (ProgressBar::new(jobs.len() as u64).with_style(style), AtomicUsize::new(0));
    let work = || {
        let taken = std::iter::from_fn(|| jobs.get(next.fetch_add(1, Relaxed)));
        Vec::from_iter(taken.map(|job| {
            let done = job.run(arguments).unwrap_or_else(Done::Failed);
            bar.suspend(|| match &done {
                Done::Written(_, lines) => lines.iter().for_each(|line| eprintln!("{line}")),
                Done::UpToDate if arguments.verbose || arguments.dry_run => {
                    eprintln!("{} is up to date", job.output.display())
                }
                Done::UpToDate => {}
                Done::Failed(error) => eprintln!("error: {error}"),
            });
            bar.inc(1);
            done
        }))
    };
    // Threads of their own bound the pictures in memory. The pool's would start on another file
    // whenever they waited for a band.
    let done: Vec<_> = std::thread::scope(|scope| {
        let threads = Vec::from_iter((0..rayon::current_num_threads()).map(|_| scope.spawn(work)));
        threads.into_iter().flat_map(|thread| thread.join().unwrap_or_default()).collect()
    });
    bar.finish_and_clear();

    let written = Vec::from_iter(done.iter().filter_map(|done| {
        if let Done::Written(classes, _) = done { Some(&classes[..]) } else { None }
    }));
    let skipped = done.iter().filter(|done| matches!(done, Done::UpToDate)).count();
    let failed = refusals.len() + jobs.len() - written.len() - skipped;
    tally(&written.concat()).iter().for_each(|tally| eprintln!("{tally}"));
    let verb = if arguments.dry_run { "would be converted" } else { "converted" };
    eprintln!("{} {verb}, {skipped} up to date, {failed} failed", written.len());
    Ok(failed == 0)
}

/// The jobs, and why each of the other files gets none.
fn plan(folder: &Path, out: &Path, arguments: &Convert, rules: &Rules) -> (Vec<Job>, Vec<Error>) {
    let kind = arguments.to.unwrap_or(Kind::Dds);
    let is_to_dds = kind == Kind::Dds;
    let (mut jobs, mut refusals, mut inputs) = (Vec::new(), Vec::new(), HashSet::new());
    let wanted =
        if is_to_dds { [PICTURES, DDS, OTHER_PICTURES, MODELS].concat() } else { DDS.to_vec() };
    let found = Vec::from_iter(
        files::find(folder, &wanted, Some(out))
            .filter_map(|found| found.map_err(|error| refusals.push(error)).ok()),
    );
    let within =
        Vec::from_iter(found.iter().map(|input| input.strip_prefix(folder).unwrap_or(input)));
    rules.unused(&within).for_each(|rule| {
        eprintln!("warning: the rule \"{rule}\" matches no file in {}", folder.display())
    });

    let mut left_out = BTreeMap::<_, Vec<_>>::new();
    for (input, within) in found.iter().zip(within) {
        // When a folder is converted in place, a DDS file stays as it is, or is an earlier output.
        let is_in_place =
            is_to_dds && files::has_extension(input, DDS) && files::is_same_file(folder, out);
        if !is_in_place || !stamp::is_stamped(input) {
            inputs.extend(fs::canonicalize(input));
        }
        let Some(options) =
            rules.apply(within, arguments.options.apply(default())).filter(|_| !is_in_place)
        else {
            continue;
        };
        if files::has_extension(input, OTHER_PICTURES) {
            left_out
                .entry(input.extension().unwrap_or_default().to_ascii_lowercase())
                .or_default()
                .push(input);
            continue;
        }
        let is_model = files::has_extension(input, MODELS);
        if is_model && files::is_same_file(folder, out) {
            eprintln!(
                "left out {}, since it would be overwritten; name another folder as OUT",
                input.display()
            );
            continue;
        }
        match follow_meta(input, options) {
            Ok(Some(options)) => {
                let mut output = out.join(within);
                if !is_model {
                    output = files::with_extension(&output, options.extension(kind));
                }
                jobs.push(Job {
                    input: input.clone(),
                    output,
                    options: FileOptions { has_sibling: convert::has_sibling(input), ..options },
                });
            }
            Ok(None) => eprintln!("left out {}, since its .meta says `Ignore`", input.display()),
            Err(error) => refusals.push(error),
        }
    }
    for (extension, paths) in left_out {
        let more =
            if paths.len() > 1 { format!(" and {} more", paths.len() - 1) } else { String::new() };
        eprintln!(
            "left out {}{more}, since .{} is not read; export such files as PNG",
            paths[0].display(),
            extension.display()
        );
    }
    refuse_clashes(&mut jobs, &inputs, &mut refusals);
    (jobs, refusals)
}

fn refuse_clashes(jobs: &mut Vec<Job>, inputs: &HashSet<PathBuf>, refusals: &mut Vec<Error>) {
    // On Windows and macOS, names that differ only in case are one file.
    let key = |job: &Job| job.output.to_string_lossy().to_lowercase();
    let mut sharers = HashMap::<_, Vec<_>>::new();
    jobs.iter().for_each(|job| sharers.entry(key(job)).or_default().push(job.input.clone()));
    jobs.retain(|job| {
        let output = job.output.display();
        let reason =
            if let Some(other) = sharers[&key(job)].iter().find(|&other| *other != job.input) {
                format!("{} would also become {output}; rename one of them", other.display())
            } else if fs::canonicalize(&job.output).is_ok_and(|output| inputs.contains(&output)) {
                format!("it would overwrite {output}, which is an input")
            } else {
                return true;
            };
        refusals.push(about(&job.input)(reason));
        false
    });
}

impl Job {
    fn run(&self, arguments: &Convert) -> Result<Done, Error> {
        let (Self { input, output, options }, kind) = (self, arguments.to.unwrap_or(Kind::Dds));
        if files::has_extension(input, MODELS) {
            return self.run_model(arguments);
        }
        let source = fs::read(input).map_err(about(input))?;
        let old = match fs::read(output) {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => None,
            old => Some(old.map_err(about(output))?),
        };
        // What a run like this one would have made, before it was packed.
        let container = (kind == Kind::Dds && options.settings.zstd).then_some(Container::Zstd);
        let last_made = old
            .as_ref()
            .filter(|old| !arguments.force && Container::of(old) == container)
            .and_then(|old| unpacked(old, &options.settings.limits).ok());
        let stamp = Stamp::new(input, &source, options);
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
        if made.class.is_some() && !arguments.dry_run {
            stamp.put_on(&mut made.bytes);
        }
        if last_made.is_some_and(|old| *old == made.bytes) {
            return Ok(Done::UpToDate);
        }
        let mut lines = made.lines(input.display(), output, arguments.verbose || arguments.dry_run);
        if kind == Kind::Dds && old.is_some_and(|old| !stamp::is_ours(&old) && old != source) {
            lines.push(format!(
                "warning: {} replaces a file that another tool wrote",
                output.display()
            ));
        }
        let class = made.class;
        if !arguments.dry_run {
            made.write(output, options)?;
        }
        Ok(Done::Written(Vec::from_iter(class), lines))
    }

    /// A model has no place for a stamp, so it is made again and compared.
    fn run_model(&self, arguments: &Convert) -> Result<Done, Error> {
        let (Self { input, output, options }, is_verbose) =
            (self, arguments.verbose || arguments.dry_run);
        let places = Places { input, output };
        let may_replace = arguments.overwrite || !output.exists() || model::is_ours(output);
        let new = model::convert(&places, options, arguments.keep_fallback, is_verbose)?;
        match new.is_up_to_date() {
            true if !arguments.force => return Ok(Done::UpToDate),
            false if !may_replace => {
                return Err(about(input)(format!(
                    "it would overwrite {}, which has no picture that this command wrote; --overwrite allows that",
                    output.display()
                )));
            }
            _ if arguments.dry_run => {}
            _ => new.write()?,
        }
        Ok(Done::Written(new.classes, new.lines))
    }
}
