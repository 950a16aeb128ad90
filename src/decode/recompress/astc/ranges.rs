//! ASTC's ranges of integers, and how it stores a sequence of them.
//!
//! A range has `2^bits` levels, or three or five times as many. A value then has a *digit* of base
//! three or five above its bits, and the digits of five or three values share one code.

/// The levels that the ends of a line can take.
pub struct Range {
    base: u8,
    bits: usize,
    /// For each byte, the value that stands for the nearest level, and that level.
    nearest: [(u8, u8); 256],
}

pub static LEVELS_16: Range = Range::new(1, 4);
pub static LEVELS_40: Range = Range::new(5, 3);
pub static LEVELS_48: Range = Range::new(3, 4);
pub static LEVELS_128: Range = Range::new(1, 7);
pub static LEVELS_160: Range = Range::new(5, 5);
pub static LEVELS_192: Range = Range::new(3, 6);

impl Range {
    const fn new(base: u8, bits: usize) -> Self {
        let (mut nearest, mut value) = ([(0u8, 0u8); 256], 1);
        while value < (base as usize) << bits {
            let (level, mut byte) = (level(base, bits, value), 0);
            while byte < 256 {
                if level.abs_diff(byte as u8) < nearest[byte].1.abs_diff(byte as u8) {
                    nearest[byte] = (value as u8, level);
                }
                byte += 1;
            }
            value += 1;
        }
        Self { base, bits, nearest }
    }

    pub const fn levels(&self) -> u32 {
        (self.base as u32) << self.bits
    }

    /// The level nearest to `byte`.
    #[inline(always)]
    pub fn round(&self, byte: u8) -> u8 {
        self.nearest[usize::from(byte)].1
    }

    /// The bits that store the levels nearest to `bytes`.
    #[inline(always)]
    pub fn sequence<const LEN: usize>(&self, bytes: [u8; LEN]) -> u64 {
        // Each value's bits are followed by a piece of its group's code: where that starts, and ends.
        let (group, pieces, codes): (_, _, &[u8]) = match self.base {
            3 => (5, [0, 2, 4, 5, 7, 8], &TRIT_CODES),
            5 => (3, [0, 3, 5, 7, 0, 0], &QUINT_CODES),
            _ => (1, [0; 6], &[0]),
        };
        let (mut sequence, mut digits) = (0, [0; LEN]);
        let start = |i: usize| i * self.bits + i / group * pieces[group] + pieces[i % group];
        for i in (0..LEN).rev() {
            let value = usize::from(self.nearest[usize::from(bytes[i])].0);
            sequence |= (value as u64 & ((1 << self.bits) - 1)) << start(i);
            digits[i / group] = digits[i / group] * usize::from(self.base) + (value >> self.bits);
        }
        for i in 0..LEN {
            let (from, to) = (pieces[i % group], pieces[i % group + 1]);
            let piece = u64::from(codes[digits[i / group]]) >> from & ((1 << (to - from)) - 1);
            sequence |= piece << ((start(i) + self.bits) % 64);
        }
        sequence
    }
}

/// The byte that a value stands for, by the specification's formulas.
const fn level(base: u8, bits: usize, value: usize) -> u8 {
    let (digit, rest) = (value >> bits, (value & ((1 << bits) - 1)) >> 1);
    let (step, spread) = match (base, bits) {
        (5, 3) => (26, rest << 7 | rest << 1 | rest >> 1),
        (3, 4) => (22, rest << 6 | rest),
        (5, 5) => (6, rest << 5 | rest >> 3),
        (3, 6) => (5, rest << 4 | rest >> 4),
        _ => return (value << (8 - bits) | value >> (2 * bits - 8)) as u8,
    };
    // The lowest bit mirrors the level into the upper half.
    let lower = ((digit * step + spread) >> 2) as u8;
    if value & 1 == 1 { 255 - lower } else { lower }
}

/// For five digits of base three, lowest first, the smallest code. Its top bits are then zeros
/// wherever the last digits are, so that a shorter group can leave them out.
pub const TRIT_CODES: [u8; 243] = {
    let (mut codes, mut code) = ([0; 243], 256);
    while code > 0 {
        code -= 1;
        let (low, last_two) = match (code >> 2 & 7, code >> 5 & 3) {
            (7, _) => (code >> 5 << 2 | code & 3, 8),
            (_, 3) => (code & 31, 6 + (code >> 7)),
            (_, fourth) => (code & 31, 3 * (code >> 7) + fourth),
        };
        let first_three = match (low & 3, low >> 2 & 3) {
            (3, first) => 18 + 3 * (low >> 4) + if first == 3 { 2 } else { first },
            (first, 3) => 24 + first,
            (first, second) => 9 * (low >> 4) + 3 * second + first,
        };
        codes[27 * last_two + first_three] = code as u8;
    }
    codes
};

/// The same for three digits of base five.
const QUINT_CODES: [u8; 125] = {
    let (mut codes, mut code) = ([0; 125], 128);
    while code > 0 {
        code -= 1;
        let (low, third) = match (code >> 1 & 3, code >> 5) {
            (3, 0) => (usize::MAX, if code & 1 == 1 { 4 } else { code >> 3 & 3 }),
            (3, high) => (code & 0b11001 | (3 - high) << 1, 4),
            (_, high) => (code & 31, high),
        };
        let first_two = match low {
            usize::MAX => 24,
            _ if low & 7 == 5 => 20 + (low >> 3),
            _ => 5 * (low >> 3) + (low & 7),
        };
        codes[25 * third + first_two] = code as u8;
    }
    codes
};
