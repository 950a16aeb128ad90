//! What the markers of a JPEG say, which its decoder does not check.

const END: u8 = 0xd9;
const PROGRESSIVE_FRAME: u8 = 0xc2;

/// The markers of the image itself. A thumbnail has its own, within a segment.
fn markers(bytes: &[u8]) -> impl Iterator<Item = u8> {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            at += bytes.get(at..)?.iter().position(|&byte| byte == 0xff)?;
            let marker = *bytes.get(at + 1)?;
            at += match marker {
                0xff => 1,
                // Coded data, or markers without a length.
                0 | 1 | 0xd0..=END => 2,
                _ => 2 + usize::from(u16::from_be_bytes(*bytes[at + 2..].first_chunk()?)),
            };
            if !matches!(marker, 0 | 0xff) {
                return Some(marker);
            }
        }
    })
}

/// Whether the markers lead to the end of the image. Other data may follow that.
pub fn is_whole(bytes: &[u8]) -> bool {
    markers(bytes).any(|marker| marker == END)
}

/// Each block of 8x8 texels has a code for its mean, and one for its end unless scans can skip it.
pub fn least_bits_of_a_block(bytes: &[u8]) -> u64 {
    let frame = markers(bytes).find(|marker| (0xc0..=PROGRESSIVE_FRAME).contains(marker));
    if frame == Some(PROGRESSIVE_FRAME) { 1 } else { 2 }
}
