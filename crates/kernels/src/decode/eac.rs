//! EAC with one or two channels of 11 bits, rounded to bytes.

/// The steps of each table that lead up from the base. Each has a twin, `-1 - step`, that leads down.
pub const STEPS: [[u8; 4]; 16] = [
    [2, 5, 8, 14],
    [2, 6, 9, 12],
    [1, 4, 7, 12],
    [1, 3, 5, 12],
    [2, 5, 7, 11],
    [2, 6, 8, 10],
    [3, 6, 7, 10],
    [2, 4, 7, 10],
    [1, 5, 7, 9],
    [1, 4, 7, 9],
    [1, 3, 7, 9],
    [1, 4, 6, 9],
    [2, 3, 6, 9],
    [0, 1, 2, 9],
    [3, 5, 7, 8],
    [2, 4, 6, 8],
];

/// Decodes a row of blocks into four tight rows with a byte for each channel.
pub fn decode(channels: usize, signed: bool, src: &[u8], dst: &mut [u8]) {
    let pitch = dst.len() / 4;
    for (number, &block) in src.as_chunks::<8>().0.iter().enumerate() {
        let start = number / channels * 4 * channels + number % channels;
        // The indices run column by column.
        for i in 0..16 {
            let index = (u64::from_be_bytes(block) >> (45 - 3 * i)) as usize & 7;
            dst[start + i % 4 * pitch + i / 4 * channels] = value(block, index, signed);
        }
    }
}

fn value([base, mode, ..]: [u8; 8], index: usize, signed: bool) -> u8 {
    let step = i32::from(STEPS[usize::from(mode & 15)][index % 4]);
    let offset = if index < 4 { -1 - step } else { step } * (8 * i32::from(mode >> 4)).max(1);
    if signed {
        let value = (8 * i32::from(base.cast_signed().max(-127)) + offset).clamp(-1023, 1023);
        ((value * 127 + 511 * value.signum()) / 1023) as u8
    } else {
        (((8 * i32::from(base) + 4 + offset).clamp(0, 2047) * 255 + 1023) / 2047) as u8
    }
}
