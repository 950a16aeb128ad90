//! glTF models, as in Bevy's `load_gltf`: each is a square that fills its cell.

use bevy::{gltf::GltfLoaderSettings, image::ImageSamplerDescriptor, prelude::*};
use serde_json::{Value, json};

use super::{
    Look::*,
    Row,
    art::*,
    row,
    stage::{CELL, Stage, View},
};
use crate::support::{model::data_uri, painted_model::slot};

pub const ROWS: &[Row] = &[
    row(
        "model",
        &[("a.gltf", || square(unlit("OPAQUE"), &[inside(PHOTO)], Vec2::ONE))],
        Near,
        show,
    ),
    row(
        "model beside",
        &[("a.gltf", || square(unlit("OPAQUE"), &[beside(PHOTO)], Vec2::ONE)), PHOTO],
        Near,
        show,
    ),
    row(
        "model's floor",
        &[("a.gltf", || square(unlit("OPAQUE"), &[inside(STRIPES)], vec2(1.0, 6.0)))],
        Near,
        show,
    ),
    row(
        "opaque model far",
        &[("a.gltf", || square(unlit("OPAQUE"), &[beside(SPECKS)], FAR)), SPECKS],
        Far,
        show,
    ),
    row(
        "blended model far",
        &[("a.gltf", || square(unlit("BLEND"), &[beside(SPECKS)], FAR)), SPECKS],
        Far,
        show,
    ),
    row(
        "masked model far",
        &[("a.gltf", || square(unlit("MASK"), &[beside(LEAVES)], FAR)), LEAVES],
        FarMasked,
        show,
    ),
    row(
        "masked model very far",
        &[("a.gltf", || square(unlit("MASK"), &[inside(LEAVES)], FAR * 23.0))],
        FarMasked,
        show,
    ),
    row(
        "model's fence far",
        &[("a.gltf", || square(unlit("MASK"), &[inside(FENCE)], FAR))],
        FarWithoutMips,
        show,
    ),
    row(
        "blended model made opaque",
        &[("a.gltf", || square(unlit("BLEND"), &[inside(SPECKS)], FAR))],
        FarWithoutMips,
        |stage| {
            show(stage);
            let material =
                stage.game.load_path(&format!("{}#Material0/std", stage.path(0))).unwrap();
            let mut materials =
                stage.game.app.world_mut().resource_mut::<Assets<StandardMaterial>>();
            materials.get_mut(&material).unwrap().alpha_mode = AlphaMode::Opaque;
        },
    ),
    row("palette of roughness", &[("a.gltf", palette_of_roughness)], Exact, show),
    row("HDR emission", &[("a.gltf", emissive), GLOW], Near, show),
    row("steep clearcoat", &[("a.gltf", steep_clearcoat)], Near, show),
    row("nearest by override_sampler", &[("a.gltf", overridden)], ExactAtLoad, |stage| {
        show_with(stage, |settings| {
            (settings.default_sampler, settings.override_sampler) =
                (Some(ImageSamplerDescriptor::nearest()), true);
        })
    }),
];

fn show(stage: &mut Stage) {
    show_with(stage, |_| {});
}

/// Bevy applies the settings of a load only to a path without a label.
fn show_with(stage: &mut Stage, change: fn(&mut GltfLoaderSettings)) {
    let model: Handle<Gltf> =
        stage.game.server().load_builder().with_settings(change).load(stage.path(0));
    let model = stage.wait_later(model);
    stage.game.wait(model.clone()).unwrap();
    let scene = stage.game.asset(&model).scenes[0].clone();
    stage.cell(View::World).with_child(WorldAssetRoot(scene));
}

fn inside((_, make): File) -> Value {
    json!({ "uri": data_uri("image/png", &make()) })
}

fn beside((name, _): File) -> Value {
    json!({ "uri": name })
}

fn unlit(alpha_mode: &str) -> Value {
    json!({
        "pbrMetallicRoughness": { "baseColorTexture": slot(0) },
        "alphaMode": alpha_mode,
        "extensions": { "KHR_materials_unlit": {} },
    })
}

fn palette_of_roughness() -> Vec<u8> {
    let material = json!({ "pbrMetallicRoughness": { "metallicRoughnessTexture": slot(0) } });
    square(material, &[inside(PALETTE)], Vec2::ONE)
}

fn emissive() -> Vec<u8> {
    let material = json!({
        "pbrMetallicRoughness": { "baseColorFactor": [0, 0, 0, 1] },
        "emissiveTexture": slot(0),
        "emissiveFactor": [0.1, 0.1, 0.1],
    });
    square(material, &[beside(GLOW)], Vec2::ONE)
}

/// Bevy rebuilds the Z of both, once the main map has two channels.
fn steep_clearcoat() -> Vec<u8> {
    let clearcoat = json!({ "clearcoatFactor": 0.1, "clearcoatRoughnessFactor": 1, "clearcoatNormalTexture": slot(1) });
    let material = json!({
        "pbrMetallicRoughness": { "metallicFactor": 0 },
        "normalTexture": slot(0),
        "extensions": { "KHR_materials_clearcoat": clearcoat },
    });
    square(material, &[inside(NORMALS), inside(STEEP_NORMALS)], Vec2::ONE)
}

/// Its file asks for linear filters and mips.
fn overridden() -> Vec<u8> {
    let mut model: Value =
        serde_json::from_slice(&square(unlit("OPAQUE"), &[inside(PHOTO)], Vec2::ONE)).unwrap();
    (model["samplers"], model["textures"][0]["sampler"]) =
        (json!([{ "magFilter": 9729, "minFilter": 9987 }]), 0.into());
    model.to_string().into()
}

/// It has a texture for each image, which repeats this often.
fn square(material: Value, images: &[Value], repeats: Vec2) -> Vec<u8> {
    let half = CELL as f32 / 2.0;
    let corners =
        [[0, 0], [0, 1], [1, 0], [1, 0], [0, 1], [1, 1]].map(|it| UVec2::from(it).as_vec2());
    // The position, normal, tangent and texture coordinates.
    let vertices = corners.map(|at| {
        let (Vec2 { x, y }, uv) = ((at * 2.0 - 1.0) * half, at * repeats);
        [x, -y, 0.0, 0.0, 0.0, 1.0, 1.0, 0.0, 0.0, 1.0, uv.x, uv.y]
    });
    let bytes: &[u8] = bytemuck::cast_slice(&vertices);
    let mut accessors = [(0, "VEC3"), (12, "VEC3"), (24, "VEC4"), (40, "VEC2")].map(|(offset, kind)| {
        json!({ "bufferView": 0, "byteOffset": offset, "componentType": 5126, "count": 6, "type": kind })
    });
    (accessors[0]["min"], accessors[0]["max"]) = (json!([-half, -half, 0]), json!([half, half, 0]));
    let attributes = json!({ "POSITION": 0, "NORMAL": 1, "TANGENT": 2, "TEXCOORD_0": 3 });
    let model = json!({
        "asset": { "version": "2.0" },
        "extensionsUsed": ["KHR_materials_clearcoat", "KHR_materials_unlit"],
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "mesh": 0 }],
        "meshes": [{ "primitives": [{ "attributes": attributes, "material": 0 }] }],
        "materials": [material],
        "textures": Vec::from_iter((0..images.len()).map(|source| json!({ "source": source }))),
        "images": images,
        "accessors": accessors,
        "bufferViews": [{ "buffer": 0, "byteLength": bytes.len(), "byteStride": 48 }],
        "buffers": [{ "byteLength": bytes.len(), "uri": data_uri("application/octet-stream", bytes) }],
    });
    model.to_string().into()
}
