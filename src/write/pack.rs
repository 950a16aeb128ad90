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
        use structured_zstd::encoding::{CompressionLevel, compress_slice_to_vec};

        // The packer that adds a checksum is generic, so this crate would compile all of it once more.
        let mut frame = compress_slice_to_vec(&file, CompressionLevel::Level(level));
        const HAS_CHECKSUM: u8 = 4;
        frame[4] |= HAS_CHECKSUM;
        frame.extend(&twox_hash::XxHash64::oneshot(0, &file).to_le_bytes()[..4]);
        Ok(frame)
    }
}
