//! Making one file, from one input or from the layers of an array or a cube.

use std::{
    fs,
    path::{Path, PathBuf},
};

use bevy::prelude::*;
use bevy_dds::{
    Content, Conversion, DdsSettings, DeviceSupport, EncodeFormat,
    for_the_command::{Input, encode, export, is_sibling, plan, unpacked},
    inspect,
};
use wgpu_types::Features;

use crate::{
    Convert, Error, Kind,
    assemble::assemble,
    files::{self, DDS, MODELS, about},
    model::{self, Places},
    options::Recipe,
    png,
    report::{Made, tally},
    rules::follow_meta,
    stamp,
};

const EVERYTHING: DeviceSupport = DeviceSupport::MINIMAL.with_features(Features::all());

pub fn run(arguments: &Convert) -> Result<(), Error> {
    let inputs = inputs(arguments)?;
    // A file that is named has been asked for, whatever its `.meta` says, and the options win.
    let first = &inputs[0];
    let mut recipe = arguments.options.apply(follow_meta(first, default())?.unwrap_or_default());
    recipe.has_sibling = has_sibling(first);
    let output = match arguments.paths.get(inputs.len()) {
        Some(named) => named.clone(),
        None => output_beside(first, &recipe, arguments)?,
    };
    if inputs.iter().any(|input| files::is_same_file(input, &output)) {
        return Err(about(&output)("it is also an input, and would be overwritten"));
    }
    if arguments.rules.is_some() || !arguments.rule.is_empty() {
        return Err(
            "rules are for the files of a folder; give one file its options directly".into()
        );
    }
    let is_verbose = arguments.verbose || arguments.dry_run || arguments.paths.len() == 1;
    if files::has_extension(first, MODELS) {
        if inputs.len() > 1 || !files::has_extension(&output, MODELS) {
            return Err(about(first)("a model needs one OUT, which ends in .glb or .gltf"));
        }
        let places = Places { input: first, output: &output };
        let new = model::convert(&places, &recipe, arguments.keep_fallback, is_verbose)?;
        if !arguments.dry_run {
            new.write()?;
        }
        new.lines.into_iter().chain(tally(&new.classes)).for_each(|line| eprintln!("{line}"));
        return Ok(());
    }
    let kind = match [DDS, &["png"]].map(|extensions| files::has_extension(&output, extensions)) {
        [true, _] => Kind::Dds,
        [_, true] => Kind::Png,
        _ => {
            return Err(about(&output)(
                "unless IN is a folder, OUT must be a file that ends in .dds.zst, .dds or .png",
            ));
        }
    };
    if files::has_extension(&output, &["gz"]) {
        return Err(about(&output)("gzip is only read; name it .dds.zst for Zstandard"));
    }
    if kind == Kind::Png && arguments.options.zstd {
        return Err(about(&output)("--zstd packs DDS, not PNG"));
    }
    recipe.settings.zstd |= files::has_extension(&output, &["zst", "zstd"]);
    if arguments.to.is_some_and(|to| to != kind) {
        return Err(about(&output)("its extension contradicts --to"));
    }
    let made = match (inputs, arguments.cube || arguments.array, kind) {
        ([input], false, _) => convert(
            input,
            &fs::read(input).map_err(about(input))?,
            kind,
            &recipe,
            arguments.dry_run,
        )
        .map_err(about(input))?,
        (_, false, _) => {
            return Err(
                "several inputs need --cube or --array; to convert each, name their folder".into(),
            );
        }
        (_, true, Kind::Png) => return Err(about(&output)("a cube or an array must end in .dds")),
        (_, true, Kind::Dds) => {
            make(&assemble(inputs, arguments.cube, &recipe)?, &recipe, arguments.dry_run)
                .map_err(about(&output))?
        }
    };
    let count = tally(&[made.class]).filter(|_| !is_verbose);
    let lines = made.lines(first.display(), &output, is_verbose);
    if !arguments.dry_run {
        made.write(&output, &recipe)?;
    }
    lines.into_iter().chain(count).for_each(|line| eprintln!("{line}"));
    Ok(())
}

/// All paths but the last, or the only one. There is at least one.
fn inputs(arguments: &Convert) -> Result<&[PathBuf], Error> {
    let count = arguments.paths.len().saturating_sub(1).max(1);
    let inputs = arguments.paths.get(..count).ok_or("there is no input")?;
    for input in inputs {
        fs::metadata(input).map_err(about(input))?;
    }
    Ok(inputs)
}

/// A single file's output is beside it, but replaces nothing that this command did not write.
fn output_beside(input: &Path, recipe: &Recipe, arguments: &Convert) -> Result<PathBuf, Error> {
    if input.is_dir() {
        return Err(about(input)(
            "it is a folder, so OUT is missing: name the folder for its files to go to",
        ));
    }
    if files::has_extension(input, MODELS) {
        return Err(about(input)(
            "it is a model, so OUT is missing: name a new .glb or .gltf file",
        ));
    }
    let goes_back = files::has_extension(input, DDS) && !arguments.options.zstd;
    let kind = arguments.to.unwrap_or(if goes_back { Kind::Png } else { Kind::Dds });
    let output = files::with_extension(input, recipe.extension(kind));
    let is_ours = if kind == Kind::Png { png::is_ours } else { stamp::is_ours };
    if !arguments.overwrite && fs::read(&output).is_ok_and(|old| !is_ours(&old)) {
        return Err(about(input)(would_overwrite(&output)));
    }
    Ok(output)
}

pub fn would_overwrite(output: &Path) -> String {
    format!(
        "it would overwrite {}, which this command did not write; --overwrite allows that",
        output.display()
    )
}

/// Whether the folder of a picture that may be an `arm` map has another map of its material.
pub fn has_sibling(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let is_one = |entry: fs::DirEntry| is_sibling(&name, &entry.file_name().to_string_lossy());
    name.to_lowercase().contains("arm")
        && fs::read_dir(path.with_file_name(".")).is_ok_and(|entries| entries.flatten().any(is_one))
}

pub fn convert(
    path: &Path,
    bytes: &[u8],
    kind: Kind,
    recipe: &Recipe,
    is_dry: bool,
) -> Result<Made, Error> {
    let (origin, bytes) = (recipe.origin(path), &*unpacked(bytes, &recipe.settings.limits)?);
    if kind == Kind::Png {
        return Ok(Made::png(png::write(export(bytes, &recipe.settings, &origin.name)?)?));
    }
    match as_copy(bytes, recipe) {
        Some(copy) => Ok(copy),
        None => make(&Input::read(bytes, &recipe.settings, origin)?, recipe, is_dry),
    }
}

fn make(Input { image, origin }: &Input, recipe: &Recipe, is_dry: bool) -> Result<Made, Error> {
    let make = if is_dry { plan } else { encode };
    // A folder run stamps the header before the file is packed.
    let mut settings = recipe.settings.clone();
    settings.zstd = false;
    Ok(Made::encoded(make(image, &settings, origin)?))
}

/// A sound file of blocks that no option asks to change is copied, which keeps all its tags.
fn as_copy(
    bytes: &[u8],
    Recipe { settings, exact_format, is_linear, .. }: &Recipe,
) -> Option<Made> {
    let (info, mut loading) = (inspect(bytes).ok()?, DdsSettings::default());
    loading.limits = settings.limits;
    let (outcome, size) = (info.outcome(&loading, &EVERYTHING).ok()?, info.size());
    let is_partial = outcome.conversion == Some(Conversion::PartialBlocks);
    // Only BC can get mips without a change of format.
    let is_bc = is_partial && info.dxgi_format().is_some()
        || outcome.format.required_features() == Features::TEXTURE_COMPRESSION_BC;
    let has_right_mips = if settings.mips {
        info.mips() > 1 || !is_bc || size == UVec3::ONE
    } else {
        info.mips() == 1
    };
    let stays = (outcome.format.is_compressed() || is_partial && !settings.resize_to_blocks)
        && info.repairs().is_empty()
        && has_right_mips
        && (settings.format, settings.content, exact_format)
            == (EncodeFormat::Auto, Content::Auto, &None)
        && !(settings.flip_green || settings.premultiply_alpha || *is_linear)
        && settings.max_size.is_none_or(|most| size.max_element() <= most);
    let warning = is_partial.then(|| {
        format!("{}x{} is not a whole number of blocks, so every device will decode it; --resize-to-blocks mends that", size.x, size.y)
    });
    stays.then(|| Made::copied(bytes.to_vec(), warning.into_iter().collect()))
}
