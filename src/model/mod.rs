//! Reading and rewriting glTF documents, for the loader, the processor and the command.

#[cfg(feature = "encode")]
pub mod convert;
#[cfg(feature = "encode")]
pub mod open;
#[cfg(feature = "encode")]
pub mod roles;
#[cfg(feature = "encode")]
mod store;
pub mod syntax;
#[cfg(feature = "encode")]
mod text;
