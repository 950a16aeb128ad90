//! The file builders of the main tests.
#![allow(dead_code, reason = "each binary uses a part")]

#[path = "../../tests/dds/support/file.rs"]
pub mod file;
#[path = "../../tests/dds/support/generate.rs"]
pub mod generate;
#[path = "../../tests/dds/support/packing.rs"]
pub mod packing;
