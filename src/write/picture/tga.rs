//! What TGA files say wrongly or out of the way about their alpha.

use std::borrow::Cow;

use super::decoded::Decoded;

const HEADER_BYTES: usize = 18;
/// The byte whose low four bits count those of alpha.
const DESCRIPTOR: usize = 17;

pub fn has_header(bytes: &[u8]) -> bool {
    matches!(
        bytes.first_chunk::<HEADER_BYTES>(),
        Some([_, 0 | 1, 1..=3 | 9..=11, .., 8 | 15 | 16 | 24 | 32, _])
    )
}

/// Some writers claim eight bits of alpha that the texels have no room for, or count it wrongly.
pub fn with_true_alpha_bits(bytes: &[u8]) -> Cow<'_, [u8]> {
    let mut bytes = Cow::from(bytes);
    let is_grey = bytes[2] & 3 == 3;
    let alpha_bits = match (bytes[16], bytes[DESCRIPTOR] & 15) {
        (_, 0) => 0,
        (32, _) => 8,
        (16, _) if is_grey => 8,
        (16, _) => 1,
        (24 | 15, _) => 0,
        (_, stated) => stated,
    };
    if alpha_bits != bytes[DESCRIPTOR] & 15 {
        bytes.to_mut()[DESCRIPTOR] = bytes[DESCRIPTOR] & !15 | alpha_bits;
    }
    bytes
}

/// What the extension area says that alpha is, if there is one.
fn attributes_type(bytes: &[u8]) -> Option<u8> {
    let footer =
        bytes.last_chunk::<26>().filter(|footer| footer.ends_with(b"TRUEVISION-XFILE.\0"))?;
    let start = usize::try_from(u32::from_le_bytes(*footer.first_chunk()?))
        .ok()
        .filter(|&start| start >= HEADER_BYTES)?;
    bytes.get(start.checked_add(494)?).copied()
}

/// Makes a picture opaque whose alpha is only padding, which BMP has too, and notes what else alpha is.
pub fn mend_alpha(picture: &mut Decoded, tga: Option<&[u8]>) {
    let (stated, channels) = (tga.and_then(attributes_type), picture.channels);
    picture.is_premultiplied = stated == Some(4);
    picture.alpha_is_data = stated == Some(2);
    let samples = picture.bytes_mut();
    let is_padding = || match stated {
        Some(0 | 1) => true,
        Some(2) => false,
        _ => samples.chunks(channels).all(|texel| texel[channels - 1] == 0),
    };
    if channels % 2 == 0 && is_padding() {
        samples.chunks_mut(channels).for_each(|texel| texel[channels - 1] = 255);
    }
}
