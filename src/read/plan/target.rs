//! The choice between keeping a file's bytes and converting them.

use std::ops::Range;

use wgpu_types::TextureFormat;

use super::{Conversion, Levels, Request, adjust::Adjustments, recompress};
use crate::{
    DdsInfo, DeviceSupport, NormalMap, Shape,
    format::{Encoding, texel_bytes},
    kernels::{Bcn, Block, Kernel, Output, Stage},
};

const NARROWED: &str = "this device cannot filter 32-bit floats, so they were narrowed to 16 bits; \
    `keep_float32` keeps them";

/// What the GPU gets.
pub struct Target {
    /// The linear one of its twins.
    pub format: TextureFormat,
    pub block: Block,
    pub mips: Range<u32>,
    pub adjust: Vec<Stage>,
    pub output: Output,
    pub conversion: Option<Conversion>,
    pub loss: Option<String>,
}

impl Target {
    pub fn choose(
        info: &DdsInfo,
        encoding: &Encoding,
        levels: &Levels,
        request: &Request,
        device: &DeviceSupport,
    ) -> Self {
        let settings = &request.settings;
        let mut adjustments = Adjustments::requested(encoding, info, request, device);
        let wants_texels = settings.always_decode || settings.single_rgba8;
        let in_blocks = |format, can_flip: bool| {
            if !device.features.contains(TextureFormat::required_features(&format)) {
                return Err(Conversion::DeviceLacksFormat);
            }
            if info.shape == Shape::Volume && !device.has_volumes_of(format) {
                return Err(Conversion::DeviceLacksVolumes);
            }
            let mips = levels.in_blocks(encoding.block).ok_or(Conversion::PartialBlocks)?;
            let flips = can_flip && levels.flip_in_blocks(mips.clone(), encoding.block);
            if flips || !settings.flip_vertically { Ok(mips) } else { Err(Conversion::Requested) }
        };
        let flipped = settings.flip_vertically.then_some(Conversion::Requested);

        let reason = match encoding.compressed {
            _ if !adjustments.stages.is_empty() => Some(Conversion::Requested),
            None if matches!((encoding.kernel, encoding.after), (Kernel::Copy, None)) => flipped,
            None => Some(Conversion::NoGpuFormat),
            Some(_) if wants_texels => Some(Conversion::Requested),
            Some(format) => {
                match in_blocks(format, matches!(encoding.kernel, Kernel::Bc(bc) if bc.can_flip()))
                {
                    Err(reason) => Some(reason),
                    Ok(mips) => {
                        let swapped = request.swaps_channels(info).then_some(Conversion::Requested);
                        let mended = encoding.mend.map(|_| Conversion::NoGpuFormat);
                        let conversion = swapped.or(mended).or(flipped);
                        return Self::stored(format, encoding.block, mips, conversion);
                    }
                }
            }
        };
        if recompress::is_wanted(encoding, request, device) {
            let is_normal_map = settings.normal_map != NormalMap::No || info.is_marked_normal_map();
            if let Some((format, packer)) = recompress::packing(adjustments.format, is_normal_map)
                && let Ok(mips) = in_blocks(format, true)
            {
                let block = Block { bytes: packer.block_bytes() as u32, ..encoding.block };
                let (adjust, output) = (adjustments.stages, Output::Packed(packer));
                return Self { adjust, output, ..Self::stored(format, block, mips, reason) };
            }
            if encoding.kernel == Kernel::Bc(Bcn::Bc6h { signed: false }) {
                adjustments.push(Kernel::SharedExponent, TextureFormat::Rgb9e5Ufloat);
            }
        }
        let for_device = adjustments.suit(settings, device);
        Self {
            format: adjustments.format,
            block: Block::row(1, texel_bytes(adjustments.format)),
            mips: levels.in_texels(),
            adjust: adjustments.stages,
            output: Output::Texels,
            conversion: reason.or(for_device),
            loss: (for_device == Some(Conversion::UnfilterableFloat)).then(|| NARROWED.into()),
        }
    }

    /// The file's own blocks.
    fn stored(
        format: TextureFormat,
        block: Block,
        mips: Range<u32>,
        conversion: Option<Conversion>,
    ) -> Self {
        let (adjust, output) = (Vec::new(), Output::Stored);
        Self { format, block, mips, adjust, output, conversion, loss: None }
    }
}
