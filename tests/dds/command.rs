//! The command `bevy-dds`, run as a user runs it.

use bevy_dds::Shape;
use image::ImageFormat;
use serde_json::Value;

use crate::support::{
    folder::*,
    processing::{BROWN, saved},
    *,
};

#[test]
fn ordinary_pictures_of_every_kind_go_to_dds_and_back() {
    let (color, grey) = (flat(8, BROWN), [90, 90, 90, 255]);
    let light = image::Rgb32FImage::from_pixel(8, 8, [0.305, 0.102, 0.0212].into());
    // A TGA with a palette of one colour.
    let paletted =
        [&[0, 1, 1, 0, 0, 1, 0, 24, 0, 0, 0, 0, 8, 0, 8, 0, 8, 0, 40, 90, 150][..], &[0; 64]]
            .concat();
    let files = [
        ("Crème brûlée.PNG", brown(), BROWN),
        ("deep/er/sixteen.v2.png", saved(color.to_rgb16(), ImageFormat::Png), BROWN),
        ("grey.png", saved(flat(8, grey).to_luma8(), ImageFormat::Png), grey),
        (
            "grey_alpha.png",
            saved(flat(8, [90, 90, 90, 99]).to_luma_alpha16(), ImageFormat::Png),
            [90, 90, 90, 99],
        ),
        ("photo.JPEG", saved(color.to_rgb8(), ImageFormat::Jpeg), BROWN),
        ("misnamed.png", saved(color.to_rgb8(), ImageFormat::Jpeg), BROWN),
        ("plain.tga", saved(color, ImageFormat::Tga), BROWN),
        ("paletted.tga", paletted, BROWN),
        ("sky.hdr", saved(light, ImageFormat::Hdr), BROWN),
        ("blocks.DDS", File::bc1().size(8, 8).mips(2).solid(RED).bytes(), RED),
    ];
    let folder = Folder::with(&[("in/notes.txt", vec![]), ("in/._grey.png", vec![])]);
    files.iter().for_each(|(name, bytes, _)| folder.write(&format!("in/{name}"), bytes));
    folder.run("convert in out", 0, &["10 converted"]);
    folder.run("convert out back --to png", 0, &["10 converted"]);
    for (name, _, color) in &files {
        folder.assert_shows(&format!("back/{}.png", name.rsplit_once('.').unwrap().0), 1, *color);
    }
    assert_eq!(folder.read("out/blocks.dds"), folder.read("in/blocks.DDS"));
    assert_eq!(
        (folder.info("out/sky.dds").format_name(), folder.info("out/grey.dds").mips()),
        ("BC6H_UF16", 4)
    );

    folder.write("etc.dds", &File::four_cc(b"ETC2", [4, 4, 8]).size(8, 8).random(1).bytes());
    folder.run("convert etc.dds bc.dds --format bc1", 0, &[]);
    assert_eq!(folder.info("bc.dds").format_name(), "BC1_UNORM_SRGB");

    folder.run("convert in/grey.png height.dds --content data", 0, &[]);
    folder.run("convert height.dds height.png", 0, &[]);
    assert_eq!(folder.info("height.dds").format_name(), "BC4_UNORM");
    folder.assert_shows("height.png", 1, grey);
}

#[test]
fn a_folder_is_redone_only_where_an_input_an_option_or_an_output_changed() {
    let folder = Folder::with(&[
        ("a.png", brown()),
        ("b.png", brown()),
        ("c.dds", File::bc1().size(4, 4).solid(RED).bytes()),
    ]);
    folder.run("convert . out", 0, &["3 converted"]);
    folder.run("convert . out", 0, &["0 converted, 3 up to date"]);
    folder.write("a.png", &saved(flat(4, GREEN), ImageFormat::Png));
    folder.run("convert . out", 0, &["1 converted"]);
    folder.write("out/b.dds", &folder.read("out/b.dds")[..220]);
    folder.run("convert . out", 0, &["1 converted"]);
    folder.run("convert . out --format BC3", 0, &["3 converted"]);
    folder.run("convert . out --format bc3 --force", 0, &["3 converted"]);
    assert_eq!(folder.names_in("out"), [".bevy-dds-outputs", "a.dds", "b.dds", "c.dds"]);
    assert_eq!(folder.info("out/c.dds").format_name(), "BC3_UNORM_SRGB");
}

#[test]
fn a_bad_file_is_named_and_the_others_are_still_done() {
    // Its header claims 65,535 texels a side.
    let huge = vec![0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 255, 255, 255, 255, 24, 0];
    let folder = Folder::with(&[
        ("in/empty.png", vec![]),
        ("in/torn.png", brown()[..50].to_vec()),
        ("in/text.jpg", b"this is no picture at all".to_vec()),
        ("in/huge.tga", huge),
        ("in/twin.png", brown()),
        ("in/Twin.tga", brown()),
        ("in/odd.png", saved(flat(6, BROWN), ImageFormat::Png)),
    ]);
    let words = [
        "empty.png: the file is empty",
        "torn.png: the picture cannot be read",
        "text.jpg: the picture cannot be read",
        "huge.tga: the texture has 65,535 texels on a side",
        "twin.png would also become",
        "odd.dds: 6x6 is not a whole number of blocks",
        "1 converted, 0 up to date, 6 failed",
    ];
    folder.run("convert in out", 1, &words);
    assert_eq!(folder.names_in("out"), [".bevy-dds-outputs", "odd.dds"]);
    folder.run("convert missing out", 1, &["missing: "]);
    folder.run("convert in/odd.png out", 1, &[".dds or .png"]);
    folder.run("convert in/odd.png odd.dds --format bc9", 2, &["bc7"]);
}

#[test]
fn an_input_is_never_overwritten() {
    let own = File::bc1().size(4, 4).solid(RED).bytes();
    let folder = Folder::with(&[("a.png", brown()), ("b.png", brown()), ("b.dds", own.clone())]);
    folder.run("convert b.dds ./b.dds --format bc7", 1, &["also an input"]);
    folder.run("convert . .", 1, &["would overwrite ./b.dds", "1 converted"]);
    folder.run("convert . .", 1, &["1 up to date"]);
    folder.run("convert . . --to png", 1, &["would overwrite ./a.png", "0 converted"]);
    assert_eq!((folder.read("b.dds"), folder.read("a.png")), (own, brown()));
}

#[test]
fn pictures_are_assembled_in_order() {
    let shade = |i: u32| [40 * i as u8, 90, 40, 255];
    let folder = Folder::with(&[("small.png", saved(flat(4, BROWN), ImageFormat::Png))]);
    (0..6).for_each(|i| {
        folder.write(&format!("{i}.png"), &saved(flat(8, shade(i)), ImageFormat::Png))
    });
    folder.run("convert --cube 0.png 1.png 2.png 3.png 4.png 5.png cube.dds", 0, &[]);
    folder.run("convert --array 0.png 1.png array.dds", 0, &[]);
    assert_eq!(
        ["cube.dds", "array.dds"]
            .map(|name| (folder.info(name).shape(), folder.info(name).layers())),
        [(Shape::Cube, 6), (Shape::D2, 2)]
    );
    folder.run("convert cube.dds faces.png", 0, &[]);
    (0..6).for_each(|i| folder.assert_shows("faces.png", 8 * i + 1, shade(i)));
    folder.run("convert --cube 0.png 1.png x.dds", 1, &["six pictures, not 2"]);
    folder.run(
        "convert --array 0.png small.png x.dds",
        1,
        &["small.png: it is 4x4", "0.png is 8x8"],
    );
    folder.run("convert 0.png 1.png x.dds", 1, &["--cube or --array"]);
}

#[test]
fn info_adds_up_memory_and_fails_if_a_file_would_not_load() {
    let file = File::bc1().size(16, 16).mips(2).solid(RED).bytes();
    let folder = Folder::with(&[
        ("in/whole.dds", file.clone()),
        ("in/short.DDS", file[..file.len() - 8].to_vec()),
        ("bad.dds", file[..150].to_vec()),
    ]);
    assert_mentions(
        &folder.run("info in", 0, &[]),
        &["whole.dds", "16x16", "repaired: ", "288 B on a desktop"],
    );
    let report: Value = serde_json::from_str(&folder.run(
        "info --json in bad.dds missing.dds",
        1,
        &["bad.dds: ", "missing.dds: "],
    ))
    .unwrap();
    assert_eq!(
        ["desktop", "phone", "phone_recompressed"].map(|key| report["total"][key]["bytes"].clone()),
        [288, 2304, 576]
    );
    assert_eq!((&report["total"]["failed"], &report["files"][1]["mips"]), (&2.into(), &2.into()));
    assert_mentions(report["files"][2]["error"].as_str().unwrap(), &["cut short"]);
}
