//! glTF files as exporters really write them.

use bevy::prelude::*;
use serde_json::{Value, json};

use crate::support::{model::*, *};

/// The first texel of the model's colour texture, on a device without BC.
fn color_of(game: &mut Game, name: &str, bytes: impl AsRef<[u8]>) -> [u8; 4] {
    game.write(name, bytes);
    let texture = material(game, name).base_color_texture.unwrap();
    *data(game.asset(&texture)).first_chunk().unwrap()
}

fn with_fallback(dds: Value) -> Value {
    let mut texture = preferring(0);
    texture["source"] = json!(1);
    document(texture, json!([dds, { "uri": "fallback.png" }]))
}

#[test]
fn names_that_are_spelt_with_escapes_mean_the_same() {
    let (mut game, image) = (Game::new(Gpu::Weak), dds(GREEN));
    let mut model = in_buffer(json!({}), image.len());
    // The mesh shares the image's view, whose bytes must therefore still reach Bevy.
    model["buffers"] = json!([{ "byteLength": 4 + image.len() }]);
    model["bufferViews"][0] = json!({ "buffer": 0, "byteLength": 4 });
    for accessor in model["accessors"].as_array_mut().unwrap() {
        accessor.as_object_mut().unwrap().remove("bufferView");
        accessor["SHARED"] = json!(1);
    }
    let escapes =
        [("SHARED", r"buffer\u0056iew"), ("images", r"\u0069mages"), ("_dds", r"\u005fdds")];
    let text = escapes.iter().fold(model.to_string(), |text, (old, new)| text.replace(old, new));
    let bytes = glb_of(text.as_bytes(), &image);
    assert_eq!(color_of(&mut game, "escaped.glb", bytes), GREEN);
    let mesh: Handle<Mesh> = game.load_path("escaped.glb#Mesh0/Primitive0").unwrap();
    assert_eq!(game.asset(&mesh).count_vertices(), 3);
}

#[test]
fn an_image_inside_is_dds_if_its_bytes_say_so() {
    let mut game = Game::new(Gpu::Weak);
    game.write("images.bin", [vec![0; 4], dds(GREEN)].concat());
    for (i, kind) in
        ["image/unknown", "image/png", "", "application/octet-stream"].into_iter().enumerate()
    {
        let plainly = |mut document: Value| {
            (document["textures"], document["images"][0]["mimeType"]) =
                (json!([{ "source": 0 }]), json!(kind));
            (document["extensionsUsed"], document["extensionsRequired"]) = (json!([]), json!([]));
            document
        };
        let inside = plainly(in_buffer(json!({}), dds(GREEN).len()));
        assert_eq!(
            color_of(
                &mut game,
                &format!("{i}.glb"),
                glb_of(inside.to_string().as_bytes(), &dds(GREEN))
            ),
            GREEN
        );
        let beside = plainly(in_buffer(json!({ "uri": "images.bin" }), dds(GREEN).len()));
        assert_eq!(color_of(&mut game, &format!("{i}.gltf"), beside.to_string()), GREEN);
    }
}

#[test]
fn the_fallback_is_used_with_a_warning_only_where_an_optional_dds_image_does_not_load() {
    let (mut game, source) = Game::streaming(Gpu::Weak);
    game.write("fallback.png", png(RED));
    game.write("cut.dds", &dds(GREEN)[..160]);
    game.write("whole.dds", dds(GREEN));
    let inside = data_uri("image/vnd-ms.dds", &dds(GREEN)[..160]);
    for (name, uri) in
        [("lacking.gltf", "absent.dds"), ("outer_cut.gltf", "cut.dds"), ("inner_cut.gltf", &inside)]
    {
        let model = with_fallback(json!({ "uri": uri }));
        assert_eq!(color_of(&mut game, name, model.to_string()), RED);
        assert_mentions(&logs::about(name).concat(), &["WARN", "fallback"]);
        game.write(&format!("required_{name}"), required(model).to_string());
        assert!(game.load_path::<Gltf>(&format!("required_{name}")).is_err());
    }

    game.write("sound.gltf", with_fallback(json!({ "uri": "whole.dds" })).to_string());
    let texture = material(&mut game, "stream://sound.gltf").base_color_texture.unwrap();
    assert_eq!(data(game.asset(&texture))[..4], GREEN);
    // The model, a look at the DDS file, and its load.
    assert_eq!(source.opened.load(std::sync::atomic::Ordering::Relaxed), 3);
}

#[test]
fn backslashes_and_a_byte_order_mark_are_accepted_and_utf_16_is_named() {
    let mut game = Game::new(Gpu::Weak);
    game.write("textures/a.dds", dds(GREEN));
    let naming = |uri: &str| document(json!({ "source": 0 }), json!([{ "uri": uri }])).to_string();
    assert_eq!(color_of(&mut game, "slash.gltf", naming("textures\\a.dds")), GREEN);
    assert_eq!(color_of(&mut game, "escaped.gltf", naming(".%5Ctextures%5Ca.dds")), GREEN);
    let marked = format!("\u{feff}{}", naming("textures/a.dds"));
    assert_eq!(color_of(&mut game, "marked.gltf", &marked), GREEN);
    assert_eq!(color_of(&mut game, "marked.glb", glb_of(marked.as_bytes(), &[])), GREEN);

    for (i, text) in [&marked, &naming("a.png")].into_iter().enumerate() {
        for (order, to_bytes) in [u16::to_le_bytes, u16::to_be_bytes].into_iter().enumerate() {
            let name = format!("wide_{i}_{order}.gltf");
            game.write(&name, Vec::from_iter(text.encode_utf16().flat_map(to_bytes)));
            assert_mentions(&game.load_path::<Gltf>(&name).unwrap_err(), &["UTF-16", "UTF-8"]);
        }
    }
}

#[test]
fn an_image_that_textures_share_in_the_same_way_is_decoded_once() {
    let mut game = Game::new(Gpu::Weak);
    let mut model =
        document(preferring(0), json!([{ "uri": data_uri("image/vnd-ms.dds", &dds(GREEN)) }]));
    model["textures"] = json!([preferring(0), preferring(0), preferring(0), { "source": 0 }]);
    model["materials"][0]["emissiveTexture"] = json!({ "index": 1 });
    model["materials"][0]["occlusionTexture"] = json!({ "index": 2 });
    model["materials"][0]["pbrMetallicRoughness"]["metallicRoughnessTexture"] =
        json!({ "index": 3 });
    game.write("shared.gltf", model.to_string());
    let material = material(&mut game, "shared.gltf");
    assert_eq!(material.base_color_texture, material.emissive_texture);
    assert_ne!(material.base_color_texture, material.occlusion_texture, "this one is linear");
    assert_ne!(
        material.occlusion_texture, material.metallic_roughness_texture,
        "this one has another sampler"
    );
    // Each decoding logs the repair of the header.
    assert_eq!(logs::about("shared.gltf#Texture").len(), 3);

    let by_name: Handle<Image> = game.load_path("shared.gltf#Texture1").unwrap();
    assert_eq!(data(game.asset(&by_name))[..4], GREEN);
}

#[test]
fn normal_maps_of_any_kind_shade_alike_with_no_rule() {
    let files = normal_maps();
    for gpu in Gpu::BOTH {
        let mut game = Game::new(gpu);
        let picture = game.film_lit_scene();
        for is_clearcoat in [false, true] {
            let mut shades = Vec::new();
            for (i, (file, is_inside)) in
                files.iter().flat_map(|file| [(file, false), (file, true)]).enumerate()
            {
                let name = format!("{is_clearcoat}_{i}");
                game.write(&format!("{name}.dds"), file.bytes());
                let uri = if is_inside {
                    data_uri("image/dds", &file.bytes())
                } else {
                    format!("{name}.dds")
                };
                let mut model = required(document(preferring(0), json!([{ "uri": uri }])));
                let coat = json!({ "clearcoatFactor": 1, "clearcoatRoughnessFactor": 0.6, "clearcoatNormalTexture": { "index": 0 } });
                model["materials"][0] = match is_clearcoat {
                    true => {
                        json!({ "pbrMetallicRoughness": { "baseColorFactor": [0, 0, 0, 1] }, "extensions": { "KHR_materials_clearcoat": coat } })
                    }
                    false => {
                        json!({ "normalTexture": { "index": 0 }, "pbrMetallicRoughness": { "metallicFactor": 0 } })
                    }
                };
                game.write(&format!("{name}.gltf"), model.to_string());
                shades.push(game.shade_of(&format!("{name}.gltf"), &picture));
            }
            assert!(
                shades.iter().all(|&shade| is_near(shade, shades[0], 0.02)),
                "{gpu:?} {is_clearcoat}: {shades:?}"
            );
        }
    }
}

#[test]
fn a_live_file_follows_its_use_as_a_normal_map_and_forgets_it_when_dropped() {
    let mut game = Game::new(Gpu::Full);
    let signed = game.load_as("signed.dds", &normal_maps()[2]);
    let mut model = document(preferring(0), json!([{ "uri": "signed.dds" }]));
    model["materials"][0] = json!({ "normalTexture": { "index": 0 } });
    game.write("a.gltf", model.to_string());
    let material = material(&mut game, "a.gltf");
    game.until("the unsigned map", |game| game.format(&signed) == wgpu::TextureFormat::Rg8Unorm);

    drop((signed, material));
    game.until("the drop", |game| game.server().get_path_id("signed.dds").is_none());
    game.update();
    let again = game.load_path("signed.dds").unwrap();
    assert_eq!(game.format(&again), wgpu::TextureFormat::Bc5RgSnorm);
}

#[test]
fn the_images_of_a_glb_are_whole_however_they_lie_in_its_chunk() {
    let large = File::bc1().size(1024, 1024).mips(11).random(1).bytes();
    let files = [large, dds(GREEN), packing::zstd(&dds(BLUE))];
    for gpu in Gpu::BOTH {
        let mut game = Game::new(gpu);
        let alone = files.each_ref().map(|file| {
            let name = format!("{}.dds", file.len());
            game.write(&name, file);
            let image: Handle<Image> = game.load_path(&name).unwrap();
            data(game.asset(&image)).to_vec()
        });
        // The image of each texture; the order of the images; the gap after each; whether other data is last.
        let layouts = [
            ([0, 1, 2], [0, 1, 2], 0, false),
            ([0, 1, 2], [2, 0, 1], 7, false),
            ([0, 1, 2], [1, 2, 0], 3, true),
            ([0, 1, 0], [2, 1, 0], 0, false),
            ([1, 1, 1], [0, 1, 2], 1, false),
        ];
        for (number, (sources, order, gap, has_more)) in layouts.into_iter().enumerate() {
            let (mut chunk, mut views) = (Vec::new(), [const { Value::Null }; 3]);
            for image in order {
                let (start, len) = (4 + chunk.len(), files[image].len());
                views[image] = json!({ "buffer": 0, "byteOffset": start, "byteLength": len });
                chunk.extend([&files[image][..], &vec![0xee; gap]].concat());
            }
            let more = if has_more { chunk.len() } else { 0 };
            let [a, b, c] = views;
            let model = required(json!({
                "asset": { "version": "2.0" },
                "samplers": [{}],
                "textures": sources.map(preferring),
                "images": ([0, 1, 2].map(|view| json!({ "bufferView": view, "mimeType": "image/vnd-ms.dds" }))),
                "materials": [{
                    "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 } },
                    "emissiveTexture": { "index": 1 },
                    "occlusionTexture": { "index": 2 },
                }],
                "bufferViews": [a, b, c, { "buffer": 0, "byteOffset": more, "byteLength": 4 }],
                "buffers": [{ "byteLength": 4 + chunk.len() }],
            }));
            let (name, bytes) =
                (format!("{number}.glb"), glb_of(model.to_string().as_bytes(), &chunk));
            game.write(&name, &bytes);
            let it = material(&mut game, &name);
            let textures = [it.base_color_texture, it.emissive_texture, it.occlusion_texture];
            for (texture, source) in textures.into_iter().zip(sources) {
                assert!(data(game.asset(&texture.unwrap())) == alone[source], "{name}: {source}");
            }
            if number == 0 {
                game.write("cut.glb", &bytes[..bytes.len() - 40]);
                let error = game.load_path::<Gltf>("cut.glb").unwrap_err();
                assert_mentions(&error, &["texture 2", "beyond the buffer"]);
            }
        }
    }
}
