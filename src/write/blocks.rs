//! Handing bands of a surface to the crate that encodes each format best.

use block_compression::{BC6HSettings, BC7Settings, CompressionVariant, encode};
use dds::{ColorFormat, CompressionQuality, EncodeOptions, ImageView, Size};
use half::f16;
use rayon::prelude::*;
use wgpu_types::TextureFormat;

use super::{
    EncodeError, EncodeQuality,
    surface::{Surface, Texels, to_bytes},
};
use crate::{format::dxgi_of, kernels::Block};

/// Enough to be worth handing to another thread.
const BAND_TEXELS: usize = 4096;

/// The `dds` crate's name for a format. It has none for integers and ETC2.
pub fn codec(format: TextureFormat) -> Result<dds::Format, EncodeError> {
    let is_integer = format!("{format:?}").ends_with("int");
    let dxgi =
        dxgi_of(format).filter(|_| !is_integer).and_then(|dxgi| (dxgi as u32).try_into().ok());
    dxgi.and_then(dds::Format::from_dxgi).ok_or(EncodeError::UnsupportedFormat { format })
}

/// Whole rows of one slice.
struct Band<'a> {
    texels: &'a Texels<'a>,
    start: usize,
    width: usize,
    height: usize,
}

pub fn compress(
    surface: &Surface,
    format: TextureFormat,
    quality: EncodeQuality,
    dst: &mut [u8],
) -> Result<(), EncodeError> {
    let (block, codec) = (block_of(format)?, codec(format)?);
    let [width, height, depth] = surface.size.to_array().map(|side| side as usize);
    let rows = (BAND_TEXELS / width).max(1).next_multiple_of(4);
    let band_bytes = width.div_ceil(block.width as usize)
        * (rows / block.height as usize)
        * block.bytes as usize;
    let slices = dst.par_chunks_mut(dst.len() / depth).enumerate();
    slices.try_for_each(|(z, slice)| {
        // One at a time, so that no thread is left with a long run of hard ones.
        slice.par_chunks_mut(band_bytes).with_max_len(1).enumerate().try_for_each(|(i, dst)| {
            let (y, texels) = (i * rows, &surface.texels);
            let band = Band {
                texels,
                start: (z * height + y) * width,
                width,
                height: rows.min(height - y),
            };
            band.compress(codec, quality, dst).ok_or(EncodeError::UnsupportedFormat { format })
        })
    })
}

impl Band<'_> {
    fn compress(&self, codec: dds::Format, quality: EncodeQuality, dst: &mut [u8]) -> Option<()> {
        use CompressionQuality::*;
        use EncodeQuality as Q;
        use dds::Format::*;
        match (codec, quality) {
            (BC6H_UF16, Q::Quick) => self.bc6h(BC6HSettings::very_fast(), dst),
            (BC6H_UF16, Q::Default) => self.bc6h(BC6HSettings::basic(), dst),
            (BC6H_UF16, Q::Best) => self.bc6h(BC6HSettings::slow(), dst),
            (BC7_UNORM, Q::Quick) => self.quick_bc7(dst),
            (BC7_UNORM, Q::Default) | (_, Q::Quick) => self.by_dds(codec, Fast, dst)?,
            (BC7_UNORM, Q::Best) | (_, Q::Default) => self.by_dds(codec, Normal, dst)?,
            (_, Q::Best) => self.by_dds(codec, High, dst)?,
        }
        Some(())
    }

    fn by_dds(
        &self,
        codec: dds::Format,
        quality: CompressionQuality,
        mut dst: &mut [u8],
    ) -> Option<()> {
        let range = self.start..self.start + self.width * self.height;
        let (bytes, color) = match self.texels {
            Texels::Bytes(texels) => (texels[range].as_flattened(), ColorFormat::RGBA_U8),
            Texels::Floats(texels) => (bytemuck::cast_slice(&texels[range]), ColorFormat::RGBA_F32),
        };
        let view = ImageView::new(bytes, Size::new(self.width as u32, self.height as u32), color)?;
        let mut options = EncodeOptions::default();
        (options.quality, options.parallel) = (quality, false);
        dds::encode(&mut dst, view, codec, None, &options).ok()
    }

    fn bc6h(&self, settings: BC6HSettings, dst: &mut [u8]) {
        // `max` also turns NaN into 0.
        let half = |value: f32| f16::from_f32(value.max(0.0).min(f16::MAX.into()).abs());
        let (texels, width, height) =
            self.padded(|index| self.texels.at(index).to_array().map(half));
        encode::compress_rgba16(
            CompressionVariant::BC6H(settings),
            texels.as_flattened(),
            dst,
            width,
            height,
            4 * width,
        );
    }

    fn quick_bc7(&self, dst: &mut [u8]) {
        let (texels, width, height) = self.padded(|index| to_bytes(self.texels.at(index)));
        let is_opaque = texels.iter().all(|texel| texel[3] == 255);
        let settings = if is_opaque {
            BC7Settings::opaque_ultra_fast()
        } else {
            BC7Settings::alpha_ultrafast()
        };
        encode::compress_rgba8(
            CompressionVariant::BC7(settings),
            texels.as_flattened(),
            dst,
            width,
            height,
            4 * width,
        );
        if is_opaque {
            // Those settings use mode 6 alone, and may leave alpha at 254. These are its bits there.
            for block in dst.as_chunks_mut().0 {
                *block = (u128::from_le_bytes(*block) | 0xffff << 49).to_le_bytes();
            }
        }
    }

    /// The texels with the last column and row repeated to fill whole blocks, and that size.
    fn padded<T>(&self, texel: impl Fn(usize) -> T) -> (Vec<T>, u32, u32) {
        let [width, height] = [self.width, self.height].map(|side| side.next_multiple_of(4));
        let rows = (0..height).map(|y| self.start + y.min(self.height - 1) * self.width);
        let indices = rows.flat_map(|row| (0..width).map(move |x| row + x.min(self.width - 1)));
        (indices.map(texel).collect(), width as u32, height as u32)
    }
}

pub fn block_of(format: TextureFormat) -> Result<Block, EncodeError> {
    let (width, height) = format.block_dimensions();
    let bytes = format.block_copy_size(None).ok_or(EncodeError::UnsupportedFormat { format })?;
    Ok(Block { width, height, bytes })
}
