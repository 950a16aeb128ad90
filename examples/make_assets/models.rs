//! A cube with one texture, as glTF.

use base64::{Engine, prelude::BASE64_STANDARD};
use bevy::prelude::*;
use serde_json::{Value, json};

/// A `.gltf` whose texture exists only as this DDS file.
pub fn with_dds(uri: &str) -> Vec<u8> {
    let (mut document, buffer) = cube();
    document["extensionsUsed"] = json!(["MSFT_texture_dds"]);
    document["extensionsRequired"] = json!(["MSFT_texture_dds"]);
    document["textures"] = json!([{ "extensions": { "MSFT_texture_dds": { "source": 0 } } }]);
    document["images"] = json!([{ "uri": uri }]);
    document["buffers"] = json!([{
        "byteLength": buffer.len(),
        "uri": format!("data:application/octet-stream;base64,{}", BASE64_STANDARD.encode(buffer)),
    }]);
    format!("{document:#}\n").into_bytes()
}

/// A `.glb` with a PNG inside, as most tools export.
pub fn with_png(png: &[u8]) -> Vec<u8> {
    let (mut document, mut buffer) = cube();
    let views = document["bufferViews"].as_array_mut().expect("a cube has views");
    views.push(json!({ "buffer": 0, "byteOffset": buffer.len(), "byteLength": png.len() }));
    document["images"] = json!([{ "bufferView": views.len() - 1, "mimeType": "image/png" }]);
    document["textures"] = json!([{ "source": 0 }]);
    buffer.extend(png);
    document["buffers"] = json!([{ "byteLength": buffer.len() }]);

    let chunk = |kind: &[u8], mut bytes: Vec<u8>, padding| {
        bytes.resize(bytes.len().next_multiple_of(4), padding);
        [&(bytes.len() as u32).to_le_bytes(), kind, &bytes].concat()
    };
    let chunks =
        [chunk(b"JSON", document.to_string().into(), b' '), chunk(b"BIN\0", buffer, 0)].concat();
    [b"glTF\x02\0\0\0", &(12 + chunks.len() as u32).to_le_bytes()[..], &chunks].concat()
}

/// A document without its texture and its buffer, and that buffer's bytes.
fn cube() -> (Value, Vec<u8>) {
    let mesh = Mesh::from(Cuboid::default()).with_duplicated_vertices();
    let mut buffer = Vec::new();
    let (mut views, mut accessors) = (Vec::new(), Vec::new());
    for (attribute, kind) in [
        (Mesh::ATTRIBUTE_POSITION, "VEC3"),
        (Mesh::ATTRIBUTE_NORMAL, "VEC3"),
        (Mesh::ATTRIBUTE_UV_0, "VEC2"),
    ] {
        let bytes = mesh.attribute(attribute).expect("a cuboid has these").get_bytes();
        accessors.push(
            json!({ "bufferView": views.len(), "componentType": 5126, "count": 36, "type": kind }),
        );
        views.push(json!({ "buffer": 0, "byteOffset": buffer.len(), "byteLength": bytes.len() }));
        buffer.extend(bytes);
    }
    (accessors[0]["min"], accessors[0]["max"]) =
        (json!([-0.5, -0.5, -0.5]), json!([0.5, 0.5, 0.5]));
    let document = json!({
        "asset": { "version": "2.0" },
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "mesh": 0 }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0, "NORMAL": 1, "TEXCOORD_0": 2 }, "material": 0 }] }],
        "materials": [{ "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 }, "metallicFactor": 0 } }],
        "accessors": accessors,
        "bufferViews": views,
    });
    (document, buffer)
}
