//! What the name of a picture says that it holds.

/// What a word of a name speaks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hint {
    Color,
    Normals,
    Data,
    /// Occlusion, roughness and metal, or a limb.
    Arm,
}

const COLOR: &[&str] = &[
    "albedo",
    "basecolor",
    "basecolour",
    "color",
    "colour",
    "diffuse",
    "diff",
    "emissive",
    "emission",
];
const NORMALS: &[&str] = &["normal", "normals", "normalmap", "nrm", "nor", "norm"];
const DATA: &[&str] = &[
    "roughness",
    "metallic",
    "metalness",
    "occlusion",
    "ao",
    "orm",
    "height",
    "heightmap",
    "displacement",
];
/// These are data only after one of the above, as in `OcclusionRoughMetal`.
const MORE_DATA: &[&str] = &["rough", "metal"];
/// These say nothing, so the word before them is still the last.
const FILLERS: &[&str] = &["map", "tex", "texture", "gl", "dx"];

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

/// The words of the last part of `path` that speak, the one that counts most first.
pub fn hints(path: &str) -> Vec<(Hint, String)> {
    let name = crate::names::unpacked_name(path.rsplit(['/', '\\']).next().unwrap_or(path));
    let words = words(name.rsplit_once('.').map_or(name, |(stem, _)| stem));
    let is_in = |list: &[&str], word: &str| list.contains(&word);
    let mut telling = words
        .iter()
        .rev()
        .filter(|word| !word.starts_with(char::is_numeric) && !is_in(FILLERS, word))
        .peekable();

    let mut hints = Vec::new();
    let last = telling.peek().copied();
    if let Some(word) =
        telling.clone().find(|word| !is_in(MORE_DATA, word)).filter(|word| is_in(DATA, word))
    {
        hints.push((Hint::Data, word.clone()));
    }
    for word in telling {
        let hint = match word.as_str() {
            "arm" if Some(word) == last => Hint::Arm,
            "n" if Some(word) == last && words.len() > 1 => Hint::Normals,
            word if is_in(COLOR, word) => Hint::Color,
            word if is_in(NORMALS, word) => Hint::Normals,
            _ => continue,
        };
        hints.push((hint, word.clone()));
    }
    hints
}

/// Whether `other` names the colour or the normals of the material whose `arm` map `name` would be.
#[cfg(feature = "cli")]
pub fn is_sibling(name: &str, other: &str) -> bool {
    let [own, others] =
        [name, other].map(|name| words(name.rsplit_once('.').map_or(name, |(stem, _)| stem)));
    let Some(at) = own.iter().rposition(|word| word == "arm").filter(|&at| at > 0) else {
        return false;
    };
    let is_map = |word: &String| [COLOR, NORMALS, &["base"]].concat().contains(&word.as_str());
    others.starts_with(&own[..at]) && others.get(at).is_some_and(is_map)
}

#[cfg(test)]
mod tests {
    use super::{Hint::*, *};

    #[test]
    fn a_name_speaks_by_whole_words_and_data_only_at_its_end() {
        for (name, expected) in [
            ("rock_Albedo.png", Some(Color)),
            ("art/normal/RockBaseColor.PNG", Some(Color)),
            ("normal_rock_diffuse.png", Some(Color)),
            ("diffuse wall-NRM.tga", Some(Normals)),
            ("chair_01_nor_gl_1k.jpg", Some(Normals)),
            ("T_Rock_N.png", Some(Normals)),
            ("Rock023_4K_NormalDX.png", Some(Normals)),
            ("rock.roughness.1001.png", Some(Data)),
            ("RockAO.png", Some(Data)),
            ("rock_ORM_2048x2048.png", Some(Data)),
            ("Helmet_OcclusionRoughMetal.png", Some(Data)),
            ("terrainHeightMap2.png", Some(Data)),
            ("chair_arm_1k.jpg", Some(Arm)),
            ("metallic_door.png", None),
            ("rusty_metal.png", None),
            ("storm.png", None),
            ("north.png", None),
            ("rock_n_roll.png", None),
            ("n.png", None),
            ("height/tree.png", None),
            ("", None),
        ] {
            assert_eq!(hints(name).first().map(|hint| hint.0), expected, "{name}");
        }
    }

    #[cfg(feature = "cli")]
    #[test]
    fn the_maps_of_one_material_are_siblings() {
        assert!(is_sibling("chair_01_arm_1k.jpg", "chair_01_diff_1k.jpg"));
        assert!(!is_sibling("hero_arm.png", "hero_leg.png"));
        assert!(!is_sibling("hero_arm.png", "hero_arm_normal.png"));
    }
}
