//! What a caller knows and wants. Callers only state this; they decide nothing.

use super::{
    Content, EncodeSettings,
    plan::destination::Destination,
    usage::{
        material::MaterialUse,
        names::{self, Hint},
    },
};

/// The inputs of a plan besides the picture.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub known: &'a KnownUse,
    pub settings: &'a EncodeSettings,
    pub destination: Destination,
}

/// What a caller knows about how a picture is used.
#[derive(Clone, Debug, PartialEq)]
pub enum KnownUse {
    /// An `Image`, which has only its format to go by.
    Nothing,
    /// A file of its own.
    File {
        /// The words of its name may say what it holds.
        path: String,
        /// The colour or normal map of the same material lies beside it.
        has_sibling: bool,
        /// A `.meta` or a load has `is_srgb: false`.
        loads_as_linear: bool,
    },
    /// A picture that the materials of a glTF model use.
    Material(MaterialUse),
}

impl KnownUse {
    /// A file of which only the path is known.
    pub fn named(path: &str) -> Self {
        Self::File { path: path.into(), has_sibling: false, loads_as_linear: false }
    }

    /// Empty unless it is a file of its own.
    pub fn path(&self) -> &str {
        if let Self::File { path, .. } = self { path } else { "" }
    }

    pub fn loads_as_linear(&self) -> bool {
        matches!(self, Self::File { loads_as_linear: true, .. })
    }
}

impl Job<'_> {
    /// Whether a setting or the name says that it is a normal map, before any texel is seen.
    pub fn expects_normals(&self) -> bool {
        let first_hint = || names::hints(self.known.path()).first().map(|hint| hint.0);
        match self.settings.content {
            Content::Auto => first_hint() == Some(Hint::Normals),
            content => content == Content::NormalMap,
        }
    }
}
