//! Building glTF files, and looking at them.

use base64::{Engine, prelude::BASE64_STANDARD};
use bevy::{gltf::GltfMaterial, prelude::*};
use serde_json::{Value, json};

use super::*;

pub fn dds(color: [u8; 4]) -> Vec<u8> {
    File::bc1().size(8, 8).mips(4).solid(color).set(word::SIZE, 24).bytes()
}

pub fn data_uri(kind: &str, bytes: &[u8]) -> String {
    format!("data:{kind};base64,{}", BASE64_STANDARD.encode(bytes))
}

/// A triangle that fills the picture, with an unlit material whose colour is texture 0.
pub fn document(texture: Value, images: Value) -> Value {
    let corners: [f32; 15] =
        [-2.0, -2.0, 0.0, 2.0, -2.0, 0.0, 0.0, 2.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0];
    json!({
        "asset": { "version": "2.0" },
        "extensionsUsed": ["MSFT_texture_dds", "KHR_materials_unlit"],
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "mesh": 0 }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0, "TEXCOORD_0": 1 }, "material": 0 }] }],
        "materials": [{ "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 } }, "extensions": { "KHR_materials_unlit": {} } }],
        "samplers": [{ "magFilter": 9728, "wrapS": 33648 }],
        "textures": [texture],
        "images": images,
        "accessors": [
            { "bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3", "min": [-2, -2, 0], "max": [2, 2, 0] },
            { "bufferView": 0, "byteOffset": 36, "componentType": 5126, "count": 3, "type": "VEC2" },
        ],
        "bufferViews": [{ "buffer": 0, "byteLength": 60 }],
        "buffers": [{ "byteLength": 60, "uri": data_uri("application/octet-stream", bytemuck::cast_slice(&corners)) }],
    })
}

pub fn preferring(source: usize) -> Value {
    json!({ "sampler": 0, "extensions": { "MSFT_texture_dds": { "source": source } } })
}

pub fn required(mut document: Value) -> Value {
    document["extensionsRequired"] = json!(["MSFT_texture_dds"]);
    document
}

/// Makes image 0 a view of `len` bytes from byte 4 of another buffer.
pub fn in_buffer(mut buffer: Value, len: usize) -> Value {
    let mut document = required(document(
        preferring(0),
        json!([{ "bufferView": 1, "mimeType": "image/vnd-ms.dds" }]),
    ));
    buffer["byteLength"] = json!(len + 4);
    document["buffers"].as_array_mut().unwrap().insert(0, buffer);
    document["bufferViews"] = json!([{ "buffer": 1, "byteLength": 60 }, { "buffer": 0, "byteOffset": 4, "byteLength": len }]);
    document
}

pub fn glb(image: &[u8]) -> Vec<u8> {
    glb_of(in_buffer(json!({}), image.len()).to_string().as_bytes(), image)
}

/// Has `image` from byte 4 of its binary chunk on.
pub fn glb_of(text: &[u8], image: &[u8]) -> Vec<u8> {
    let chunk = |kind: &[u8], mut bytes: Vec<u8>, padding| {
        bytes.resize(bytes.len().next_multiple_of(4), padding);
        [&(bytes.len() as u32).to_le_bytes(), kind, &bytes].concat()
    };
    let chunks =
        [chunk(b"JSON", text.into(), b' '), chunk(b"BIN\0", [&[0; 4], image].concat(), 0)].concat();
    [b"glTF", &2u32.to_le_bytes()[..], &(12 + chunks.len() as u32).to_le_bytes(), &chunks].concat()
}

pub fn material(game: &mut Game, name: &str) -> GltfMaterial {
    let gltf: Handle<Gltf> = game.load_path(name).unwrap();
    game.asset(&game.asset(&gltf).materials[0]).clone()
}

/// The normal (0.6, -0.48, 0.64), stored in many ways.
pub fn normal_maps() -> Vec<File> {
    let flat = |value: u8| [value, value, 0, 0, 0, 0, 0, 0];
    let block = |file: File, halves: [[u8; 8]; 2]| file.size(4, 4).with(halves.concat());
    vec![
        File::rgba8().with([204, 66, 209, 255]),
        block(File::dx10(Dxgi::BC5_UNorm), [flat(204), flat(66)]),
        block(File::dx10(Dxgi::BC5_SNorm), [flat(76), flat(-61i8 as u8)]),
        block(
            File::four_cc(b"DXT5", [4, 4, 16]).set(word::BIT_COUNT, u32::from_le_bytes(*b"xGxR")),
            [flat(204), bc1_block([255, 66, 0, 0])],
        ),
        block(File::four_cc(b"RXGB", [4, 4, 16]), [flat(204), bc1_block([0, 66, 206, 0])]),
        File::dx10(Dxgi::R16G16_SNorm).with(bytemuck::cast::<[i16; 2], [u8; 4]>([19660, -15728])),
        File::dx10(Dxgi::R8G8B8A8_SNorm).with([76, -61i8 as u8, 81, 127]),
    ]
}

impl Game {
    /// A camera, and a light from where [`normal_maps`] lean.
    pub fn film_lit_scene(&mut self) -> Handle<Image> {
        self.film_lit_scene_at(super::scene::SIDE)
    }

    pub fn film_lit_scene_at(&mut self, side: u32) -> Handle<Image> {
        let light = Transform::from_xyz(2.0, -1.0, 0.7).looking_at(Vec3::ZERO, Vec3::Y);
        self.app.insert_resource(GlobalAmbientLight::NONE);
        self.film_at(
            side,
            Camera3d::default(),
            (DirectionalLight { illuminance: 2000.0, ..default() }, light),
        )
    }

    /// The colour in the middle of `picture` while a model's scene is spawned.
    #[track_caller]
    pub fn shade_of(&mut self, model: &str, picture: &Handle<Image>) -> [f32; 4] {
        let scene = self.load_path(&format!("{model}#Scene0")).unwrap();
        let root = self.app.world_mut().spawn(WorldAssetRoot(scene)).id();
        self.until(model, |game| game.centre(picture)[..3] != [0.0; 3]);
        let shade = self.centre(picture);
        self.app.world_mut().despawn(root);
        self.until_shown(picture, [0, 0, 0, 255]);
        shade
    }
}
