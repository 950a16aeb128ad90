//! Holding files against the lines of an `expected.jsonl`, whose format `docs/testing.md` gives.
//!
//! This runs as a system, so that the browser's probe can use it too.

use std::path::PathBuf;

use bevy::{
    asset::LoadState,
    prelude::*,
    render::{
        ExtractSchedule, MainWorld, RenderApp,
        render_asset::RenderAssets,
        renderer::{RenderDevice, RenderQueue},
        texture::GpuImage,
    },
};
use serde::{Deserialize, Serialize};
use wgpu::{Backend, Features, TextureDimension as Dimension, TextureViewDimension as View};

use super::texels::{Reading, TexelReader};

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

/// Appears in the main world when every line has been checked.
#[derive(Resource, Serialize, Default)]
pub struct Verdict {
    pub held: usize,
    pub faults: Vec<String>,
    /// The files that did not load, rightly or not.
    pub refused: Vec<String>,
    pub backend: String,
    pub has_bc: bool,
}

#[derive(Resource)]
struct Progress {
    waiting: Vec<Line>,
    open: Vec<Check>,
    reader: TexelReader,
    verdict: Verdict,
}

struct Check {
    line: Line,
    handle: Handle<Image>,
    reading: Option<Reading>,
}

/// Starts to check the files of the app's asset folder against `lines`.
pub fn check_lines(app: &mut App, lines: &str) {
    let waiting = lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let progress = Progress { waiting, open: Vec::new(), reader: default(), verdict: default() };
    app.sub_app_mut(RenderApp).insert_resource(progress).add_systems(ExtractSchedule, advance);
}

/// Extraction is the one time when both worlds are at hand.
fn advance(
    mut world: ResMut<MainWorld>,
    mut progress: ResMut<Progress>,
    textures: Res<RenderAssets<GpuImage>>,
    device: Res<RenderDevice>,
    queue: Res<RenderQueue>,
) {
    let Progress { waiting, open, reader, verdict } = &mut *progress;
    let (server, device) = (world.resource::<AssetServer>(), device.wgpu_device());
    while open.len() < 40
        && let Some(line) = waiting.pop()
    {
        open.push(Check { handle: server.load(PathBuf::from(&line.file)), line, reading: None });
    }
    open.retain_mut(|Check { line, handle, reading }| {
        let result = if let LoadState::Failed(error) = server.load_state(&*handle) {
            verdict.refused.push(line.file.clone());
            line.allows_refusal(error.to_string(), device)
        } else if let Some(image) = textures.get(&*handle) {
            let texture = (&*image.texture_view, view_of(image), image.texture_descriptor.format);
            let places = line.texels.iter().map(|&[mip, layer, x, y, ..]| [x, y, layer, mip]);
            let places: Vec<_> = places.map(|place| place.map(|number| number as u32)).collect();
            let reading =
                reading.get_or_insert_with(|| reader.read((device, &queue), texture, &places));
            let Some(texels) = reading.texels() else { return true };
            line.describes(image, device).and_then(|()| line.has_texels(&texels, image, device))
        } else {
            return true;
        };
        match result {
            Ok(()) => verdict.held += 1,
            Err(fault) => verdict.faults.push(format!("{}: {fault}", line.file)),
        }
        false
    });
    if open.is_empty() && waiting.is_empty() && !world.contains_resource::<Verdict>() {
        let backend = device.adapter_info().backend.to_string();
        let has_bc = device.features().contains(Features::TEXTURE_COMPRESSION_BC);
        world.insert_resource(Verdict { backend, has_bc, ..std::mem::take(verdict) });
    }
}

fn view_of(image: &GpuImage) -> View {
    let descriptor = &image.texture_descriptor;
    let stated = image.texture_view_descriptor.as_ref().and_then(|view| view.dimension);
    stated.unwrap_or(match descriptor.dimension {
        Dimension::D1 => View::D1,
        Dimension::D2 => View::D2,
        Dimension::D3 => View::D3,
    })
}

impl Line {
    fn allows_refusal(&self, error: String, device: &wgpu::Device) -> Result<(), String> {
        let is_cube_array_on_gl = self.shape == "cube"
            && self.layers > 6
            && device.adapter_info().backend == Backend::Gl
            && error.contains("no cube arrays");
        if self.expect != "load" || is_cube_array_on_gl { Ok(()) } else { Err(error) }
    }

    fn describes(&self, image: &GpuImage, device: &wgpu::Device) -> Result<(), String> {
        match self.expect.as_str() {
            "refuse" => return Err("it should be refused".into()),
            "either" => return Ok(()),
            _ => {}
        }
        let ([width, height, depth], descriptor) = (self.size, &image.texture_descriptor);
        let shape = match view_of(image) {
            View::D1 => "1d",
            View::D3 => "3d",
            View::Cube | View::CubeArray => "cube",
            _ if self.shape == "1d" => "1d",
            _ => "2d",
        };
        let has_spare_layer = device.adapter_info().backend == Backend::Gl
            && shape != "cube"
            && width == height
            && self.layers.is_multiple_of(6);
        let depth_or_array_layers = depth * self.layers + u32::from(has_spare_layer);
        let size = wgpu::Extent3d { width, height, depth_or_array_layers };
        let found = (shape, descriptor.size, descriptor.mip_level_count);
        let expected = (self.shape.as_str(), size, self.mips);
        if found != expected {
            return Err(format!("it is {found:?}, not {expected:?}"));
        }
        let is_aligned_bc = self.format.starts_with("BC")
            && !self.format.contains("RXGB")
            && width % 4 == 0
            && height % 4 == 0;
        let has_bc = device.features().contains(Features::TEXTURE_COMPRESSION_BC);
        if is_aligned_bc && shape != "3d" && descriptor.format.is_compressed() != has_bc {
            return Err(format!("it became {:?}", descriptor.format));
        }
        Ok(())
    }

    fn has_texels(
        &self,
        texels: &[[f32; 4]],
        image: &GpuImage,
        device: &wgpu::Device,
    ) -> Result<(), String> {
        let may_saturate = !device.features().contains(Features::FLOAT32_FILTERABLE)
            && self.format.ends_with("32_FLOAT");
        for (&[mip, layer, x, y, ref expected @ ..], &(mut found)) in self.texels.iter().zip(texels)
        {
            let expected =
                expected.map(
                    |channel| if may_saturate { channel.clamp(-65504.0, 65504.0) } else { channel },
                );
            if image.texture_descriptor.format.is_srgb() {
                found = Srgba::from(LinearRgba::from_f32_array(found)).to_f32_array();
                // A GPU only approximates the curve, but these texels were whole bytes.
                if !image.texture_descriptor.format.is_compressed() {
                    found = found.map(|channel| (channel * 255.0).round() / 255.0);
                }
            }
            if !is_near(found, expected, self.tolerance) {
                return Err(format!(
                    "mip {mip}, layer {layer}, at {x}, {y} is {found:?}, not {expected:?}"
                ));
            }
        }
        Ok(())
    }
}

/// Whether each channel is within `tolerance`, which is relative above 1.
pub fn is_near(found: [f32; 4], expected: [f32; 4], tolerance: f32) -> bool {
    found
        .iter()
        .zip(expected)
        .all(|(found, expected)| (found - expected).abs() <= tolerance * expected.abs().max(1.0))
}
