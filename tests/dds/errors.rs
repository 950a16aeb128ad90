//! Each error says what was found, what was expected and what to do.

use bevy::prelude::*;
use bevy_dds::inspect;

use crate::support::{word::*, *};

/// Checks the message of `inspect`, and that the asset server gives the same.
#[track_caller]
fn assert_refused(bytes: &[u8], parts: &[&str]) {
    let message = inspect(bytes).unwrap_err().to_string();
    assert_mentions(&message, parts);
    let error = Game::new(Gpu::None).load_all([bytes.to_vec()]).remove(0).unwrap_err();
    assert_mentions(&error, &[&message]);
}

#[test]
fn what_is_no_dds_file_is_named() {
    assert_refused(b"", &["empty"]);
    assert_refused(
        b"version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 1\n",
        &["Git LFS", "git lfs pull"],
    );
    assert_refused(&png(RED), &["PNG", "extension"]);
    assert_refused(b"\xabKTX 20\xbb\r\n\x1a\n", &["KTX2"]);
    assert_refused(b"ab\0\xffcd", &["starts with \"ab\\x00\\xff\""]);
}

#[test]
fn a_container_that_is_not_read_is_named() {
    use std::io::Write;
    let file = File::bc1().size(4, 4).solid(RED).bytes();
    for level in [0, 1, 6, 9] {
        let mut packer = flate2::write::ZlibEncoder::new(vec![], flate2::Compression::new(level));
        packer.write_all(&file).unwrap();
        assert_refused(&packer.finish().unwrap(), &["a bare zlib stream", "Zstandard or gzip"]);
    }
    assert_refused(b"\xfd7zXZ\0\0\x04", &["packed as xz"]);
    assert_refused(b"\x04\x22\x4d\x18\x64", &["packed as LZ4"]);
    assert_refused(&packing::gzip(&[&[b'a'; 257][..], b"ustar"].concat()), &["inside gzip", "tar"]);
    assert_refused(&packing::gzip(&packing::zstd(&file)), &["inside gzip", "packed as Zstandard"]);
    assert_refused(&packing::zstd(&png(RED)), &["inside Zstandard seems to be a PNG"]);
}

#[test]
fn a_cut_header_gives_both_lengths() {
    assert_refused(b"DD", &["needs 128 bytes", "has 2"]);
    assert_refused(&File::rgba8().bytes()[..140], &["needs 148 bytes", "has 140"]);
    assert_refused(
        &File::masks(PALETTE, 8, [0; 4]).resized(9).bytes(),
        &["needs 1152 bytes", "has 137"],
    );
}

#[test]
fn a_field_beyond_repair_is_named() {
    let with = |word, value| File::rgba8().solid(RED).set(word, value).bytes();
    assert_refused(&with(SIZE, 100), &["size is 100", "124"]);
    assert_refused(&with(PIXEL_SIZE, 31), &["pixel format size is 31", "32"]);
    assert_refused(&with(WIDTH, 0), &["width is 0"]);
    assert_refused(&with(HEIGHT, 0), &["height is 0"]);
    assert_refused(&with(DIMENSION, 1), &["resource dimension is 1"]);
    assert_refused(&File::rgba8().cube().array(u32::MAX).bytes(), &["number of cubes"]);
}

#[test]
fn a_format_that_is_not_read_is_named_with_a_tool() {
    let four_cc = |code| File::four_cc(code, [4, 4, 8]).random(1).bytes();
    assert_refused(&four_cc(b"ETCX"), &["ETC compression", "Compressonator"]);
    assert_refused(&four_cc(b"PTC4"), &["PVRTC", "PVRTexTool"]);
    assert_refused(&four_cc(b"ATCX"), &["ATC compression", "Compressonator"]);
    assert_refused(&four_cc(b"XBOX"), &["console tiling", "export it for PC"]);
    assert_refused(&four_cc(b"WHAT"), &["\"WHAT\"", "texconv"]);
    assert_refused(
        &File::dx10(Dxgi::D24_UNorm_S8_UInt).random(1).bytes(),
        &["45", "D24_UNORM_S8_UINT", "texconv"],
    );
    assert_refused(&File::dx10_code(999).random(1).bytes(), &["DXGI format 999"]);
    assert_refused(
        &File::masks(RGB, 16, [0xf0f0, 0xf00, 0xf, 0]).random(1).bytes(),
        &["16 bits", "0xf0f0"],
    );
    assert_refused(&File::masks(RGB, 64, [0xff, 0xff00, 0, 0]).random(1).bytes(), &["64 bits"]);
}

#[test]
fn cut_data_gives_the_bytes_expected_and_found() {
    let cut = |file: File| file.resized(1000).bytes();
    assert_refused(
        &cut(File::rgba8().size(128, 128)),
        &["top level needs 65,536 bytes", "has 1,000", "export or download"],
    );
    assert_refused(
        &cut(File::rgba8().size(8, 8).array(4)),
        &["array needs 1,024 bytes", "has 1,000"],
    );
    assert_refused(&cut(File::rgba8().size(8, 8).cube()), &["cube map needs 1,536 bytes"]);
}

#[test]
fn the_game_goes_on_after_a_bad_file() {
    let mut game = Game::new(Gpu::Full);
    let name = game.store(File::bc1().size(64, 64).resized(9).bytes());
    let bad: Handle<Image> = game.server().load(name);
    game.film_sprite(&bad);
    assert!(game.wait(bad).is_err());
    let good = game.load(&File::bc1().size(4, 4).solid(GREEN));
    let picture = game.film_sprite(&good);
    game.until_shown(&picture, GREEN);
}
