//! What the name of a picture says that it holds.

use image::{ImageFormat, RgbaImage};

use crate::support::{folder::*, pictures::bumps, processing::saved, *};

/// What `--dry-run` says of each picture in a folder that has them all.
fn explain(pictures: &[(&str, Vec<u8>)]) -> Vec<String> {
    let folder = Folder::with(&[]);
    pictures.iter().for_each(|(name, bytes)| folder.write(&format!("in/{name}"), bytes));
    let report = String::from_utf8(folder.output("convert in out --dry-run").stderr).unwrap();
    let report = report.replace('\\', "/");
    let line =
        |name| report.lines().find(|line| line.starts_with(&format!("in/{name} ->"))).unwrap();
    pictures.iter().map(|(name, _)| line(name).split_once(": ").unwrap().1.into()).collect()
}

#[test]
fn a_name_counts_by_whole_words_and_data_only_at_its_end() {
    let cases = [
        ("rock_Albedo.png", "albedo"),
        ("normal/RockBaseColor.PNG", "color"),
        ("normal_rock_diffuse.png", "diffuse"),
        ("diffuse wall-NRM.png", "nrm"),
        ("chair_01_nor_gl_1k.png", "nor"),
        ("T_Rock_N.png", "n"),
        ("Rock023_4K_NormalDX.png", "normal"),
        ("rock.roughness.1001.png", "roughness"),
        ("RockAO.png", "ao"),
        ("rock_ORM_2048x2048.png", "orm"),
        ("Helmet_OcclusionRoughMetal.png", "occlusion"),
        ("terrainHeightMap2.png", "height"),
        ("chair_01_arm_1k.png", "arm"),
        ("hero_arm.png", ""),
        ("hero_leg.png", ""),
        ("hero_arm_normal.png", "normal"),
        ("metallic_door.png", ""),
        ("rusty_metal.png", ""),
        ("storm.png", ""),
        ("north.png", ""),
        ("rock_n_roll.png", ""),
        ("n.png", ""),
        ("height/tree.png", ""),
    ];
    let normals =
        saved(RgbaImage::from_fn(16, 16, |x, y| bumps(x, y, 1.0).into()), ImageFormat::Png);
    let lines = explain(&cases.map(|(name, _)| (name, normals.clone())));
    for ((name, word), line) in cases.into_iter().zip(lines) {
        let reason = if word.is_empty() { "its texels".into() } else { format!("has \"{word}\"") };
        assert_mentions(&format!("{name}: {line}"), &[&reason]);
    }
}

#[test]
fn siblings_and_texels_decide_the_doubtful_words() {
    let drawn = |paint: fn(u8) -> [u8; 3]| {
        saved(image::RgbImage::from_fn(16, 16, |x, _| paint(x as u8).into()), ImageFormat::Png)
    };
    let (rust, steel, mask) =
        (drawn(|x| [150, 60 + x, 30]), drawn(|x| [120 + x; 3]), drawn(|x| [255 * (x / 8); 3]));
    let cases = [
        ("a/brick_diff_1k.png", &rust, "colour"),
        ("a/brick_rough_1k.png", &rust, "data"),
        ("a/brick_metal_1k.png", &steel, "data"),
        ("a/brick_disp_1k.png", &steel, "data"),
        ("b/tile_gloss.png", &steel, "data"),
        ("b/tile_bump.png", &steel, "data"),
        ("b/tile_depth.png", &steel, "data"),
        ("b/tile_metal.png", &mask, "data"),
        ("b/brick_rough.png", &rust, "colour"),
        ("b/rusty_metal.png", &rust, "colour"),
        ("b/brushed_metal.png", &steel, "colour"),
        ("b/ocean_depth.png", &rust, "colour"),
        ("d/Plate_COL_2K.png", &rust, "colour"),
        ("d/Plate_METAL_2K.png", &steel, "data"),
        ("c/concrete_rough.png", &steel, "colour"),
        ("c/concrete_rough_normal.png", &drawn(|_| [128, 128, 255]), "normals"),
    ];
    let files = cases.map(|(name, bytes, _)| (name, bytes.clone()));
    let root = processing::sources(&files);
    let mut game = Game::processing(Gpu::None, root.path(), Default::default());
    for ((name, _, class), line) in cases.into_iter().zip(explain(&files)) {
        assert!(line.starts_with(class), "{name}: {line}");
        game.load_path::<bevy::image::Image>(name).unwrap();
        // The processor keeps the Z of normals.
        assert_mentions(
            &logs::about(name).concat(),
            &[&line.replace("Bc5RgUnorm", "Bc7RgbaUnorm")],
        );
    }
}
