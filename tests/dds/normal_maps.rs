//! Normal maps shade as their source does. Bevy's shader gives NaN for X and Y outside the unit circle.

use bevy::prelude::*;
use bevy_dds::{EncodeQuality::*, *};
use fastrand::Rng;
use image::{ImageFormat::Png, RgbaImage};
use serde_json::json;
use wgpu::TextureFormat as T;

use crate::support::{
    folder::*, model::data_uri, painted_model::*, pictures::*, processing::saved, studio::*, *,
};

fn signed(byte: u8) -> f32 {
    f32::from(byte) / 127.5 - 1.0
}

fn stored(normal: Vec3) -> [u8; 4] {
    (normal * 127.5 + 128.0).extend(255.0).to_array().map(|value| value as u8)
}

/// X and Y of every texel of every mip, by another crate's decoder, which does not round.
fn all_texels(file: &[u8]) -> Vec<Vec2> {
    let (mut reader, mut all) =
        (dds::Decoder::new(std::io::Cursor::new(file)).unwrap(), Vec::new());
    while let Some(size) = reader.surface_info().map(|surface| surface.size()) {
        let mut texels = vec![[0f32; 4]; size.pixels() as usize];
        let view = dds::ImageViewMut::new(
            bytemuck::cast_slice_mut(&mut texels),
            size,
            dds::ColorFormat::RGBA_F32,
        );
        reader.read_surface(view.unwrap()).unwrap();
        all.extend(texels.iter().map(|texel| vec2(texel[0], texel[1]) * 2.0 - 1.0));
    }
    all
}

/// Smooth or noisy, gentle or lying flat on the surface, and of any length.
fn random_map(rng: &mut Rng) -> RgbaImage {
    let (steepness, noise, length) = (rng.f32().powi(2) * 12.0, rng.f32().powi(3), 0.6 + rng.f32());
    let (frequency, blue) = (rng.f32(), [None, None, Some(255), Some(0)][rng.usize(..4)]);
    RgbaImage::from_fn(4 * rng.u32(1..7), 4 * rng.u32(1..7), |x, y| {
        let slope = vec2((x as f32 * frequency).sin(), (y as f32 * frequency).cos());
        let slope = slope + noise * 4.0 * (vec2(rng.f32(), rng.f32()) - 0.5);
        let [r, g, b, a] = stored((slope * steepness).extend(1.0).normalize() * length);
        [r, g, blue.unwrap_or(b), a].into()
    })
}

#[test]
fn no_texel_of_any_mip_is_outside_the_unit_circle() {
    let folder = Folder::with(&[]);
    let cases = [
        ("bc5", Quick),
        ("bc5", Default),
        ("bc5", Best),
        ("BC5_SNORM", Quick),
        ("R8G8_UNORM", Quick),
    ];
    for seed in 0..60 {
        let (format, quality) = cases[seed as usize % cases.len()];
        let map = random_map(&mut Rng::with_seed(seed));
        folder.write("a.png", &saved(map, Png));
        folder.run(
            &format!("convert a.png a.dds --content normal-map -f {format} --quality {quality:?}"),
            0,
            &[],
        );
        let worst =
            all_texels(&folder.read("a.dds")).into_iter().map(Vec2::length).fold(0.0, f32::max);
        assert!(worst < 0.998, "seed {seed}: {worst}");
    }
}

#[test]
fn no_device_finds_a_texel_outside_the_circle_and_a_phones_eac_brings_none_back() {
    with_swiftshader(|| {
        for (gpu, format) in
            [(Gpu::Full, T::Bc5RgUnorm), (Gpu::Weak, T::Rg8Unorm), (Gpu::Phone, T::EacRg11Unorm)]
        {
            let mut game = Game::new(gpu);
            game.configure(settings(|settings| settings.recompress = true));
            for seed in 100..130 {
                let settings = options(|it| {
                    (it.content, it.quality) = (Content::NormalMap, [Quick, Default][seed % 2])
                });
                let image = read_picture(
                    &saved(random_map(&mut Rng::with_seed(seed as u64)), Png),
                    &settings,
                );
                let name = game.store(encode_image(&image.unwrap(), &settings).unwrap());
                let image = game.load_path(&name).unwrap();
                assert_eq!(game.format(&image), format);
                for texel in game.read(&image).iter().flat_map(|level| &level.texels) {
                    let length = (vec2(texel[0], texel[1]) * 2.0 - 1.0).length();
                    assert!(length < 1.0, "seed {seed} on {gpu:?}: {length}");
                }
            }
        }
    });
}

#[test]
fn x_in_alpha_becomes_bc5_inside_the_circle() {
    let swizzled =
        RgbaImage::from_fn(8, 8, |x, y| [255, 255 - 9 * x as u8, 0, 255 - 9 * y as u8].into());
    let folder = Folder::with(&[("a.png", saved(swizzled, Png))]);
    folder.run("convert a.png a.dds -f DXT5 --content data --no-mips", 0, &[]);
    let marked =
        File::four_cc(b"DXT5", [4, 4, 16]).size(8, 8).with(folder.read("a.dds").split_off(128));
    folder.write("n.dds", &marked.or(word::PIXEL_FLAGS, 1 << 31).bytes());
    folder.run("convert n.dds out.dds -f bc5", 0, &["1 normals"]);
    let longest =
        all_texels(&folder.read("out.dds")).into_iter().map(Vec2::length).fold(0.0, f32::max);
    assert!((0.95..1.0).contains(&longest), "{longest}");
}

#[test]
fn long_short_and_steep_normals_point_where_bevy_makes_their_source_point() {
    let wave = |x: u32, y: u32| vec2((x as f32 * 0.2).sin(), (y as f32 * 0.15).cos());
    type Paint<'a> = &'a dyn Fn(Vec2) -> Vec3;
    let cases: [(&str, Paint, f32); 4] = [
        ("full blue", &|wave| (wave * 0.9).extend(1.0), 1.0),
        ("short", &|wave| wave.extend(1.5).normalize() * 0.7, 1.0),
        ("steep", &|wave| (wave * 6.0).extend(1.0).normalize(), 4.0),
        ("blank blue", &|wave| (wave * 0.6).extend(-1.0), 1.0),
    ];
    for (name, paint, most_degrees) in cases {
        let map = RgbaImage::from_fn(64, 64, |x, y| stored(paint(wave(x, y))).into());
        let folder = Folder::with(&[("a_normal.png", saved(map.clone(), Png))]);
        let option = if name == "steep" { " --content normal-map" } else { "" };
        folder.run(&format!("convert a_normal.png a.dds{option}"), 0, &["1 normals"]);
        let rebuilt = |xy: Vec2| xy.extend((1.0 - xy.length_squared()).sqrt());
        let angles = map.pixels().zip(all_texels(&folder.read("a.dds"))).map(|(texel, found)| {
            let source = Vec4::from(texel.0.map(signed)).truncate();
            let source = if name == "blank blue" { rebuilt(source.truncate()) } else { source };
            source.angle_between(rebuilt(found)).to_degrees()
        });
        let mean = angles.sum::<f32>() / 4096.0;
        assert!(mean < most_degrees, "{name}: {mean} degrees");
    }
}

/// Leaves the source and the converted map, one below the other, in `target/screenshots`.
#[test]
fn a_map_with_long_normals_is_drawn_as_its_source_is() {
    let map = RgbaImage::from_fn(256, 256, |x, y| {
        stored(vec3((x as f32 * 0.1).sin(), (y as f32 * 0.1).sin(), 1.0)).into()
    });
    let material =
        json!({ "normalTexture": slot(0), "pbrMetallicRoughness": { "metallicFactor": 0 } });
    let mut model = lit(material, vec![json!({ "uri": data_uri("image/png", &saved(map, Png)) })]);
    // Normals and tangents, which Bevy needs before it applies a normal map.
    let vectors: [[f32; 4]; 6] =
        std::array::from_fn(|i| if i < 3 { [0.0, 0.0, 1.0, 0.0] } else { [1.0, 0.0, 0.0, 1.0] });
    let mut push = |list: &str, item| model[list].as_array_mut().unwrap().push(item);
    push(
        "buffers",
        json!({ "byteLength": 96, "uri": data_uri("application/octet-stream", bytemuck::cast_slice(&vectors)) }),
    );
    push("bufferViews", json!({ "buffer": 1, "byteLength": 96, "byteStride": 16 }));
    push(
        "accessors",
        json!({ "bufferView": 1, "componentType": 5126, "count": 3, "type": "VEC3" }),
    );
    push(
        "accessors",
        json!({ "bufferView": 1, "byteOffset": 48, "componentType": 5126, "count": 3, "type": "VEC4" }),
    );
    let attributes = &mut model["meshes"][0]["primitives"][0]["attributes"];
    (attributes["NORMAL"], attributes["TANGENT"]) = (2.into(), 3.into());
    let folder = Folder::with(&[("a.gltf", model.to_string().into())]);
    folder.run("convert a.gltf b.glb", 0, &[]);
    let mut studio = Studio::in_folder(&folder, Gpu::Full, 256);
    let pictures = ["a.gltf", "b.glb"].map(|name| studio.draw_whole(name));
    save(&pictures, &repository().join("target/screenshots/long_normals.png"));
    let found = decibels(&pictures[0], &pictures[1]);
    assert!(found > 30.0, "{found} dB");
}

/// Steep normals that point every way within each block, as on the teeth of a gear.
fn teeth(seed: u64) -> RgbaImage {
    let mut rng = Rng::with_seed(seed);
    let directions =
        Vec::from_iter((0..64).map(|_| Vec2::from_angle(rng.f32() * 6.3).extend(rng.f32() * 0.2)));
    RgbaImage::from_fn(32, 32, |x, y| {
        let block = (x / 4 + y / 4 * 8) as usize;
        stored(directions[(block + rng.usize(..2 + block % 3)) % 64].normalize()).into()
    })
}

#[test]
fn steep_normals_side_by_side_keep_their_directions_in_bc5_and_in_eac() {
    with_swiftshader(|| {
        for gpu in [Gpu::Full, Gpu::Phone] {
            let mut game = Game::new(gpu);
            game.configure(settings(|settings| settings.recompress = true));
            for (seed, quality) in (0..6).zip([Quick, Default, Best].into_iter().cycle()) {
                let (map, wanted) = (
                    teeth(seed),
                    options(|it| (it.content, it.quality) = (Content::NormalMap, quality)),
                );
                let image = read_picture(&saved(map.clone(), Png), &wanted).unwrap();
                let name = game.store(encode_image(&image, &wanted).unwrap());
                let image = game.load_path(&name).unwrap();
                for (source, found) in map.pixels().zip(&game.read(&image)[0].texels) {
                    let (source, xy) = (
                        Vec4::from(source.0.map(signed)).truncate(),
                        vec2(found[0], found[1]) * 2.0 - 1.0,
                    );
                    let degrees = source
                        .angle_between(xy.extend((1.0 - xy.length_squared()).sqrt()))
                        .to_degrees();
                    assert!(degrees < 45.0, "{gpu:?}, seed {seed}: {degrees} degrees");
                }
            }
        }
    });
}

#[test]
fn clearcoat_normals_keep_their_z_and_stay_inside_the_circle() {
    let clearcoat = json!({ "KHR_materials_clearcoat": { "clearcoatNormalTexture": slot(0) } });
    for seed in 0..8 {
        let map = if seed < 2 { teeth(seed) } else { random_map(&mut Rng::with_seed(seed)) };
        let model = lit(
            json!({ "extensions": clearcoat }),
            vec![json!({ "uri": data_uri("image/png", &saved(map, Png)) })],
        );
        let folder = Folder::with(&[("a.gltf", model.to_string().into())]);
        folder.run("convert a.gltf out/b.glb", 0, &["1 normals"]);
        let file = crate::model_files::Opened::new(&folder, "out/b.glb").dds_of(0);
        assert_eq!(inspect(&file).unwrap().format_name(), "BC7_UNORM");
        let worst = all_texels(&file).into_iter().map(Vec2::length).fold(0.0, f32::max);
        assert!(worst < 0.998, "seed {seed}: {worst}");
    }
}
