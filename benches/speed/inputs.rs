//! The textures to decode: 1024x1024 each, and repeated to make other sizes.

use std::{collections::BTreeSet, fs, path::Path};

use bevy::math::{Vec2, Vec4, vec4};
use ddsfile::{DataFormat, DxgiFormat, DxgiFormat::*};
use wildmatch::WildMatch;

use crate::{
    encode::{self, Picture},
    noise::{random, rough, smooth},
};

pub struct Input {
    pub name: String,
    pub format: DxgiFormat,
    pub blocks: Vec<u8>,
}

fn level_bytes(format: DxgiFormat, side: u32) -> usize {
    format.get_pitch(side).expect("the format has a known size") as usize
        * side.div_ceil(format.get_pitch_height()) as usize
}

impl Input {
    fn new(name: &str, format: DxgiFormat, blocks: &[u8]) -> Self {
        let blocks: Vec<_> =
            blocks.iter().copied().cycle().take(level_bytes(format, 1024)).collect();
        let modes: BTreeSet<_> = match format {
            BC7_UNorm | BC7_UNorm_sRGB => {
                blocks.chunks(16).map(|block| block[0].trailing_zeros()).collect()
            }
            BC6H_UF16 | BC6H_SF16 => blocks
                .chunks(16)
                .map(|block| u32::from(block[0] & if block[0] & 2 == 0 { 3 } else { 31 }))
                .collect(),
            _ => BTreeSet::new(),
        };
        let name =
            if modes.is_empty() { name.into() } else { format!("{name} ({} modes)", modes.len()) };
        Self { name, format, blocks }
    }

    pub fn file(&self, side: u32, mips: u32) -> Vec<u8> {
        let len = (0..mips).map(|mip| level_bytes(self.format, side >> mip)).sum();
        encode::file(
            encode::square(self.format, side, mips),
            self.blocks.iter().copied().cycle().take(len).collect(),
        )
    }
}

/// Patches of colour with hard edges, grain of varying strength, and holes in alpha.
fn detail(place: Vec2) -> Vec4 {
    let patch = (Vec2::new(rough(place, 9), rough(place + 0.3, 7)) * 40.0).as_ivec2();
    let tint =
        |channel: i32| 0.6 * random(patch + 100 * channel) + 0.4 * rough(place, 40 + channel);
    let grain = (random((place * 1024.0).as_ivec2()) - 0.5) * smooth(place, 12).powi(3) * 0.5;
    let alpha = 4.0 * rough(place + 0.6, 30) - 0.6;
    vec4(tint(0) + grain, tint(1) + grain, tint(2) + grain, alpha).clamp(Vec4::ZERO, Vec4::ONE)
}

pub fn encoded() -> Vec<Input> {
    let (plain, bright) =
        (Picture::new(1024, detail), Picture::new(1024, |place| (4.0 * detail(place) - 2.0).exp()));
    let formats = [
        ("BC1", BC1_UNorm),
        ("BC2", BC2_UNorm),
        ("BC3", BC3_UNorm),
        ("BC4", BC4_UNorm),
        ("BC5", BC5_UNorm),
        ("BC6H", BC6H_UF16),
        ("BC7", BC7_UNorm),
    ];
    let encode = |(name, format)| {
        Input::new(
            name,
            format,
            &if format == BC6H_UF16 { &bright } else { &plain }.compress(format),
        )
    };
    formats.map(encode).into()
}

/// What is in these texels does not change the time that they take.
pub fn uncompressed() -> Vec<Input> {
    let bytes: Vec<_> = (0..=255).collect();
    [("BGRX", B8G8R8X8_UNorm), ("5:6:5", B5G6R5_UNorm), ("4:4:4:4", B4G4R4A4_UNorm)]
        .map(|(name, format)| Input::new(name, format, &bytes))
        .into()
}

/// The top level of each BC file below `folder` whose path ends as one of `patterns`, or of all.
pub fn real(folder: &str, patterns: &[String]) -> Vec<Input> {
    let is_wanted = |path: &Path| {
        patterns.is_empty()
            || patterns.iter().any(|pattern| {
                WildMatch::new(&format!("*/{pattern}"))
                    .matches(&path.to_string_lossy().replace('\\', "/"))
            })
    };
    let (mut inputs, mut paths) = (Vec::new(), vec![Path::new(folder).to_owned()]);
    while let Some(path) = paths.pop() {
        if path.is_dir() {
            paths.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
        } else if is_wanted(&path)
            && let bytes = fs::read(&path).unwrap()
            && let Ok(info) = bevy_dds::inspect(&bytes)
            && let Some(format) =
                info.dxgi_format().filter(|format| crate::peers::reads_blocks(*format))
        {
            let start = if &bytes[84..88] == b"DX10" { 148 } else { 128 };
            let len = format.get_pitch(info.size().x).unwrap() * info.size().y.div_ceil(4);
            inputs.push(Input::new(
                &format!("`{}`", path.file_name().unwrap().display()),
                format,
                &bytes[start..][..len as usize],
            ));
        }
    }
    inputs.sort_by_key(|input| (input.format as u32, input.name.clone()));
    inputs
}
