//! Real files, from the folders that `BEVY_DDS_CORPUS` names. `docs/testing.md` has their format.

use std::{
    env, fs,
    path::{Path, PathBuf},
};

use bevy::image::Image;
use bevy_dds::DdsPlugin;
use serde_json::Value;

use crate::support::{
    expected::{Verdict, check_lines},
    *,
};

#[test]
#[ignore = "needs a corpus in BEVY_DDS_CORPUS"]
fn every_line_holds_on_a_full_device() {
    check_corpus(Gpu::Full);
}

#[test]
#[ignore = "needs a corpus in BEVY_DDS_CORPUS"]
fn every_line_holds_on_a_weak_device() {
    check_corpus(Gpu::Weak);
}

#[test]
#[ignore = "needs a corpus in BEVY_DDS_CORPUS"]
fn every_line_holds_on_gl() {
    check_corpus(Gpu::Gl);
}

#[test]
#[ignore = "needs a corpus in BEVY_DDS_CORPUS"]
fn every_line_holds_on_a_phone() {
    with_swiftshader(|| {
        check_corpus(Gpu::Phone);
    });
}

#[test]
#[ignore = "needs a corpus in BEVY_DDS_CORPUS"]
fn every_line_holds_when_its_file_is_packed() {
    for ((folder, lines), (extension, _, pack)) in
        corpora("").iter().flat_map(|corpus| packing::CONTAINERS.map(|packer| (corpus, packer)))
    {
        let (packed, mut new_lines) = (tempfile::tempdir().unwrap(), String::new());
        for (number, line) in lines.lines().enumerate() {
            let mut line: Value = serde_json::from_str(line).unwrap();
            let name = line["file"].as_str().unwrap();
            let bytes = fs::read(folder.join(name)).unwrap();
            if bytes.starts_with(b"DDS ") {
                let name = format!("{number} {}.{extension}", name.replace('/', " "));
                fs::write(packed.path().join(&name), pack(&bytes)).unwrap();
                line["file"] = name.into();
                new_lines += &format!("{line}\n");
            }
        }
        Gpu::BOTH.into_iter().for_each(|gpu| check_folder(gpu, packed.path(), &new_lines));
    }
}

#[test]
#[ignore = "needs a corpus in BEVY_DDS_CORPUS"]
fn every_file_gives_the_same_image_through_import_as_through_its_path() {
    for ((folder, lines), gpu) in
        corpora("").iter().flat_map(|corpus| Gpu::BOTH.map(|gpu| (corpus, gpu)))
    {
        let mut game = Game::importing(gpu);
        let names =
            lines.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()["file"].take());
        let mut loaded = 0;
        for (number, name) in names.enumerate() {
            let bytes = fs::read(folder.join(name.as_str().unwrap())).unwrap();
            let loads = ["dds", "tex"].map(|extension| {
                game.write(&format!("{number}.{extension}"), &bytes);
                game.server().load::<Image>(format!("{number}.{extension}"))
            });
            match loads.map(|load| game.wait(load)) {
                [Ok(by_path), Ok(imported)] => {
                    assert!(game.asset(&by_path) == game.asset(&imported), "{name}");
                    loaded += 1;
                }
                [by_path, imported] => {
                    let cause = |error: String| error.split_once("': ").map(|it| it.1.to_owned());
                    assert_eq!(by_path.map_err(cause), imported.map_err(cause), "{name}");
                }
            }
        }
        assert!(loaded > 0);
        println!("{loaded} files of {} load alike on {gpu:?}", folder.display());
    }
}

pub fn folders() -> Vec<PathBuf> {
    let folders = env::var_os("BEVY_DDS_CORPUS").expect("BEVY_DDS_CORPUS names folders");
    env::split_paths(&folders).map(|folder| folder.canonicalize().unwrap()).collect()
}

/// Each folder that is named, or this one within it, with its lines.
fn corpora(within: &str) -> Vec<(PathBuf, String)> {
    let folders = folders().into_iter().map(|folder| folder.join(within));
    let read = |folder: PathBuf| {
        (folder.clone(), fs::read_to_string(folder.join("expected.jsonl")).unwrap())
    };
    folders.filter(|folder| folder.exists()).map(read).collect()
}

fn check_corpus(gpu: Gpu) {
    corpora("").iter().for_each(|(folder, lines)| check_folder(gpu, folder, lines));
}

fn check_folder(gpu: Gpu, folder: &Path, lines: &str) {
    let mut game = Game::build(|app, _| {
        app.add_plugins((gpu.plugins(folder), DdsPlugin));
        check_lines(app, lines);
    });
    let Verdict { held, faults, has_bc, .. } = game.verdict();
    assert!(faults.is_empty(), "{} lines fail:\n{}", faults.len(), faults.join("\n"));
    assert_eq!((*held, *has_bc), (lines.lines().count(), !matches!(gpu, Gpu::Weak | Gpu::Phone)));
    println!("{held} lines of {} hold on {gpu:?}", folder.display());
}

#[test]
#[ignore = "needs a corpus in BEVY_DDS_CORPUS"]
fn every_model_shows_what_it_should() {
    for ((folder, lines), gpu) in
        corpora("gltf").iter().flat_map(|corpus| Gpu::BOTH.map(|gpu| (corpus, gpu)))
    {
        let mut game = Game::build(|app, _| _ = app.add_plugins((gpu.plugins(folder), DdsPlugin)));
        let picture = game.film_lit_scene();
        for line in lines.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()) {
            let [file, shows] = ["file", "shows"].map(|key| line[key].as_str().unwrap());
            let shade @ [red, green, ..] = game.shade_of(file, &picture);
            let is_right = match shows {
                "red" => red > 3.0 * green,
                "green" => green > 3.0 * red,
                other => {
                    is_near(shade, game.shade_of(&format!("{other}/model.gltf"), &picture), 0.02)
                }
            };
            assert!(is_right, "{file} is {shade:?} on {gpu:?}, not {shows}");
        }
    }
}
