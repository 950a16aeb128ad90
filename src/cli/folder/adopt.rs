//! Listing the outputs of earlier releases, which knew most of their files only by a stamp.

use std::{fs, path::Path};

use serde_json::Value;

use super::{
    jobs::Run,
    record::Origin,
    tasks::{Action, Tasks},
};
use crate::{
    cli::{
        Error,
        files::{self, DDS, MODELS, has_extension},
        model::{self, Places},
        png, stamp,
    },
    model::{document::dds_source, hashed_names::is_hashed_name, open::Model, uri::external_uri},
};

/// Whether a DDS file has the stamp of a folder run, or a PNG the hash that the command gives it.
pub fn has_stamp(path: &Path) -> bool {
    has_extension(path, DDS) && stamp::is_stamped(path)
        || has_extension(path, &["png"]) && fs::read(path).is_ok_and(|file| png::is_ours(&file))
}

/// Completes the record of a folder that an earlier release has written to.
pub fn older_outputs(run: &Run, tasks: &Tasks) -> Result<(), Error> {
    let add = |path: &Path, origin| match files::digest(path) {
        Ok(content) if !run.record.lists(path) => run.record.add(path, content, origin),
        _ => Ok(()),
    };
    let found = files::regular_files(run.out);
    found.iter().filter(|path| has_stamp(path)).try_for_each(|path| add(path, Origin::Found))?;
    for task in tasks.all.iter().filter(|task| task.action == Action::Model) {
        if is_conversion(&task.output, &task.input, run) == Some(true) {
            add(&task.output, Origin::Found)?;
        }
    }
    let models = found.iter().filter(|path| has_extension(path, MODELS));
    for path in models.filter(|path| run.record.origin_of(path).is_some()) {
        for file in model::files_named(path, &fs::read(path).unwrap_or_default(), run.out) {
            if let Ok(within) = file.strip_prefix(files::tidied(run.out))
                && is_hashed_name(&within.to_string_lossy())
            {
                add(&run.out.join(within), Origin::Written)?;
            }
        }
    }
    run.record.save()
}

/// Whether `output` is what a release without a record made of `input`: the same document, but for DDS
/// images that are embedded or have their hash in their name. A model written by hand names others.
fn is_conversion(output: &Path, input: &Path, run: &Run) -> Option<bool> {
    const REWRITTEN: [&str; 6] =
        ["buffers", "bufferViews", "extensionsRequired", "extensionsUsed", "images", "textures"];
    let rest = |model: &Model| {
        let mut members = model.document.json.as_object().cloned().unwrap_or_default();
        members.retain(|name, _| !REWRITTEN.contains(&name.as_str()));
        members
    };
    let (converted, source) = (fs::read(output).ok()?, fs::read(input).ok()?);
    let places = Places { input: output, output, root: run.out };
    let converted = Model::open(&converted, Some(&places)).ok()?;
    let is_own_image = |image: usize| {
        let bytes = converted.bytes_of(image).ok().flatten().unwrap_or_default();
        let object: &Value = &converted.document.json["images"][image];
        stamp::is_ours(&bytes) && external_uri(object).is_none_or(is_hashed_name)
    };
    let images = Vec::from_iter(converted.document.list("textures").iter().filter_map(dds_source));
    let is_same = rest(&converted) == rest(&Model::open(&source, None).ok()?);
    Some(is_same && !images.is_empty() && images.into_iter().all(is_own_image))
}
