//! EAC's tables, and which of them suit a block.

use std::{array::from_fn, sync::LazyLock};

pub use crate::decode::eac::STEPS;

/// How many tables are tried on a block. A fourth would add about 0.1 dB.
pub const TRIES: usize = 3;

/// A multiplier times 16 plus the number of a table, as a block stores them.
type Scale = u8;

/// By the range of a block's values, the scales that come nearest to eight evenly spread ones,
/// since those are what BC4 gives. The best is first.
pub static BEST_SCALES: LazyLock<[[Scale; TRIES]; 256]> =
    LazyLock::new(|| from_fn(|range| best_scales(range as i32)));

fn best_scales(range: i32) -> [Scale; TRIES] {
    // Each table, with the multipliers on either side of that which would span the range.
    let mut scales: [_; 32] = from_fn(|i| {
        let (table, steps) = (i / 2, STEPS[i / 2].map(i32::from));
        let multiplier = (range / (2 * steps[3] + 1)).clamp(1, 14) + i as i32 % 2;
        (error_on_even_values(range, steps, multiplier), (multiplier as u8) << 4 | table as u8)
    });
    scales.sort_unstable();
    from_fn(|i| scales[i].1)
}

fn error_on_even_values(range: i32, steps: [i32; 4], multiplier: i32) -> i32 {
    let base = (range + multiplier + 1) / 2;
    let squared_miss = |value: i32| {
        let distance = (value - base).max(base - multiplier - value);
        steps.iter().fold(i32::MAX, |least, step| least.min((distance - step * multiplier).pow(2)))
    };
    (0..8).map(|i| squared_miss((i * range + 3) / 7)).sum()
}
