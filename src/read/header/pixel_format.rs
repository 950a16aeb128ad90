//! Which format a header names: by a DXGI code, a FourCC or masks.

use ddsfile::PixelFormatFlags as Flags;

use super::{
    Repair, Repairs, tags,
    words::{Words, pixel_flags},
};
use crate::{
    DdsError,
    format::{Format, MaskKind, Masks},
};

/// The formats that the header may mean, the likeliest first. There is at least one.
pub fn identify(words: &Words, repairs: &mut Repairs) -> Result<Vec<Format>, DdsError> {
    let flags = words.pixel_flags;
    let formats = match (words.dx10, words.four_cc) {
        (Some(dx10), _) => vec![Format::from_dxgi(dx10.format)?],
        (None, Some(code)) => {
            // The programming guide has these numbers, and no others.
            repairs.note_if(code < 256 && !matches!(code, 36 | 110..=117), Repair::NumericFourCc);
            let readings = if code < 256 { Format::from_number(code) } else { Vec::new() };
            if readings.is_empty() { vec![Format::from_four_cc(code)?] } else { readings }
        }
        (None, None) if flags.contains(pixel_flags::PALETTE_8) => {
            vec![Format::paletted(words.bit_count.max(8))]
        }
        (None, None)
            if flags.contains(pixel_flags::PALETTE_4) && matches!(words.bit_count, 0 | 4) =>
        {
            vec![Format::paletted(4)]
        }
        (None, None) => {
            let unread = flags & pixel_flags::UNREAD;
            repairs.note_if(!unread.is_empty(), Repair::UnknownPixelFlags { flags: unread.bits() });
            vec![Format::from_masks(masks(words, repairs)?)]
        }
    };
    repairs.note_if(
        words.four_cc.is_some() && !flags.contains(Flags::FOURCC),
        Repair::FourCcWithoutFlag,
    );
    let marked = formats.into_iter().map(|format| {
        let mut format = tags::apply(words, format, repairs);
        format.is_srgb |= flags.contains(pixel_flags::NVTT_SRGB);
        format.is_vectors |= flags.contains(pixel_flags::NVTT_NORMAL);
        format
    });
    Ok(marked.collect())
}

fn masks(words: &Words, repairs: &mut Repairs) -> Result<Masks, DdsError> {
    let (flags, [r, g, b, a]) = (words.pixel_flags, words.masks);
    let unsupported = || {
        let bits = words.bit_count;
        DdsError::unsupported(format!(
            "texels of {bits} bits with the pixel flags {:#x} and the masks {r:#x}, {g:#x}, {b:#x}, {a:#x}",
            flags.bits()
        ))
    };
    let bits = match words.bit_count {
        0 => 32 - (r | g | b | a).leading_zeros(),
        stated => stated,
    };
    if !(1..=32).contains(&bits) || flags.intersects(Flags::YUV | pixel_flags::PALETTE_4) {
        return Err(unsupported());
    }
    let bytes = bits.div_ceil(8);
    let kinds = flags & pixel_flags::MASK_KINDS;
    repairs.note_if(kinds.is_empty(), Repair::MissingFlags);
    repairs.note_if(8 * bytes != words.bit_count, Repair::MendedMasks);

    let has_alpha =
        flags.intersects(Flags::ALPHA_PIXELS | Flags::ALPHA) || kinds.is_empty() && a != 0;
    let alpha = if has_alpha && fits(a, bytes) { a } else { 0 };
    let new = |kind, channels| Masks { kind, bytes, channels };
    let masks = if kinds == pixel_flags::DEPTH {
        // The other masks hold the stencil, or its number of bits.
        let depth = words
            .masks
            .into_iter()
            .filter(|&mask| fits(mask, bytes))
            .max_by_key(|mask| mask.count_ones());
        new(MaskKind::Depth, [depth.unwrap_or(all_bits(bytes)), 0, 0, 0])
    } else if flags.contains(pixel_flags::BUMP) {
        new(MaskKind::Bump, words.masks)
    } else if flags.contains(pixel_flags::BUMP_LUMINANCE) {
        new(MaskKind::BumpLuminance, [r, g, b, 0])
    } else if kinds == Flags::ALPHA && (r | g | b == 0 || bytes == 1) {
        repairs.note_if(alpha == 0, Repair::MendedMasks);
        new(MaskKind::Rgb, [0, 0, 0, if alpha == 0 { all_bits(bytes) } else { alpha }])
    } else if flags.contains(Flags::LUMINANCE) || is_grey([r, g, b, alpha], bytes) {
        luminance(bytes, r, has_alpha.then_some(a), repairs)
    } else if r | g | b == 0 && bytes >= 3 && flags.contains(Flags::RGB) {
        repairs.note(Repair::AssumedMasks);
        new(MaskKind::Rgb, [0xff_0000, 0xff00, 0xff, alpha & 0xff00_0000])
    } else if bytes == 4
        && alpha == 0xc000_0000
        && g == 0xf_fc00
        && r | b == 0x3ff0_03ff
        && !tags::has_true_10_bit_masks(words)
    {
        repairs.note(Repair::SwappedMasks);
        new(MaskKind::SwappedRgb, [r, g, b, alpha])
    } else {
        new(MaskKind::Rgb, [r, g, b, alpha])
    };
    let is_sound = masks.channels != [0; 4]
        && masks.channels.iter().all(|&mask| mask == 0 || fits(mask, masks.bytes));
    is_sound.then_some(masks).ok_or_else(unsupported)
}

/// Whether masks that are flagged as RGB hold luminance, as NVTT's do.
fn is_grey([r, g, b, a]: [u32; 4], bytes: u32) -> bool {
    let has_one_channel = r != 0 && (g | b == 0 || [g, b] == [r, r]);
    let is_nonsense = r | g | b | a == 0 || r | g | b > all_bits(bytes);
    bytes <= 2 && has_one_channel || bytes == 1 && is_nonsense
}

/// Luminance has so few layouts that nonsense in its header can be overruled.
fn luminance(bytes: u32, grey: u32, alpha: Option<u32>, repairs: &mut Repairs) -> Masks {
    let new = |bytes, grey, alpha| Masks {
        kind: MaskKind::Luminance,
        bytes,
        channels: [grey, 0, 0, alpha],
    };
    if fits(grey, bytes) && alpha.is_none_or(|alpha| fits(alpha, bytes) && alpha & grey == 0) {
        return new(bytes, grey, alpha.unwrap_or(0));
    }
    repairs.note(Repair::MendedMasks);
    match (bytes, grey, alpha) {
        // Some writers give A8L8 the bit count of one channel.
        (1, 0xff, Some(0xff00)) => new(2, 0xff, 0xff00),
        (2, _, Some(_)) if grey != 0xffff => new(2, 0xff, 0xff00),
        _ if fits(grey, bytes) => new(bytes, grey, 0),
        _ => new(bytes, all_bits(bytes), 0),
    }
}

fn all_bits(bytes: u32) -> u32 {
    u32::MAX >> (32 - 8 * bytes)
}

/// Whether `mask` is one run of bits inside a texel.
fn fits(mask: u32, bytes: u32) -> bool {
    mask.leading_zeros() + mask.count_ones() + mask.trailing_zeros() == 32
        && mask <= all_bits(bytes)
}
