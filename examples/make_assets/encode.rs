//! Compressing pictures and writing them as DDS, for the sample assets and the benchmark.

use bevy::math::{Vec2, Vec4};
use block_compression::{BC6HSettings, BC7Settings, CompressionVariant as Variant, encode};
use ddsfile::{AlphaMode, D3D10ResourceDimension, Dds, DxgiFormat, NewDxgiParams};
use half::f16;

/// A square of RGBA texels, as they are to be stored.
pub struct Picture {
    pub side: u32,
    pub texels: Vec<Vec4>,
}

impl Picture {
    /// Asks `paint` for the colour at each texel's centre, from (0, 0) to (1, 1).
    pub fn new(side: u32, paint: impl Fn(Vec2) -> Vec4) -> Self {
        let centre = |i| (Vec2::new((i % side) as f32, (i / side) as f32) + 0.5) / side as f32;
        Self { side, texels: (0..side * side).map(centre).map(paint).collect() }
    }

    fn at(&self, place: Vec2) -> Vec4 {
        let texel = (place * self.side as f32).as_uvec2().min([self.side - 1; 2].into());
        self.texels[(texel.y * self.side + texel.x) as usize]
    }

    /// This picture and every mip below it.
    pub fn with_mips(self) -> Vec<Self> {
        let halve = |above: &Self| {
            let step = 0.5 / above.side as f32;
            let corners =
                [(-step, -step), (step, -step), (-step, step), (step, step)].map(Vec2::from);
            let mean =
                |place| corners.iter().map(|&corner| above.at(place + corner)).sum::<Vec4>() / 4.0;
            (above.side > 1).then(|| Self::new(above.side / 2, mean))
        };
        std::iter::successors(Some(self), halve).collect()
    }

    pub fn compress(&self, format: DxgiFormat) -> Vec<u8> {
        use DxgiFormat::*;
        let variant = match format {
            BC1_UNorm | BC1_UNorm_sRGB => Variant::BC1,
            BC2_UNorm => Variant::BC2,
            BC3_UNorm => Variant::BC3,
            BC4_UNorm => Variant::BC4,
            BC5_UNorm => Variant::BC5,
            BC6H_UF16 => Variant::BC6H(BC6HSettings::basic()),
            BC7_UNorm | BC7_UNorm_sRGB => Variant::BC7(BC7Settings::alpha_basic()),
            _ => panic!("there is no encoder for {format:?}"),
        };
        // The last mips are stretched to fill a block.
        let side = self.side.max(4);
        let channels = Self::new(side, |place| self.at(place))
            .texels
            .into_iter()
            .flat_map(|texel| texel.to_array());
        let mut blocks = vec![0; variant.blocks_byte_size(side, side)];
        if format == BC6H_UF16 {
            let halves: Vec<_> = channels.map(f16::from_f32).collect();
            encode::compress_rgba16(variant, &halves, &mut blocks, side, side, 4 * side);
        } else {
            let bytes: Vec<_> = channels.map(|channel| (channel * 255.0).round() as u8).collect();
            encode::compress_rgba8(variant, &bytes, &mut blocks, side, side, 4 * side);
        }
        blocks
    }
}

/// The header of a square 2D texture, for [`file`].
pub fn square(format: DxgiFormat, side: u32, mips: u32) -> NewDxgiParams {
    NewDxgiParams {
        width: side,
        height: side,
        depth: None,
        format,
        mipmap_levels: Some(mips),
        array_layers: None,
        caps2: None,
        is_cubemap: false,
        resource_dimension: D3D10ResourceDimension::Texture2D,
        alpha_mode: AlphaMode::Straight,
    }
}

pub fn file(header: NewDxgiParams, data: Vec<u8>) -> Vec<u8> {
    let mut dds = Dds::new_dxgi(header).expect("the format has a known size");
    dds.data = data;
    let mut bytes = Vec::new();
    dds.write(&mut bytes).expect("memory can be written");
    bytes
}
