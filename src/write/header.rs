//! The header of a new file, by Microsoft's reference: a legacy one where that says everything.

use ddsfile::{AlphaMode, Caps, Caps2, FourCC, HeaderFlags, PixelFormatFlags};
use wgpu_types::TextureFormat as T;

use super::{EncodeError, facts::StoredAlpha, plan::Plan};
use crate::{
    Shape,
    format::{cc, dxgi_of},
    read::header::{MAGIC, NVTT_NORMAL},
};

/// None of these says sRGB. BC4 and BC5 get a DX10 header: `ddsfile`, and so Bevy's own loader, does not
/// know `BC4U` and `BC5U`, and readers disagree on the order of the channels in `ATI2`.
const FOUR_CCS: [(T, &[u8; 4]); 3] =
    [(T::Bc1RgbaUnorm, b"DXT1"), (T::Bc2RgbaUnorm, b"DXT3"), (T::Bc3RgbaUnorm, b"DXT5")];

const PREMULTIPLIED: [(T, &[u8; 4]); 2] = [(T::Bc2RgbaUnorm, b"DXT2"), (T::Bc3RgbaUnorm, b"DXT4")];

/// DXGI has no names for these.
const ETC: [(T, &[u8; 4]); 3] =
    [(T::Etc2Rgb8Unorm, b"ETC2"), (T::Etc2Rgb8A1Unorm, b"ETCP"), (T::Etc2Rgba8Unorm, b"ETCA")];

const MASKS: [(T, [u32; 4]); 2] = [
    (T::Rgba8Unorm, [0xff, 0xff00, 0xff_0000, 0xff00_0000]),
    (T::Bgra8Unorm, [0xff_0000, 0xff00, 0xff, 0xff00_0000]),
];

pub fn write(
    &Plan { format, shape, layout, mark, alpha, .. }: &Plan,
) -> Result<Vec<u8>, EncodeError> {
    let is_premultiplied = alpha == StoredAlpha::Premultiplied;
    let (is_cube, is_volume, has_mips) =
        (shape == Shape::Cube, shape == Shape::Volume, layout.mips > 1);
    let elements = if is_cube { layout.layers / 6 } else { layout.layers };
    let is_row = shape == Shape::D1 && !format.is_compressed();

    let mut flags =
        HeaderFlags::CAPS | HeaderFlags::HEIGHT | HeaderFlags::WIDTH | HeaderFlags::PIXELFORMAT;
    flags |= if format.is_compressed() { HeaderFlags::LINEARSIZE } else { HeaderFlags::PITCH };
    flags.set(HeaderFlags::MIPMAPCOUNT, has_mips);
    flags.set(HeaderFlags::DEPTH, is_volume);
    let mut caps = Caps::TEXTURE;
    caps.set(Caps::COMPLEX, has_mips || layout.layers > 1 || is_volume);
    caps.set(Caps::MIPMAP, has_mips);
    let caps2 = match shape {
        Shape::Cube => Caps2::CUBEMAP | Caps2::CUBEMAP_ALLFACES,
        Shape::Volume => Caps2::VOLUME,
        Shape::D1 | Shape::D2 => Caps2::empty(),
    };
    let top = layout.level(0);
    let pitch = u32::try_from(if format.is_compressed() { top.slice_bytes } else { top.pitch })
        .unwrap_or(0);
    let depth = if is_volume { top.size.z } else { 0 };

    let legacy = match is_premultiplied {
        true => PREMULTIPLIED.iter().find(|row| row.0 == format).map(|(_, name)| four_cc(cc(name))),
        false => legacy(format),
    };
    let alpha_mode = if is_premultiplied { AlphaMode::PreMultiplied } else { AlphaMode::Unknown };
    let (mut pixel_format, dx10) = match legacy.filter(|_| elements == 1 && !is_row) {
        Some(words) => (words, None),
        None => {
            let dxgi = dxgi_of(format).ok_or(EncodeError::UnsupportedFormat { format })?;
            let dimension = if is_row { 2 } else { 3 + u32::from(is_volume) };
            let words =
                [dxgi as u32, dimension, 4 * u32::from(is_cube), elements, alpha_mode as u32];
            (four_cc(FourCC::DX10), Some(words))
        }
    };
    // As NVTT marks it.
    if alpha == StoredAlpha::NormalX {
        pixel_format[1] |= NVTT_NORMAL.bits();
    }
    let start = [124, flags.bits(), top.size.y, top.size.x, pitch, depth, layout.mips];
    let words = start
        .into_iter()
        .chain(mark.reserved_words())
        .chain(pixel_format)
        .chain([caps.bits(), caps2.bits(), 0, 0, 0])
        .chain(dx10.into_iter().flatten());
    Ok(MAGIC.iter().copied().chain(words.flat_map(u32::to_le_bytes)).collect())
}

fn legacy(format: T) -> Option<[u32; 8]> {
    if let Some((_, [r, g, b, a])) = MASKS.into_iter().find(|row| row.0 == format) {
        let flags = PixelFormatFlags::RGB | PixelFormatFlags::ALPHA_PIXELS;
        return Some([32, flags.bits(), 0, 32, r, g, b, a]);
    }
    let etc = || ETC.iter().find(|row| row.0 == format.remove_srgb_suffix());
    FOUR_CCS.iter().find(|row| row.0 == format).or_else(etc).map(|(_, name)| four_cc(cc(name)))
}

fn four_cc(code: u32) -> [u32; 8] {
    [32, PixelFormatFlags::FOURCC.bits(), code, 0, 0, 0, 0, 0]
}
