//! The tests of what users see, in one binary so that Bevy is linked once.

#[cfg(feature = "cli")]
mod added_mips;
mod alpha;
mod arrays;
#[cfg(feature = "cli")]
mod art;
mod backends;
mod bevy_settings;
mod bindings;
mod blocks;
mod churn;
#[cfg(feature = "cli")]
mod command;
#[cfg(feature = "cli")]
mod compress;
#[cfg(feature = "cli")]
mod compress_cache;
mod corpus;
#[cfg(feature = "cli")]
mod cubes;
#[cfg(feature = "encode")]
mod encode;
#[cfg(feature = "cli")]
mod environment;
#[cfg(feature = "cli")]
mod environment_light;
mod errors;
#[cfg(feature = "cli")]
mod exactness;
mod exporters;
#[cfg(feature = "cli")]
mod folders;
mod formats;
#[cfg(feature = "cli")]
mod game_folders;
mod gltf;
mod gltf_habits;
mod holders;
mod import;
mod limits;
#[cfg(feature = "cli")]
mod list;
#[cfg(feature = "cli")]
mod listening;
mod live;
#[cfg(feature = "encode")]
mod mips;
#[cfg(feature = "cli")]
mod model_files;
#[cfg(feature = "cli")]
mod model_looks;
#[cfg(feature = "cli")]
mod names;
#[cfg(feature = "cli")]
mod normal_maps;
#[cfg(feature = "cli")]
mod ownership;
mod packages;
mod packed;
#[cfg(feature = "cli")]
mod packed_writing;
#[cfg(feature = "cli")]
mod picking;
#[cfg(feature = "cli")]
mod picture_files;
mod plugin;
#[cfg(feature = "encode")]
mod processor;
#[cfg(feature = "encode")]
mod processor_habits;
mod properties;
mod recompress;
mod reload;
mod repairs;
#[cfg(feature = "cli")]
mod same_look;
mod settings;
mod shapes;
mod stored;
#[cfg(feature = "cli")]
mod streaming;
mod support;
mod two_d;
#[cfg(feature = "cli")]
mod ways_in;
#[cfg(feature = "cli")]
mod windows;
mod workarounds;

/// Makes the allocation fail if a header's huge claim is believed, which the tests then notice.
#[global_allocator]
static ALLOCATOR: cap::Cap<std::alloc::System> = cap::Cap::new(std::alloc::System, 12 << 30);
