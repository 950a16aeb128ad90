//! Everything that leans on Bevy's insides. Each file says what it relies on, and has a test in
//! `tests/dds/workarounds.rs` that fails if Bevy changes that.

pub mod borrowed_name;
pub mod debug_label;
pub mod extensions;
#[cfg(feature = "sprite")]
pub mod pickable;
pub mod processor_probe;
