//! Environment maps against the exact sum, from `bake_environment` and from `bevy-dds environment`.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use bevy::prelude::*;
use bevy_dds::*;
use image::{ImageFormat, Rgb32FImage};
use serde_json::Value;
use wgpu::{TextureDimension as D, TextureFormat as T, TextureViewDimension as V};

use crate::support::{folder::*, pictures::*, processing::saved, readback::Level, *};

/// The mean error and that of the worst texel in twenty.
const UNCOMPRESSED: [f32; 2] = [0.01, 0.03];
const BC6H: [f32; 2] = [0.035, 0.09];

fn of_cube(face: u32, x: u32, y: u32, side: u32) -> Vec3 {
    let [u, v] = [x, y].map(|at| (2 * at + 1) as f32 / side as f32 - 1.0);
    let faces = [[1., -v, -u], [-1., -v, u], [u, 1., v], [u, -1., -v], [u, -v, 1.], [-u, -v, -1.]];
    Vec3::from(faces[face as usize]).normalize()
}

fn of_panorama(x: u32, y: u32, width: u32) -> Vec3 {
    let [around, down] = [x, y].map(|at| (at as f32 + 0.5) / width as f32 * TAU);
    vec3(-around.sin() * down.sin(), down.cos(), -around.cos() * down.sin())
}

/// Blue above, stripes below, and a sun of this radius in radians, which is brighter than a half float.
fn sunny(sun: Vec3, radius: f32) -> impl Fn(Vec3) -> Vec3 + Copy {
    move |to| match to {
        _ if to.angle_between(sun) < radius => vec3(90_000.0, 70_000.0, 40_000.0),
        _ if to.y > 0.0 => vec3(30.0, 50.0, 100.0) * (1.5 - to.y),
        _ => vec3(20.0, 15.0, 8.0) * (1.5 + (9.0 * to.x).sin()),
    }
}

pub fn panorama(width: u32, sky: impl Fn(Vec3) -> Vec3) -> Rgb32FImage {
    Rgb32FImage::from_fn(width, width / 2, |x, y| sky(of_panorama(x, y, width)).to_array().into())
}

fn image_of(picture: &Rgb32FImage) -> Image {
    let texel = |x, y, _| floats(Vec3::from(picture.get_pixel(x, y).0).extend(1.0).into());
    painted(T::Rgba32Float, [picture.width(), picture.height(), 1], texel)
}

/// Each texel's direction, solid angle and light.
type Lights = Vec<(Vec3, f32, Vec3)>;

fn lights_of(picture: &Rgb32FImage) -> Lights {
    let light = |(x, y, texel): (_, _, &image::Rgb<f32>)| {
        let to = of_panorama(x, y, picture.width());
        (to, to.xz().length(), texel.0.into())
    };
    picture.enumerate_pixels().map(light).collect()
}

fn exact_sum(lights: &Lights, normal: Vec3, roughness: f32) -> Vec3 {
    let (mut sum, shape) = (bevy::math::DVec4::ZERO, (roughness.powi(4) - 1.0) / 2.0);
    for &(to, area, light) in lights {
        let cosine = to.dot(normal);
        if cosine > 0.0 {
            let weight = area * cosine / ((1.0 + cosine) * shape + 1.0).powi(2);
            sum += (light.extend(1.0) * weight).as_dvec4();
        }
    }
    (sum.xyz() / sum.w).as_vec3()
}

/// A cube as a shader reads it.
fn levels_of(game: &mut Game, cube: Image) -> Vec<Level> {
    assert_eq!(view_of(&cube), Some(V::Cube));
    let cube = game.add(cube);
    game.read(&cube)
}

#[track_caller]
fn assert_close(level: &Level, expected: &[([u32; 3], Vec3)], limits: [f32; 2], what: &str) {
    let error = |&([face, x, y], light): &([u32; 3], Vec3)| {
        (Vec4::from(level.at(x, y, face)).xyz() - light).abs().element_sum() / light.element_sum()
    };
    let mut errors = Vec::from_iter(expected.iter().map(error));
    errors.sort_by(f32::total_cmp);
    let found = [errors.iter().sum::<f32>() / errors.len() as f32, errors[errors.len() * 19 / 20]];
    println!("{what}, {} texels a side: {:.2?} %", level.size.x, found.map(|it| it * 100.0));
    assert!(found[0] < limits[0] && found[1] < limits[1], "{what} is off by {found:?}");
}

fn small(change: impl FnOnce(&mut EnvironmentSettings)) -> EnvironmentSettings {
    let mut settings = EnvironmentSettings::default();
    (settings.specular_size, settings.diffuse_size, settings.skybox_size) = (64, 8, Some(16));
    change(&mut settings);
    settings
}

#[track_caller]
fn assert_exact(game: &mut Game, maps: EnvironmentMaps, lights: &Lights, limits: [f32; 2]) {
    let (specular, diffuse) = (levels_of(game, maps.specular), levels_of(game, maps.diffuse));
    assert_eq!((specular.len(), diffuse.len()), (6, 1));
    let rough = (1..6).map(|mip| (&specular[mip], mip as f32 / 5.0, limits));
    for (level, roughness, limits) in rough.chain([(&diffuse[0], 1.0, UNCOMPRESSED)]) {
        let (side, mut rng) = (level.size.x, fastrand::Rng::with_seed(1));
        let expected = [(); 40].map(|_| {
            let [face, x, y] = [6, side, side].map(|end| rng.u32(..end));
            ([face, x, y], exact_sum(lights, of_cube(face, x, y, side), roughness))
        });
        assert_close(level, &expected, limits, &format!("roughness {roughness}"));
    }
}

#[test]
fn a_panorama_gives_the_exact_sum_wherever_its_sun_is() {
    let mut game = Game::new(Gpu::Full);
    // At the picture's edge, at a pole, and in a width that no power of two divides.
    for (sun, width) in [(vec3(0.0, 0.3, -1.0), 256), (Vec3::Y, 128), (vec3(1.0, 1.0, 1.0), 150)] {
        let picture = panorama(width, sunny(sun, 0.04));
        let maps = bake_environment(&image_of(&picture), &small(|_| ())).unwrap();
        assert_exact(&mut game, maps, &lights_of(&picture), UNCOMPRESSED);
    }
}

#[test]
fn a_cube_a_strip_and_a_cross_give_the_exact_sum_and_the_same_bytes() {
    let (side, sky) = (40, sunny(vec3(1.0, 0.9, -0.2), 0.05));
    let texel = |face, x, y| floats(sky(of_cube(face, x % side, y % side, side)).extend(1.).into());
    let cube = painted(T::Rgba32Float, [side, side, 6], |x, y, face| texel(face, x, y));
    let strip = painted(T::Rgba32Float, [6 * side, side, 1], |x, y, _| texel(x / side, x, y));
    let cross = painted(T::Rgba32Float, [4 * side, 3 * side, 1], |x, y, _| {
        match [x, y].map(|at| at / side) {
            [column, 1] => texel([1, 4, 0, 5][column as usize], x, y),
            [1, row] => texel(2 + row / 2, x, y),
            _ => [0; 16],
        }
    });
    let [maps, others @ ..] = [shaped(cube, D::D2, Some(V::Cube)), strip, cross]
        .map(|sky| bake_environment(&sky, &small(|_| ())).unwrap());
    for other in others {
        assert!(other.specular.data == maps.specular.data && other.skybox.data == maps.skybox.data);
    }
    let directions =
        (0..6 * side * side).map(|i| of_cube(i / side / side, i % side, i / side % side, side));
    let lights = directions.map(|to| (to, to.abs().max_element().powi(3), sky(to))).collect();
    assert_exact(&mut Game::new(Gpu::Full), maps, &lights, UNCOMPRESSED);
}

#[test]
fn a_uniform_srgb_sky_gives_uniform_maps_in_linear_light() {
    let mut game = Game::new(Gpu::Full);
    let sky = painted(COLOR, [64, 32, 1], |_, _, _| [188, 137, 255, 255]);
    let maps = bake_environment(&sky, &small(|_| ())).unwrap();
    for map in [maps.skybox, maps.diffuse, maps.specular] {
        for texel in levels_of(&mut game, map).iter().flat_map(|level| &level.texels) {
            assert!(is_near(*texel, [0.503, 0.25, 1.0, 1.0], 0.004), "{texel:?}");
        }
    }
}

#[test]
fn a_turn_moves_the_light_and_the_skybox_as_a_rotation_of_the_world_does() {
    let mut game = Game::new(Gpu::Full);
    let sky = image_of(&panorama(128, |to| Vec3::splat(to.z.max(0.0).powi(8))));
    // Bevy negates Z to read a cube, so its face +Z is ahead, and a quarter turn takes that to the left.
    for (turn, face) in [(0.0, 4), (FRAC_PI_2, 1), (-PI, 5)] {
        let maps = bake_environment(&sky, &small(|it| it.turn = turn)).unwrap();
        for map in [maps.skybox, maps.diffuse, maps.specular] {
            let last = levels_of(&mut game, map).pop().unwrap();
            let light =
                |face: &u32| (last.at(last.size.x / 2, last.size.x / 2, *face)[0] * 1e4) as u32;
            assert_eq!((0..6).max_by_key(light), Some(face));
        }
    }
}

#[test]
fn the_command_writes_maps_that_stay_right_under_any_texture_quality() {
    let picture =
        panorama(128, |to| vec3(0.3, 0.5, 1.0) * (1.2 + to.y) + to.x.max(0.0).powi(16) * 4.0);
    let folder = Folder::with(&[("dawn.exr", saved(picture.clone(), ImageFormat::OpenExr))]);
    let printed = folder.run("environment dawn.exr assets/sky --specular-size 64 --zstd", 0, &[]);
    assert_mentions(
        &printed,
        &["Skybox", r#"specular_map: assets.load("sky/dawn_specular.dds.zst")"#],
    );

    let mut game = Game::in_folder(&folder, Gpu::Full);
    game.configure(settings(|it| {
        (it.skip_mips, it.max_size, it.sampler) =
            (1, Some(16), bevy::image::ImageSampler::nearest());
    }));
    let mut load = |map| {
        let image = game.load_path(&format!("assets/sky/dawn_{map}.dds.zst")).unwrap();
        game.asset::<Image>(&image).clone()
    };
    let mut maps = bake_environment(&image_of(&picture), &small(|_| ())).unwrap();
    [maps.skybox, maps.diffuse, maps.specular] = ["skybox", "diffuse", "specular"].map(&mut load);
    let described = |map: &Image| (map.texture_descriptor.format, map.width());
    assert_eq!(
        [&maps.skybox, &maps.diffuse, &maps.specular].map(described),
        [(T::Bc6hRgbUfloat, 16), (T::Rgb9e5Ufloat, 32), (T::Bc6hRgbUfloat, 64)]
    );
    assert_eq!(maps.specular.sampler, bevy::image::ImageSampler::linear());
    assert_exact(&mut game, maps, &lights_of(&picture), BC6H);
}

#[test]
fn what_is_no_sky_or_no_size_is_named_and_nothing_is_written() {
    let strip = saved(image::RgbImage::new(60, 10), ImageFormat::Png);
    let folder = Folder::with(&[("wall.png", brown()), ("strip.png", strip)]);
    folder.run("environment wall.png", 1, &["wall.png", "panorama", "cross", "strip"]);
    folder.run("environment strip.png --specular-size 100", 1, &["a power of two"]);
    assert_eq!(folder.names_in(""), ["strip.png", "wall.png"]);
    let sky = saved(image::RgbImage::new(96, 48), ImageFormat::Png);
    folder.write("sky.png", &sky);
    folder.run("convert sky.png --cube", 0, &["GeneratedEnvironmentMapLight", "24"]);
}

#[test]
#[ignore = "needs a corpus in BEVY_DDS_CORPUS"]
fn real_skies_give_the_exact_sum() {
    let skies = crate::corpus::folders()[0].with_file_name("skies");
    let (folder, mut game) = (Folder::with(&[]), Game::new(Gpu::Full));
    folder.copy_in(&skies, ".");
    for line in String::from_utf8(folder.read("expected.jsonl")).unwrap().lines() {
        let line: Value = serde_json::from_str(line).unwrap();
        let (file, side) = (line["file"].as_str().unwrap(), line["side"].as_u64().unwrap() as u32);
        let texels: Vec<(u32, u32, u32, f32, f32, f32)> =
            serde_json::from_value(line["texels"].clone()).unwrap();
        let expected =
            Vec::from_iter(texels.iter().map(|it| ([it.0, it.1, it.2], vec3(it.3, it.4, it.5))));
        let is_diffuse = side == 32 && line["roughness"] == 1.0;
        for (format, limits) in [("uncompressed", UNCOMPRESSED), ("bc6h", BC6H)] {
            let name = format!(
                "{format}/{}",
                file.replace(".hdr", if is_diffuse { "_diffuse.dds" } else { "_specular.dds" })
            );
            if !folder.path(&name).exists() {
                folder.run(&format!("environment {file} {format} --format {format}"), 0, &[]);
            }
            let levels = levels_of(&mut game, as_stored(&folder.read(&name)));
            let level = levels.iter().find(|level| level.size.x == side).unwrap();
            assert_close(level, &expected, if is_diffuse { UNCOMPRESSED } else { limits }, &name);
        }
    }
}

#[test]
fn a_lamp_takes_no_light_from_the_side_that_faces_away() {
    let lamp = vec3(0.3, 0.5, -0.8).normalize();
    for radius in [0.02, 0.3] {
        let sky = panorama(256, |to| {
            Vec3::splat(if to.angle_between(lamp) < radius { 4e6 } else { 0.5 })
        });
        let mut wanted = EnvironmentSettings::default();
        (wanted.specular_size, wanted.skybox_size) = (32, Some(4));
        let diffuse = bake_environment(&image_of(&sky), &wanted).unwrap().diffuse;
        // RGB9E5.
        let red = |texel: u32| (texel & 511) as f32 * 2f32.powi((texel >> 27) as i32 - 24);
        let reds = data(&diffuse).as_chunks().0.iter().map(|&texel| red(u32::from_le_bytes(texel)));
        let darkest = reds.fold(f32::MAX, f32::min);
        assert!((darkest - 0.5).abs() < 0.01, "{darkest} with a radius of {radius}");
    }
}
