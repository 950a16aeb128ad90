//! What a caller knows and wants. Callers only state this; they decide nothing.

use serde::{Serialize, Serializer};

use super::{
    material::{MaterialUse, Role, Sampling},
    names::{self, Sibling},
};
use crate::{
    EncodeSettings, hash::fingerprint, read::plan::AlphaModes, write::destination::Destination,
};

/// The inputs of a plan besides the picture.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub known: &'a KnownUse,
    pub settings: &'a EncodeSettings,
    pub destination: Destination,
}

/// What a caller knows about how a picture is used.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub enum KnownUse {
    /// An `Image`, which has only its format to go by.
    Nothing,
    File(LooseFile),
    /// A picture that the materials of a glTF model use.
    Material(MaterialUse),
}

/// A picture that is a file of its own, which any shader may read.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct LooseFile {
    /// The words of its name may say what it holds.
    #[serde(serialize_with = "serialize_file_name")]
    pub path: String,
    pub sibling: Option<Sibling>,
    pub sampling: Sampling,
    /// A `.meta` or a load has `is_srgb: false`.
    pub loads_as_linear: bool,
    /// What its known users do with its alpha.
    pub alpha: AlphaModes,
    /// What the models that name it use it for.
    pub role: Option<Role>,
}

/// Its folder changes no result, so a folder that is moved stays up to date.
fn serialize_file_name<S: Serializer>(path: &str, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(names::file_name(path))
}

impl KnownUse {
    pub fn file(&self) -> Option<&LooseFile> {
        if let Self::File(file) = self { Some(file) } else { None }
    }

    /// Empty unless it is a file of its own.
    pub fn path(&self) -> &str {
        self.file().map_or("", |file| &file.path)
    }

    pub fn sampling(&self) -> Sampling {
        match self {
            Self::Nothing => Sampling::Mipmaps,
            Self::File(file) => file.sampling,
            Self::Material(material) => material.sampling,
        }
    }

    /// Present if only the materials of a model use the picture.
    pub fn role(&self) -> Option<Role> {
        if let Self::Material(material) = self { Some(material.role) } else { None }
    }

    pub fn loads_as_linear(&self) -> bool {
        self.file().is_some_and(|file| file.loads_as_linear)
    }
}

impl<'a> Job<'a> {
    /// For an `Image` that becomes a file. It has its colour space already, which no name may change.
    pub fn for_image(settings: &'a EncodeSettings) -> Self {
        Self { known: &KnownUse::Nothing, settings, destination: Destination::File }
    }

    /// Stands for all of it and for the encoder, in a hash that is stored.
    pub fn fingerprint(&self) -> String {
        fingerprint(&(self.known, self.settings.fingerprint(), self.destination))
    }

    /// glTF blends with straight alpha, so a model's pictures never are.
    pub fn premultiplies(&self) -> bool {
        self.settings.premultiply_alpha && self.known.role().is_none()
    }
}
