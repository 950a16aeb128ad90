//! Writes every texture and model in `assets/`.
//!
//! `cargo run --example make_assets`

mod encode;
mod noise;
mod paint;

use std::{fs, io, path::Path};

use base64::{Engine, prelude::BASE64_STANDARD};
use bevy::prelude::*;
use ddsfile::{Caps2, D3D10ResourceDimension, DxgiFormat, DxgiFormat::*, NewDxgiParams};
use serde_json::json;

use encode::{Picture, square};

fn main() -> io::Result<()> {
    type Make = fn() -> Vec<u8>;
    let files: [(&str, Make); 11] = [
        ("bricks.dds", || texture(BC7_UNorm_sRGB, 512, paint::bricks)),
        ("bricks_normal.dds", || texture(BC5_UNorm, 512, paint::bricks_normal)),
        ("marble.dds", || texture(BC1_UNorm_sRGB, 512, paint::marble)),
        ("rosette.dds", || texture(BC7_UNorm_sRGB, 512, paint::rosette)),
        ("mips.dds", mip_chart),
        ("terrain.dds", terrain),
        ("lattice.dds", lattice),
        ("sky.dds", || cube(512, 1, |direction, _| paint::sky(direction))),
        ("sky_diffuse.dds", || cube(16, 1, |direction, _| paint::blurred_sky(direction, 1.5))),
        ("sky_specular.dds", || {
            cube(64, 7, |direction, mip| {
                paint::blurred_sky(direction, 0.02 + 1.4 * (mip as f32 / 6.0).powi(2))
            })
        }),
        ("block.gltf", block),
    ];
    for (name, make) in files {
        let bytes = make();
        println!("{name}: {} bytes", bytes.len());
        fs::write(Path::new(env!("CARGO_MANIFEST_DIR")).join("assets").join(name), bytes)?;
    }
    Ok(())
}

fn write(header: NewDxgiParams, surfaces: impl IntoIterator<Item = Picture>) -> Vec<u8> {
    let data = surfaces.into_iter().flat_map(|surface| surface.compress(header.format)).collect();
    encode::file(header, data)
}

fn texture(format: DxgiFormat, side: u32, paint: fn(Vec2) -> Vec4) -> Vec<u8> {
    write(square(format, side, side.ilog2() + 1), Picture::new(side, paint).with_mips())
}

fn mip_chart() -> Vec<u8> {
    let mips = (0..9).map(|mip| Picture::new(256 >> mip, |place| paint::mip_chart(place, mip)));
    write(square(BC1_UNorm_sRGB, 256, 9), mips)
}

fn terrain() -> Vec<u8> {
    let layers = (0..4)
        .flat_map(|layer| Picture::new(256, |place| paint::terrain(place, layer)).with_mips());
    write(NewDxgiParams { array_layers: Some(4), ..square(BC1_UNorm_sRGB, 256, 9) }, layers)
}

fn lattice() -> Vec<u8> {
    let slices = (0..64)
        .map(|slice| Picture::new(64, |place| paint::lattice(place, (slice as f32 + 0.5) / 64.0)));
    let resource_dimension = D3D10ResourceDimension::Texture3D;
    write(
        NewDxgiParams {
            depth: Some(64),
            caps2: Some(Caps2::VOLUME),
            resource_dimension,
            ..square(BC7_UNorm_sRGB, 64, 1)
        },
        slices,
    )
}

fn cube(side: u32, mips: u32, light: fn(Vec3, u32) -> Vec3) -> Vec<u8> {
    let surface = |face, mip| {
        Picture::new(side >> mip, |place| light(paint::direction(face, place), mip).extend(1.0))
    };
    let surfaces = (0..6).flat_map(|face| (0..mips).map(move |mip| surface(face, mip)));
    let caps2 = Some(Caps2::all() - Caps2::VOLUME);
    write(
        NewDxgiParams {
            array_layers: Some(6),
            is_cubemap: true,
            caps2,
            ..square(BC6H_UF16, side, mips)
        },
        surfaces,
    )
}

/// A cube whose textures exist only as DDS.
fn block() -> Vec<u8> {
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
    let texture = |source| json!({ "extensions": { "MSFT_texture_dds": { "source": source } } });
    let document = json!({
        "asset": { "version": "2.0" },
        "extensionsUsed": ["MSFT_texture_dds"],
        "extensionsRequired": ["MSFT_texture_dds"],
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "mesh": 0 }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0, "NORMAL": 1, "TEXCOORD_0": 2 }, "material": 0 }] }],
        "materials": [{ "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 }, "metallicFactor": 0 } }],
        "textures": [texture(0)],
        "images": [{ "uri": "bricks.dds" }],
        "accessors": accessors,
        "bufferViews": views,
        "buffers": [{
            "byteLength": buffer.len(),
            "uri": format!("data:application/octet-stream;base64,{}", BASE64_STANDARD.encode(buffer)),
        }],
    });
    format!("{document:#}\n").into_bytes()
}
