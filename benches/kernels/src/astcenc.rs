//! Running `astcenc -fastest` on one thread, as the yardstick for recompressing.

use std::{error::Error, fs, path::Path, process::Command};

use bevy_dds_kernel_race::{Texture, psnr, unpack};

/// Its decibels on the decoded texture, and its millions of texels a second, by its own clock.
pub fn measure(texture: &Texture, folder: &Path) -> Result<(f64, f64), Box<dyn Error>> {
    let (texels, [width, height]) = (texture.decoded(), texture.size());
    let channels = texels.len() / (width * height);
    let (picture, packed) = (folder.join("decoded.tga"), folder.join("astcenc.astc"));
    let rgba =
        |texel: &[u8]| [0, 1, 2, 3].map(|i| texel.get(i).copied().unwrap_or([0, 0, 0, 255][i]));
    // Uncompressed BGRA, with the top row first.
    let header = [0, 2, 0, 0, 0, 0, width as u16, height as u16, 0x2820];
    let mut tga = Vec::from(header.map(u16::to_le_bytes).as_flattened());
    tga.extend(texels.chunks(channels).map(rgba).flat_map(|[r, g, b, a]| [b, g, r, a]));
    fs::write(&picture, tga)?;

    let mut rate = 0f64;
    for _ in 0..3 {
        let mut command = Command::new("astcenc");
        let output = command
            .arg("-cl")
            .args([&picture, &packed])
            .args(["4x4", "-fastest", "-j", "1"])
            .output()?;
        let report = String::from_utf8(output.stdout)?;
        let (_, after) = report.split_once("Coding rate:").ok_or("astcenc gave no rate")?;
        rate = rate.max(after.split_whitespace().next().unwrap_or_default().parse()?);
    }
    let found = unpack(&fs::read(packed)?[16..], width, 4, false);
    let found: Vec<_> = found.chunks(4).flat_map(|texel| &texel[..channels]).copied().collect();
    Ok((psnr(&found, &texels), rate))
}
