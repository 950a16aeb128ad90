//! Writes every texture and model in `assets/`.
//!
//! `cargo run --example make_assets --features encode`

mod models;
mod noise;
mod paint;
mod picture;

use std::{fs, io::Cursor, path::Path};

use bevy::{
    prelude::*,
    render::render_resource::{TextureFormat::*, *},
};
use bevy_dds::{
    EncodeFormat, EncodeSettings, EnvironmentMaps, EnvironmentSettings, bake_environment,
    encode_image,
};

use picture::{Picture, image};

fn main() -> Result {
    type Make = fn() -> Result<Vec<u8>>;
    let files: [(&str, Make); 20] = [
        ("bricks.dds", || dds(flat(512, paint::bricks), EncodeFormat::Bc7, true)),
        ("bricks_normal.dds", || dds(flat(512, paint::bricks_normal), EncodeFormat::Bc5, true)),
        ("marble.dds", || dds(flat(512, paint::marble), EncodeFormat::Bc1, true)),
        ("rosette.dds", || dds(flat(512, paint::rosette), EncodeFormat::Bc7, true)),
        ("mips.dds", mip_chart),
        ("terrain.dds", terrain),
        ("ground/grass.dds", || ground(0, 256)),
        ("ground/sand.dds", || ground(1, 128)),
        ("ground/water.dds", || ground(2, 128)),
        ("ground/lava.dds", || ground(3, 128)),
        ("props.pak", archive),
        ("lattice.dds", lattice),
        ("sky.dds", || dds(sky(), EncodeFormat::Bc6h, false)),
        ("sky_diffuse.dds", || dds(light()?.diffuse, EncodeFormat::Auto, false)),
        ("sky_specular.dds", || dds(light()?.specular, EncodeFormat::Bc6h, true)),
        ("block.gltf", || Ok(models::with_dds("bricks.dds"))),
        ("art/block.glb", || Ok(models::with_png(&png(flat(256, paint::bricks))?))),
        ("art/bricks.png", || png(flat(256, paint::bricks))),
        ("art/bricks_normal.png", || png(flat(256, paint::bricks_normal))),
        ("art/pixel_art/rosette.png", || png(flat(64, paint::rosette))),
    ];
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("assets");
    fs::create_dir_all(folder.join("art/pixel_art"))?;
    fs::create_dir_all(folder.join("ground"))?;
    for (name, make) in files {
        let bytes = make()?;
        println!("{name}: {} bytes", bytes.len());
        fs::write(folder.join(name), bytes)?;
    }
    Ok(())
}

fn dds(image: Image, format: EncodeFormat, mips: bool) -> Result<Vec<u8>> {
    let mut settings = EncodeSettings::default();
    (settings.format, settings.mips) = (format, mips);
    Ok(encode_image(&image, &settings)?)
}

fn png(image: Image) -> Result<Vec<u8>> {
    let mut bytes = Cursor::new(Vec::new());
    image.try_into_dynamic()?.write_to(&mut bytes, ::image::ImageFormat::Png)?;
    Ok(bytes.into_inner())
}

fn flat(side: u32, paint: fn(Vec2) -> Vec4) -> Image {
    image(Rgba8UnormSrgb, 1, [Picture::new(side, paint)])
}

fn mip_chart() -> Result<Vec<u8>> {
    let mips = (0..9).map(|mip| Picture::new(256 >> mip, |place| paint::mip_chart(place, mip)));
    dds(image(Rgba8UnormSrgb, 9, mips), EncodeFormat::Bc1, true)
}

fn terrain() -> Result<Vec<u8>> {
    let layers = (0..4).map(|layer| Picture::new(256, |place| paint::terrain(place, layer)));
    dds(image(Rgba8UnormSrgb, 1, layers), EncodeFormat::Bc1, true)
}

fn ground(layer: usize, side: u32) -> Result<Vec<u8>> {
    let picture = Picture::new(side, |place| paint::terrain(place, layer));
    dds(image(Rgba8UnormSrgb, 1, [picture]), EncodeFormat::Bc1, true)
}

/// In the format that the example `archive` reads.
fn archive() -> Result<Vec<u8>> {
    let grate = |place: Vec2| {
        paint::marble(place).with_w(f32::from((place * 6.0).fract().min_element() < 0.4))
    };
    let mut bytes = Vec::new();
    for (name, picture, format, kind) in [
        ("bricks", flat(256, paint::bricks), EncodeFormat::Bc1, 1),
        ("grate", flat(256, grate), EncodeFormat::Bc1, 1),
        ("rosette", flat(256, paint::rosette), EncodeFormat::Bc3, 3),
    ] {
        let blocks = bevy_dds::ddsfile::Dds::read(&dds(picture, format, true)?[..])?.data;
        bytes.extend(format!("{name:8}").bytes());
        bytes.extend([256, 9, kind, blocks.len() as u32].into_iter().flat_map(u32::to_le_bytes));
        bytes.extend(blocks);
    }
    Ok(bytes)
}

fn lattice() -> Result<Vec<u8>> {
    let slices = (0..64)
        .map(|slice| Picture::new(64, |place| paint::lattice(place, (slice as f32 + 0.5) / 64.0)));
    let mut volume = image(Rgba8UnormSrgb, 1, slices);
    volume.texture_descriptor.dimension = TextureDimension::D3;
    dds(volume, EncodeFormat::Bc7, false)
}

fn sky() -> Image {
    let face =
        |face| Picture::new(512, |place| paint::sky(paint::direction(face, place)).extend(1.0));
    let view = TextureViewDescriptor { dimension: Some(TextureViewDimension::Cube), ..default() };
    Image { texture_view_descriptor: Some(view), ..image(Rgba32Float, 1, (0..6).map(face)) }
}

fn light() -> Result<EnvironmentMaps> {
    let mut settings = EnvironmentSettings::default();
    (settings.specular_size, settings.skybox_size) = (64, Some(4));
    Ok(bake_environment(&sky(), &settings)?)
}
