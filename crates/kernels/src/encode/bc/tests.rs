//! The encoders at every SIMD level, with `bcdec_rs` reading what they make.

use fastrand::Rng;
use half::f16;

use super::*;
use crate::tests::{hash, levels, random_bytes, reference};

const EFFORTS: [Effort; 3] = [Effort::Quick, Effort::Default, Effort::Best];
const BC4: Bcn = Bcn::Bc4 { signed: false };
const BC5: Bcn = Bcn::Bc5 { signed: false };
const BC6H: [Bcn; 2] = [Bcn::Bc6h { signed: false }, Bcn::Bc6h { signed: true }];

type Texels<const N: usize> = [[u8; N]; 16];

fn encoded<const N: usize>(encoder: BcEncoder, blocks: &[Texels<N>]) -> Vec<u8> {
    let rows = [0, 4, 8, 12]
        .map(|at| Vec::from_iter(blocks.iter().flat_map(|block| block[at..at + 4].concat())));
    let mut bytes = vec![0xaa; blocks.len() * encoder.format.block_bytes()];
    encoder.encode(rows.each_ref().map(Vec::as_slice), &mut bytes);
    bytes
}

/// Each texel beside what it comes back as, which may have fewer channels.
fn round_trip<const N: usize>(
    format: Bcn,
    effort: Effort,
    blocks: &[Texels<N>],
) -> Vec<([u8; N], Vec<u8>)> {
    let bytes = encoded(BcEncoder::new(format, effort), blocks);
    let pairs =
        blocks.iter().zip(bytes.chunks(format.block_bytes())).flat_map(|(texels, block)| {
            let decoded = reference(format, block);
            texels
                .iter()
                .copied()
                .zip(Vec::from_iter(decoded.chunks(format.texel_bytes()).map(Vec::from)))
        });
    pairs.collect()
}

/// Blocks with one to three ramps in them, from smooth to noisy.
fn ramps(count: usize) -> Vec<Texels<4>> {
    let mut rng = Rng::with_seed(3);
    let block = |number: usize| {
        let (span, noise) = ([4, 20, 70, 200][number % 4], [1, 1, 3, 9, 24][number % 5]);
        let mut ramp = || [(); 4].map(|()| [rng.i32(0..256), rng.i32(-span..span)]);
        let ramps = [ramp(), ramp(), ramp()];
        std::array::from_fn(|i| {
            let (ramp, along) = (ramps[i * (1 + number % 3) / 16], rng.i32(0..16));
            let mut texel = ramp.map(|[start, span]| {
                (start + span * along / 16 + rng.i32(0..noise)).clamp(0, 255) as u8
            });
            texel[3] = if number % 7 < 4 { 255 } else { texel[3] };
            texel
        })
    };
    (0..count).map(block).collect()
}

/// Bytes as the bits of floats, which spreads them over some powers of two.
fn as_floats(blocks: &[Texels<4>], signed: bool) -> Vec<Texels<8>> {
    let sign = |number: usize| u16::from(signed && number % 2 == 1) << 15;
    let widen = |(number, block): (usize, &Texels<4>)| {
        block.map(|texel| {
            bytemuck::cast(texel.map(|byte| (0x3000 + 16 * u16::from(byte)) | sign(number)))
        })
    };
    blocks.iter().enumerate().map(widen).collect()
}

fn noise<const N: usize>(count: usize) -> Vec<Texels<N>> {
    random_bytes(5, count * 16 * N).as_chunks().0.as_chunks().0.to_vec()
}

/// Also on other architectures, which `scripts/check-targets` runs this on.
#[test]
fn the_bytes_are_the_same_at_every_level_and_whatever_else_is_in_a_vector() {
    let bytes = [ramps(120), noise(11)].concat();
    let floats = [as_floats(&ramps(40), true), noise(11)].concat();
    let signed = [Bcn::Bc4 { signed: true }, Bcn::Bc5 { signed: true }];
    let (levels, mut all) = (levels(), Vec::new());
    for format in [[Bcn::Bc1, Bcn::Bc2], [Bcn::Bc3, Bcn::Bc7], [BC4, BC5], signed, BC6H].concat() {
        for effort in EFFORTS {
            let from = |first: usize, level| {
                let encoder = BcEncoder { level, ..BcEncoder::new(format, effort) };
                if BC6H.contains(&format) {
                    encoded(encoder, &floats[first..])
                } else {
                    encoded(encoder, &bytes[first..])
                }
            };
            let whole = from(0, Level::new());
            for (first, level) in (1..).zip(levels.iter().copied()) {
                assert!(
                    from(first, level) == whole[first * format.block_bytes()..],
                    "{format:?} {effort:?} at {level:?}"
                );
            }
            all.extend(whole);
        }
    }
    assert_eq!(
        hash(&all),
        114_708_131,
        "the encoders have changed: raise `REVISION`, and then this"
    );
}

#[test]
fn ramps_come_back_as_near_as_each_format_allows() {
    let opaque =
        Vec::from_iter(ramps(210).iter().map(|block| block.map(|[r, g, b, _]| [r, g, b, 255])));
    let signed = Bcn::Bc5 { signed: true };
    for (format, most) in [
        (Bcn::Bc1, 17.0),
        (Bcn::Bc2, 17.0),
        (Bcn::Bc3, 17.0),
        (BC4, 3.5),
        (BC5, 3.5),
        (signed, 4.0),
        (Bcn::Bc7, 8.0),
    ] {
        let errors = EFFORTS.map(|effort| {
            let pairs = round_trip(
                format,
                effort,
                &if format == Bcn::Bc1 { opaque.clone() } else { ramps(210) },
            );
            let number =
                |byte: u8| if format == signed { f64::from(byte as i8) } else { f64::from(byte) };
            let squares = pairs.iter().flat_map(|(texel, found)| {
                texel.iter().zip(found).map(|(&a, &b)| (number(a) - number(b)).powi(2))
            });
            (squares.sum::<f64>() / (pairs.len() * format.texel_bytes()) as f64).sqrt()
        });
        assert!(errors[1] < most && errors.is_sorted_by(|a, b| a > b), "{format:?}: {errors:?}");
    }
    for format in BC6H {
        let errors = EFFORTS.map(|effort| {
            let pairs = round_trip(format, effort, &as_floats(&opaque, format == BC6H[1]));
            let bits = |texel: &[u8], channel: usize| {
                f64::from(u16::from_le_bytes(texel.as_chunks().0[channel]))
            };
            let squares = pairs.iter().flat_map(|(a, b)| {
                [0, 1, 2].map(|channel| (bits(a, channel) - bits(b, channel)).powi(2))
            });
            (squares.sum::<f64>() / (3 * pairs.len()) as f64).sqrt() / 16.0
        });
        assert!(errors[1] < 14.0 && errors.is_sorted_by(|a, b| a > b), "{format:?}: {errors:?}");
    }
}

#[test]
fn flat_blocks_are_as_exact_as_the_format_allows() {
    let flats = Vec::from_iter(
        (0..=255u8).map(|byte| [[byte, byte.wrapping_mul(7), !byte, byte.wrapping_mul(13)]; 16]),
    );
    for (format, within) in [(Bcn::Bc7, 0), (BC4, 0), (BC5, 0), (Bcn::Bc3, 2)] {
        for (texel, found) in
            EFFORTS.into_iter().flat_map(|effort| round_trip(format, effort, &flats))
        {
            assert!(
                texel.iter().zip(&found).all(|(a, b)| a.abs_diff(*b) <= within),
                "{format:?}: {found:?}, not {texel:?}"
            );
        }
    }
    let floats = Vec::from_iter(
        (0..0x7c00u16)
            .step_by(211)
            .map(|bits| [bytemuck::cast::<_, [u8; 8]>([bits, 0x7bff - bits, 0, 0x3c00]); 16]),
    );
    for (texel, found) in
        EFFORTS.into_iter().flat_map(|effort| round_trip(BC6H[0], effort, &floats))
    {
        assert_eq!(found, texel);
    }
}

#[test]
fn opaque_and_clear_texels_stay_so() {
    let with_alpha = |alpha: fn(usize, u8) -> u8| {
        let blocks = [ramps(70), noise(10)].concat().into_iter();
        Vec::from_iter(blocks.map(|block| {
            std::array::from_fn(|i| [block[i][0], block[i][1], block[i][2], alpha(i, block[i][0])])
        }))
    };
    let alphas: [fn(usize, u8) -> u8; 4] = [
        |_, _| 0,
        |_, _| 255,
        |i, _| if i % 3 == 0 { 0 } else { 255 },
        |_, red| if red < 128 { 0 } else { 255 },
    ];
    for (format, blocks) in [Bcn::Bc1, Bcn::Bc2, Bcn::Bc3, Bcn::Bc7]
        .into_iter()
        .flat_map(|format| alphas.map(|alpha| (format, with_alpha(alpha))))
    {
        for effort in EFFORTS {
            for (texel, found) in round_trip(format, effort, &blocks) {
                assert_eq!(found[3], texel[3], "{format:?} {effort:?}");
            }
        }
    }
}

#[test]
fn grey_stays_grey() {
    let greys = Vec::from_iter(
        [ramps(140), noise(10)]
            .concat()
            .iter()
            .map(|block| block.map(|[grey, .., alpha]| [grey, grey, grey, alpha])),
    );
    // BC1's green has other steps than its red and blue.
    for (format, within) in [(Bcn::Bc7, 0), (Bcn::Bc3, 2)] {
        for effort in EFFORTS {
            for (_, found) in round_trip(format, effort, &greys) {
                assert!(
                    found[0] == found[2] && found[0].abs_diff(found[1]) <= within,
                    "{format:?} {effort:?}: {found:?}"
                );
            }
        }
    }
}

#[test]
fn floats_that_bc6h_lacks_become_the_nearest_that_it_has() {
    let texel = |value: f16| bytemuck::cast::<_, [u8; 8]>([value.to_bits(); 4]);
    let cases = [
        (f16::NAN, f16::ZERO),
        (-f16::NAN, f16::ZERO),
        (f16::INFINITY, f16::MAX),
        (f16::NEG_INFINITY, f16::ZERO),
        (f16::NEG_ONE, f16::ZERO),
    ];
    for (effort, (given, expected)) in
        EFFORTS.into_iter().flat_map(|effort| cases.map(|case| (effort, case)))
    {
        assert_eq!(
            round_trip(BC6H[0], effort, &[[texel(given); 16]])[0].1[..6],
            texel(expected)[..6],
            "{given}"
        );
    }
}

#[test]
fn noise_gives_only_modes_that_exist() {
    for effort in EFFORTS {
        assert!(
            encoded::<4>(BcEncoder::new(Bcn::Bc7, effort), &noise(200))
                .chunks(16)
                .all(|block| block[0] != 0)
        );
        for format in BC6H {
            let blocks = encoded::<8>(BcEncoder::new(format, effort), &noise(200));
            assert!(blocks.chunks(16).all(|block| block[0] & 0b10011 != 0b10011));
        }
    }
}
