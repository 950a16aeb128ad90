//! What earlier releases made opens here. `tests/stored` has their files, unchanged: `format-2` from
//! `a664df8`, `format-3` from `737f669`, and `format-4` from `11414cf`.

use wgpu::TextureFormat as T;

use crate::support::{processing::*, *};

/// Normals that are processed again keep their Z, and load as sRGB unless a load says otherwise.
fn assert_opens(game: &mut Game, is_redone: bool) {
    let (normals, z) = if is_redone { (T::Bc7RgbaUnormSrgb, 254) } else { (T::Bc5RgUnorm, 0) };
    for (name, format, mips, color) in [
        ("color.png", T::Bc7RgbaUnormSrgb, 5, BROWN),
        ("stamped.png", T::Bc7RgbaUnormSrgb, 5, BROWN),
        ("normal.png", normals, 5, [140, 120, z, 255]),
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
    assert_opens(&mut Game::shipped(Gpu::Full, &repository().join("tests/stored/format-2")), false);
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
    assert_opens(&mut Game::processing(Gpu::Full, root.path(), rules), true);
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
        let keeps_z = is_redone && normals.ends_with(".png");
        let format = if keeps_z { T::Bc7RgbaUnormSrgb } else { T::Bc5RgUnorm };
        assert_eq!(game.format_and_mips(normals), (format, 4));
        let color = model::material(game, model).base_color_texture.unwrap();
        assert!(game.format(&color) == T::Bc7RgbaUnormSrgb && game.shows(&color, BROWN));
    }

    #[test]
    fn a_converted_folder_opens_is_known_as_ours_and_is_redone() {
        let (folder, names) = (copy(), ["out/chest.dds", "out/wall_normal.dds", "out/model.gltf"]);
        assert_opens(&mut Game::in_folder(&folder, Gpu::Full), names, false);
        let said = String::from_utf8(folder.output("convert source out --prune").stderr).unwrap();
        assert_mentions(&said, &["4 converted", "0 failed", "1 removed", "wall-"]);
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

#[cfg(feature = "cli")]
#[test]
fn a_folder_that_lists_only_models_and_copies_opens_and_is_adopted_whole() {
    let folder = folder::Folder::with(&[]);
    folder.copy_in(&repository().join("tests/stored/format-4"), ".");
    let mut game = Game::in_folder(&folder, Gpu::Full);
    let color = model::material(&mut game, "out/model.gltf").base_color_texture.unwrap();
    assert!(game.format(&color) == T::Bc7RgbaUnormSrgb && game.shows(&color, BROWN));
    assert_eq!(game.format_and_mips("sky/sky_specular.dds"), (T::Bc6hRgbUfloat, 6));
    assert_eq!(game.format_and_mips("sky/sky_diffuse.dds"), (T::Rgb9e5Ufloat, 1));

    folder.run("convert source out --copy-others", 0, &["3 converted, 1 up to date, 0 failed"]);
    std::fs::remove_dir_all(folder.path("source")).unwrap();
    folder.write("source/new.txt", b"");
    folder.run("convert source out --prune", 0, &["removed out/wall-bf5211d674b4.dds"]);
    assert_eq!(folder.names_in("out"), [""; 0]);
}
