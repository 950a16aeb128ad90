//! Telling a JPEG that was cut short, whose decoder would fill the rest with grey.

/// Whether the markers lead to the end of the image. A thumbnail has an end of its own, within a
/// segment, and other data may follow the true one.
pub fn is_whole(bytes: &[u8]) -> bool {
    let mut at = 0;
    while let Some(&[first, marker]) = bytes.get(at..).and_then(<[u8]>::first_chunk) {
        at += match (first, marker) {
            (0xff, 0xd9) => return true,
            // Coded data and padding, or markers without a length.
            (..0xff, _) | (_, 0xff) => 1,
            (_, 0 | 1 | 0xd0..=0xd8) => 2,
            _ => {
                2 + bytes[at + 2..]
                    .first_chunk()
                    .map_or(2, |&len| usize::from(u16::from_be_bytes(len)))
            }
        };
    }
    false
}
