//! What a file's name says that it is, and which rules it matches.

use std::path::Path;

use wildmatch::WildMatch;

/// Those of a DDS file: plain, in Zstandard, and in gzip.
pub const DDS: &[&str] = &["dds", "dds.zst", "dds.zstd", "dds.gz"];

/// Whether the name ends in one of `extensions`, in any case. These may have dots of their own.
pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    extensions.iter().any(|extension| {
        let ending = name.len().checked_sub(extension.len()).map(|start| name.split_at(start));
        ending.is_some_and(|(stem, ending)| {
            stem.ends_with(b".") && ending.eq_ignore_ascii_case(extension.as_bytes())
        })
    })
}

/// `rock.dds` for `rock.dds.zst`. Any other name stays as it is.
pub fn unpacked_name(name: &str) -> &str {
    match name.rsplit_once('.') {
        Some((plain, _)) if has_extension(Path::new(name), &DDS[1..]) => plain,
        _ => name,
    }
}

/// Whether a rule applies. One for `rock.dds` goes on to apply once that file is packed.
pub fn matches(pattern: &WildMatch, path: &Path) -> bool {
    let path = path.to_string_lossy().replace('\\', "/");
    pattern.matches(&path) || pattern.matches(unpacked_name(&path))
}

/// Each way to write `extensions`, which Bevy tells apart by case.
pub fn spellings(extensions: &[&str]) -> impl Iterator<Item = String> {
    extensions.iter().flat_map(|extension| {
        let mut spellings = vec![(*extension).to_owned()];
        for (place, _) in extension.match_indices(char::is_alphabetic) {
            for mut spelling in spellings.clone() {
                spelling[place..=place].make_ascii_uppercase();
                spellings.push(spelling);
            }
        }
        spellings
    })
}
