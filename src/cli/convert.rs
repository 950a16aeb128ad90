//! Making one file, from one input or from the layers of an array or a cube.

use std::{
    fs,
    path::{Path, PathBuf},
};

use bevy::prelude::*;

use super::{
    Convert, Error, Kind,
    assemble::assemble,
    files::{self, DDS, MODELS, about},
    layers,
    meta::Meta,
    model::{self, Places},
    options::FileOptions,
    png,
    report::{Made, say, tally},
    stamp,
};
use crate::{
    encode::on_all_cores,
    read::unpack::slice::unpacked,
    write::{
        Decision, Planned, decide,
        usage::names::{Sibling, Siblings, doubtful_word},
    },
};

pub fn run(arguments: &Convert) -> Result<(), Error> {
    let (given, named) = arguments.paths.split_at(arguments.paths.len().saturating_sub(1).max(1));
    let inputs = &inputs(given, named.first(), arguments)?[..];
    let first = inputs.first().ok_or("there is no input")?;
    // A file that is named has been asked for, whatever its `.meta` says, and the options win.
    let meta = Meta::of(first)?;
    let mut options = arguments.options.apply(meta.apply(default()));
    options.sibling = sibling_of(first);
    let output = match named.first() {
        Some(named) => named.clone(),
        None => output_beside(&given[0], &options, arguments)?,
    };
    if inputs.iter().any(|input| files::is_same_file(input, &output)) {
        return Err(about(&output)("it is also an input, and would be overwritten"));
    }
    if arguments.rules.is_some() || !arguments.rule.is_empty() {
        return Err("rules are for folders; give a single file its options directly".into());
    }
    if arguments.copy_others || arguments.prune {
        return Err("--copy-others and --prune are for folders".into());
    }
    meta.warning.iter().for_each(say);
    if meta.carried.is_some() && !super::meta::path_for(&output).exists() {
        say(format!(
            "warning: {}.meta has a sampler or other settings, which only a folder run carries over",
            first.display()
        ));
    }
    let is_verbose = arguments.is_verbose();
    if files::has_extension(first, MODELS) {
        if inputs.len() > 1 || !files::has_extension(&output, MODELS) {
            return Err(about(first)("a model needs one OUT, which ends in .glb or .gltf"));
        }
        let places =
            Places { input: first, output: &output, root: first.parent().unwrap_or(first) };
        let (source, threads) =
            (fs::read(first).map_err(about(first))?, rayon_core::current_num_threads());
        let new = model::convert(&source, &places, &options, arguments, &(), threads)?;
        for (path, bytes) in new.stale_files().into_iter().filter(|_| !arguments.dry_run) {
            files::write(path, &bytes[..]).map_err(about(path))?;
        }
        new.lines.into_iter().chain(tally(&new.classes)).for_each(say);
        return Ok(());
    }
    let kind = if files::has_extension(&output, &["png"]) { Kind::Png } else { Kind::Dds };
    if files::has_extension(&output, &["dds.gz"]) {
        return Err(about(&output)("gzip is only read; name it .dds.zst for Zstandard"));
    } else if kind == Kind::Dds && !files::has_extension(&output, DDS) {
        return Err(about(&output)(
            "unless IN is a folder, OUT must end in .dds.zst, .dds or .png",
        ));
    }
    if kind == Kind::Png && arguments.options.zstd {
        return Err(about(&output)("--zstd packs DDS, not PNG"));
    }
    options.settings.zstd |= files::has_extension(&output, &["zst", "zstd"]);
    if arguments.to.is_some_and(|to| to != kind) {
        return Err(about(&output)("its extension contradicts --to"));
    }
    let made = match (inputs, arguments.cube || arguments.array, kind) {
        ([input], false, _) => {
            let bytes = fs::read(input).map_err(about(input))?;
            convert(input, &bytes, kind, &options, arguments.dry_run).map_err(about(input))?
        }
        (_, false, _) => return Err("several inputs need --cube or --array".into()),
        (_, true, Kind::Png) => return Err(about(&output)("a cube or an array must end in .dds")),
        (_, true, Kind::Dds) => {
            let (picture, known) =
                (assemble(inputs, arguments.cube, &options)?, options.known_use(first));
            let planned = Planned::new(picture, options.job(&known));
            let planned = planned.map_err(about(&output))?;
            let side = planned.plan.layout.size.x;
            if arguments.cube && (!side.is_power_of_two() || side > 8192) {
                say(format!(
                    "warning: {}: Bevy's GeneratedEnvironmentMapLight panics on faces of {side} texels, since it needs a power of two up to 8192; --max-size {} gives that, and `bevy-dds environment` needs none",
                    output.display(),
                    1 << side.min(8192).ilog2()
                ));
            }
            Made::encoded(planned, arguments.dry_run).map_err(about(&output))?
        }
    };
    let count = tally(made.class.as_slice()).filter(|_| !is_verbose);
    let lines = made.lines(first.display(), &output, is_verbose);
    if !arguments.dry_run {
        files::write(&output, &made.into_file(&options)?[..]).map_err(about(&output))?;
    }
    lines.into_iter().chain(count).for_each(say);
    Ok(())
}

fn inputs(
    given: &[PathBuf],
    output: Option<&PathBuf>,
    arguments: &Convert,
) -> Result<Vec<PathBuf>, Error> {
    let mut inputs = Vec::new();
    for path in given {
        match arguments.cube || arguments.array {
            true => inputs.extend(layers::expand(path, output)?),
            false => inputs.push(path.clone()),
        }
    }
    match inputs.iter().find(|input| !input.exists()) {
        Some(missing) => Err(about(missing)("it does not exist")),
        None => Ok(inputs),
    }
}

/// A single file's output is beside it, but replaces nothing that this command did not write.
fn output_beside(
    input: &Path,
    options: &FileOptions,
    arguments: &Convert,
) -> Result<PathBuf, Error> {
    if !input.is_file() {
        return Err(about(input)(
            "OUT is missing: name the folder or the file that it is to become",
        ));
    }
    if files::has_extension(input, MODELS) {
        return Err(about(input)("OUT is missing: name a new .glb or .gltf file"));
    }
    let goes_back = files::has_extension(input, DDS) && !arguments.options.zstd;
    let kind = arguments.to.unwrap_or(if goes_back { Kind::Png } else { Kind::Dds });
    let output = files::with_extension(input, options.extension(kind));
    let is_ours = if kind == Kind::Png { png::is_ours } else { stamp::is_ours };
    if !arguments.overwrite && fs::read(&output).is_ok_and(|old| !is_ours(&old)) {
        return Err(about(input)(format!(
            "it would overwrite {}, which this command did not write; --overwrite allows that",
            output.display()
        )));
    }
    Ok(output)
}

/// The folder is read only if the picture's name is doubtful.
fn sibling_of(path: &Path) -> Option<Sibling> {
    let name = path.file_name()?.to_string_lossy();
    let entries = doubtful_word(&name).and_then(|_| fs::read_dir(path.with_file_name(".")).ok())?;
    Siblings::new(entries.flatten().map(|entry| entry.file_name())).of(&name)
}

pub fn convert(
    path: &Path,
    bytes: &[u8],
    kind: Kind,
    options: &FileOptions,
    is_dry: bool,
) -> Result<Made, Error> {
    let (known, bytes) = (options.known_use(path), &*unpacked(bytes, &options.settings.limits)?);
    if kind == Kind::Png {
        return Ok(Made::png(png::export(bytes, options.job(&known))?));
    }
    Ok(match on_all_cores(decide(bytes, options.job(&known)))? {
        Decision::Keep(reason) => Made::copied(bytes.to_vec(), &reason),
        Decision::Encode(planned) => Made::encoded(*planned, is_dry)?,
    })
}
