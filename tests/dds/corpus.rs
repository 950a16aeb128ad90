//! Real files, from the folder that `BEVY_DDS_CORPUS` names. `docs/architecture.md` has its format.

use std::{env, fs, path::PathBuf};

use bevy::prelude::*;
use serde::Deserialize;
use wgpu::{TextureDimension as Dimension, TextureViewDimension as View};

use crate::support::{generate::assert_sound, *};

#[derive(Deserialize, Default)]
#[serde(default)]
struct Line {
    file: String,
    expect: String,
    format: String,
    shape: String,
    size: [u32; 3],
    layers: u32,
    mips: u32,
    tolerance: f32,
    texels: Vec<[f32; 8]>,
}

#[test]
#[ignore = "needs a corpus in BEVY_DDS_CORPUS"]
fn every_line_holds_on_a_full_device() {
    check_corpus(Gpu::Full);
}

#[test]
#[ignore = "needs a corpus in BEVY_DDS_CORPUS"]
fn every_line_holds_on_a_weak_device() {
    check_corpus(Gpu::Weak);
}

fn check_corpus(gpu: Gpu) {
    let folder =
        PathBuf::from(env::var_os("BEVY_DDS_CORPUS").expect("BEVY_DDS_CORPUS names a folder"));
    let folder = folder.canonicalize().unwrap();
    let text = fs::read_to_string(folder.join("expected.jsonl")).unwrap();
    let lines: Vec<Line> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(!lines.is_empty());

    let mut game =
        Game::build(|app, _| _ = app.add_plugins((gpu.plugins(&folder), bevy_dds::DdsPlugin)));
    let mut faults = Vec::new();
    for lines in lines.chunks(50) {
        let handles: Vec<_> =
            lines.iter().map(|line| game.server().load(PathBuf::from(&line.file))).collect();
        for (line, handle) in lines.iter().zip(handles) {
            if let Err(fault) = check(&mut game, gpu, line, handle) {
                faults.push(format!("{}: {fault}", line.file));
            }
        }
    }
    assert!(
        faults.is_empty(),
        "{} of {} lines fail:\n{}",
        faults.len(),
        lines.len(),
        faults.join("\n")
    );
    println!("{} lines hold on {gpu:?}", lines.len());
}

fn check(game: &mut Game, gpu: Gpu, line: &Line, handle: Handle<Image>) -> Result<(), String> {
    let handle = match (game.wait(handle), line.expect.as_str()) {
        (Ok(_), "refuse") => return Err("it should be refused".into()),
        (Err(_), "refuse" | "either") => return Ok(()),
        (result, _) => result?,
    };
    let levels = game.read(&handle);
    let image = game.asset(&handle);
    assert_sound(image);
    if line.expect == "either" {
        return Ok(());
    }

    let ([width, height, depth], descriptor) = (line.size, &image.texture_descriptor);
    let shape = match (descriptor.dimension, view_of(image)) {
        (Dimension::D1, _) => "1d",
        (Dimension::D3, _) => "3d",
        (_, Some(View::Cube | View::CubeArray)) => "cube",
        _ if line.shape == "1d" => "1d",
        _ => "2d",
    };
    let found = (shape, levels[0].size, descriptor.mip_level_count);
    let expected = (line.shape.as_str(), uvec3(width, height, depth * line.layers), line.mips);
    if found != expected {
        return Err(format!("it is {found:?}, not {expected:?}"));
    }
    let is_aligned_bc = line.format.starts_with("BC")
        && !line.format.contains("RXGB")
        && width % 4 == 0
        && height % 4 == 0;
    if is_aligned_bc && shape != "3d" && image.is_compressed() != (gpu == Gpu::Full) {
        return Err(format!("it became {:?}", descriptor.format));
    }

    let may_saturate = gpu == Gpu::Weak && line.format.ends_with("32_FLOAT");
    for &[mip, layer, x, y, ref expected @ ..] in &line.texels {
        let expected = expected
            .map(|channel| if may_saturate { channel.clamp(-65504.0, 65504.0) } else { channel });
        let found = levels[mip as usize].at(x as u32, y as u32, layer as u32);
        if !is_near(found, expected, line.tolerance) {
            return Err(format!(
                "mip {mip}, layer {layer}, at {x}, {y} is {found:?}, not {expected:?}"
            ));
        }
    }
    Ok(())
}
