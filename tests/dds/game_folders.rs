//! A converted folder is one that a game runs from, run after run.

use std::{fs, process::Stdio};

use bevy::{image::ImageSampler, prelude::*};
use image::{ImageFormat::Png, RgbaImage};
use serde_json::json;
use wgpu::TextureFormat as T;

use crate::support::{folder::*, model::*, painted_model::*, processing::*, *};

/// It uses its picture for colour and for occlusion.
fn model_of(uri: &str) -> Vec<u8> {
    let material = json!({ "pbrMetallicRoughness": { "baseColorTexture": slot(0) }, "occlusionTexture": slot(1) });
    lit(material, vec![json!({ "uri": uri }); 2]).to_string().into()
}

fn meta(action: &str) -> Vec<u8> {
    format!("(meta_format_version: \"1.0\", asset: {action})").into()
}

#[test]
fn other_files_are_copied_on_request_and_models_share_the_folders_own_dds() {
    let folder = Folder::with(&[
        ("art/maps/wall.png", picture(BROWN)),
        ("art/models/a.gltf", model_of("../maps/wall.png")),
        ("art/models/deep/b.gltf", model_of("../../maps/wall.png")),
        ("art/music.ogg", b"OggS".into()),
        ("art/.git/config", vec![]),
    ]);
    folder.run("convert art out", 0, &["not copied: ", "music.ogg; --copy-others", "3 converted"]);
    folder.run("convert art out --copy-others", 0, &["3 up to date", "1 copied"]);
    assert_eq!(folder.names_in("out"), [".bevy-dds-outputs", "maps", "models", "music.ogg"]);
    assert_eq!(
        (folder.names_in("out/maps").len(), folder.names_in("out/models")),
        (2, vec!["a.gltf".into(), "deep".to_owned()])
    );

    let mut game = Game::in_folder(&folder, Gpu::Full);
    let [a, b] =
        ["out/models/a.gltf", "out/models/deep/b.gltf"].map(|name| material(&mut game, name));
    assert_eq!(a.base_color_texture, Some(game.load_path("out/maps/wall.dds").unwrap()));
    assert!(
        a.base_color_texture == b.base_color_texture && a.occlusion_texture == b.occlusion_texture
    );
    assert_eq!(game.format(&a.occlusion_texture.unwrap()), T::Bc4RUnorm);

    folder.write("art/music.ogg", b"OggS, longer");
    folder.run("convert art out --copy-others", 0, &["1 copied"]);
    folder.write("out/music.ogg", b"the composer's");
    folder.run("convert art out --copy-others", 1, &["would overwrite", "music.ogg"]);
    // The models follow once the folder's own file no longer suits them.
    folder.write("rules", b"maps/ --content data");
    folder.run("convert art out --rules rules", 0, &["3 converted"]);
    assert_eq!(folder.names_in("out/maps").len(), 3);
}

#[test]
fn prune_removes_what_the_command_wrote_and_nothing_else() {
    let folder = Folder::with(&[
        ("art/wall.png", picture(BROWN)),
        ("art/a.gltf", model_of("wall.png")),
        ("art/gone/b.gltf", model_of("../wall.png")),
        ("art/gone/c.png", picture(RED)),
        ("art/gone/d.dds", dds(RED)),
        ("art/gone/e.txt", b"e".into()),
        ("art/edited.txt", b"old".into()),
        ("art/wip.png", picture(RED)),
        ("out/theirs.dds", dds(BLUE)),
        ("out/theirs-0123456789ab.dds", dds(BLUE)),
    ]);
    folder.run("convert art out --copy-others", 0, &[]);
    let before = folder.names_in("out");
    fs::remove_dir_all(folder.path("art/gone")).unwrap();
    fs::remove_file(folder.path("art/edited.txt")).unwrap();
    folder.write("out/edited.txt", b"new");
    folder.write("art/wall.png", &picture(GREEN));
    folder.write("rules", b"wip* --skip");
    folder.run("convert art out --prune --rules rules --dry-run", 0, &["would remove", "c.dds"]);
    assert_eq!(folder.names_in("out"), before);
    folder.run("convert art out --prune --rules rules", 0, &["5 removed"]);
    let (hashed, others): (Vec<_>, Vec<_>) =
        folder.names_in("out").into_iter().partition(|it| it.starts_with("wall-"));
    assert!(hashed.len() == 1 && !before.contains(&hashed[0]));
    assert_eq!(
        others[1..],
        ["a.gltf", "edited.txt", "theirs-0123456789ab.dds", "theirs.dds", "wall.dds", "wip.dds"]
    );
}

#[test]
fn a_rerun_replaces_its_own_model_without_pictures_and_mends_a_damaged_output() {
    let bare = |name: &str| {
        json!({ "asset": { "version": "2.0", "generator": name } }).to_string().into_bytes()
    };
    let folder = Folder::with(&[
        ("art/a.gltf", bare("one")),
        ("art/b.gltf", model_of("b.png")),
        ("art/b.png", brown()),
    ]);
    folder.run("convert art out", 0, &["3 converted"]);
    folder.write("art/a.gltf", &bare("two"));
    let hashed = format!(
        "out/{}",
        folder.names_in("out").into_iter().find(|it| it.starts_with("b-")).unwrap()
    );
    let whole = folder.read(&hashed);
    folder.write(&hashed, &whole[..99]);
    folder.run("convert art out", 0, &[]);
    assert_eq!((folder.read("out/a.gltf"), folder.read(&hashed)), (bare("two"), whole));
    folder.run("convert art out", 0, &["0 converted, 3 up to date"]);
}

#[test]
fn runs_at_once_all_succeed_and_one_whose_reader_is_gone_does_its_work() {
    let folder = Folder::with(&[("art/a.gltf", model_of("0.png"))]);
    (0..40).for_each(|i| folder.write(&format!("art/{i}.png"), &picture([i, 0, 0, 255])));
    let runs = [0; 3].map(|_| {
        let mut run = folder
            .command("convert art out --force -v --prune")
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        drop(run.stderr.take());
        run
    });
    assert_eq!(runs.map(|mut run| run.wait().unwrap().code()), [Some(0); 3]);
    assert_eq!(folder.names_in("out").len(), 43);
    folder.run("convert art out", 0, &["41 up to date"]);
}

#[test]
fn a_sampler_is_carried_over_and_what_cannot_be_followed_is_reported() {
    let sampler = NEAREST;
    let load = format!(
        r#"Load(loader: "bevy_image::image_loader::ImageLoader", settings: (format: FromExtension, is_srgb: true, sampler: {sampler}, asset_usage: ("MAIN_WORLD | RENDER_WORLD")))"#
    );
    let folder = Folder::with(&[
        ("art/sharp.png", brown()),
        ("art/sharp.png.meta", meta(&load)),
        ("art/typo.png", brown()),
        ("art/typo.png.meta", meta(r#"Process(processor: "bevy_dds::DdsProcesor", settings: ())"#)),
        ("art/out/forgotten.png", brown()),
    ]);
    folder.run(
        "convert art art/out",
        0,
        &["\"bevy_dds::DdsProcesor\" is not known", "forgotten.png, since the output folder"],
    );
    let mut game = Game::in_folder(&folder, Gpu::None);
    let image: Handle<Image> = game.load_path("art/out/sharp.dds").unwrap();
    assert_eq!(game.asset(&image).sampler, ImageSampler::nearest());
    folder.run("convert art/sharp.png one.dds", 0, &["sharp.png.meta has a sampler"]);
}

pub const NEAREST: &str = "Descriptor((label: None, address_mode_u: ClampToEdge, address_mode_v: ClampToEdge, address_mode_w: ClampToEdge, \
     mag_filter: Nearest, min_filter: Nearest, mipmap_filter: Nearest, lod_min_clamp: 0.0, lod_max_clamp: 32.0, \
     compare: None, anisotropy_clamp: 1, border_color: None))";

#[test]
fn rules_are_read_as_people_write_them() {
    let rules = "wip/\t--skip\t# later\n**/icon.png --no-mips\nui/**/a.png --no-mips\ncaf\u{e9}/* --no-mips\ne\u{301}te\u{301}.png --no-mips";
    let names = [
        "icon",
        "deep/er/icon",
        "ui/a",
        "ui/x/y/a",
        "cafe\u{301}/a",
        "\u{e9}t\u{e9}",
        "wip/a",
        "lexicon",
    ];
    let folder = Folder::with(&[("rules", rules.into())]);
    names.iter().for_each(|name| folder.write(&format!("in/{name}.png"), &brown()));
    folder.run("convert in out --rules rules", 0, &["7 converted"]);
    for name in names.into_iter().filter(|&name| name != "wip/a") {
        assert_eq!(
            folder.info(&format!("out/{name}.dds")).mips() == 1,
            name != "lexicon",
            "{name}"
        );
    }
}

#[test]
fn layers_come_from_a_folder_or_a_pattern_in_order_and_max_size_makes_them_equal() {
    let folder = Folder::with(&[("tiles/notes.txt", vec![])]);
    for (number, side) in [(1, 32), (2, 16), (10, 64)] {
        folder.write(
            &format!("tiles/{number}.png"),
            &saved(RgbaImage::from_pixel(side, side, [number, 0, 0, 255].into()), Png),
        );
    }
    folder.run("convert --array tiles a.dds", 1, &["--max-size"]);
    for inputs in ["tiles", "tiles/*.PNG", "tiles"] {
        folder.run(
            &format!("convert --array {inputs} tiles/all.dds --max-size 16 -f uncompressed"),
            0,
            &[],
        );
        let texels = folder.mip("tiles/all.dds", 0);
        assert_eq!(Vec::from_iter(texels.chunks(256).map(|layer| layer[0][0])), [1, 2, 10]);
    }
    folder.run("convert --cube tiles/*.jpg a.dds", 1, &["no such picture"]);
}
