//! Keeps the tables in `docs/formats.md` equal to what the formats really become.

use std::{env, fs};

use bevy::math::UVec3;
use ddsfile::AlphaMode;
use wgpu_types::Features;

use super::Plan;
use crate::{
    DdsInfo, DdsSettings, DeviceSupport, Shape,
    format::{Format, table::*},
    layout::Layout,
};

const PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/formats.md");
const MARK: &str =
    "<!-- A test writes the rest: BEVY_DDS_UPDATE_DOCS=1 cargo test --lib manual -->\n";

/// The table's cells for a full and a weak device, with default settings and whole blocks.
fn outcomes(format: Format) -> String {
    let layout = Layout::single(format.block(), UVec3::new(120, 120, 1));
    let (palette, repairs) = (Vec::new(), Vec::new());
    let info = DdsInfo {
        mark: Default::default(),
        is_array: false,
        has_x_in_alpha: false,
        may_have_y_first: false,
        format,
        four_cc: None,
        palette,
        alpha_mode: AlphaMode::Unknown,
        shape: Shape::D2,
        layout,
        repairs,
    };
    let cells = [Features::all(), Features::empty()].map(|features| {
        let device = DeviceSupport::MINIMAL.with_features(features);
        let plan = Plan::new(&info, &DdsSettings::default().into(), &device).unwrap();
        let mark = if plan.conversion.is_some() { " *" } else { "" };
        let format = plan.image_with(Vec::new()).texture_descriptor.format;
        format!("`{format:?}`{mark}")
    });
    cells.join(" | ")
}

fn tables() -> String {
    let mut text = String::from(
        "\n### DX10 header\n\n| DXGI format | Code | Full device | Weak device |\n|---|---|---|---|\n",
    );
    let rows = DXGI.iter().map(|(names, _)| names.iter().map(|&name| name as u32).collect());
    for codes in rows.chain([vec![A4B4G4R4.0]]) {
        let formats: Vec<_> = codes.iter().map(|&code| Format::from_dxgi(code).unwrap()).collect();
        let names: Vec<_> = formats.iter().map(|format| format.name.as_str()).collect();
        let codes: Vec<_> = codes.iter().map(u32::to_string).collect();
        text += &format!(
            "| {} | {} | {} |\n",
            names.join(", "),
            codes.join(", "),
            outcomes(formats[0].clone())
        );
    }
    text += "\n### Legacy header\n\n| Format | FourCC or number | Full device | Weak device |\n|---|---|---|---|\n";
    for row in LEGACY.iter().chain(DEPTH) {
        let spell = |&code: &u32| match code {
            ..256 => code.to_string(),
            _ => format!("`{}`", code.to_le_bytes().escape_ascii()),
        };
        let codes: Vec<_> = row.codes.iter().map(spell).collect();
        text += &format!(
            "| {} | {} | {} |\n",
            row.name,
            codes.join(", "),
            outcomes(Format::from_legacy(row).unwrap())
        );
    }
    text
}

#[test]
fn the_manual_lists_every_format_and_what_it_becomes() {
    let found = fs::read_to_string(PATH).unwrap().replace("\r\n", "\n");
    let (prose, _) = found.split_once(MARK).expect("the manual marks where its tables start");
    let expected = [prose, MARK, &tables()].concat();
    if env::var_os("BEVY_DDS_UPDATE_DOCS").is_some() {
        fs::write(PATH, expected).unwrap();
    } else {
        assert!(found == expected, "docs/formats.md is out of date. {MARK}");
    }
}
