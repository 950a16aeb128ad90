//! Everything that leans on Bevy's insides. Each file says what it relies on, and has a test in
//! `tests/dds` that fails if Bevy changes that.

pub mod borrowed_name;
pub mod extensions;
pub mod holders;
pub mod own_context;
#[cfg(feature = "sprite")]
pub mod pickable;
pub mod processor_probe;
pub mod read_ahead;
pub mod reflected;
