//! What `a664df8` made on Bevy 0.19 opens here. `tests/stored/format-2` has its files, unchanged.

use wgpu::TextureFormat as T;

use crate::support::{processing::*, *};

fn assert_opens(game: &mut Game) {
    for (name, format, mips, color) in [
        ("color.png", T::Bc7RgbaUnormSrgb, 5, BROWN),
        ("stamped.png", T::Bc7RgbaUnormSrgb, 5, BROWN),
        ("normal.png", T::Bc5RgUnorm, 5, [140, 120, 0, 255]),
        ("exempt.png", T::Rgba8UnormSrgb, 1, BROWN),
        ("own.png", T::Bc1RgbaUnormSrgb, 4, BROWN),
        ("copied.dds", T::Bc1RgbaUnormSrgb, 4, RED),
        ("set.dds", T::Bc1RgbaUnorm, 3, RED),
    ] {
        let image = game.load_path(name).unwrap();
        assert_eq!(game.format_and_mips(name), (format, mips), "{name}");
        assert!(game.shows(&image, color), "{name}");
    }
    let picture = game.film_lit_scene();
    assert!(is_near(game.shade_of("model.glb", &picture), [0.0, 1.0, 0.0, 1.0], 0.02));
}

#[test]
fn processed_assets_open_in_a_shipped_game() {
    assert_opens(&mut Game::shipped(Gpu::Full, &repository().join("tests/stored/format-2")));
}

#[cfg(feature = "encode")]
#[test]
fn an_upgrade_processes_the_pictures_again_by_their_stored_meta_files() {
    use std::fs;
    let root = tempfile::tempdir().unwrap();
    for folder in ["source", "processed"] {
        fs::create_dir(root.path().join(folder)).unwrap();
        for file in fs::read_dir(repository().join("tests/stored/format-2").join(folder)).unwrap() {
            let file = file.unwrap();
            fs::copy(file.path(), root.path().join(folder).join(file.file_name())).unwrap();
        }
    }
    // Stands for what an older encoder got wrong. Bevy only looks at the source and its `.meta`.
    for name in ["color.png", "own.png"] {
        fs::write(root.path().join("processed").join(name), model::dds(BLUE)).unwrap();
    }
    let rules = bevy_dds::DdsProcessorPlugin::default().except("exempt.png");
    assert_opens(&mut Game::processing(Gpu::Full, root.path(), rules));
}
