//! Why a file did not load.

use bevy::image::ImageLoaderError;
use thiserror::Error;

/// Why a DDS file did not load. Each message says what was found and what to do about it.
///
/// ```
/// use bevy_dds::{DdsError, inspect};
///
/// let error = inspect(b"\x89PNG\r\n\x1a\n").unwrap_err();
/// assert!(matches!(error, DdsError::NotDds { .. }));
/// assert!(error.to_string().contains("PNG"));
/// ```
#[derive(Debug, Error)]
#[non_exhaustive]
pub enum DdsError {
    /// The file has no bytes at all.
    #[error("the file is empty; export or download it again")]
    Empty,

    /// The file is the text that Git LFS leaves in place of one that was not fetched.
    #[error(
        "the file is a Git LFS pointer, not the texture itself; run `git lfs pull` to fetch it"
    )]
    GitLfsPointer,

    /// The file, or what it unpacks to, does not start with `DDS `.
    #[error(
        "the file should start with \"DDS \" but {found}; export it as DDS, or give it the extension of its real format"
    )]
    #[non_exhaustive]
    NotDds {
        /// What it seems to be instead.
        found: String,
    },

    /// The file is packed, or is to be, and the feature for that is off.
    #[error(
        "DDS inside {container} needs the feature `{feature}` of bevy_dds; turn that on, or use a plain file"
    )]
    #[non_exhaustive]
    MissingFeature {
        /// `Zstandard` or `gzip`.
        container: &'static str,
        /// The feature's name.
        feature: &'static str,
    },

    /// A packed file ends inside its stream.
    #[error("the {container} stream ends early; it was cut short, pack or download it again")]
    #[non_exhaustive]
    StreamCut {
        /// `Zstandard` or `gzip`.
        container: &'static str,
    },

    /// A packed file breaks the rules of its container, or fails its checksum.
    #[error("the {container} stream is damaged ({cause}); pack or download it again")]
    #[non_exhaustive]
    StreamDamaged {
        /// `Zstandard` or `gzip`.
        container: &'static str,
        /// What the unpacker found.
        cause: String,
    },

    /// A Zstandard frame asks for more than 128 MiB to be kept while it is unpacked.
    #[error(
        "the Zstandard stream needs a window of {} bytes but the limit is {}; pack it again without `--long`",
        grouped(*found), grouped(*limit)
    )]
    #[non_exhaustive]
    WindowTooLarge {
        /// What it asks for.
        found: u64,
        /// The most that is allowed.
        limit: u64,
    },

    /// The file ends inside its header.
    #[error(
        "the header needs {expected} bytes but the file has {found}; it was cut short, export or download it again"
    )]
    #[non_exhaustive]
    HeaderCut {
        /// The length of the header, with its palette if it has one.
        expected: usize,
        /// The length of the file.
        found: usize,
    },

    /// A header field has a value from which no picture can be made.
    #[error(
        "the header's {field} is {found} but must be {expected}; the file is damaged, export it again"
    )]
    #[non_exhaustive]
    InvalidHeader {
        /// The field, in words.
        field: &'static str,
        /// Its value.
        found: u32,
        /// The values that it may have.
        expected: &'static str,
    },

    /// The texels are stored in a way that this crate does not read.
    #[error("the file holds {format}, which cannot be read; {remedy}")]
    #[non_exhaustive]
    UnsupportedFormat {
        /// The format's name or code.
        format: String,
        /// What to convert it with.
        remedy: &'static str,
    },

    /// The file ends before its top level does, or before the last layer of an array or cube.
    /// When a file is reloaded, so does one that has lost the end of its mips.
    #[error(
        "{part} needs {} bytes but the file has {} after its header; it was cut short, export or download it again",
        grouped(*expected), grouped(*found)
    )]
    #[non_exhaustive]
    DataCut {
        /// The part that must be whole, in words.
        part: &'static str,
        /// Its length in bytes.
        expected: u64,
        /// The bytes after the header.
        found: u64,
    },

    /// The texture is over one of the [`DdsLimits`](crate::DdsLimits).
    #[error(
        "the texture has {} {unit} but the limit is {}; make it smaller, or raise `DdsLimits::{setting}` if the file is sound",
        grouped(*found), grouped(*limit)
    )]
    #[non_exhaustive]
    OverLimit {
        /// What was counted.
        unit: &'static str,
        /// How many the texture has.
        found: u64,
        /// How many are allowed.
        limit: u64,
        /// The field that sets the limit.
        setting: &'static str,
    },

    /// The device cannot hold the texture, even at its smallest mip, or it has no cube arrays.
    #[error(
        "the texture has {} {unit} but this device allows {}; {}",
        grouped(*found), grouped(*limit), way_to_fit(unit)
    )]
    #[non_exhaustive]
    TooLargeForDevice {
        /// What was counted.
        unit: &'static str,
        /// How many the texture has.
        found: u64,
        /// How many the device allows.
        limit: u64,
    },

    /// The memory for the image could not be had.
    #[error("there is no room in memory for {} bytes; make the texture smaller, or set `DdsSettings::max_size`", grouped(*bytes))]
    #[non_exhaustive]
    OutOfMemory {
        /// The size of the image.
        bytes: u64,
    },

    /// A field of [`ImageLoaderSettings`](bevy::image::ImageLoaderSettings) does not suit the file.
    #[error("the setting `{setting}` does not suit this file: {reason}")]
    #[non_exhaustive]
    UnsuitableSetting {
        /// The field's name.
        setting: &'static str,
        /// Why not.
        reason: String,
    },

    /// An edit has changed the shape of a texture in use, or the way that it is sampled. Bevy would
    /// quit if it had to bind that in the old one's place.
    #[error(
        "the texture {change}; Bevy cannot bind one for the other, so the old picture stays until a restart shows the new one"
    )]
    #[non_exhaustive]
    NeedsRestart {
        /// What it is now and what it was, in words.
        change: String,
    },

    /// An `Image`'s texels are only on the GPU.
    #[error("the image has no data in main memory; load it with `RenderAssetUsages::MAIN_WORLD`")]
    NoData,

    /// An `Image`'s descriptor contradicts itself or its data.
    #[error("the image is malformed: {reason}")]
    #[non_exhaustive]
    MalformedImage {
        /// What is wrong.
        reason: String,
    },

    /// An `Image` has a format for depth or video, or HDR ASTC.
    #[error("an image in {format:?} cannot be read; convert it to RGBA first")]
    #[non_exhaustive]
    UnsupportedImage {
        /// The image's format.
        format: wgpu_types::TextureFormat,
    },

    /// An image cannot become a layer of the array that [`make_array`](crate::make_array) is to make.
    #[error("layer {layer} does not fit the array: {reason}")]
    #[non_exhaustive]
    UnsuitableLayer {
        /// The image's place among those that were given, from 0.
        layer: usize,
        /// Why not.
        reason: String,
    },

    /// A loader has imported a texture in an app without [`DdsPlugin`](crate::DdsPlugin).
    #[error("importing a texture needs `DdsPlugin`; add it to the app")]
    MissingPlugin,

    /// The asset source failed.
    #[error("the file could not be read: {0}")]
    Io(#[from] std::io::Error),

    /// An image of another format came to this loader, and Bevy's own loader then failed on it.
    #[error(transparent)]
    OtherImage(Box<ImageLoaderError>),
}

impl DdsError {
    /// The unit of [`TooLargeForDevice`](Self::TooLargeForDevice) for an array of cubes.
    pub(crate) const CUBES: &str = "cubes";

    pub(crate) fn unsupported(format: String) -> Self {
        let remedy =
            "convert it to BC7 or RGBA8, with `texconv -f BC7_UNORM` or the tool that made it";
        Self::UnsupportedFormat { format, remedy }
    }
}

fn way_to_fit(unit: &str) -> &'static str {
    match unit {
        DdsError::CUBES => "it has no cube arrays, so export each cube as a file of its own",
        _ => "export it smaller, in parts, or with a full chain of mips",
    }
}

/// `65,536` for 65536.
fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}
