//! What the name of a picture says that it holds.

use std::collections::HashMap;

/// What a word of a name says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hint {
    Color,
    Normals,
    Data,
    /// Data of which only one channel is read, and where precision counts.
    Height,
    /// Such words also end the names of colour textures, so siblings and texels decide.
    MaybeData,
    MaybeHeight,
    MaybeMetal,
    /// Occlusion, roughness and metal, or a limb.
    Arm,
}

/// Colour and normals count anywhere in a name, and the others only as its last word.
#[rustfmt::skip]
const WORDS: &[(Hint, &[&str])] = &[
    (Hint::Color, &["albedo", "basecolor", "basecolour", "color", "colour", "col", "clr", "alb", "diffuse", "diff", "dif",
        "emissive", "emission"]),
    (Hint::Normals, &["normal", "normals", "normalmap", "nrm", "nor", "norm"]),
    (Hint::Data, &["roughness", "metallic", "metalness", "occlusion", "ao", "orm", "glossiness", "smoothness"]),
    (Hint::Height, &["height", "heightmap", "displacement", "disp", "bumpmap", "depthmap"]),
    (Hint::MaybeData, &["rough", "gloss"]),
    (Hint::MaybeHeight, &["bump", "depth"]),
    (Hint::MaybeMetal, &["metal"]),
    (Hint::Arm, &["arm"]),
];
/// Words that may follow a word for data, as in `OcclusionRoughMetal`.
const MORE_DATA: &[&str] = &["rough", "metal"];
/// These say nothing, so the word before them is still the last.
const FILLERS: &[&str] = &["map", "tex", "texture", "gl", "dx"];

fn hint_of(word: &str) -> Option<Hint> {
    WORDS.iter().find(|(_, words)| words.contains(&word)).map(|row| row.0)
}

pub fn means_height(word: &str) -> bool {
    matches!(hint_of(word), Some(Hint::Height | Hint::MaybeHeight))
}

pub fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// The words of a file's name without its extension, in lower case. A size such as `2k` or `512x512` is one word.
fn words(name: &str) -> Vec<String> {
    let name = crate::names::unpacked_name(name);
    let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
    let (letters, mut words) = (Vec::from_iter(stem.chars()), vec![String::new()]);
    for (i, &letter) in letters.iter().enumerate() {
        let (before, after) = (i.checked_sub(1).map_or(' ', |i| letters[i]), letters.get(i + 1));
        let ends_capitals =
            before.is_uppercase() && after.is_some_and(|after| after.is_lowercase());
        let is_in_number = words.last().is_some_and(|word| word.starts_with(char::is_numeric));
        let starts_word = letter.is_uppercase()
            && (before.is_lowercase() || ends_capitals || is_in_number && !"KX".contains(letter))
            || letter.is_numeric() && !is_in_number;
        if starts_word || !letter.is_alphanumeric() {
            words.push(String::new());
        }
        if let Some(word) = words.last_mut().filter(|_| letter.is_alphanumeric()) {
            word.extend(letter.to_lowercase());
        }
    }
    words.retain(|word| !word.is_empty());
    words
}

/// The words of the last part of `path` that say something, the one that counts most first.
pub fn hints(path: &str) -> Vec<(Hint, String)> {
    let mut words = words(file_name(path));
    let is_only_word = words.len() == 1;
    words.retain(|word| !word.starts_with(char::is_numeric) && !FILLERS.contains(&word.as_str()));
    let more_data =
        words.iter().rev().take_while(|word| MORE_DATA.contains(&word.as_str())).count();
    let hints = words.into_iter().rev().enumerate().filter_map(|(from_end, word)| {
        let hint = match hint_of(&word) {
            None if word == "n" && from_end == 0 && !is_only_word => Hint::Normals,
            Some(hint @ (Hint::Color | Hint::Normals)) => hint,
            Some(hint @ (Hint::Data | Hint::Height)) if from_end == more_data => hint,
            hint => hint.filter(|_| from_end == 0)?,
        };
        Some((hint, word))
    });
    hints.collect()
}

/// What another picture in the folder says about one whose last word is doubtful, the weakest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
pub enum Sibling {
    /// As `brick_normal` is to `brick_rough`.
    Normals,
    /// As `brick_diff` is to `brick_rough`.
    Color,
    /// As `rusty_metal_normal` is to `rusty_metal`, whose whole name is then a material's.
    OwnMap,
}

/// The folders and names of the materials that have a map for colour or normals.
#[derive(Default)]
pub struct Siblings(HashMap<(String, Vec<String>), Sibling>);

fn folder_and_words(path: &str) -> (String, Vec<String>) {
    let name = file_name(path);
    (path[..path.len() - name.len()].replace('\\', "/"), words(name))
}

impl Siblings {
    pub fn new(paths: impl IntoIterator<Item = impl AsRef<std::path::Path>>) -> Self {
        let mut materials = HashMap::<_, Sibling>::new();
        for (folder, words) in
            paths.into_iter().map(|it| folder_and_words(&it.as_ref().to_string_lossy()))
        {
            for (at, word) in words.iter().enumerate() {
                let sibling = match hint_of(word) {
                    Some(Hint::Normals) => Sibling::Normals,
                    hint if hint == Some(Hint::Color) || word == "base" => Sibling::Color,
                    _ => continue,
                };
                let known =
                    materials.entry((folder.clone(), words[..at].to_vec())).or_insert(sibling);
                *known = sibling.max(*known);
            }
        }
        Self(materials)
    }

    pub fn of(&self, path: &str) -> Option<Sibling> {
        let (word, mut key) = (doubtful_word(path)?, folder_and_words(path));
        key.1.truncate(key.1.iter().rposition(|it| *it == word)? + 1);
        if self.0.contains_key(&key) {
            return Some(Sibling::OwnMap);
        }
        key.1.pop();
        self.0.get(&key).copied().filter(|_| word != "arm" || !key.1.is_empty())
    }
}

/// The last word of a name, if it takes siblings to tell what that means.
pub fn doubtful_word(path: &str) -> Option<String> {
    let (hint, word) = hints(path).into_iter().next()?;
    matches!(hint, Hint::MaybeData | Hint::MaybeHeight | Hint::MaybeMetal | Hint::Arm)
        .then_some(word)
}
