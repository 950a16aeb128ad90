//! DDS textures for Bevy: every common format and shape, hot reload, and decoding on the CPU where
//! the GPU lacks the format.
//!
//! ```no_run
//! use bevy::prelude::*;
//! use bevy_dds::DdsPlugin;
//!
//! fn main() {
//!     App::new().add_plugins((DefaultPlugins, DdsPlugin)).add_systems(Startup, setup).run();
//! }
//!
//! fn setup(mut commands: Commands, asset_server: Res<AssetServer>) {
//!     commands.spawn(Camera2d);
//!     commands.spawn(Sprite::from_image(asset_server.load("rock.dds")));
//! }
//! ```
//!
//! A load gives an [`Image`] that this device accepts, or a [`DdsError`] that names the cause.
//! [`DdsConfig`] holds the [`DdsSettings`] of a whole game. [`decode_image`] and [`inspect`] work
//! without an app. A game's own loader hands its textures to [`DdsLoader::import`], and [`DdsTextures`]
//! lists where the memory goes.
//!
//! With the feature `encode`, `DdsCompressPlugin` gives a game's PNGs and models mips and compression
//! while they load, and `BakedEnvironmentMapLight` lights a scene from one panorama. With `pbr`,
//! `DdsStreamingPlugin` keeps on the GPU only the mips that the cameras need.
//!
//! # Features
//!
//! The first six are on by default.
//!
//! | Feature | What it adds |
//! |---|---|
//! | `render` | Asks the GPU what it supports, and uploads every layer and mip of a reloaded file |
//! | `pbr` | `DdsStreamingPlugin`, and a reloaded texture of another size or format on `StandardMaterial` |
//! | `sprite` | The same for `ColorMaterial` and Bevy's other 2D materials |
//! | `gltf` | `MSFT_texture_dds`, and DDS images inside glTF files |
//! | `zstd`, `gzip` | DDS inside Zstandard or gzip, as in `rock.dds.zst` and `rock.dds.gz` |
//! | `encode` | `DdsCompressPlugin`, environment maps, `encode_image`, `DdsSaver` and `DdsProcessorPlugin` |
//! | `exr`, `tiff` | `encode`, and reading those kinds of picture |
//! | `cli` | The command `bevy-dds` |

#![forbid(unsafe_code)]
#![cfg_attr(docsrs, feature(doc_cfg))]
// Shared code does not ask which of its users are built. With all features, dead code is an error.
#![cfg_attr(not(all(feature = "cli", feature = "gltf", feature = "pbr")), allow(dead_code))]

#[cfg(feature = "cli")]
mod cli;
mod compat;
mod device;
#[cfg(feature = "encode")]
mod encode;
mod error;
mod format;
#[cfg(feature = "encode")]
mod hash;
mod images;
mod layout;
#[cfg(any(feature = "gltf", feature = "encode"))]
mod model;
mod names;
mod plugin;
mod read;
mod settings;
#[cfg(feature = "encode")]
mod write;

use bevy::image::Image;
use bevy_dds_kernels as kernels;

use read::{
    header, pixels, plan,
    unpack::{self, Container},
};

/// The vocabulary of [`DdsInfo`].
pub use ddsfile;

#[cfg(feature = "cli")]
pub use cli::run_command;
pub use device::DeviceSupport;
#[cfg(feature = "encode")]
pub use encode::{EnvironmentMaps, bake_environment, compress_image, encode_image};
pub use error::DdsError;
pub use images::{AlphaUse, adapt_image, alpha_of, make_array};
pub use plugin::*;
pub use read::{
    header::{
        Repair,
        info::{DdsInfo, Shape},
    },
    plan::{Conversion, DdsOutcome},
};
pub use settings::{ColorSpace, DdsLimits, DdsSettings, NormalMap};
#[cfg(feature = "encode")]
pub use write::{
    Content, EncodeError, EncodeFormat, EncodeQuality, EncodeSettings, EnvironmentSettings,
    read_picture,
};

/// Turns the bytes of a DDS file, packed or not, into an [`Image`] that `device` accepts, on the
/// calling thread.
///
/// ```
/// use bevy_dds::{DdsSettings, DeviceSupport, decode_image};
///
/// # let bytes = std::fs::read("assets/bricks.dds")?;
/// let image = decode_image(&bytes, &DdsSettings::default(), &DeviceSupport::MINIMAL)?;
/// assert!(!image.is_compressed());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// Those of [`inspect`], and a texture that is over the limits of `settings` or of `device`.
pub fn decode_image(
    bytes: &[u8],
    settings: &DdsSettings,
    device: &DeviceSupport,
) -> Result<Image, DdsError> {
    let request = settings.clone().into();
    if let Some(container) = Container::of(bytes) {
        return unpack::slice::decode(container, bytes, &request, device);
    }
    let (info, mut data) = header::read(bytes)?;
    let plan = plan::Plan::new(&info, &request, device)?;
    let pixels = pixels::from_stored(&plan, &mut data)?;
    Ok(plan.image_with(pixels))
}

/// Describes a DDS file without decoding it. `bytes` is the whole file, since its length counts.
/// A packed file is unpacked in order to find that, and nothing of it is kept.
///
/// ```
/// # let bytes = std::fs::read("assets/sky.dds")?;
/// let info = bevy_dds::inspect(&bytes)?;
/// assert_eq!((info.format_name(), info.layers()), ("BC6H_UF16", 6));
/// for repair in info.repairs() {
///     println!("{repair}");
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// The bytes are no DDS file, the header or the data is beyond repair, or the format is unknown.
/// A packed file may also be cut, damaged, or over the default [`DdsLimits`].
pub fn inspect(bytes: &[u8]) -> Result<DdsInfo, DdsError> {
    match Container::of(bytes) {
        Some(container) => unpack::slice::inspect(container, bytes),
        None => header::read(bytes).map(|(info, _)| info),
    }
}

/// Compiles the code in the manual along with the doctests.
#[cfg(doctest)]
#[doc = concat!(
    include_str!("../docs/settings.md"),
    include_str!("../docs/phones.md"),
    include_str!("../docs/loaders.md"),
)]
#[cfg_attr(
    all(feature = "encode", feature = "pbr"),
    doc = concat!(
        include_str!("../README.md"),
        include_str!("../docs/compress.md"),
        include_str!("../docs/processor.md"),
        include_str!("../docs/skies.md"),
        include_str!("../docs/streaming.md"),
    )
)]
struct Manual;
