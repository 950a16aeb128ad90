//! How texels get into a file: as they are, or through an encoder.

use fearless_simd::Level;
use wgpu_types::{AstcBlock, TextureFormat};

use super::{EncodeError, EncodeQuality, steps::Steps};
use crate::{
    format::{bcn_of, plain_of},
    kernels::{
        Bcn, Number, Packer,
        encode::{
            BATCH, GROUP,
            bc::{BcEncoder, Effort},
        },
        resample::Plain,
    },
};

#[derive(Clone, Copy)]
pub struct Storage {
    /// It has no sRGB suffix.
    pub format: TextureFormat,
    /// Of the texels that are stored, or that the encoder takes.
    pub plain: Plain,
    /// Absent for plain texels, and for ASTC, whose encoder has no settings.
    bc: Option<BcEncoder>,
    pub steps: Steps,
}

impl Storage {
    pub fn new(
        format: TextureFormat,
        quality: EncodeQuality,
        steps: Steps,
    ) -> Result<Self, EncodeError> {
        let format = format.remove_srgb_suffix();
        let Some(bcn) = bcn_of(format) else {
            let is_astc = matches!(format, TextureFormat::Astc { block: AstcBlock::B4x4, .. });
            let plain = plain_of(format).or(is_astc.then_some(Plain::RGBA8));
            let plain = plain.ok_or(EncodeError::UnsupportedFormat { format })?;
            return Ok(Self { format, plain, bc: None, steps });
        };
        let effort = match quality {
            EncodeQuality::Quick => Effort::Quick,
            EncodeQuality::Default => Effort::Default,
            EncodeQuality::Best => Effort::Best,
        };
        let plain = match bcn {
            Bcn::Bc6h { .. } => Plain::RGBA_HALF,
            Bcn::Bc4 { signed: true } | Bcn::Bc5 { signed: true } => {
                Plain { number: Number::Snorm, ..Plain::RGBA8 }
            }
            _ => Plain::RGBA8,
        };
        let bc = BcEncoder { least_alpha: steps.least_alpha, ..BcEncoder::new(bcn, effort) };
        Ok(Self { format, plain, steps, bc: Some(bc) })
    }

    /// The bytes of a block, unless the texels are stored as they are.
    pub fn block_bytes(self) -> Option<usize> {
        self.format.is_compressed().then(|| self.bc.map_or(16, |bc| bc.format.block_bytes()))
    }

    /// How many blocks the encoder should get at a time, to keep its vectors full.
    pub fn least_run(self) -> usize {
        self.bc.map_or(BATCH / 4, |bc| bc.least_run())
    }

    /// Encodes a row of blocks.
    pub fn encode(self, rows: [&[u8]; 4], dst: &mut [u8]) {
        let Some(encoder) = self.bc else {
            let pitch = rows[0].len().next_multiple_of(16 * GROUP);
            let mut padded = vec![0; 4 * pitch];
            padded
                .chunks_mut(pitch.max(1))
                .zip(rows)
                .for_each(|(to, row)| to[..row.len()].copy_from_slice(row));
            return Packer::Astc.pack(Level::new(), &padded, None, dst);
        };
        encoder.encode(rows, dst);
    }
}
