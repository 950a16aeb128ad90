//! DDS files without mips, under `DdsCompressPlugin`.

use bevy::prelude::*;
use bevy_dds::{ColorSpace, DdsCompressPlugin, DdsConfig, NormalMap};
use serde_json::json;
use wgpu::TextureFormat as T;

use crate::support::{folder::Folder, *};

/// Black and white texels in turn.
fn checks() -> File {
    File::bc1().size(32, 32).painted(|_, _| [0xff, 0xff, 0, 0, 0x11, 0x44, 0x11, 0x44])
}

fn including(folder: &Folder, gpu: Gpu) -> Game {
    Game::compressing(folder, gpu, DdsCompressPlugin::default().include("in/").except("*exempt*"))
}

#[test]
fn the_top_level_keeps_its_bytes_and_the_mips_are_averaged_in_its_colour_space() {
    let bgra = File::dx10(Dxgi::B8G8R8A8_UNorm)
        .size(32, 32)
        .painted(|_, _| [0, 0, 0, 255, 255, 255, 255, 255]);
    let folder = Folder::with(&[
        ("in/bc1.dds", checks().bytes()),
        ("in/bgra.dds.gz", packing::gzip(&bgra.bytes())),
    ]);
    let mut game = including(&folder, Gpu::Full);
    for (name, file) in [("in/bc1.dds", checks()), ("in/bgra.dds.gz", bgra)] {
        let image = game.load_path(name).unwrap();
        for (space, grey) in [(ColorSpace::Linear, 0.5), (ColorSpace::Srgb, 0.735)] {
            game.config().settings.color_space = space;
            game.settle();
            assert!(data(game.asset(&image)).starts_with(&file.data), "{name}");
            let levels = game.read(&image);
            assert_eq!(
                (levels.len(), game.format(&image).is_srgb()),
                (6, space == ColorSpace::Srgb)
            );
            assert!(
                is_near(levels[2].at(3, 3, 0), [grey, grey, grey, 1.0], 0.02),
                "{name} {space:?}"
            );
        }
    }
}

#[test]
fn every_format_keeps_its_top_level_on_both_devices() {
    use Dxgi::*;
    let formats = [
        BC1_UNorm,
        BC2_UNorm,
        BC3_UNorm,
        BC4_UNorm,
        BC4_SNorm,
        BC5_UNorm,
        BC5_SNorm,
        BC6H_UF16,
        BC7_UNorm,
        R8_UNorm,
        R8G8_SNorm,
        B5G6R5_UNorm,
        R16G16B16A16_UNorm,
        R10G10B10A2_UNorm,
        R9G9B9E5_SharedExp,
    ];
    let mut files = Vec::from(formats.map(|format| File::dx10(format).size(16, 16)));
    files.extend([
        File::bc1().size(18, 10),
        File::bc1().size(16, 16).array(2),
        File::four_cc(b"DXT4", [4, 4, 16]).size(16, 16),
    ]);
    let folder = Folder::with(&[]);
    for gpu in Gpu::BOTH {
        let mut game = including(&folder, gpu);
        for (number, file) in files.iter().enumerate() {
            let [plain, taken] = ["out", "in"].map(|place| {
                folder.write(&format!("{place}/{number}.dds"), &file.clone().random(1).bytes());
                game.load_path(&format!("{place}/{number}.dds")).unwrap()
            });
            assert_eq!(game.format(&taken), game.format(&plain), "file {number}");
            let [plain, taken] = [plain, taken].map(|image| game.read(&image));
            assert!(plain[0] == taken[0] && (plain.len(), taken.len()) == (1, 5), "file {number}");
        }
    }
}

#[test]
fn files_that_have_mips_or_are_not_for_them_stay_as_they_are() {
    let files = [
        ("in/exempt.dds", checks()),
        ("in/cube.dds", File::bc1().size(8, 8).cube().solid(RED)),
        ("in/volume.dds", File::rgba8().size(8, 8).volume(8).solid(RED)),
        ("in/integers.dds", File::dx10(Dxgi::R8_UInt).size(8, 8).random(1)),
        ("in/two.dds", File::bc1().size(32, 32).mips(2).random(1)),
    ];
    let folder = Folder::with(&files.each_ref().map(|(name, file)| (*name, file.bytes())));
    let mut game = including(&folder, Gpu::Full);
    for (name, file) in files {
        let image = game.load_path(name).unwrap();
        assert!(data(game.asset(&image)) == file.data, "{name}");
    }
}

#[test]
fn the_settings_for_a_file_and_the_quality_hold_with_its_new_mips() {
    let folder = Folder::with(&[(
        "in/swizzled.dds",
        model::normal_maps()[3].clone().set(word::BIT_COUNT, 0).bytes(),
    )]);
    let mut game = including(&folder, Gpu::Full);
    let image = game.load_path("in/swizzled.dds").unwrap();
    *game.config() =
        DdsConfig::from(settings(|it| (it.normal_map, it.skip_mips) = (NormalMap::Dxt5nm, 1)));
    game.settle();
    let levels = game.read(&image);
    assert_eq!((game.format(&image), levels.len()), (T::Rg8Unorm, 2));
    assert!(is_near(levels[1].at(0, 0, 0), [0.8, 0.26, 0.0, 1.0], 0.02));
}

#[test]
fn the_holes_of_bc1_reach_its_mips() {
    let half = [
        [0, 0, 0xff, 0xff, 0x55, 0x55, 0x55, 0x55].repeat(32),
        [0, 0, 0, 0, 0xff, 0xff, 0xff, 0xff].repeat(32),
    ];
    let folder = Folder::with(&[("in/leaf.dds", checks().with(half.concat()).bytes())]);
    let mut game = including(&folder, Gpu::Full);
    let image = game.load_path("in/leaf.dds").unwrap();
    let level = game.read(&image).swap_remove(2);
    assert_eq!([level.at(4, 3, 0), level.at(4, 4, 0)], [[1.0; 4], [0.0; 4]]);
}

#[test]
fn a_models_textures_get_mips_wherever_they_lie_even_if_they_were_loaded_before() {
    let (file, texture) =
        (checks().bytes(), json!({ "extensions": { "MSFT_texture_dds": { "source": 0 } } }));
    let with_uri = |uri: &str| {
        model::document(texture.clone(), json!([{ "uri": uri }])).to_string().into_bytes()
    };
    let mut in_glb = model::in_buffer(json!({}), file.len());
    in_glb["textures"][0] = texture.clone();
    let folder = Folder::with(&[
        ("beside.gltf", with_uri("beside.dds")),
        ("late.gltf", with_uri("late.dds")),
        ("inside.gltf", with_uri(&model::data_uri("image/vnd-ms.dds", &file))),
        ("inside.glb", model::glb_of(in_glb.to_string().as_bytes(), &file)),
        ("nearest.glb", model::glb(&file)),
        ("beside.dds", file.clone()),
        ("late.dds", file),
    ]);
    let mut game = including(&folder, Gpu::Full);
    let _early = game.load_path::<Image>("late.dds").unwrap();
    let [nearest, images @ ..] =
        ["nearest.glb", "beside.gltf", "late.gltf", "inside.gltf", "inside.glb"]
            .map(|name| model::material(&mut game, name).base_color_texture.unwrap());
    let mips = |game: &Game, image| game.asset::<Image>(image).texture_descriptor.mip_level_count;
    game.until("mips", |game| images.iter().all(|image| mips(game, image) == 6));
    assert!(images.iter().all(|image| data(game.asset(image)).starts_with(&checks().data)));
    game.config().settings.skip_mips = 2;
    game.settle();
    assert_eq!(
        (images.each_ref().map(|image| mips(&game, image)), mips(&game, &nearest)),
        ([4; 4], 1)
    );
}
