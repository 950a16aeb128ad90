//! Listing what DDS files and models hold, and what they become on a desktop and on a phone.

use std::{
    collections::BTreeSet,
    fs,
    io::{self, Write},
    path::{Path, PathBuf},
};

use crate::{
    DdsSettings, DeviceSupport, inspect,
    model::{document::dds_source, json::index, open::Model},
    read::unpack::{Container, starts_as_dds},
    read_picture,
};
use indicatif::BinaryBytes;
use serde_json::{Value, json};
use wgpu_types::{Features, Limits};

use super::{
    Error,
    files::{self, DDS, MODELS, about},
    model::Places,
    report::say,
};

/// The key in JSON, the words in text, whether it is a phone, and `DdsSettings::recompress`.
const COLUMNS: [(&str, &str, bool, bool); 3] = [
    ("desktop", "on a desktop", false, false),
    ("phone", "on a phone", true, false),
    ("phone_recompressed", "with recompress", true, true),
];

/// What is said of a file or a picture, and its memory for each of the [`COLUMNS`].
#[derive(Default)]
struct Entry {
    text: String,
    json: Value,
    bytes: [u64; 3],
}

impl Entry {
    fn note(text: &str) -> Self {
        Self { text: format!("  {text}\n"), ..Self::default() }
    }
}

/// Says whether every file would load.
pub fn run(paths: &[PathBuf], as_json: bool) -> Result<bool, Error> {
    let (mut text, mut entries, mut totals, mut failed) = (String::new(), Vec::new(), [0; 3], 0);
    let mut on_disk = 0;
    for path in paths {
        let found: Vec<_> = if path.is_dir() {
            let is_listed = |file: &PathBuf| {
                files::has_extension(file, DDS) || files::has_extension(file, MODELS)
            };
            files::find(path, None).filter(|found| found.as_ref().map_or(true, is_listed)).collect()
        } else {
            vec![Ok(path.clone())]
        };
        for file in found {
            let name = file.as_ref().unwrap_or(path).clone();
            let described = file.and_then(|file| {
                let bytes = fs::read(&file)?;
                Ok((describe(&file, &bytes)?, bytes.len() as u64))
            });
            let mut entry = match described {
                Ok((mut entry, len)) => {
                    totals = std::array::from_fn(|i| totals[i] + entry.bytes[i]);
                    on_disk += len;
                    let (name, size) = (name.display(), BinaryBytes(len));
                    text += &format!("{name}, {size} on disk\n{}", entry.text);
                    entry.json["disk"] = json!({ "bytes": len });
                    entry.json
                }
                Err(error) => {
                    failed += 1;
                    say(format!("error: {}", about(&name)(&error)));
                    json!({ "error": error.to_string() })
                }
            };
            entry["path"] = name.to_string_lossy().into();
            entries.push(entry);
        }
    }

    if as_json {
        let total = with_memory(
            json!({ "files": entries.len(), "failed": failed, "disk": { "bytes": on_disk } }),
            totals,
        );
        text = format!("{:#}", json!({ "files": entries, "total": total }));
    } else {
        text += &format!("Total of {} file(s), of which {failed} would not load\n", entries.len());
        text += &format!("  {} on disk, {}", BinaryBytes(on_disk), memory(totals));
    }
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(failed == 0),
    }
}

fn describe(path: &Path, bytes: &[u8]) -> Result<Entry, Error> {
    if !files::has_extension(path, MODELS) {
        return describe_dds(bytes);
    }
    let places = Places { input: path, output: path, root: path.parent().unwrap_or(path) };
    let (model, mut whole, mut pictures) =
        (Model::open(bytes, Some(&places))?, Entry::default(), Vec::new());
    for (picture, uses) in uses_of_images(&model).into_iter().enumerate() {
        let (name, uses) = (model.name_of(picture), Vec::from_iter(uses));
        let mut entry = match &uses[..] {
            [] => Entry::note("a fallback or unused, and so not loaded"),
            _ => describe_picture(&model.bytes_of(picture)?.unwrap_or_default())
                .map_err(|error| format!("{name}: {error}"))?,
        };
        let purpose =
            if uses.is_empty() { String::new() } else { format!(", for {}", uses.join(" and ")) };
        whole.text += &format!("  {name}{purpose}\n");
        whole.text.extend(entry.text.lines().map(|line| format!("  {line}\n")));
        whole.bytes = std::array::from_fn(|i| whole.bytes[i] + entry.bytes[i]);
        (entry.json["name"], entry.json["uses"]) = (name.into(), uses.into());
        pictures.push(entry.json);
    }
    Ok(Entry { json: with_memory(json!({ "pictures": pictures }), whole.bytes), ..whole })
}

/// What the textures that load each image use it for. A fallback has no use.
fn uses_of_images(model: &Model) -> Vec<BTreeSet<&'static str>> {
    let mut uses = vec![BTreeSet::new(); model.images()];
    for (texture, usage) in
        model.document.list("textures").iter().zip(model.document.material_uses(Default::default()))
    {
        if let Some(image) = dds_source(texture).or(index(&texture["source"])) {
            uses[image].insert(usage.map_or("no material", |usage| usage.role.words()));
        }
    }
    uses
}

fn describe_picture(bytes: &[u8]) -> Result<Entry, Error> {
    if starts_as_dds(bytes) {
        return describe_dds(bytes);
    }
    if bytes.starts_with(b"\xabKTX") {
        return Ok(Entry::note("KTX, whose memory is not counted"));
    }
    let settings =
        crate::EncodeSettings { format: crate::EncodeFormat::Uncompressed, ..Default::default() };
    let image = read_picture(bytes, &settings)?;
    let (size, bytes) = (image.size(), [image.data.map_or(0, |data| data.len() as u64); 3]);
    let text = format!("  not DDS, {}x{}, no mips\n  {}\n", size.x, size.y, memory(bytes));
    let json = with_memory(json!({ "width": size.x, "height": size.y, "mips": 1 }), bytes);
    Ok(Entry { text, json, bytes })
}

fn with_memory(mut json: Value, bytes: [u64; 3]) -> Value {
    COLUMNS.iter().zip(bytes).for_each(|((key, ..), bytes)| json[key] = json!({ "bytes": bytes }));
    json
}

fn describe_dds(bytes: &[u8]) -> Result<Entry, Error> {
    let info = inspect(bytes)?;
    let outcomes = COLUMNS.iter().map(|&(_, words, is_phone, recompress)| {
        let settings = DdsSettings { recompress, ..Default::default() };
        info.outcome(&settings, &device(is_phone)).map_err(|error| format!("{words}, {error}"))
    });
    let outcomes: Vec<_> = outcomes.collect::<Result<_, _>>()?;
    let (size, container) = (info.size(), Container::of(bytes).map(Container::name));
    let bytes = std::array::from_fn(|i| outcomes[i].bytes);
    let depth = if size.z > 1 { format!("x{}", size.z) } else { String::new() };
    let mark = if info.is_marked_normal_map() { ", marked as a normal map" } else { "" };
    let packed = container.map(|it| format!(", in {it}")).unwrap_or_default();
    let mut text = format!(
        "  {}, {:?}, {}x{}{depth}, {} layer(s), {} mip(s){mark}{packed}\n  {}\n",
        info.format_name(),
        info.shape(),
        size.x,
        size.y,
        info.layers(),
        info.mips(),
        memory(bytes),
    );
    text.extend(outcomes[0].conversion.map(|why| format!("  converted on a desktop too: {why}\n")));
    text.extend(info.repairs().iter().map(|repair| format!("  repaired: {repair}\n")));

    let mut json = json!({
        "format": info.format_name(),
        "shape": format!("{:?}", info.shape()),
        "width": size.x,
        "height": size.y,
        "depth": size.z,
        "layers": info.layers(),
        "mips": info.mips(),
        "normal_map": info.is_marked_normal_map(),
        "container": container,
        "repairs": Vec::from_iter(info.repairs().iter().map(ToString::to_string)),
    });
    for ((key, ..), outcome) in COLUMNS.iter().zip(&outcomes) {
        let converted = outcome.conversion.map(|why| why.to_string());
        json[key] = json!({ "format": format!("{:?}", outcome.format), "bytes": outcome.bytes, "converted": converted });
    }
    Ok(Entry { text, json, bytes })
}

/// A desktop as Direct3D 12 promises it, or a phone with WebGPU's limits.
fn device(is_phone: bool) -> DeviceSupport {
    let (mut features, mut limits) = (
        Features::TEXTURE_COMPRESSION_ASTC | Features::TEXTURE_COMPRESSION_ETC2,
        Limits::default(),
    );
    if !is_phone {
        features = Features::TEXTURE_COMPRESSION_BC
            | Features::TEXTURE_COMPRESSION_BC_SLICED_3D
            | Features::TEXTURE_FORMAT_16BIT_NORM
            | Features::FLOAT32_FILTERABLE;
        (limits.max_texture_dimension_1d, limits.max_texture_dimension_2d) = (16_384, 16_384);
        limits.max_texture_array_layers = 2048;
    }
    DeviceSupport::MINIMAL.with_features(features).with_limits(&limits)
}

fn memory(bytes: impl IntoIterator<Item = u64>) -> String {
    let parts = COLUMNS
        .iter()
        .zip(bytes)
        .map(|((_, words, ..), bytes)| format!("{} {words}", BinaryBytes(bytes)));
    Vec::from_iter(parts).join(", ")
}
