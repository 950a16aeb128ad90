//! Runs of the command on a folder: rules, `.meta` files, and that nothing is lost.

use std::{collections::BTreeMap, fs};

use fastrand::Rng;
use image::ImageFormat;

use crate::support::{folder::*, processing::saved, *};

#[test]
fn rules_and_meta_files_say_what_a_file_becomes() {
    let meta =
        |action: &str| format!("(meta_format_version: \"1.0\", asset: {action})").into_bytes();
    let linear = r#"Load(loader: "bevy_image::image_loader::ImageLoader", settings: (format: FromExtension, is_srgb: false, sampler: Default, asset_usage: ("RENDER_WORLD")))"#;
    let folder = Folder::with(&[
        (
            "rules.txt",
            "\u{feff}# Ours\r\nmain menu\\* --no-mips # sharp\r\n\r\nwip/* --skip\r\n".into(),
        ),
        (
            "in/own.png.meta",
            meta(
                r#"Process(processor: "bevy_dds::DdsProcessor", settings: (format: Bc3, max_size: Some(4)))"#,
            ),
        ),
        ("in/linear.png.meta", meta(linear)),
        ("in/ignored.png.meta", meta("Ignore")),
        ("in/unity.png.meta", b"fileFormatVersion: 2\nguid: 0".to_vec()),
        ("bad.txt", b"\nui/* --mips".to_vec()),
    ]);
    for name in ["Main Menu/a", "wip/a", "own", "linear", "ignored", "unity"] {
        folder.write(&format!("in/{name}.png"), &brown());
    }
    folder.run(
        "convert in out --rules rules.txt --format bc1",
        0,
        &["4 converted", "ignored.png, since its .meta"],
    );
    let made = ["Main Menu/a", "own", "linear", "unity"]
        .map(|name| folder.info(&format!("out/{name}.dds")));
    assert_eq!(
        made.each_ref().map(|info| (info.format_name(), info.mips())),
        [("BC1_UNORM_SRGB", 1), ("BC3_UNORM_SRGB", 3), ("DXT1", 4), ("BC1_UNORM_SRGB", 4)]
    );
    folder.run("convert in out --rules bad.txt", 1, &["bad.txt: line 2", "--mips"]);
}

#[test]
fn only_the_command_s_own_pngs_are_replaced_unasked() {
    let folder = Folder::with(&[("art/rock.png", brown()), ("out/rock.dds", model::dds(BLUE))]);
    folder.run("convert art out", 1, &["would overwrite out/rock.dds", "--overwrite"]);
    folder.run("convert art out --overwrite", 0, &["1 converted"]);
    folder.run("convert out art --to png", 1, &["art/rock.png, which is not known", "--overwrite"]);
    folder.run("convert out/rock.dds art/../art/copy.png", 0, &[]);
    assert_eq!(folder.read("art/rock.png"), brown());
    folder.run("convert out art --to png --overwrite", 0, &["1 converted"]);
    folder.write("out/rock.dds", &model::dds(GREEN));
    folder.run("convert out art --to png", 0, &["1 converted"]);
    folder.assert_shows("art/rock.png", 1, GREEN);
}

#[test]
fn no_run_changes_a_picture_that_it_did_not_make_or_a_file_that_it_reads() {
    let places = [".", "a", "a/b"];
    for seed in 0..12 {
        let (mut rng, folder, mut theirs) =
            (Rng::with_seed(seed), Folder::with(&[]), BTreeMap::new());
        fs::create_dir_all(folder.path("a/b")).unwrap();
        for _ in 0..8 {
            let (extension, color) =
                (["png", "PNG", "tga", "dds"][rng.usize(..4)], [rng.u8(..), 0, 0, 255]);
            let bytes = match extension {
                "dds" => model::dds(color),
                _ => saved(flat(4, color), ImageFormat::from_extension(extension).unwrap()),
            };
            theirs.insert(format!("{}/{}.{extension}", places[rng.usize(..3)], rng.u8(..3)), bytes);
        }
        theirs.iter().for_each(|(name, bytes)| folder.write(name, bytes));
        // Where case makes no difference, two names are one file.
        theirs.iter_mut().for_each(|(name, bytes)| *bytes = folder.read(name));
        for _ in 0..4 {
            let (from, to) = (places[rng.usize(..3)], places[rng.usize(..3)]);
            let arguments = format!(
                "convert {from} {to} --to {}",
                ["dds", "png", "dds --force"][rng.usize(..3)]
            );
            let messages = String::from_utf8(folder.output(&arguments).stderr).unwrap();
            for (name, bytes) in &theirs {
                let is_kept = folder.read(name) == *bytes;
                assert!(is_kept, "seed {seed}: {arguments} changed {name}\n{messages}");
            }
        }
    }
}

#[test]
fn files_with_the_stamp_of_an_earlier_encoder_are_made_again() {
    let stored = |name: &str| {
        fs::read(repository().join("tests/stored/format-2/folder").join(name)).unwrap()
    };
    let folder =
        Folder::with(&[("in/grey.png", stored("grey.png")), ("out/grey.dds", stored("grey.dds"))]);
    assert_eq!(folder.mip("out/grey.dds", 0)[0], [100, 100, 100, 255]);
    let messages = String::from_utf8(folder.output("convert in out").stderr).unwrap();
    assert!(messages.contains("1 converted") && messages.contains("0 failed"), "{messages}");
    folder.run("convert in out", 0, &["1 up to date"]);
}
