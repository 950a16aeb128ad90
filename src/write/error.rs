//! Why a file was not written.

use thiserror::Error;
use wgpu_types::TextureFormat;

use crate::DdsError;

/// Why a picture did not become a DDS file.
#[derive(Debug, Error)]
#[non_exhaustive]
pub enum EncodeError {
    /// The image's texels are only on the GPU.
    #[error("the image has no data in main memory; load it with `RenderAssetUsages::MAIN_WORLD`")]
    NoData,

    /// The image's descriptor contradicts itself or its data.
    #[error("the image is malformed: {reason}")]
    #[non_exhaustive]
    MalformedImage {
        /// What is wrong.
        reason: String,
    },

    /// DDS has no name for the image's format, or the texels would have to change and cannot.
    #[error(
        "an image in {format:?} cannot be written with these settings; convert it to RGBA first"
    )]
    #[non_exhaustive]
    UnsupportedFormat {
        /// The image's format.
        format: TextureFormat,
    },

    /// A field of [`EncodeSettings`](crate::EncodeSettings) has a value that makes no sense.
    #[error("`{setting}` must be {expected}")]
    #[non_exhaustive]
    InvalidSetting {
        /// The field's name.
        setting: &'static str,
        /// The values that it may have.
        expected: &'static str,
    },

    /// One picture was to become a cube, but has no shape that is known to hold one.
    #[error("{reason}")]
    #[non_exhaustive]
    NoCube {
        /// The shapes that it could have.
        reason: String,
    },

    /// The bytes are no picture of a kind that is read, or a damaged one.
    #[error("the picture cannot be read: {0}")]
    UnreadablePicture(Box<dyn std::error::Error + Send + Sync>),

    /// The picture is over the limits or too large for memory, or it is a DDS file that does not load.
    #[error(transparent)]
    Dds(#[from] DdsError),

    /// Reading or writing failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}
