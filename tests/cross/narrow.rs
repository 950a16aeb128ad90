//! The arithmetic of sizes, where `usize` has 32 bits.
#![allow(dead_code, reason = "these tests use a part of the file builder")]

#[path = "../dds/support/file.rs"]
mod file;
#[path = "../dds/support/generate.rs"]
mod generate;

use bevy_dds::{DdsError, DdsSettings, DeviceSupport, decode_image};
use file::{Dxgi, File};

const _: () = assert!(usize::BITS == 32);

/// The error for a header that is followed by `len` zeros.
fn error(header: &File, len: usize) -> DdsError {
    let mut bytes = vec![0; 148 + len];
    bytes[..148].copy_from_slice(&header.bytes());
    decode_image(&bytes, &DdsSettings::default(), &DeviceSupport::MINIMAL).unwrap_err()
}

#[test]
fn a_claim_that_would_wrap_around_to_nothing_is_still_too_long() {
    for claim in [File::rgba8().size(1 << 15, 1 << 15), File::rgba8().size(256, 256).array(1 << 14)]
    {
        assert!(matches!(error(&claim, 64), DdsError::DataCut { expected: 0x1_0000_0000, .. }));
    }
}

#[test]
fn a_result_that_the_address_space_cannot_hold_is_an_error() {
    // One bit a texel grows 32 times, to 2 and to 4 GiB.
    for layers in [2, 4] {
        let header = File::dx10(Dxgi::R1_UNorm).size(1 << 14, 1 << 14).array(layers);
        let error = error(&header, (layers as usize) << 25);
        assert!(
            matches!(error, DdsError::OutOfMemory { bytes, .. } if bytes == u64::from(layers) << 30)
        );
    }
}

#[test]
fn every_format_loads() {
    let mut rng = fastrand::Rng::with_seed(1);
    for format in generate::formats() {
        let bytes = generate::file(&format, &mut rng).bytes();
        generate::assert_sound(
            &decode_image(&bytes, &generate::settings(&mut rng), &DeviceSupport::MINIMAL).unwrap(),
        );
    }
}
