//! Why a glTF file was not read or written.

use thiserror::Error;

#[derive(Debug, Error)]
pub enum ModelError {
    #[error("the model was cut short; export or download it again")]
    CutShort,
    #[error("the document is in UTF-16, but glTF must be UTF-8; save it as UTF-8")]
    Utf16,
    #[error("it is not a glTF model: {0}")]
    NotJson(serde_json::Error),
    #[error("the file contains no model of glTF 2; export it as glTF 2.0")]
    NotGltf2,
    #[error("its list `{0}` is malformed")]
    MalformedList(&'static str),
    #[error("buffer {buffer} should have {stated} bytes but has {found}; it was cut short")]
    BufferCut { buffer: usize, stated: usize, found: usize },
    #[error("buffer view {0} reaches beyond its buffer")]
    ViewOutOfRange(usize),
    #[error("texture {texture} names image {image}, which does not exist")]
    MissingImage { texture: usize, image: usize },
    #[error("image {0} does not exist, or has no URI and no buffer view with bytes")]
    EmptyImage(usize),
    #[error("a data URI is damaged: {0}")]
    DamagedDataUri(#[from] base64::DecodeError),
    #[error("{path}: {cause}")]
    UnreadableFile { path: String, cause: std::io::Error },
    #[error("a .glb cannot have more than 4 GiB; write a .gltf")]
    TooLargeForGlb,
}
