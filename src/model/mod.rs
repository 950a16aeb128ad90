//! glTF documents, for the loader and for the converter. Nothing here needs a renderer.

#[cfg(feature = "encode")]
pub mod convert;
pub mod document;
pub mod error;
pub mod glb;
#[cfg(feature = "encode")]
pub mod hashed_names;
pub mod json;
#[cfg(feature = "encode")]
pub mod open;
pub mod references;
pub mod slots;
#[cfg(feature = "encode")]
pub mod store;
#[cfg(feature = "encode")]
mod text;
pub mod uri;
#[cfg(feature = "encode")]
pub mod uses;
