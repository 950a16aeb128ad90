//! Models with PNGs, to be converted.

use image::{DynamicImage, ImageFormat, RgbaImage};
use serde_json::{Value, json};

use super::{model::document, pictures::bumps, processing::saved};

/// A lit triangle with this material, and a texture for each image.
pub fn lit(material: Value, images: Vec<Value>) -> Value {
    let textures = Vec::from_iter((0..images.len()).map(|source| json!({ "source": source })));
    let mut model = document(json!({}), images.into());
    (model["textures"], model["materials"][0]) = (textures.into(), material);
    model["extensionsUsed"] = json!(["KHR_materials_clearcoat"]);
    model
}

pub fn slot(texture: usize) -> Value {
    json!({ "index": texture })
}

/// A picture of this kind. Those that bear stretching are not whole blocks.
pub fn art(kind: &str) -> Vec<u8> {
    let paint = |x: u32, y: u32| match kind {
        "normals" => bumps(x / 4, y / 4, 1.0),
        "grey" => [90 + 2 * x as u8; 4],
        "holes" => [250 - 2 * x as u8, 100, 60, if (x / 8 + y / 8) % 3 == 1 { 0 } else { 255 }],
        _ => [250 - 2 * x as u8, 100 + 2 * y as u8, 60, 255 - 3 * y as u8],
    };
    let picture = DynamicImage::from(RgbaImage::from_fn(
        if ["normals", "holes"].contains(&kind) { 64 } else { 62 },
        64,
        |x, y| paint(x, y).into(),
    ));
    saved(if kind == "grey" { picture.to_luma8().into() } else { picture }, ImageFormat::Png)
}
