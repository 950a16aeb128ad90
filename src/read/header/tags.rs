//! What writers say about their texels in fields that the specification leaves unused.

use super::{Repair, Repairs, words::Words};
use crate::{
    format::{Format, cc},
    kernels::{RowFn, decode::texel},
};

/// Up to this version, GIMP's plug-in wrote BC5 with green first.
const GIMP_SWAPS_BC5: u32 = 199_002;
/// Up to this one, it wrote 10:10:10:2 with red lowest, under masks that say that it is highest.
const GIMP_SWAPS_10_BITS: u32 = 199_003;

const GIMP_ENCODINGS: [(u32, &str, RowFn); 3] = [
    (cc(b"YCG1"), "YCoCg", texel::ycocg),
    (cc(b"YCG2"), "scaled YCoCg", texel::scaled_ycocg),
    (cc(b"AEXP"), "alpha exponent", texel::times_alpha),
];

/// The version of GIMP's plug-in, if that wrote the file.
fn gimp_version(words: &Words) -> Option<u32> {
    let [first, second, version, ..] = words.reserved;
    ([first, second] == [cc(b"GIMP"), cc(b"-DDS")]).then_some(version)
}

/// Whether the masks of a 10:10:10:2 file are true, which those of D3DX and texconv are not.
pub fn has_true_10_bit_masks(words: &Words) -> bool {
    let is_red_highest = words.masks[0] > words.masks[2];
    gimp_version(words)
        .is_some_and(|version| !(is_red_highest && (1..=GIMP_SWAPS_10_BITS).contains(&version)))
}

/// ATI's own tools put Y first under `ATI2`, and most others X. Only the tag `A2XY` is sure to mean X.
pub fn may_have_y_first(words: &Words) -> bool {
    words.four_cc == Some(cc(b"ATI2")) && words.bit_count != cc(b"A2XY")
}

/// `format` as its tags change it.
pub fn apply(words: &Words, format: Format, repairs: &mut Repairs) -> Format {
    let format = with_swizzle(words, format, repairs);
    let Some(version) = gimp_version(words) else { return format };
    if let Some(mended) =
        format.with_halves_swapped().filter(|_| (1..=GIMP_SWAPS_BC5).contains(&version))
    {
        repairs.note(Repair::SwappedChannels);
        return mended;
    }
    let tag = words.reserved[3];
    let known = GIMP_ENCODINGS.iter().find(|(code, ..)| *code == tag);
    let decoded = known.and_then(|&(_, name, decode)| format.then(name, decode));
    repairs.note_if(tag != 0 && decoded.is_none(), Repair::UnknownTag { tag: tag.to_le_bytes() });
    decoded.unwrap_or(format)
}

/// Compressonator and NVTT name a swizzle in the bit count, which a FourCC leaves free.
fn with_swizzle(words: &Words, format: Format, repairs: &mut Repairs) -> Format {
    let tag = words.bit_count.to_le_bytes();
    let Some(code) = words.four_cc.filter(|_| tag.iter().all(u8::is_ascii_alphanumeric)) else {
        return format;
    };
    match Format::from_four_cc(words.bit_count) {
        Ok(named)
            if named.name == format.name
                || named.dxgi.is_some() && named.dxgi == format.dxgi && !named.is_vectors =>
        {
            format
        }
        Ok(named) if code == cc(b"DXT5") && named.is_vectors => named,
        Ok(named) if code == cc(b"DXT3") && named.is_vectors && named.is_plain_bc3() => {
            format.marked_as_normals()
        }
        _ => {
            repairs.note(Repair::UnknownTag { tag });
            format
        }
    }
}
