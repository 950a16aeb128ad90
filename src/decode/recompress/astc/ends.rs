//! The ways in which ASTC stores the two ends of a line, as eight bytes: red of each end, then
//! green, blue and alpha.

use super::ranges::Range;

pub type Rgba = [u8; 4];

#[derive(Clone, Copy)]
pub struct Stored {
    /// Each is a level of the range.
    pub bytes: [u8; 8],
    /// The decoder gives the ends back in the other order, so the weights must be inverted.
    pub is_reversed: bool,
    /// The squared distance of what the decoder gives back from what was wanted.
    pub error: u32,
}

#[inline(always)]
pub fn brightness([r, g, b, _]: Rgba) -> u32 {
    u32::from(r) + u32::from(g) + u32::from(b)
}

#[inline(always)]
fn distance(a: Rgba, b: Rgba) -> u32 {
    (0..4).map(|i| u32::from(a[i].abs_diff(b[i])).pow(2)).sum()
}

#[inline(always)]
pub fn paired(a: Rgba, b: Rgba) -> [u8; 8] {
    [a[0], b[0], a[1], b[1], a[2], b[2], a[3], b[3]]
}

#[inline(always)]
fn rounded([r, g, b, a]: Rgba, range: &Range) -> Rgba {
    [range.round(r), range.round(g), range.round(b), range.round(a)]
}

/// Each end as it is. The darker must come first.
#[inline(always)]
pub fn direct([first, second]: [Rgba; 2], range: &Range) -> Stored {
    let (a, b) = (rounded(first, range), rounded(second, range));
    let (is_reversed, error) =
        (brightness(b) < brightness(a), distance(a, first) + distance(b, second));
    Stored { bytes: if is_reversed { paired(b, a) } else { paired(a, b) }, is_reversed, error }
}

/// With the brighter end first, the decoder moves red and green halfway to blue. That halves their
/// rounding error, for colours that are near enough to grey.
#[inline(always)]
pub fn contracted(ends: [Rgba; 2], range: &Range) -> Option<Stored> {
    let (mut stored, mut error) = (ends, 0);
    for end in &mut stored {
        let wanted = *end;
        *end = rounded(wanted, range);
        let mut decoded = *end;
        for channel in 0..2 {
            let doubled = (2 * i16::from(wanted[channel]) - i16::from(end[2])).clamp(0, 255);
            end[channel] = range.round(doubled as u8);
            decoded[channel] = end[channel].midpoint(end[2]);
        }
        error += distance(decoded, wanted);
    }
    let [a, b] = stored;
    let is_reversed = brightness(a) > brightness(b);
    let bytes = if is_reversed { paired(a, b) } else { paired(b, a) };
    (brightness(a) != brightness(b)).then_some(Stored { bytes, is_reversed, error })
}

/// The darker end, and an offset from -32 to 31. That needs fewer bits, so it carries the first
/// end's top bit, and both are twice as fine.
#[inline(always)]
pub fn with_offset([first, second]: [Rgba; 2], range: &Range) -> Option<Stored> {
    let is_reversed = brightness(second) < brightness(first);
    let (base, other) = if is_reversed { (second, first) } else { (first, second) };
    if (0..4).any(|i| base[i].abs_diff(other[i]) > 36) {
        return None;
    }
    let (mut bytes, mut decoded, mut rise) = ([0; 8], [base, other], 0);
    for i in 0..4 {
        let (top, low) = (base[i] & 0x80, range.round(base[i].rotate_left(1)));
        decoded[0][i] = top | low >> 1;
        let offset = (i16::from(other[i]) - i16::from(decoded[0][i])).clamp(-31, 30);
        let high = range.round(top | (offset as u8 & 63) << 1 | u8::from(offset < 0));
        let offset = (high << 1).cast_signed() >> 2;
        // Rounding may have crossed the middle, and so changed the top bit.
        decoded[0][i] = high & 0x80 | low >> 1;
        decoded[1][i] = decoded[0][i].saturating_add_signed(offset);
        (bytes[2 * i], bytes[2 * i + 1]) = (low, high);
        rise += if i < 3 { i16::from(offset) } else { 0 };
    }
    // Full and no alpha must stay so.
    let keeps_alpha = [base, other]
        .iter()
        .zip(decoded)
        .all(|(wanted, found)| !matches!(wanted[3], 0 | 255) || wanted[3] == found[3]);
    let error = distance(decoded[0], base) + distance(decoded[1], other);
    (rise >= 0 && keeps_alpha).then_some(Stored { bytes, is_reversed, error })
}
