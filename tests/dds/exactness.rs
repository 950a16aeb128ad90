//! Pixel art and palettes stay exact, and alpha means what its use says.

use bevy::prelude::*;
use bevy_dds::{DdsProcessorPlugin, encode_image, inspect};
use fastrand::Rng;
use image::{
    ImageFormat::{Png, WebP},
    RgbaImage,
};
use serde_json::{Value, json};
use wgpu::TextureFormat as T;

use crate::{
    model_files::Opened,
    support::{folder::*, painted_model::*, pictures::*, processing::*, *},
};

/// Unrelated colours, of which there are `count`.
fn swatch(x: u32, y: u32, count: u64) -> [u8; 4] {
    let color = Rng::with_seed(u64::from(x + 9999 * y)).u64(..count);
    (Rng::with_seed(color).u32(..) | 0xff00_0000).to_le_bytes()
}

fn palette(width: u32, height: u32) -> RgbaImage {
    RgbaImage::from_fn(width, height, |x, y| swatch(x, y, 12).into())
}

fn base_color(mode: &str, cutoff: f32) -> Value {
    json!({ "pbrMetallicRoughness": { "baseColorTexture": slot(0) }, "alphaMode": mode, "alphaCutoff": cutoff })
}

/// Converts a model whose one picture is a file beside it.
fn converted(
    picture: Vec<u8>,
    options: &str,
    words: &[&str],
    change: impl FnOnce(&mut Value),
) -> Folder {
    let mut model = lit(base_color("OPAQUE", 0.5), vec![json!({ "uri": "a.png" })]);
    change(&mut model);
    let folder = Folder::with(&[("in/a.png", picture), ("in/a.gltf", model.to_string().into())]);
    folder.run(format!("convert in/a.gltf out/a.glb {options}").trim(), 0, words);
    folder
}

#[test]
fn a_picture_that_is_small_or_has_few_colours_stays_uncompressed_if_compression_shows() {
    type Paint = fn(u32, u32) -> [u8; 4];
    let cases: [([u32; 2], Paint, bool); 5] = [
        ([24, 20], |x, y| swatch(x, y, 6), true),
        ([64, 64], |x, y| swatch(x, y, 9999), true),
        ([256, 72], |x, y| swatch(x, y, 256), true),
        ([256, 72], |x, y| swatch(x, y, 300), false),
        ([64, 64], |x, y| [2 * x as u8, 2 * y as u8, 9, 255], false),
    ];
    for ([width, height], paint, stays) in cases {
        let image = painted(COLOR, [width, height, 1], |x, y, _| paint(x, y));
        let file = encode_image(&image, &default()).unwrap();
        assert_eq!(mip(&file, 0).concat() == data(&image), stays, "{width}x{height}");
        assert_eq!(as_stored(&file).is_compressed(), !stays, "{width}x{height}");
    }
    let folder = Folder::with(&[("a.png", saved(palette(22, 9), Png))]);
    folder.run("convert a.png a.dds --resize-to-blocks", 0, &["stays uncompressed as pixel art"]);
    assert_eq!(folder.mip("a.dds", 0).concat(), *palette(22, 9));
    folder.run("convert a.png a.dds -f bc7", 0, &[]);
    assert_eq!(folder.info("a.dds").format_name(), "BC7_UNORM_SRGB");
}

#[test]
fn a_models_palette_is_left_as_it_is_even_if_only_stretching_would_change_it() {
    let two_colors = RgbaImage::from_fn(6, 1, |x, _| [RED, BLUE][x as usize % 2].into());
    for picture in [palette(8, 8), two_colors].map(|picture| saved(picture, Png)) {
        let folder = converted(
            picture.clone(),
            "",
            &["left as it is: it is pixel art or a palette"],
            |_| {},
        );
        let new = Opened::new(&folder, "out/a.glb");
        assert_eq!(new.bytes(&new.json["images"][0]), picture);
    }
}

#[test]
fn colours_that_alpha_hides_cost_the_visible_ones_nothing() {
    let visible = |x: u32, y: u32| [200 - x as u8, 60 + y as u8, 30, 255];
    let hides = |x: u32, y: u32| (x * 7 + y * y) % 5 < 2;
    let sprite = painted(COLOR, [32, 32, 1], |x, y, _| {
        let [r, g, b, _] = swatch(x, y, 9999);
        if hides(x, y) { [r, g, b, 0] } else { visible(x, y) }
    });
    for format in [bevy_dds::EncodeFormat::Bc3, bevy_dds::EncodeFormat::Bc7] {
        let file = encode_image(&sprite, &options(|settings| settings.format = format)).unwrap();
        for (i, texel) in (0..).zip(mip(&file, 0)) {
            let is_near =
                texel.iter().zip(visible(i % 32, i / 32)).all(|(a, b)| a.abs_diff(b) <= 6);
            assert!(
                if hides(i % 32, i / 32) { texel[3] == 0 } else { is_near },
                "{format:?}: {texel:?}"
            );
        }
    }
}

#[test]
fn a_sampler_without_mipmaps_gets_none_and_nearest_filtering_its_picture_also_from_the_processor() {
    let model = |uri: &str, sampler: Value| {
        let mut model = lit(base_color("OPAQUE", 0.5), vec![json!({ "uri": uri })]);
        (model["samplers"][0], model["textures"][0]["sampler"]) = (sampler, 0.into());
        model.to_string().into_bytes()
    };
    let root = sources(&[
        ("models/sharp.gltf", model("../my%20maps/sharp.png", json!({ "magFilter": 9728 }))),
        ("models/top.gltf", model("top.png", json!({ "minFilter": 9729 }))),
        (
            "models/inside.gltf",
            model(&model::data_uri("image/png", &picture(BROWN)), json!({ "minFilter": 9728 })),
        ),
        ("my maps/sharp.png", picture(BROWN)),
        ("models/top.png", picture(BROWN)),
    ]);
    let start =
        || Game::processing(Gpu::Full, root.path(), DdsProcessorPlugin::default().with_models());
    let mut game = start();
    assert_eq!(game.format_and_mips("my maps/sharp.png"), (T::Rgba8UnormSrgb, 1));
    assert_eq!(game.format_and_mips("models/top.png"), (T::Bc7RgbaUnormSrgb, 1));
    assert_eq!(game.format_and_mips("models/inside.gltf#Texture0"), (T::Bc7RgbaUnormSrgb, 1));
    drop(game);
    std::fs::remove_file(root.path().join("source/models/sharp.gltf")).unwrap();
    assert_eq!(start().format_and_mips("my maps/sharp.png"), (T::Bc7RgbaUnormSrgb, 5));
}

#[test]
fn bc1_blackens_nothing_where_alpha_is_ignored() {
    let picture = saved(RgbaImage::from_fn(8, 8, |x, _| [200, 120, 60, 30 * x as u8].into()), Png);
    let folder = converted(picture.clone(), "-f bc1", &[], |_| {});
    folder.write("rock_orm.png", &picture);
    folder.run("convert rock_orm.png orm.dds -f bc1", 0, &[]);
    for file in [Opened::new(&folder, "out/a.glb").dds_of(0), folder.read("orm.dds")] {
        for texel in (0..4).flat_map(|level| mip(&file, level)) {
            assert!(
                texel.iter().zip([200, 120, 60, 255]).all(|(a, b)| a.abs_diff(b) <= 1),
                "{texel:?}"
            );
        }
    }
}

#[test]
fn a_models_pictures_stay_straight_and_the_output_says_why() {
    let words = ["glTF blends with straight alpha"];
    let folder = converted(picture([200, 120, 60, 128]), "--premultiply", &words, |model| {
        model["materials"][0] = base_color("BLEND", 0.5)
    });
    assert_eq!(mip(&Opened::new(&folder, "out/a.glb").dds_of(0), 0)[0], [200, 120, 60, 128]);
}

#[test]
fn one_picture_under_two_cutoffs_keeps_its_coverage_under_each() {
    let leaves = RgbaImage::from_fn(192, 192, |x, y| {
        [x as u8, y as u8, 0, Rng::with_seed((x + 999 * y).into()).u8(..)].into()
    });
    for (options, format) in [("--quality quick", "BC7_UNORM_SRGB"), ("-f bc1", "BC3_UNORM_SRGB")] {
        let folder = converted(saved(leaves.clone(), Png), options, &[], |model| {
            model["materials"] = json!([base_color("MASK", 0.2), base_color("MASK", 0.8)])
        });
        let file = Opened::new(&folder, "out/a.glb").dds_of(0);
        assert_eq!(inspect(&file).unwrap().format_name(), format);
        for (cutoff, level) in
            [0.2, 0.8].into_iter().flat_map(|it| [2, 3, 4].map(|level| (it, level)))
        {
            let texels = mip(&file, level);
            let passing =
                texels.iter().filter(|texel| f32::from(texel[3]) >= 255.0 * cutoff).count();
            let share = passing as f32 / texels.len() as f32;
            assert!(
                (share - (1.0 - cutoff)).abs() < 0.05,
                "{options}: {share} at {cutoff} in mip {level}"
            );
        }
    }
}

#[test]
fn a_model_with_webp_and_whole_numbers_as_floats_becomes_one_that_bevy_loads() {
    for (picture, format) in [
        (RgbaImage::from_pixel(8, 8, BROWN.into()), T::Bc7RgbaUnormSrgb),
        (palette(8, 8), T::Rgba8UnormSrgb),
    ] {
        for options in ["", "--keep-fallback"] {
            let folder = converted(saved(picture.clone(), WebP), options, &[], |model| {
                model["textures"][0] =
                    json!({ "extensions": { "EXT_texture_webp": { "source": 0.0 } } });
                (model["extensionsUsed"], model["extensionsRequired"]) =
                    (json!(["EXT_texture_webp"]), json!(["EXT_texture_webp"]));
                (model["accessors"][1]["byteOffset"], model["buffers"][0]["byteLength"]) =
                    (36.0.into(), 60.0.into());
                model["meshes"][0]["primitives"][0]["attributes"]["POSITION"] = 0.0.into();
            });
            let mut game = Game::in_folder(&folder, Gpu::Full);
            let image = model::material(&mut game, "out/a.glb").base_color_texture.unwrap();
            assert_eq!(game.format(&image), format);
        }
    }
}

#[test]
fn a_palette_of_data_stays_exact_as_one_of_colours_does() {
    let materials = [
        json!({ "pbrMetallicRoughness": { "metallicRoughnessTexture": slot(0) } }),
        json!({ "occlusionTexture": slot(0) }),
    ];
    for (material, [width, height]) in materials.iter().flat_map(|it| [(it, [6, 3]), (it, [8, 8])])
    {
        let words = ["left as it is: it is pixel art or a palette"];
        converted(saved(palette(width, height), Png), "", &words, |model| {
            model["materials"][0] = material.clone()
        });
    }
    let folder = Folder::with(&[("a_orm.png", saved(palette(8, 8), Png))]);
    folder.run("convert a_orm.png a.dds", 0, &["1 data"]);
    assert_eq!(folder.mip("a.dds", 0).concat(), *palette(8, 8));
}

#[test]
fn a_large_picture_with_few_colours_is_pixel_art_only_if_many_of_its_visible_texels_would_be_off() {
    // The side of a patch of noise, and of the part that is visible.
    for (patch, visible, stays) in [(8, 256, false), (32, 256, true), (16, 64, true)] {
        let image = painted(COLOR, [256, 256, 1], |x, y, _| match x.max(y) {
            far if far < patch => swatch(x, y, 12),
            far if far < visible => [100 + (x / 4) as u8, 80, 40, 255],
            _ => [0; 4],
        });
        let file = encode_image(&image, &default()).unwrap();
        assert_eq!(as_stored(&file).is_compressed(), !stays, "{patch} of {visible}");
    }
}

#[test]
fn a_fence_neither_vanishes_nor_closes_in_any_mip_that_is_sampled() {
    for (period, wire) in [(8, 1), (4, 2), (16, 9), (32, 2)] {
        let is_wire = |x: u32, y: u32| x % period < wire || y % period < wire;
        let fence =
            painted(COLOR, [128, 128, 1], |x, y, _| [90, 90, 90, 255 * u8::from(is_wire(x, y))]);
        let file = encode_image(&fence, &options(|it| it.alpha_cutoff = Some(0.5))).unwrap();
        let coverage = |level| {
            let texels = mip(&file, level);
            texels.iter().filter(|texel| texel[3] >= 128).count() as f32 / texels.len() as f32
        };
        let (top, mips) = (coverage(0), inspect(&file).unwrap().mips());
        for level in 1..mips.min(5) {
            let found = coverage(level);
            assert!(
                (found - top).abs() <= top.min(1.0 - top) / 2.0,
                "{wire} of {period}, mip {level}: {found}"
            );
        }
    }
}
