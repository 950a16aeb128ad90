//! Any stream gives an error or a sound image, and any file gives the same image when it is packed.
#![no_main]

mod support;

use bevy_dds::{DdsError, DeviceSupport, decode_image};
use support::{generate, packing};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut rng = fastrand::Rng::with_seed(bytes.len() as u64);
    let mut settings = generate::settings(&mut rng);
    settings.limits.max_bytes = 4 << 20;
    let load = |bytes: &[u8]| decode_image(bytes, &settings, &DeviceSupport::MINIMAL);
    let image = load(bytes).inspect(generate::assert_sound).ok();

    // A changed stream seldom passes its checksum, so changed files are also packed afresh.
    if bytes.starts_with(b"DDS ") {
        let (_, _, pack) = packing::CONTAINERS[rng.usize(..2)];
        match load(&packing::in_parts(pack, bytes, bytes.len() / rng.usize(1..3))) {
            // A packed file is held to the limits by what it claims.
            Err(DdsError::OverLimit { .. }) => {}
            packed => assert!(packed.ok() == image),
        }
    }
});
