//! What a caller knows and wants. Callers only state this; they decide nothing.

use super::{
    Content, EncodeSettings,
    plan::destination::Destination,
    usage::{
        material::{MaterialUse, Role, Sampling},
        names::{self, Hint, Sibling},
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
        sibling: Option<Sibling>,
        /// What the models that name it ask for.
        sampling: Sampling,
        /// A `.meta` or a load has `is_srgb: false`.
        loads_as_linear: bool,
    },
    /// A picture that the materials of a glTF model use.
    Material(MaterialUse),
}

impl KnownUse {
    /// A file of which only the path is known.
    pub fn named(path: &str) -> Self {
        Self::File {
            path: path.into(),
            sibling: None,
            sampling: Sampling::Mipmaps,
            loads_as_linear: false,
        }
    }

    /// Empty unless it is a file of its own.
    pub fn path(&self) -> &str {
        if let Self::File { path, .. } = self { path } else { "" }
    }

    pub fn sampling(&self) -> Sampling {
        match *self {
            Self::Nothing => Sampling::Mipmaps,
            Self::File { sampling, .. } | Self::Material(MaterialUse { sampling, .. }) => sampling,
        }
    }

    pub fn role(&self) -> Option<Role> {
        if let Self::Material(material) = self { Some(material.role) } else { None }
    }

    /// Stands for all that can change a result, in a hash that is stored.
    pub fn fingerprint(&self) -> String {
        match self {
            Self::Nothing => String::new(),
            Self::File { path, sibling, sampling, loads_as_linear } => {
                format!("{} {sibling:?} {sampling:?} {loads_as_linear}", names::file_name(path))
            }
            Self::Material(MaterialUse { role, cutoffs, sampling }) => {
                let cutoffs =
                    String::from_iter(cutoffs.iter().map(|it| format!(" {:x}", it.to_bits())));
                format!("{role:?} {sampling:?}{cutoffs}")
            }
        }
    }

    pub fn loads_as_linear(&self) -> bool {
        matches!(self, Self::File { loads_as_linear: true, .. })
    }
}

impl Job<'_> {
    /// What a setting, a material or the name says that it holds, before any texel is seen.
    pub fn expected_content(&self) -> Option<Content> {
        let by_name = || match names::hints(self.known.path()).first()?.0 {
            Hint::Normals => Some(Content::NormalMap),
            Hint::Data | Hint::Height => Some(Content::Data),
            _ => None,
        };
        let set = Some(self.settings.content).filter(|&content| content != Content::Auto);
        set.or(self.known.role().map(Role::content)).or_else(by_name)
    }

    /// Stands for all of it and for the encoder, in a hash that is stored.
    pub fn fingerprint(&self) -> String {
        format!(
            "{} {} {:?}",
            self.known.fingerprint(),
            self.settings.fingerprint(),
            self.destination
        )
    }

    /// glTF blends with straight alpha, so a model's pictures never are.
    pub fn premultiplies(&self) -> bool {
        self.settings.premultiply_alpha && self.known.role().is_none()
    }
}
