//! Any bytes, with any settings on any device, give an error or a sound image.
#![no_main]

mod support;

use bevy_dds::{DeviceSupport, decode_image};
use support::generate;
use wgpu_types::{Backend, Features, Limits, TextureDimension};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Packed files have no length to hold their claims against, and a target of their own.
    if matches!(bytes, [0x28, 0xb5, ..] | [_, 0x2a, 0x4d, 0x18, ..] | [0x1f, 0x8b, ..]) {
        return;
    }
    // Two of the header's reserved words choose the rest, so that each input is a plain DDS file.
    let seed = bytes.get(48..).and_then(<[u8]>::first_chunk).copied().unwrap_or_default();
    let mut rng = fastrand::Rng::with_seed(u64::from_le_bytes(seed));
    let features =
        Features::all().iter().filter(|_| rng.bool()).fold(Features::empty(), Features::union);
    let side = 1 << rng.u32(..16);
    let limits = Limits {
        max_texture_dimension_1d: side,
        max_texture_dimension_2d: side,
        max_texture_dimension_3d: side,
        ..Limits::default()
    };
    let device = DeviceSupport::MINIMAL.with_features(features).with_limits(&limits);
    let device = device.with_backend(if rng.bool() { Backend::Gl } else { Backend::Vulkan });
    let mut settings = generate::settings(&mut rng);
    if rng.bool() {
        (settings.limits.max_side, settings.limits.max_layers, settings.limits.max_bytes) =
            (u32::MAX, u32::MAX, u64::MAX);
    }

    match decode_image(bytes, &settings, &device) {
        Err(error) => assert!(!error.to_string().is_empty()),
        Ok(image) => {
            generate::assert_sound(&image);
            let descriptor = image.texture_descriptor;
            assert!(features.contains(descriptor.format.required_features()));
            assert!(descriptor.size.width.max(descriptor.size.height) <= side);
            let is_volume = descriptor.dimension == TextureDimension::D3;
            assert!(
                descriptor.size.depth_or_array_layers
                    <= if is_volume { side } else { limits.max_texture_array_layers }
            );
        }
    }
});
