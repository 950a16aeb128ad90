//! Claims that are too large for the file, the settings or the device.

use bevy::prelude::*;
use bevy_dds::{DdsError, DeviceSupport, decode_image, inspect};

use crate::support::*;

#[test]
fn a_small_file_with_a_huge_claim_is_refused_before_memory_is_reserved() {
    let (mut game, _) = Game::streaming(Gpu::None);
    let generous = settings(|settings| settings.limits.max_bytes = u64::MAX);
    game.configure(generous.clone());
    // Each is within those limits, and more than this binary's allocator gives.
    for claim in [
        File::dx10(Dxgi::R16G16B16A16_Float).size(32_000, 32_000).array(2),
        File::bc1().size(32_000, 32_000).array(4),
        File::rgba8().size(512, 512).volume(16_000),
    ] {
        let file = claim.resized(600_000);
        assert!(matches!(
            decode_image(&file.bytes(), &generous, &DeviceSupport::MINIMAL),
            Err(DdsError::DataCut { found: 600_000, .. })
        ));
        let name = game.store(file.bytes());
        for path in [format!("stream://{name}"), name] {
            assert_mentions(
                &game.load_path::<Image>(&path).unwrap_err(),
                &["has 600,000", "cut short"],
            );
        }
    }
    let name = game.store(File::rgba8().size(1 << 30, 1).resized(64).bytes());
    assert_mentions(
        &game.load_path::<Image>(&format!("stream://{name}")).unwrap_err(),
        &["1,073,741,824", "32,768"],
    );
}

#[test]
fn sizes_that_wrap_around_in_32_or_64_bits_are_still_too_large() {
    let wide = || File::dx10(Dxgi::R32G32B32A32_Float);
    for claim in [
        wide().size(1 << 14, 1 << 14),
        wide().size(1 << 30, 1 << 30),
        wide().size(u32::MAX, u32::MAX).volume(u32::MAX).mips(32),
        wide().array(1 << 28),
    ] {
        assert!(
            matches!(inspect(&claim.resized(64).bytes()), Err(DdsError::DataCut { expected, .. }) if expected >= 1 << 32)
        );
    }
}

#[test]
fn each_limit_can_be_changed_and_is_named() {
    let file = File::bc1().size(64, 32).array(3).random(1).bytes();
    let load = |side, layers, bytes| {
        let limited = settings(|settings| {
            (settings.limits.max_side, settings.limits.max_layers, settings.limits.max_bytes) =
                (side, layers, bytes)
        });
        decode_image(&file, &limited, &DeviceSupport::MINIMAL).map_err(|error| error.to_string())
    };
    assert!(load(64, 3, 24_576).is_ok());
    assert_mentions(&load(63, 3, 24_576).unwrap_err(), &["64 texels", "63", "max_side"]);
    assert_mentions(&load(64, 2, 24_576).unwrap_err(), &["3 layers", "max_layers"]);
    assert_mentions(&load(64, 3, 24_575).unwrap_err(), &["24,576 bytes", "max_bytes"]);
}

#[test]
fn a_texture_over_the_devices_limit_loses_its_top_mips_or_names_both_sizes() {
    let mut game = Game::new(Gpu::Small(2048));
    let file = File::bc1().size(8192, 16);
    let handle = game.load_as(
        "too_wide.dds",
        &crate::shapes::marked(file.clone().mips(4).array(2), crate::shapes::mark),
    );
    assert_eq!(
        (game.asset(&handle).size(), game.asset(&handle).is_compressed()),
        (uvec2(2048, 4), true)
    );
    assert!(crate::shapes::has_marks(&mut game, &handle, |layer, mip| crate::shapes::mark(
        layer,
        mip + 2
    )));
    assert_mentions(&logs::about("too_wide.dds")[0], &["WARN", "8192", "2048"]);

    // The mip that fits is 2048 by 2, which is not whole blocks.
    let thin = game.load(&file.clone().size(8192, 8).mips(3).solid(RED));
    assert_eq!(game.read(&thin)[0].at(2047, 1, 0), [1.0, 0.0, 0.0, 1.0]);

    let errors =
        game.load_all([file.solid(RED).bytes(), File::rgba8().array(257).solid(RED).bytes()]);
    assert_mentions(errors[0].as_ref().unwrap_err(), &["8,192", "2,048"]);
    assert_mentions(errors[1].as_ref().unwrap_err(), &["257 layers", "256"]);
}
