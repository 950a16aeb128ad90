//! What a file's name says that it is, and which rules it matches.

use std::{
    borrow::Cow,
    path::{Path, PathBuf},
};

use bevy::asset::AssetPath;
use unicode_normalization::UnicodeNormalization;
use wildmatch::WildMatch;

/// The extensions of a DDS file: plain, in Zstandard, and in gzip.
pub const DDS: &[&str] = &["dds", "dds.zst", "dds.zstd", "dds.gz"];

/// The extensions of the pictures that Bevy loads too.
pub const PICTURES: &[&str] = &["png", "jpg", "jpeg", "tga", "hdr"];
pub const MODELS: &[&str] = &["glb", "gltf"];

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

/// What rules match an image by: its file's path, and that with its label, as in `hero.pak#skin`. The
/// labels in a glTF file are Bevy's, and a pattern such as `*texture*` is not meant for those.
pub fn names_of<'a>(path: &'a AssetPath) -> Vec<Cow<'a, Path>> {
    let label = path.label().filter(|_| !has_extension(path.path(), MODELS));
    let labeled = label.map(|label| PathBuf::from(format!("{}#{label}", path.path().display())));
    [Cow::from(path.path())].into_iter().chain(labeled.map(Cow::from)).collect()
}

/// The pattern of a rule, for a whole path in any case.
///
/// `*` stands for any characters, slashes too, and `?` for one. `**/` stands for any folders or none,
/// and a last `/` for all that is in a folder.
#[derive(Clone, Debug)]
pub struct Pattern {
    pub text: String,
    alternatives: Vec<WildMatch>,
}

/// With slashes, and with accents composed: macOS stores them apart from their letters.
pub fn normalized(path: &str) -> String {
    let path = path.replace('\\', "/");
    if path.is_ascii() { path } else { path.nfc().collect() }
}

impl Pattern {
    pub fn new(text: &str) -> Self {
        let text = normalized(text);
        let whole = if text.ends_with('/') { format!("{text}*") } else { text.clone() };
        // Each of the first few doubles the alternatives. A later one is a plain `*/`.
        let mut parts = whole.trim_start_matches("./").splitn(6, "**/");
        let mut alternatives = Vec::from_iter(parts.next().map(String::from));
        for part in parts {
            let both = |start: &String| [format!("{start}{part}"), format!("{start}*/{part}")];
            alternatives = alternatives.iter().flat_map(both).collect();
        }
        let alternatives =
            alternatives.iter().map(|it| WildMatch::new_case_insensitive(it)).collect();
        Self { text, alternatives }
    }

    /// One for `rock.dds` goes on to match once that file is packed.
    pub fn matches(&self, path: &Path) -> bool {
        let path = normalized(&path.to_string_lossy());
        self.alternatives.iter().any(|it| it.matches(&path) || it.matches(unpacked_name(&path)))
    }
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
