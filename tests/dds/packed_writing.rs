//! Writing DDS inside Zstandard, and packed files as the command's inputs.

use std::io::Read;

use bevy::prelude::*;
use bevy_dds::{DdsProcessorPlugin, EncodeQuality, EncodeSettings, encode_image, read_picture};
use serde_json::{Value, json};
use wgpu::TextureFormat as T;

use crate::support::{folder::*, packing::*, painted_model::*, processing::*, *};

/// By another crate than the one that packed it.
#[track_caller]
fn unpacked(bytes: &[u8]) -> Vec<u8> {
    let (mut frame, mut plain) = (ruzstd::decoding::StreamingDecoder::new(bytes).unwrap(), vec![]);
    frame.read_to_end(&mut plain).unwrap();
    let frame = frame.into_frame_decoder();
    assert_eq!(frame.content_size(), plain.len() as u64);
    assert_eq!(frame.get_checksum_from_data(), Some(frame.get_calculated_checksum().unwrap()));
    plain
}

#[test]
fn a_packed_file_holds_exactly_the_plain_one_at_every_quality() {
    let image = read_picture(&art("color"), &default()).unwrap();
    for quality in [EncodeQuality::Quick, EncodeQuality::Default, EncodeQuality::Best] {
        let [plain, packed] = [false, true].map(|zstd| {
            let mut settings = EncodeSettings::default();
            (settings.quality, settings.zstd) = (quality, zstd);
            encode_image(&image, &settings).unwrap()
        });
        assert!(unpacked(&packed) == plain && packed.len() < plain.len());
    }
}

#[test]
fn the_command_packs_by_the_output_s_name_or_by_an_option_and_unpacks_its_inputs() {
    let blocks = File::bc1().size(8, 8).mips(4).solid(RED).bytes();
    let folder = Folder::with(&[("a.png", brown()), ("b.DDS.GZ", gzip(&blocks))]);
    folder.run("convert a.png", 0, &[]);
    for (arguments, output) in [
        ("a.png x.dds.zst", "x.dds.zst"),
        ("a.png y.DDS.ZSTD", "y.DDS.ZSTD"),
        ("a.png z.dds --zstd", "z.dds"),
        ("a.png --zstd", "a.dds.zst"),
    ] {
        folder.run(&format!("convert {arguments}"), 0, &[]);
        assert!(unpacked(&folder.read(output)) == folder.read("a.dds"), "{arguments}");
    }
    folder.run("convert b.DDS.GZ plain.dds", 0, &[]);
    folder.run("convert b.DDS.GZ --zstd", 0, &[]);
    assert!(folder.read("plain.dds") == blocks && unpacked(&folder.read("b.dds.zst")) == blocks);
    folder.run("convert b.DDS.GZ", 0, &[]);
    folder.assert_shows("b.png", 1, RED);
    folder.run("convert a.png a.dds.gz", 1, &["gzip is only read"]);
    folder.run("convert a.dds back.png --zstd", 1, &["not PNG"]);
}

#[test]
fn a_packed_folder_is_redone_only_where_something_changed() {
    let blocks = File::bc1().size(8, 8).mips(4).solid(RED).bytes();
    let folder = Folder::with(&[("in/a.png", brown()), ("in/b.dds.gz", gzip(&blocks))]);
    folder.run("convert in out --zstd", 0, &["2 converted"]);
    assert_eq!(folder.names_in("out"), [".bevy-dds-outputs", "a.dds.zst", "b.dds.zst"]);
    folder.run("convert in out --zstd", 0, &["2 up to date"]);
    folder.write("out/a.dds.zst", &folder.read("out/a.dds.zst")[..40]);
    folder.run("convert in out --zstd", 0, &["1 converted, 1 up to date"]);
    folder.run("convert out back --to png", 0, &["2 converted"]);
    folder.assert_shows("back/a.png", 1, BROWN);

    folder.run("convert in in --zstd", 0, &["1 converted"]);
    folder.run("convert in in --zstd", 0, &["1 up to date"]);
}

#[test]
fn info_gives_the_size_on_disk_the_container_and_the_mark_of_a_normal_map() {
    let normals = File::four_cc(b"DXT5", [4, 4, 16]).or(word::PIXEL_FLAGS, NORMAL_MAP);
    let packed = zstd(&normals.size(64, 64).painted(|_, _| [9]).bytes());
    let folder = Folder::with(&[("a.dds.zst", packed.clone()), ("b.dds", model::dds(RED))]);
    let size = format!("a.dds.zst, {} B on disk", packed.len());
    assert_mentions(
        &folder.run("info .", 0, &[]),
        &[&size, "marked as a normal map, in Zstandard"],
    );
    let report: Value = serde_json::from_str(&folder.run("info . --json", 0, &[])).unwrap();
    let facts =
        |file: &Value| json!([file["disk"]["bytes"], file["container"], file["normal_map"]]);
    assert_eq!(facts(&report["files"][0]), json!([packed.len(), "Zstandard", true]));
    assert_eq!(facts(&report["files"][1]), json!([204, null, false]));
    assert_eq!(report["total"]["disk"]["bytes"], packed.len() + 204);
}

fn model_with(uri: &str) -> Vec<u8> {
    let material = json!({ "pbrMetallicRoughness": { "baseColorTexture": slot(0) } });
    lit(material, vec![json!({ "uri": uri })]).to_string().into()
}

#[test]
fn a_model_s_pictures_are_packed_inside_it_or_beside_it_and_load() {
    let folder = Folder::with(&[("a.gltf", model_with("a.png")), ("a.png", brown())]);
    folder.run("convert a.gltf out/a.gltf --zstd", 0, &[]);
    folder.run("convert a.gltf out/a.glb --zstd", 0, &[]);
    assert!(folder.names_in("out")[0].ends_with(".dds.zst"));
    assert_mentions(&folder.run("info out/a.glb", 0, &[]), &["BC7_UNORM_SRGB", "in Zstandard"]);
    let mut game = Game::new(Gpu::Full);
    for name in folder.names_in("out") {
        game.write(&name, folder.read(&format!("out/{name}")));
    }
    for name in ["a.gltf", "a.glb"] {
        let color = model::material(&mut game, name).base_color_texture.unwrap();
        assert!(game.format(&color) == T::Bc7RgbaUnormSrgb && game.shows(&color, BROWN));
    }
}

#[test]
fn the_processor_packs_by_a_rule_and_a_shipped_game_loads_that() {
    let root = sources(&[
        ("rock.png", picture(BROWN)),
        ("copied.dds.gz", gzip(&model::dds(RED))),
        ("model.gltf", model_with(&model::data_uri("image/png", &brown()))),
    ]);
    let rules = DdsProcessorPlugin::default().with_models().with_rule("*", |it| it.zstd = true);
    let shipped = std::iter::once_with(|| Game::shipped(Gpu::Full, root.path()));
    for mut game in [Game::processing(Gpu::Full, root.path(), rules)].into_iter().chain(shipped) {
        assert_eq!(game.format_and_mips("rock.png"), (T::Bc7RgbaUnormSrgb, 5));
        assert_eq!(game.format_and_mips("copied.dds.gz"), (T::Bc1RgbaUnormSrgb, 4));
        let color = model::material(&mut game, "model.gltf").base_color_texture.unwrap();
        assert!(game.format(&color) == T::Bc7RgbaUnormSrgb && game.shows(&color, BROWN));
    }
    let processed = std::fs::read(root.path().join("processed/rock.png")).unwrap();
    assert!(unpacked(&processed).starts_with(b"DDS "));
}
