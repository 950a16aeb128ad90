//! Mirroring a tree of pictures, on all cores.

use std::{
    collections::{HashMap, HashSet},
    fs,
    hash::{DefaultHasher, Hash, Hasher},
    io::Read,
    ops::Range,
    path::{Path, PathBuf},
    sync::atomic::{AtomicUsize, Ordering::Relaxed},
};

use bevy_dds::{EncodeSettings, inspect};
use indicatif::{ProgressBar, ProgressStyle};

use crate::{
    Convert, Error, Kind, convert,
    files::{self, DDS, PICTURES, about},
};

/// Reserved words of the header that no known writer uses. They get [`SIGNATURE`] and a hash of the
/// input and the options, so that neither dates nor a list beside the files have to be trusted.
const STAMP: Range<usize> = 52..64;
const SIGNATURE: &[u8] = b"BEVY";

struct Job {
    input: PathBuf,
    output: PathBuf,
}

enum Done {
    Written { warning: Option<String> },
    UpToDate,
}

/// Says whether every file was done.
pub fn run(folder: &Path, arguments: &Convert) -> Result<bool, Error> {
    if arguments.output.is_file() {
        return Err(about(&arguments.output)("IN is a folder, so OUT must be one too"));
    }
    let (kind, settings) = (arguments.to.unwrap_or(Kind::Dds), arguments.settings());
    let (jobs, refusals) = plan(folder, &arguments.output, kind);
    refusals.iter().for_each(|error| eprintln!("error: {error}"));

    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} files, {eta} left")?;
    let bar = ProgressBar::new(jobs.len() as u64).with_style(style);
    let [next, written, skipped, failed] = [0, 0, 0, refusals.len()].map(AtomicUsize::new);
    let work = || {
        while let Some(job) = jobs.get(next.fetch_add(1, Relaxed)) {
            let (count, message) = match job.run(kind, &settings, arguments.force) {
                Ok(Done::Written { warning }) => (&written, warning),
                Ok(Done::UpToDate) => (&skipped, None),
                Err(error) => (&failed, Some(format!("error: {error}"))),
            };
            count.fetch_add(1, Relaxed);
            message.iter().for_each(|message| bar.suspend(|| eprintln!("{message}")));
            bar.inc(1);
        }
    };
    // Threads of their own bound the pictures in memory. The pool's would start on another file
    // whenever they waited for a band.
    std::thread::scope(|scope| {
        (0..rayon::current_num_threads()).for_each(|_| _ = scope.spawn(work))
    });
    bar.finish_and_clear();

    let [written, skipped, failed] = [written, skipped, failed].map(AtomicUsize::into_inner);
    eprintln!("{written} converted, {skipped} up to date, {failed} failed");
    Ok(failed == 0)
}

/// The jobs, and why each of the other files gets none.
fn plan(folder: &Path, out: &Path, kind: Kind) -> (Vec<Job>, Vec<Error>) {
    let (wanted, extension) = if kind == Kind::Dds { (PICTURES, "dds") } else { (DDS, "png") };
    let (mut jobs, mut refusals, mut inputs) = (Vec::new(), Vec::new(), HashSet::new());
    for found in files::find(folder, PICTURES, Some(out)) {
        let Ok(input) = found.map_err(|error| refusals.push(error)) else { continue };
        let output =
            out.join(input.strip_prefix(folder).unwrap_or(&input)).with_extension(extension);
        // When a folder is converted in place, a DDS file stays as it is, or is an earlier output.
        let is_in_place = kind == Kind::Dds
            && files::has_extension(&input, DDS)
            && files::is_same_file(folder, out);
        if !is_in_place || !is_stamped(&input) {
            inputs.extend(fs::canonicalize(&input));
        }
        if !is_in_place && files::has_extension(&input, wanted) {
            jobs.push(Job { input, output });
        }
    }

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
    (jobs, refusals)
}

fn is_stamped(path: &Path) -> bool {
    let mut start = [0; STAMP.end];
    fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start[STAMP].starts_with(SIGNATURE)
}

impl Job {
    fn run(&self, kind: Kind, settings: &EncodeSettings, force: bool) -> Result<Done, Error> {
        let source = fs::read(&self.input).map_err(about(&self.input))?;
        let mut hasher = DefaultHasher::new();
        (&source, format!("{settings:?}"), env!("CARGO_PKG_VERSION")).hash(&mut hasher);
        let stamp = [SIGNATURE, &hasher.finish().to_le_bytes()].concat();

        let old = fs::read(&self.output).ok().filter(|_| !force).unwrap_or_default();
        if old.get(STAMP) == Some(&stamp)
            && inspect(&old).is_ok_and(|info| info.repairs().is_empty())
        {
            return Ok(Done::UpToDate);
        }
        let mut new =
            convert::convert(&self.input, &source, kind, settings).map_err(about(&self.input))?;
        // Copies and PNGs take little time to make, and are compared instead.
        if kind == Kind::Dds && new != source {
            new[STAMP].copy_from_slice(&stamp);
        }
        if new == old {
            return Ok(Done::UpToDate);
        }
        files::write(&self.output, &new).map_err(about(&self.output))?;
        Ok(Done::Written { warning: convert::warning(&self.output, &new) })
    }
}
