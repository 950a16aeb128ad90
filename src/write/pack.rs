//! Packing a finished file in Zstandard.

use super::{EncodeError, EncodeSettings};

/// Packs `file` if the settings ask for that: as one frame that states its size, which is what the
/// simplest readers need, and with a checksum.
///
/// # Errors
///
/// The feature `zstd` is off.
pub fn pack(file: Vec<u8>, settings: &EncodeSettings) -> Result<Vec<u8>, EncodeError> {
    if !settings.zstd {
        return Ok(file);
    }
    #[cfg(not(feature = "zstd"))]
    return Err(crate::read::unpack::Container::Zstd.missing_feature().into());
    #[cfg(feature = "zstd")]
    {
        use structured_zstd::encoding::{CompressionLevel, FrameCompressor};

        use super::EncodeQuality;

        // Above 19, readers would need a window of more than 8 MiB.
        let level = match settings.quality {
            EncodeQuality::Quick => 3,
            EncodeQuality::Default => 9,
            EncodeQuality::Best => 19,
        };
        let mut packer: FrameCompressor = FrameCompressor::new(CompressionLevel::Level(level));
        packer.set_content_checksum(true);
        Ok(packer.compress_independent_frame(&file))
    }
}
