//! DDS images in glTF files.

use std::sync::{Arc, Mutex};

use bevy::{
    gltf::{
        GltfLoaderSettings, GltfPlugin,
        extensions::{ErasedGltfExtensionHandler, GltfExtensionHandler, GltfExtensionHandlers},
    },
    image::{ImageAddressMode, ImageFilterMode, ImageSamplerDescriptor},
    prelude::*,
};
use bevy_dds::{DdsPlugin, NormalMap};
use serde_json::json;

use crate::support::{model::*, *};

#[test]
fn a_dds_texture_is_drawn_wherever_the_document_keeps_it() {
    let external = json!([{ "uri": "my%20texture.dds" }, { "uri": "missing.png" }]);
    let mut with_fallback = preferring(0);
    with_fallback["source"] = json!(1);
    let documents = [
        document(json!({ "source": 0 }), external.clone()),
        document(with_fallback.clone(), external.clone()),
        required(document(with_fallback, external.clone())),
        required(document(preferring(0), external)),
        document(preferring(0), json!([{ "uri": data_uri("image/vnd-ms.dds", &dds(GREEN)) }])),
        document(
            json!({ "source": 0 }),
            json!([{ "uri": data_uri("application/octet-stream", &dds(GREEN)) }]),
        ),
        in_buffer(json!({ "uri": "my%20buffer.bin" }), dds(GREEN).len()),
    ];
    let texts = documents.iter().map(|document| (document.to_string().into_bytes(), "gltf"));
    let files: Vec<_> = texts.chain([(glb(&dds(GREEN)), "glb")]).collect();
    for gpu in Gpu::BOTH {
        let mut game = Game::new(gpu);
        game.write("models/my texture.dds", dds(GREEN));
        game.write("models/my buffer.bin", [vec![0; 4], dds(GREEN)].concat());
        let picture = game.film(Camera3d::default(), ());
        for (i, (bytes, extension)) in files.iter().enumerate() {
            let name = format!("models/{i}.{extension}");
            game.write(&name, bytes);
            let texture = material(&mut game, &name).base_color_texture.unwrap();
            assert_eq!(game.asset(&texture).is_compressed(), gpu == Gpu::Full);

            let scene = game.load_path(&format!("{name}#Scene0")).unwrap();
            let root = game.app.world_mut().spawn(WorldAssetRoot(scene)).id();
            game.until_shown(&picture, GREEN);
            game.app.world_mut().despawn(root);
            game.until_shown(&picture, [0, 0, 0, 255]);
        }
    }
}

#[test]
fn textures_get_the_colour_space_and_sampler_that_gltf_asks_for() {
    let mut game = Game::new(Gpu::Full);
    game.write("colour.dds", dds(RED));
    game.write("normal.dds", dds(BLUE));
    let inside = data_uri("image/vnd-ms.dds", &dds(RED));
    for (name, images, second) in [
        ("outside.gltf", json!([{ "uri": "colour.dds" }, { "uri": "normal.dds" }]), 1),
        ("inside.gltf", json!([{ "uri": inside }]), 0),
    ] {
        let mut document = document(preferring(0), images);
        document["textures"] = json!([preferring(0), preferring(second)]);
        document["materials"][0]["normalTexture"] = json!({ "index": 1 });
        game.write(name, document.to_string());
        let material = material(&mut game, name);
        for (texture, is_srgb) in
            [(material.base_color_texture, true), (material.normal_map_texture, false)]
        {
            let mut image = game.asset(&texture.unwrap()).clone();
            assert_eq!(
                (
                    image.texture_descriptor.format.is_srgb(),
                    image.texture_descriptor.mip_level_count
                ),
                (is_srgb, 4)
            );
            let sampler = image.sampler.get_or_init_descriptor();
            assert_eq!(
                (sampler.mag_filter, sampler.address_mode_u),
                (ImageFilterMode::Nearest, ImageAddressMode::MirrorRepeat)
            );
        }
    }
}

#[test]
fn embedded_textures_follow_the_config_while_the_scene_stays_as_it_is() {
    let mut game = Game::new(Gpu::Full);
    let image = File::dx10(Dxgi::BC3_UNorm).size(8, 8).mips(2).random(1).bytes();
    let mut document =
        document(preferring(0), json!([{ "uri": data_uri("image/vnd-ms.dds", &image) }]));
    document["textures"] = json!([preferring(0), preferring(0)]);
    document["materials"][0]["normalTexture"] = json!({ "index": 1 });
    game.write("a.gltf", document.to_string());
    let material = material(&mut game, "a.gltf");
    let textures = [material.base_color_texture.unwrap(), material.normal_map_texture.unwrap()];
    let scene = game.load_path("a.gltf#Scene0").unwrap();
    game.app.world_mut().spawn(WorldAssetRoot(scene));
    let meshes = |game: &mut Game| {
        let world = game.app.world_mut();
        world.query_filtered::<Entity, With<Mesh3d>>().iter(world).collect::<Vec<_>>()
    };
    game.until("the scene", |game| !meshes(game).is_empty());
    let spawned = meshes(&mut game);

    game.config().add_rule("*.gltf", |settings| {
        (settings.skip_mips, settings.normal_map) = (1, NormalMap::Dxt5nm)
    });
    game.until("the new size", |game| textures.iter().all(|map| game.asset(map).width() == 4));
    (0..3).for_each(|_| game.update());
    assert_eq!(meshes(&mut game), spawned);
    assert_eq!(
        textures.map(|texture| game.format(&texture)),
        [wgpu::TextureFormat::Bc3RgbaUnormSrgb, wgpu::TextureFormat::Rg8Unorm]
    );
}

#[test]
fn a_meta_may_name_either_loader_and_the_plugin_may_come_first() {
    let mut game =
        Game::build(|app, folder| _ = app.add_plugins((DdsPlugin, Gpu::Full.plugins(folder))));
    let fields = r#"(
        load_meshes: ("RENDER_WORLD"), load_materials: ("MAIN_WORLD"), load_cameras: true, load_lights: true,
        load_animations: true, include_source: false, override_sampler: false, validate: true,
    )"#;
    game.write_meta("bevy.glb", "bevy_gltf::loader::GltfLoader", fields);
    game.write_meta("ours.glb", "bevy_dds::DdsGltfLoader", fields);
    for (name, is_rendered) in [("bevy.glb", false), ("ours.glb", false), ("no_meta.glb", true)] {
        game.write(name, glb(&dds(RED)));
        let texture = material(&mut game, name).base_color_texture.unwrap();
        let image = game.asset(&texture);
        assert_eq!(
            (
                image.width(),
                image.asset_usage.contains(bevy::asset::RenderAssetUsages::RENDER_WORLD)
            ),
            (8, is_rendered)
        );
    }
}

#[test]
fn a_bad_embedded_image_is_named_and_a_bad_document_is_an_error() {
    let mut game = Game::new(Gpu::Full);
    game.write("cut.glb", glb(&dds(RED)[..160]));
    assert_mentions(
        &game.load_path::<Gltf>("cut.glb").unwrap_err(),
        &["texture 0", "top level needs 32 bytes"],
    );

    let whole = glb(&dds(RED));
    let broken = [
        whole[..30].to_vec(),
        br#"["dds"]"#.to_vec(),
        br#"{"textures": [3, {"source": 0}], "images": ["dds"], "extensionsRequired": 1}"#.to_vec(),
        document(preferring(7), json!([])).to_string().into_bytes(),
        document(preferring(0), json!([{ "bufferView": 9 }])).to_string().into_bytes(),
        document(preferring(0), json!([{ "uri": "data:;base64,!" }])).to_string().into_bytes(),
    ];
    for (i, bytes) in broken.iter().enumerate() {
        game.write(&format!("{i}.gltf"), bytes);
        let error = game.load_path::<Gltf>(&format!("{i}.gltf")).unwrap_err();
        assert!(!error.contains("panicked"), "{error}");
    }
}

/// Notes the texture that it is shown.
#[derive(Clone, Default)]
struct Watcher(Arc<Mutex<Vec<Handle<Image>>>>);

impl GltfExtensionHandler for Watcher {
    fn dyn_clone(&self) -> Box<dyn ErasedGltfExtensionHandler> {
        Box::new(self.clone())
    }

    fn on_texture(&mut self, _: &bevy::gltf::gltf::Texture, texture: Handle<Image>) {
        self.0.lock().unwrap().push(texture);
    }
}

#[test]
fn a_document_without_dds_loads_as_before_with_its_settings_and_handlers() {
    let [without, with] = [false, true].map(|has_plugin| {
        let watcher = Watcher::default();
        let mut game = Game::build(|app, folder| {
            let default_sampler = ImageSamplerDescriptor { lod_max_clamp: 3.0, ..default() };
            app.add_plugins(
                Gpu::Full.plugins(folder).set(GltfPlugin { default_sampler, ..default() }),
            );
            if has_plugin {
                app.add_plugins(DdsPlugin);
            }
            app.world()
                .resource::<GltfExtensionHandlers>()
                .0
                .write_blocking()
                .push(Box::new(watcher.clone()));
        });
        let mut plain = document(
            json!({ "source": 0, "sampler": 0 }),
            json!([{ "uri": data_uri("image/png", &png(BLUE)) }]),
        );
        plain["extensionsUsed"] = json!(["KHR_materials_unlit"]);
        game.write("plain.gltf", plain.to_string());
        let change = |settings: &mut GltfLoaderSettings| {
            (settings.include_source, settings.override_sampler) = (true, true)
        };
        let gltf: Handle<Gltf> = game
            .wait(game.server().load_builder().with_settings(change).load("plain.gltf"))
            .unwrap();
        let source =
            serde_json::to_string(game.asset(&gltf).source.as_ref().unwrap().as_json()).unwrap();
        let seen = watcher.0.lock().unwrap().pop().unwrap();
        (source, game.asset(&seen).clone())
    });
    assert_eq!(with, without);
    assert_eq!(
        with.1.sampler,
        bevy::image::ImageSampler::Descriptor(ImageSamplerDescriptor {
            lod_max_clamp: 3.0,
            ..default()
        })
    );
}
