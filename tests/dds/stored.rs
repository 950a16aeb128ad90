//! What earlier releases made opens here. `tests/stored` has their files, unchanged: `format-2` from
//! `a664df8`, and `format-3` from `737f669`.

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

#[cfg(feature = "cli")]
mod format_3 {
    use super::*;
    use crate::support::folder::Folder;

    fn copy() -> Folder {
        let folder = Folder::with(&[]);
        folder.copy_in(&repository().join("tests/stored/format-3"), ".");
        folder
    }

    fn assert_opens(game: &mut Game, [pixel_art, normals, model]: [&str; 3], is_redone: bool) {
        let exact = if is_redone { T::Rgba8UnormSrgb } else { T::Bc7RgbaUnormSrgb };
        assert_eq!(game.format_and_mips(pixel_art), (exact, 4));
        assert_eq!(game.format_and_mips(normals), (T::Bc5RgUnorm, 4));
        let color = model::material(game, model).base_color_texture.unwrap();
        assert!(game.format(&color) == T::Bc7RgbaUnormSrgb && game.shows(&color, BROWN));
    }

    #[test]
    fn a_converted_folder_opens_is_known_as_ours_and_is_redone() {
        let (folder, names) = (copy(), ["out/chest.dds", "out/wall_normal.dds", "out/model.gltf"]);
        assert_opens(&mut Game::in_folder(&folder, Gpu::Full), names, false);
        let said = String::from_utf8(folder.output("convert source out --prune").stderr).unwrap();
        assert_mentions(&said, &["4 converted", "0 failed", "1 removed", "wall-"]);
        assert!(!said.contains("another tool"), "{said}");
        assert_opens(&mut Game::in_folder(&folder, Gpu::Full), names, true);
        // Its PNGs are ours too.
        folder.run("convert out exported --to png", 0, &["0 failed"]);
    }

    #[test]
    fn processed_assets_open_and_are_redone() {
        let (folder, names) = (copy(), ["chest.png", "wall_normal.png", "model.gltf"]);
        assert_opens(&mut Game::shipped(Gpu::Full, &folder.path("")), names, false);
        let rules = bevy_dds::DdsProcessorPlugin::default().with_models();
        assert_opens(&mut Game::processing(Gpu::Full, &folder.path(""), rules), names, true);
    }
}
