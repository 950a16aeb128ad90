//! One scene with every way in which Bevy uses an image, drawn by Bevy alone and under each way in.
//!
//! A new use is one more [`Row`]. Each run leaves its pictures in `target/screenshots/same_look`: for each
//! row, Bevy alone, at load, the processor and the command, from left to right.

mod art;
pub mod custom_material;
mod rows_2d;
mod rows_3d;
mod rows_gltf;
mod stage;

use bevy::prelude::*;
use image::{RgbaImage, imageops};

use crate::support::*;
use stage::{CELL, Drawn, Setup, Stage};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Way {
    BevyAlone,
    AtLoad,
    Processor,
    Command,
}

/// How like Bevy's own picture a row must be.
#[derive(Clone, Copy, PartialEq)]
pub enum Look {
    /// Pixel by pixel, but for the error of compression. At load, it is compressed.
    Near,
    /// On average, since Bevy's picture aliases. At load, it is compressed and has mips.
    Far,
    /// The same under an alpha test, where filtering between texels moves each edge a little.
    FarMasked,
    /// As `Far`, but it may have no mips.
    FarWithoutMips,
    /// Without any error at load. Ahead of time, nobody knows what the load will ask for.
    ExactAtLoad,
    /// Without any error.
    Exact,
}

#[derive(Clone, Copy)]
pub struct Row {
    name: &'static str,
    /// The files of its own folder.
    art: &'static [art::File],
    look: Look,
    show: fn(&mut Stage),
    /// A way in that cannot know of this use, as the manual says.
    unknown_to: Option<Way>,
}

const fn row(
    name: &'static str,
    art: &'static [art::File],
    look: Look,
    show: fn(&mut Stage),
) -> Row {
    Row { name, art, look, show, unknown_to: None }
}

impl Row {
    const fn unknown_to(self, way: Way) -> Self {
        Self { unknown_to: Some(way), ..self }
    }
}

const STREAMED: Setup = Setup { gpu: Gpu::SwiftShader, is_nearest: false, is_streamed: true };

fn all_rows() -> Vec<Row> {
    [rows_2d::SPRITES, rows_2d::MESHES, rows_2d::UI, rows_3d::ROWS, rows_gltf::ROWS].concat()
}

#[test]
fn every_use_looks_as_in_bevy_alone() {
    with_swiftshader(|| {
        compare(
            "linear",
            Setup { gpu: Gpu::SwiftShader, is_nearest: false, is_streamed: false },
            &all_rows(),
        )
    });
}

#[test]
fn with_streaming_the_commonest_uses_look_as_in_bevy_alone() {
    with_swiftshader(|| {
        let names = ["sprite", "atlas far", "image node", "floor", "model", "model beside"];
        let mut rows = all_rows();
        rows.retain(|row| names.contains(&row.name));
        compare("streamed", STREAMED, &rows);
    });
}

#[test]
#[ignore = "takes minutes; `scripts/check-all streaming` runs it"]
fn with_streaming_every_use_looks_as_in_bevy_alone() {
    with_swiftshader(|| compare("streamed", STREAMED, &all_rows()));
}

#[test]
fn with_nearest_as_the_default_sampler_texels_stay_exact() {
    let names = [
        "sprite",
        "sprite far",
        "atlas far",
        "image node",
        "unlit",
        "floor",
        "model",
        "model beside",
    ];
    let mut rows = all_rows();
    rows.retain(|row| names.contains(&row.name));
    assert_eq!(rows.len(), names.len());
    compare("nearest", Setup { gpu: Gpu::Full, is_nearest: true, is_streamed: false }, &rows);
}

#[test]
fn on_a_phone_it_looks_the_same_too() {
    with_swiftshader(|| {
        let mut rows = all_rows();
        rows.retain(|row| ["sprite far", "opaque rim", "steep clearcoat"].contains(&row.name));
        compare("phone", Setup { gpu: Gpu::Phone, is_nearest: false, is_streamed: false }, &rows);
    });
}

fn compare(name: &str, setup: Setup, rows: &[Row]) {
    let ways = [Way::BevyAlone, Way::AtLoad, Way::Processor, Way::Command];
    let folder = stage::write_art(rows);
    let drawn = ways.map(|way| stage::draw(&folder, way, setup, rows));
    save_sheets(name, &drawn);
    let mut faults = Vec::new();
    for (number, row) in rows.iter().enumerate() {
        let reference = &drawn[0][number].picture;
        if reference.pixels().all(|pixel| pixel.0[..3].iter().all(|&value| value < 16)) {
            faults.push(format!("{}: Bevy alone draws nothing", row.name));
        }
        for (way, drawn) in ways.into_iter().zip(&drawn).skip(1) {
            let look = match way {
                Way::Command if setup.is_nearest => Look::ExactAtLoad,
                _ if setup.is_nearest => Look::Exact,
                _ => row.look,
            };
            let fault = fault_of(look, way, reference, &drawn[number]);
            match (fault, row.unknown_to == Some(way)) {
                (Some(fault), false) => faults.push(format!("{}, {way:?}: {fault}", row.name)),
                (None, true) => {
                    faults.push(format!("{}, {way:?}: it needs no exception", row.name))
                }
                _ => {}
            }
        }
    }
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
}

fn fault_of(look: Look, way: Way, reference: &RgbaImage, drawn: &Drawn) -> Option<String> {
    let pairs = || reference.pixels().zip(drawn.picture.pixels());
    let mut errors =
        Vec::from_iter(pairs().map(|(a, b)| (0..3).map(|c| a[c].abs_diff(b[c])).max().unwrap()));
    errors.sort_unstable();
    // A line one pixel wide across the cell has three times as many pixels as this leaves out.
    let (worst, nearly_worst) =
        (errors[errors.len() - 1], errors[errors.len() - CELL as usize / 3]);
    let of_means = (mean(reference) - mean(&drawn.picture)).abs().max_element();
    let is_alike = match (look, way) {
        (Look::Exact, _) | (Look::ExactAtLoad, Way::AtLoad) => worst == 0,
        (Look::Near | Look::ExactAtLoad, _) => nearly_worst <= 20 && of_means <= 2.0,
        (Look::Far | Look::FarWithoutMips, _) => of_means <= 8.0,
        (Look::FarMasked, _) => of_means <= 16.0,
    };
    // Leaving every picture alone would look the same too.
    let has_gained = match look {
        Look::Near | Look::FarWithoutMips => drawn.is_compressed,
        Look::Far | Look::FarMasked => drawn.is_compressed && drawn.mips > 1,
        Look::ExactAtLoad | Look::Exact => true,
    };
    if !is_alike {
        return Some(format!(
            "pixels are {nearly_worst} to {worst} off, and the mean {of_means:.1}"
        ));
    }
    (way == Way::AtLoad && !has_gained)
        .then(|| format!("compressed: {}, with {} mip(s)", drawn.is_compressed, drawn.mips))
}

/// Of the light, in steps of an sRGB byte.
fn mean(picture: &RgbaImage) -> Vec3 {
    let light =
        picture.pixels().map(|it| LinearRgba::from(Srgba::rgb_u8(it[0], it[1], it[2])).to_vec3());
    let mean = light.sum::<Vec3>() / (CELL * CELL) as f32;
    Srgba::from(LinearRgba::from_vec3(mean)).to_vec3() * 255.0
}

/// Each sheet has two columns of eight rows.
fn save_sheets(name: &str, drawn: &[Vec<Drawn>; 4]) {
    let folder = repository().join("target/screenshots/same_look");
    std::fs::create_dir_all(&folder).unwrap();
    let step = i64::from(CELL) + 2;
    for first in (0..drawn[0].len()).step_by(16) {
        let mut sheet =
            RgbaImage::from_pixel(9 * step as u32, 8 * step as u32, [90, 90, 90, 255].into());
        for (way, cells) in (0..).zip(drawn) {
            for (place, cell) in (0..16).zip(&cells[first..]) {
                imageops::replace(
                    &mut sheet,
                    &cell.picture,
                    (place / 8 * 5 + way) * step,
                    place % 8 * step,
                );
            }
        }
        sheet.save(folder.join(format!("{name}-{}.png", first / 16))).unwrap();
    }
}
