//! The unit tests of the kernels, without the rest of the crate.
#![allow(dead_code, unused_imports, reason = "the rest of the crate is what calls most of it")]

#[path = "../../src/kernels/mod.rs"]
mod kernels;
