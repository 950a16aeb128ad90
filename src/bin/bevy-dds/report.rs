//! Saying what was chosen for a file, and adding that up for a folder.

use std::{fmt::Display, path::Path};

use bevy_dds::{
    Content,
    for_the_command::{Encoded, pack},
    inspect,
};

use crate::{
    Error,
    files::{self, about},
    options::Recipe,
};

/// What a file is counted as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Color,
    Data,
    Normals,
    Hdr,
    /// A DDS file that needs no change.
    Copy,
    Png,
}

impl Class {
    const WORDS: [(Self, &str); 6] = [
        (Self::Color, "colour"),
        (Self::Data, "data"),
        (Self::Normals, "normals"),
        (Self::Hdr, "HDR"),
        (Self::Copy, "a copy"),
        (Self::Png, "a PNG"),
    ];

    fn word(self) -> &'static str {
        Self::WORDS.iter().find(|row| row.0 == self).map_or("", |row| row.1)
    }
}

/// A file that was made, or in a dry run its start. It is not packed yet.
pub struct Made {
    pub bytes: Vec<u8>,
    pub class: Class,
    /// The format, the size and the reason, in words.
    details: String,
    warnings: Vec<String>,
}

impl Made {
    pub fn encoded(Encoded { bytes, choice, format, .. }: Encoded) -> Self {
        let class = match choice.content {
            Content::NormalMap => Class::Normals,
            Content::Data => Class::Data,
            _ if choice.is_srgb() || format.components() < 3 => Class::Color,
            _ => Class::Hdr,
        };
        let (size, mips) = (choice.layout.size, choice.layout.mips);
        let details =
            format!(", since {}: {format:?}, {}x{}, {mips} mip(s)", choice.reason, size.x, size.y);
        Self { bytes, class, details, warnings: choice.warnings("--resize-to-blocks") }
    }

    pub fn copied(bytes: Vec<u8>, warnings: Vec<String>) -> Self {
        let format = inspect(&bytes).map(|info| info.format_name().to_owned()).unwrap_or_default();
        Self {
            bytes,
            class: Class::Copy,
            details: format!(", since it is {format} already"),
            warnings,
        }
    }

    pub fn png(bytes: Vec<u8>) -> Self {
        Self { bytes, class: Class::Png, details: String::new(), warnings: Vec::new() }
    }

    /// Packs it if the recipe says so, and writes it.
    pub fn write(self, path: &Path, recipe: &Recipe) -> Result<(), Error> {
        let bytes = match self.class {
            Class::Png => self.bytes,
            _ => pack(self.bytes, &recipe.settings)?,
        };
        files::write(path, &bytes).map_err(about(path))
    }

    /// What there is to say of it.
    pub fn lines(&self, input: impl Display, output: &Path, is_verbose: bool) -> Vec<String> {
        let output = output.display();
        let chosen = is_verbose
            .then(|| format!("{input} -> {output}: {}{}", self.class.word(), self.details));
        chosen
            .into_iter()
            .chain(self.warnings.iter().map(|warning| format!("warning: {output}: {warning}")))
            .collect()
    }
}

/// How many pictures were taken for what, unless there were none.
pub fn tally(classes: &[Class]) -> Option<String> {
    let count = |class| classes.iter().filter(|&&other| other == class).count();
    let parts = Class::WORDS[..4].iter().map(|&(class, word)| (count(class), word));
    let has_any = parts.clone().any(|(count, _)| count > 0);
    has_any.then(|| {
        format!(
            "taken for: {}",
            Vec::from_iter(parts.map(|(count, word)| format!("{count} {word}"))).join(", ")
        )
    })
}
