//! What differs on Windows. These hold everywhere, and `scripts/check-windows` runs them there.

use std::{fs, path::MAIN_SEPARATOR};

use bevy::prelude::*;
use bevy_dds::{DdsCompressPlugin, DdsProcessorPlugin, inspect};
use serde_json::{Value, json};

use crate::support::{folder::*, painted_model::*, processing::*, *};

#[test]
fn rules_with_backslashes_and_crlf_match_below_an_absolute_path() {
    let rules = b"\xEF\xBB\xBFui\\Icons\\* --no-mips\r\n\r\nwip\\ --skip\r\n".to_vec();
    let pictures = ["art/ui/icons/a.PNG", "art/wip/b.png", "art/c.png"].map(|name| (name, brown()));
    let folder = Folder::with(&pictures);
    folder.write("rules.txt", &rules);
    let mut command = folder.command("convert --rules rules.txt");
    let art = format!("{}{MAIN_SEPARATOR}", folder.path("art").display());
    assert!(command.arg(art).arg(folder.path("out")).status().unwrap().success());
    assert_eq!(
        [folder.info("out/ui/icons/a.dds").mips() > 1, folder.info("out/c.dds").mips() > 1],
        [false, true]
    );
    assert!(!folder.path("out/wip").exists());
}

#[test]
fn outputs_whose_names_differ_only_in_case_do_not_replace_each_other() {
    let folder = Folder::with(&[("art/Rock.png", brown()), ("art/rock.tga", brown())]);
    folder.run("convert art out", 1, &["Rock", "rock"]);
}

#[test]
fn prune_keeps_the_output_of_a_source_whose_case_has_changed() {
    let folder = Folder::with(&[("art/Rock.png", brown())]);
    folder.run("convert art out", 0, &[]);
    fs::rename(folder.path("art/Rock.png"), folder.path("art/rock.png")).unwrap();
    folder.run("convert art out --prune", 0, &[]);
    assert_eq!(folder.info("out/rock.dds").format_name(), "BC7_UNORM_SRGB");
}

#[test]
fn a_file_that_a_game_is_reading_is_replaced_once_it_is_closed() {
    let folder = Folder::with(&[("rock.png", brown())]);
    folder.run("convert rock.png", 0, &[]);
    let open = fs::File::open(folder.path("rock.dds")).unwrap();
    let mut command = folder.command("convert rock.png --format bc1").spawn().unwrap();
    let is_writing = || folder.names_in("").iter().any(|name| name.ends_with(".part"));
    while !is_writing() && command.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    drop(open);
    assert!(command.wait().unwrap().success());
    assert_eq!(folder.info("rock.dds").format_name(), "BC1_UNORM_SRGB");
    assert_eq!(folder.names_in(""), ["rock.dds", "rock.png"]);
}

#[test]
fn paths_of_more_than_260_characters_are_converted_loaded_and_cached() {
    let deep = "a_folder_with_a_long_name/".repeat(12);
    let folder = Folder::with(&[(&format!("art/{deep}rock.png"), brown())]);
    folder.run("convert art out --prune", 0, &[]);
    let plugin = DdsCompressPlugin::default().include("art\\").with_cache(folder.path(&deep));
    let mut game = Game::compressing(&folder, Gpu::None, plugin);
    let mips = [format!("out/{deep}rock.dds"), format!("art/{deep}rock.png")]
        .map(|name| game.format_and_mips(&name).1);
    assert!(mips[0] > 1 && mips[0] == mips[1]);
    assert_eq!(folder.names_in(&deep).len(), 1);
}

/// Under Wine, the temporary folder is on `C:` and the build on `Z:`.
#[test]
fn a_model_with_backslashes_is_converted_onto_another_drive() {
    let material = json!({ "pbrMetallicRoughness": { "baseColorTexture": slot(0) } });
    let model = lit(material, vec![json!({ "uri": "..\\textures\\rock.png" })]);
    let text = format!("{model:#}").replace('\n', "\r\n");
    let folder = Folder::with(&[
        ("art/models/rock.gltf", text.into()),
        ("art/textures/rock.png", art("color")),
    ]);
    let elsewhere = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let out = std::path::absolute(elsewhere.path()).unwrap();
    for _ in 0..2 {
        assert!(folder.command("convert --prune art").arg(&out).status().unwrap().success());
        let model: Value =
            serde_json::from_slice(&fs::read(out.join("models/rock.gltf")).unwrap()).unwrap();
        let uri = model["images"][0]["uri"].as_str().unwrap();
        assert!(uri.starts_with("../textures/rock") && !uri.contains('\\'), "{uri}");
        assert!(inspect(&fs::read(out.join("models").join(uri)).unwrap()).unwrap().mips() > 1);
    }
}

#[test]
fn the_processor_and_the_loader_follow_rules_and_metas_in_nested_folders() {
    let meta = "(\r\nmeta_format_version: \"1.0\",\r\nasset: Process(processor: \"bevy_dds::DdsProcessor\",\r\nsettings: (max_size: Some(4))),\r\n)\r\n";
    let names = ["ui/icons/a.png", "world/rocks/b.png", "world/rocks/c.png", "world/d.png"];
    let mut files = Vec::from(names.map(|name| (name, picture(BROWN))));
    files.push(("world/d.png.meta", meta.into()));
    let root = sources(&files);
    let plugin = DdsProcessorPlugin::default().with_rule("UI\\icons\\", |it| it.mips = false);
    let mut game = Game::processing(Gpu::None, root.path(), plugin);
    game.config().add_rule("world/rocks/c*", |it| it.skip_mips = 1);
    game.update();
    assert_eq!(names.map(|name| game.format_and_mips(name).1), [1, 5, 4, 3]);

    let image: Handle<Image> = game.load_path(names[1]).unwrap();
    game.save_source(root.path(), names[1], picture(GREEN));
    game.until("the edit", |game| data(game.asset(&image))[1] > 150);
}
