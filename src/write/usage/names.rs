//! What the name of a picture says that it holds.

/// What a word of a name says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hint {
    Color,
    Normals,
    Data,
    /// Data of which only one channel is read, and where precision counts.
    Height,
    /// Occlusion, roughness and metal, or a limb.
    Arm,
}

/// Colour and normals count anywhere in a name, and the others only as its last word.
#[rustfmt::skip]
const WORDS: &[(Hint, &[&str])] = &[
    (Hint::Color, &["albedo", "basecolor", "basecolour", "color", "colour", "diffuse", "diff", "emissive", "emission"]),
    (Hint::Normals, &["normal", "normals", "normalmap", "nrm", "nor", "norm"]),
    (Hint::Data, &["roughness", "metallic", "metalness", "occlusion", "ao", "orm"]),
    (Hint::Height, &["height", "heightmap", "displacement"]),
    (Hint::Arm, &["arm"]),
];
/// These may follow a word for data, as in `OcclusionRoughMetal`.
const MORE_DATA: &[&str] = &["rough", "metal"];
/// These say nothing, so the word before them is still the last.
const FILLERS: &[&str] = &["map", "tex", "texture", "gl", "dx"];

fn hint_of(word: &str) -> Option<Hint> {
    WORDS.iter().find(|(_, words)| words.contains(&word)).map(|row| row.0)
}

pub fn means_height(word: &str) -> bool {
    hint_of(word) == Some(Hint::Height)
}

/// The words of a file's stem, in lower case. A size such as `2k` or `512x512` is one word.
fn words(stem: &str) -> Vec<String> {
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
    let name = crate::names::unpacked_name(path.rsplit(['/', '\\']).next().unwrap_or(path));
    let mut words = words(name.rsplit_once('.').map_or(name, |(stem, _)| stem));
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

/// Whether `other` names the colour or the normals of the material whose `arm` map `name` would be.
pub fn is_sibling(name: &str, other: &str) -> bool {
    let [own, others] =
        [name, other].map(|name| words(name.rsplit_once('.').map_or(name, |(stem, _)| stem)));
    let Some(at) = own.iter().rposition(|word| word == "arm").filter(|&at| at > 0) else {
        return false;
    };
    let is_map = |word: &String| {
        word == "base" || matches!(hint_of(word), Some(Hint::Color | Hint::Normals))
    };
    others.starts_with(&own[..at]) && others.get(at).is_some_and(is_map)
}
