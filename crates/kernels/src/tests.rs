//! The kernels at every SIMD level that this machine has, against `bcdec_rs` and plain arithmetic.
//!
//! These need nothing of Bevy, so `scripts/check-targets` can run them on other architectures.

use fearless_simd::Level;

use super::*;

pub fn levels() -> Vec<Level> {
    let best = Level::new();
    let levels = Vec::from_iter(
        [
            Some(Level::fallback()),
            #[cfg(target_arch = "x86_64")]
            best.as_sse2().map(Level::Sse2),
            #[cfg(target_arch = "x86_64")]
            best.as_sse4_2().map(Level::Sse4_2),
            #[cfg(target_arch = "x86_64")]
            best.as_avx2().map(Level::Avx2),
            Some(best),
        ]
        .into_iter()
        .flatten(),
    );
    println!("SIMD levels: {levels:?}");
    levels
}

pub fn random_bytes(seed: u64, len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

/// FNV-1a, which is the same on every target.
#[cfg(feature = "encode")]
pub fn hash(bytes: &[u8]) -> u32 {
    bytes.iter().fold(0x811c_9dc5, |hash, &byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
}

/// Random blocks that take turns at every mode, some with runs of zeros or ones for the extremes.
fn blocks(format: Bcn, count: usize) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(7);
    let mut bytes = random_bytes(count as u64, count * format.block_bytes());
    for (i, block) in bytes.chunks_mut(format.block_bytes()).enumerate() {
        if i % 5 == 0 {
            block.iter_mut().for_each(|byte| *byte = [*byte, 0, 0xff, 0x80, 0x7f][rng.usize(..5)]);
        }
        match format {
            Bcn::Bc7 => block[0] = ((u16::from(block[0]) | 1) << (i % 9)) as u8,
            Bcn::Bc6h { .. } => block[0] = block[0] & !31 | (i % 32) as u8,
            // Decoders disagree on the order of -127 and -128; the GPU tests cover that pair.
            Bcn::Bc4 { signed: true } | Bcn::Bc5 { signed: true } => {
                block
                    .chunks_mut(8)
                    .filter(|half| half[..2] == [0x81, 0x80])
                    .for_each(|half| half[1] = 0x81);
            }
            _ => {}
        }
    }
    // Flat areas repeat one block.
    let size = format.block_bytes();
    (10..count).step_by(11).for_each(|i| bytes.copy_within((i - 1) * size..i * size, i * size));
    bytes
}

/// What `bcdec_rs` makes of a row of blocks.
pub fn reference(format: Bcn, src: &[u8]) -> Vec<u8> {
    let step = 4 * format.texel_bytes();
    let pitch = src.len() / format.block_bytes() * step;
    let mut texels = vec![0; 4 * pitch];
    for (i, block) in src.chunks(format.block_bytes()).enumerate() {
        let out = &mut texels[i * step..];
        match format {
            Bcn::Bc1 => bcdec_rs::bc1(block, out, pitch),
            Bcn::Bc2 => bcdec_rs::bc2(block, out, pitch),
            Bcn::Bc3 => bcdec_rs::bc3(block, out, pitch),
            Bcn::Bc4 { signed } => bcdec_rs::bc4(block, out, pitch, signed),
            Bcn::Bc5 { signed } => bcdec_rs::bc5(block, out, pitch, signed),
            Bcn::Bc7 => bcdec_rs::bc7(block, out, pitch),
            Bcn::Bc6h { signed } => {
                let mut rgb = [0; 48];
                bcdec_rs::bc6h_half(block, &mut rgb, 12, signed);
                for (texel, rgb) in rgb.chunks(3).enumerate() {
                    let rgba: [u8; 8] = bytemuck::cast([rgb[0], rgb[1], rgb[2], 0x3c00]);
                    out[texel / 4 * pitch + texel % 4 * 8..][..8].copy_from_slice(&rgba);
                }
            }
        }
    }
    texels
}

fn check_bc(format: Bcn, tolerance: u8) {
    let levels = levels();
    for count in [1, 15, 16, 17, 40_003] {
        let src = blocks(format, count);
        let expected = reference(format, &src);
        let mut results = levels.iter().map(|&level| {
            let mut texels = vec![0xaa; expected.len()];
            format.decode(level, &src, &mut texels);
            texels
        });
        let scalar = results.next().unwrap();
        for (i, (ours, theirs)) in scalar.iter().zip(&expected).enumerate() {
            let block = i % (expected.len() / 4) / (4 * format.texel_bytes());
            let block = &src[block * format.block_bytes()..][..format.block_bytes()];
            assert!(
                ours.abs_diff(*theirs) <= tolerance,
                "{format:?} {block:02x?}: {ours}, not {theirs}"
            );
        }
        for (texels, level) in results.zip(&levels[1..]) {
            assert!(texels == scalar, "{format:?} differs at {level:?}");
        }
    }
}

#[test]
fn bc1_to_bc3_are_within_one_step_of_another_decoder() {
    for format in [Bcn::Bc1, Bcn::Bc2, Bcn::Bc3] {
        check_bc(format, 1);
    }
}

#[test]
fn bc4_and_bc5_equal_another_decoder() {
    for signed in [false, true] {
        check_bc(Bcn::Bc4 { signed }, 0);
        check_bc(Bcn::Bc5 { signed }, 0);
    }
}

#[test]
fn bc6h_equals_another_decoder() {
    check_bc(Bcn::Bc6h { signed: false }, 0);
    check_bc(Bcn::Bc6h { signed: true }, 0);
}

#[test]
fn bc7_equals_another_decoder() {
    check_bc(Bcn::Bc7, 0);
}

#[test]
fn fields_widen_to_the_nearest_byte_whatever_the_length_of_the_row() {
    let cases: [(usize, [u32; 4]); 11] = [
        (3, [0xff_0000, 0xff00, 0xff, 0]),
        (4, [0xff_0000, 0xff00, 0xff, 0]),
        (1, [0xff, 0xff, 0xff, 0]),
        (2, [0xff, 0xff, 0xff, 0xff00]),
        (1, [0, 0, 0, 0xff]),
        (1, [0xe0, 0x1c, 0x03, 0]),
        (2, [0xf800, 0x07e0, 0x001f, 0]),
        (2, [0x7c00, 0x03e0, 0x001f, 0x8000]),
        (2, [0x0f00, 0x00f0, 0x000f, 0xf000]),
        (2, [0x007f, 0x7f80, 0, 0x8000]),
        (3, [0x3_f000, 0x0fc0, 0x003f, 0xfc_0000]),
    ];
    for level in levels() {
        for (bytes, masks) in cases {
            let kernel = Fields { bytes, fields: masks.map(Field::new), result: &[8; 4] }.kernel();
            let (block, decode) = (Block::row(1, bytes as u32), Stage { kernel, texel_bytes: 4 });
            let converter = Converter { level, ..Converter::new(block, decode) };
            for width in (1..70).chain([5000]) {
                let src = random_bytes(width as u64, width * bytes);
                let mut texels = vec![0xaa; width * 4];
                converter.run(Strip { width, height: 1, pitch: src.len() }, &src, &mut texels);

                let expected = src.chunks(bytes).flat_map(|stored| {
                    let word: u32 =
                        stored.iter().zip([0, 8, 16, 24]).map(|(&b, at)| u32::from(b) << at).sum();
                    std::array::from_fn::<_, 4, _>(|channel| match masks[channel] {
                        0 => [0, 0, 0, 255][channel],
                        mask => (f64::from(word & mask) / f64::from(mask) * 255.0).round() as u8,
                    })
                });
                assert!(texels.into_iter().eq(expected), "{masks:x?} by {width} at {level:?}");
            }
        }
    }
}

#[test]
fn recompressing_gives_the_same_bytes_at_every_level() {
    let eac = |channels, signed| Packer::Eac { channels, signed };
    for (format, output) in [
        (Bcn::Bc1, Output::Packed(Packer::Astc)),
        (Bcn::Bc3, Output::Packed(Packer::Astc)),
        (Bcn::Bc7, Output::Packed(Packer::Astc)),
        (Bcn::Bc4 { signed: false }, Output::Packed(eac(1, false))),
        (Bcn::Bc5 { signed: true }, Output::Packed(eac(2, true))),
        (Bcn::Bc6h { signed: false }, Output::Texels),
    ] {
        let src = blocks(format, 3001);
        let block = Block { width: 4, height: 4, bytes: format.block_bytes() as u32 };
        let mut converter = Converter::new(
            block,
            Stage { kernel: Kernel::Bc(format), texel_bytes: format.texel_bytes() },
        );
        converter.output = output;
        if output == Output::Texels {
            converter.adjust.push(Stage { kernel: Kernel::SharedExponent, texel_bytes: 4 });
        }
        let results = levels().into_iter().map(|level| {
            let (converter, mut packed) = (Converter { level, ..converter.clone() }, Vec::new());
            let strip = Strip { width: 4 * 3001 - 1, height: 4, pitch: src.len() };
            converter.append(strip, &src, &mut packed).for_each(drop);
            packed
        });
        assert!(Vec::from_iter(results).windows(2).all(|pair| pair[0] == pair[1]), "{format:?}");
    }
}

#[test]
fn rows_that_are_recompressed_as_one_run_come_out_as_they_would_alone() {
    let eac = Packer::Eac { channels: 2, signed: false };
    for (format, packer) in [
        (Bcn::Bc1, Packer::Astc),
        (Bcn::Bc2, Packer::Astc),
        (Bcn::Bc7, Packer::Astc),
        (Bcn::Bc5 { signed: false }, eac),
    ] {
        let block = Block { width: 4, height: 4, bytes: format.block_bytes() as u32 };
        let decode = Stage { kernel: Kernel::Bc(format), texel_bytes: format.texel_bytes() };
        let converter =
            Converter { output: Output::Packed(packer), ..Converter::new(block, decode) };
        let (src, pitch) = (blocks(format, 7 * 200), 7 * format.block_bytes());
        let (mut together, mut alone) = (Vec::new(), Vec::new());
        converter
            .append(Strip { width: 28, height: 800, pitch }, &src, &mut together)
            .for_each(drop);
        for row in src.chunks(pitch) {
            converter.append(Strip { width: 28, height: 4, pitch }, row, &mut alone).for_each(drop);
        }
        assert!(together == alone && alone.len() == 7 * 200 * 16, "{format:?}");
    }
}

#[test]
fn no_astc_block_makes_the_decoder_panic() {
    for (width, height) in [(4, 4), (5, 4), (8, 6), (10, 10), (12, 12)] {
        let src = random_bytes(u64::from(width), 16 * 20_000);
        let mut texels = vec![0; (width * height * 4 * 20_000) as usize];
        decode::astc::decode(Block { width, height, bytes: 16 }, &src, &mut texels);
        assert!(texels.as_chunks().0.contains(&[255, 0, 255, 255]), "invalid blocks are magenta");
    }
}
