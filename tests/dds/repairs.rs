//! Each quirk, beside the clean file that it should load as.

use bevy_dds::{DeviceSupport, Repair, inspect};

use crate::support::{word::*, *};

fn repairs(file: &File) -> Vec<Repair> {
    inspect(&file.bytes()).unwrap().repairs().to_vec()
}

#[track_caller]
fn assert_repaired(quirky: File, clean: &File, repair: Repair) {
    assert_eq!((repairs(clean), repairs(&quirky)), (vec![], vec![repair]));
    for device in [EVERYTHING, DeviceSupport::MINIMAL] {
        assert_eq!(decode(&quirky, &device).unwrap(), decode(clean, &device).unwrap());
    }
}

fn dxt1() -> File {
    File::four_cc(b"DXT1", [4, 4, 8]).size(16, 16).mips(5).random(1)
}

fn masked(flags: u32, bits: u32, masks: [u32; 4]) -> File {
    File::masks(flags, bits, masks).size(5, 3).mips(3).random(1)
}

const BGR: [u32; 4] = [0xff_0000, 0xff00, 0xff, 0];

#[test]
fn wrong_struct_sizes_are_accepted() {
    for (word, size) in [(SIZE, 24), (PIXEL_SIZE, 24), (PIXEL_SIZE, 0)] {
        assert_repaired(dxt1().set(word, size), &dxt1(), Repair::WrongStructSize);
    }
}

#[test]
fn fields_count_without_their_flags() {
    for (word, value) in [(FLAGS, 0), (FLAGS, 0x1007), (CAPS, 0)] {
        assert_repaired(dxt1().set(word, value), &dxt1(), Repair::MissingFlags);
    }
    assert_repaired(dxt1().set(PIXEL_FLAGS, 0), &dxt1(), Repair::FourCcWithoutFlag);
    assert_repaired(masked(0, 24, BGR), &masked(RGB, 24, BGR), Repair::MissingFlags);
}

#[test]
fn unknown_flags_and_a_four_cc_beside_masks_are_ignored() {
    let clean = masked(RGB, 24, BGR);
    let noisy = clean
        .clone()
        .or(FLAGS, 0x7000_0000)
        .or(CAPS, 0x10)
        .set(FOUR_CC, u32::from_le_bytes(*b"DX10"));
    assert_eq!(decode(&noisy, &EVERYTHING).unwrap(), decode(&clean, &EVERYTHING).unwrap());
}

#[test]
fn the_pitch_is_computed() {
    let stated = dxt1().or(FLAGS, 0x8_0000).set(PITCH, 128);
    assert_repaired(stated.clone().set(PITCH, 7), &stated, Repair::WrongPitch);
}

#[test]
fn rows_are_padded_when_the_length_shows_it() {
    for clean in
        [masked(RGB, 24, BGR), File::dx10(Dxgi::R8_UNorm).size(5, 3).mips(2).array(2).random(1)]
    {
        assert_repaired(clean.clone().padded(), &clean, Repair::PaddedRows);
    }
}

#[test]
fn a_numeric_four_cc_is_a_d3d_format_or_else_a_dxgi_format() {
    assert_repaired(
        File::numeric(20, 3).size(5, 3).mips(3).random(1),
        &masked(RGB, 24, BGR),
        Repair::NumericFourCc,
    );
    assert_repaired(dxt1().set(FOUR_CC, 71), &dxt1(), Repair::NumericFourCc);
}

#[test]
fn nonsense_in_luminance_and_alpha_masks_is_overruled() {
    let (l8, a8l8) =
        (masked(LUMINANCE, 8, [0xff, 0, 0, 0]), masked(LUMINANCE_ALPHA, 16, [0xff, 0, 0, 0xff00]));
    assert_repaired(
        masked(LUMINANCE, 8, [0xff00_0000, 0xff00_0000, 0xff00_0000, 0]),
        &l8,
        Repair::MendedMasks,
    );
    for (flags, masks) in [(LUMINANCE, [0; 4]), (RGB, [0; 4]), (RGB, BGR)] {
        assert_repaired(masked(flags, 8, masks), &l8, Repair::MendedMasks);
    }
    assert_repaired(l8.clone().set(BIT_COUNT, 0), &l8, Repair::MendedMasks);
    assert_repaired(
        masked(LUMINANCE_ALPHA, 16, [0xff, 0xff, 0xff, 0xff00_0000]),
        &a8l8,
        Repair::MendedMasks,
    );
    assert_repaired(a8l8.clone().set(BIT_COUNT, 8), &a8l8, Repair::MendedMasks);
    assert_repaired(
        masked(ALPHA, 8, [0xff, 0, 0, 0]),
        &masked(ALPHA, 8, [0, 0, 0, 0xff]),
        Repair::MendedMasks,
    );
}

#[test]
fn rgb_without_masks_has_blue_lowest() {
    assert_repaired(masked(RGB, 24, [0; 4]), &masked(RGB, 24, BGR), Repair::AssumedMasks);
}

#[test]
fn ten_bit_masks_are_swapped() {
    let clean = File::dx10(Dxgi::R10G10B10A2_UNorm).size(5, 3).mips(3).random(1);
    assert_repaired(
        masked(RGBA, 32, [0x3ff0_0000, 0xf_fc00, 0x3ff, 0xc000_0000]),
        &clean,
        Repair::SwappedMasks,
    );
}

#[test]
fn the_mip_count_is_clamped_to_a_full_chain_and_never_raised() {
    for count in [6, u32::MAX] {
        assert_repaired(dxt1().mips(count), &dxt1(), Repair::TooManyMips);
    }
    assert_repaired(dxt1().mips(0), &dxt1().mips(1).resized(128), Repair::ExtraData);
}

#[test]
fn a_cut_tail_keeps_the_complete_mips() {
    let cut = dxt1().resized(128 + 32 + 5);
    assert!(matches!(repairs(&cut)[..], [Repair::MissingMips { declared: 5, found: 2, .. }]));
    assert_eq!(
        decode(&cut, &EVERYTHING).unwrap(),
        decode(&dxt1().mips(2).resized(160), &EVERYTHING).unwrap()
    );
}

#[test]
fn depth_counts_only_in_a_volume() {
    assert_repaired(dxt1().set(DEPTH, 4), &dxt1(), Repair::IgnoredCount);
    let volume = dxt1().volume(4).random(1);
    assert_repaired(volume.clone().set(CAPS2, 0), &volume, Repair::MissingFlags);
    assert_repaired(volume.clone().set(FLAGS, 0x2_1007), &volume, Repair::MissingFlags);
    let volume = File::rgba8().volume(4).random(1);
    assert_repaired(volume.clone().array(4), &volume, Repair::IgnoredCount);
}

#[test]
fn dx10_zeros_have_their_defaults() {
    let (plain, row) =
        (File::rgba8().size(2, 2).random(1), File::rgba8().size(2, 1).one_d().random(1));
    assert_repaired(plain.clone().set(DIMENSION, 0), &plain, Repair::ZeroField);
    assert_repaired(plain.clone().array(0), &plain, Repair::ZeroField);
    assert_repaired(row.clone().set(HEIGHT, 0), &row, Repair::ZeroField);
    assert_repaired(plain.clone().one_d(), &plain, Repair::Tall1d);
}

#[test]
fn either_mark_makes_a_cube_and_the_length_tells_what_its_array_size_counts() {
    let cubes = File::bc1().size(8, 8).mips(4).cube().array(2).random(1);
    assert_repaired(cubes.clone().set(CAPS2, 0), &cubes, Repair::MissingFlags);
    assert_repaired(cubes.clone().set(MISC, 0), &cubes, Repair::MissingFlags);
    let cube = cubes.clone().array(1).random(1);
    assert_repaired(cube.clone().set(CAPS2, 0x600), &cube, Repair::MissingFlags);
    assert_repaired(cubes.clone().array(12), &cubes, Repair::ArraySizeCountsFaces);
    assert_eq!(inspect(&cubes.array(6).random(1).bytes()).unwrap().layers(), 36);
}

#[test]
fn a_cube_that_is_not_square_is_an_array() {
    let array = File::rgba8().size(4, 2).array(6).random(1);
    assert_repaired(array.clone().array(1).cube(), &array, Repair::OblongCube);
}

#[test]
fn losses_are_one_warning_with_the_path_and_harmless_repairs_are_debug() {
    let mut game = Game::new(Gpu::None);
    game.load_as("two_losses.dds", &masked(RGB, 24, [0; 4]).set(CAPS2, 0x600).random(1));
    let lines = logs::about("two_losses.dds");
    assert_eq!(lines.len(), 1);
    assert_mentions(&lines[0], &["WARN", "masks are missing", "1 of its 6 faces"]);

    game.load_as("harmless.dds", &dxt1().set(SIZE, 24));
    let lines = logs::about("harmless.dds");
    assert_eq!(lines.len(), 1);
    assert_mentions(&lines[0], &["DEBUG", "its own size"]);
}
