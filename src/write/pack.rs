//! Packing a finished file in Zstandard.

use super::{EncodeError, EncodeQuality};

/// Packs `file` if a quality is given: as one frame that states its size, which is what the
/// simplest readers need, and with a checksum.
pub fn pack(file: Vec<u8>, quality: Option<EncodeQuality>) -> Result<Vec<u8>, EncodeError> {
    // Above 19, readers would need a window of more than 8 MiB.
    #[cfg_attr(not(feature = "zstd"), expect(unused_variables))]
    let level = match quality {
        None => return Ok(file),
        Some(EncodeQuality::Quick) => 3,
        Some(EncodeQuality::Default) => 9,
        Some(EncodeQuality::Best) => 19,
    };
    #[cfg(not(feature = "zstd"))]
    return Err(crate::read::unpack::Container::Zstd.missing_feature().into());
    #[cfg(feature = "zstd")]
    {
        use structured_zstd::encoding::{CompressionLevel, FrameCompressor};

        let mut packer: FrameCompressor = FrameCompressor::new(CompressionLevel::Level(level));
        packer.set_content_checksum(true);
        Ok(packer.compress_independent_frame(&file))
    }
}
