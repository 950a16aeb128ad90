//! The steps of a mip at every SIMD level.

use super::*;
use crate::tests::{hash, levels, random_bytes};

/// Also on other architectures, which `scripts/check-targets` runs this on.
#[test]
fn the_bytes_are_the_same_at_every_level() {
    let results = levels().into_iter().map(|level| {
        let mut all = Vec::new();
        for (from, to, plain) in
            [(202, 101, Plain::RGBA8), (101, 50, Plain::RGBA_HALF), (90, 97, Plain::RGBA8)]
        {
            let [mut read, mut sum, mut row] = [from, from, to].map(|width| Row::new(width, level));
            for (number, line) in spans(7, 3, 1).enumerate() {
                Plain::RGBA8.read(&random_bytes(line.index.into(), 4 * from), &mut read);
                read.srgb_to_linear();
                read.weigh_by_alpha();
                sum.blend(&read, line.share, number == 0);
            }
            row.scale_from(&sum);
            for step in [Row::undo_weighing, Row::linear_to_srgb, Row::normalize, Row::rebuild_z] {
                let mut texels = vec![0; to * plain.texel_bytes()];
                step(&mut row);
                plain.write(&row, &mut texels);
                all.extend(texels);
            }
        }
        hash(&all)
    });
    for found in results {
        assert_eq!(found, 2_939_297_925, "the filter has changed: raise `REVISION`, and then this");
    }
}

#[test]
fn halving_bytes_in_one_pass_gives_the_floats_that_the_filter_does() {
    let [upper, lower] = [1, 2].map(|seed| random_bytes(seed, 4 * 202));
    for level in levels() {
        let [mut read, mut sum, mut filtered, mut halved] =
            [202, 202, 101, 101].map(|width| Row::new(width, level));
        for (bytes, line) in [&upper, &lower].into_iter().zip(spans(2, 1, 0)) {
            Plain::RGBA8.read(bytes, &mut read);
            sum.blend(&read, line.share, line.index == 0);
        }
        filtered.scale_from(&sum);
        halved.halve_bytes(&upper, &lower);
        assert_eq!(halved.channels, filtered.channels);
    }
}

#[test]
fn the_curve_is_that_of_srgb_and_every_byte_survives_it() {
    let bytes = Vec::from_iter((0..=255).flat_map(|byte| [byte; 4]));
    let (mut row, mut again) = (Row::new(256, Level::new()), vec![0; 1024]);
    Plain::RGBA8.read(&bytes, &mut row);
    row.srgb_to_linear();
    for byte in 0..256 {
        let value = byte as f64 / 255.0;
        let light =
            if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) };
        assert!((f64::from(row.texel(byte)[0]) - light).abs() <= light * 1e-3, "{byte}");
    }
    row.linear_to_srgb();
    Plain::RGBA8.write(&row, &mut again);
    assert_eq!(again, bytes);
}

#[test]
fn every_half_float_is_read_and_written_as_the_half_crate_has_it() {
    let halves = Vec::from_iter((0..=u16::MAX).map(half::f16::from_bits));
    let bytes = Vec::from_iter(halves.iter().flat_map(|half| half.to_le_bytes()));
    let (mut row, mut again) = (Row::new(halves.len() / 4, Level::new()), bytes.clone());
    Plain::RGBA_HALF.read(&bytes, &mut row);
    Plain::RGBA_HALF.write(&row, &mut again);
    for (i, (half, &again)) in halves.iter().zip(again.as_chunks().0).enumerate() {
        let (found, expected) = (row.texel(i / 4)[i % 4], half.to_f32());
        assert!(
            found == expected || found.is_nan() && expected.is_nan(),
            "{found}, not {expected}"
        );
        let finite = if half.is_nan() { 0.0 } else { expected.clamp(-65_504.0, 65_504.0) };
        assert_eq!(half::f16::from_le_bytes(again).to_f32(), finite);
    }
}
