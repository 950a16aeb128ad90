//! What differs on Windows. These hold everywhere, and `scripts/check-windows` runs them there.

use std::{fs, path::MAIN_SEPARATOR};

use bevy_dds::DdsCompressPlugin;

use crate::support::{folder::*, *};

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
