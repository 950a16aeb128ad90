//! The checked view of a picture, and the rows of its surfaces.

use bevy::prelude::*;
use fearless_simd::Level;
use wgpu_types::{Extent3d, TextureDimension, TextureFormat};

use super::{
    EncodeError,
    facts::{Facts, Kind, Picture},
};
use crate::{
    DdsError, Shape,
    format::{Encoding, plain_of},
    kernels::{
        Converter, Strip,
        resample::{Plain, Row},
    },
    layout::Layout,
    read::{described::Described, header::Grey},
};

pub struct Source<'a> {
    image: Described<'a>,
    pub facts: Facts,
    pub format: TextureFormat,
    pub shape: Shape,
    pub layout: Layout,
    /// For a compressed format.
    decoder: Option<Converter>,
    /// The format of its texels once they are decoded, without an sRGB suffix.
    pub decoded: TextureFormat,
}

impl<'a> Source<'a> {
    pub fn new(&Picture { ref image, facts }: &'a Picture) -> Result<Self, EncodeError> {
        let image = Described::new(image).map_err(|error| match error {
            DdsError::NoData => EncodeError::NoData,
            DdsError::MalformedImage { reason } => EncodeError::MalformedImage { reason },
            DdsError::UnsupportedImage { format } => EncodeError::UnsupportedFormat { format },
            other => other.into(),
        })?;
        let Described { format, shape, layout, .. } = image;
        let encoding = Encoding::of_compressed(format.remove_srgb_suffix());
        let decoded = encoding.map_or(format.remove_srgb_suffix(), |encoding| encoding.plain);
        let decoder = encoding.as_ref().map(Encoding::decoder);
        Ok(Self { image, facts, format, shape, layout, decoder, decoded })
    }

    pub fn bytes(&self, layer: u32, mip: u32) -> &'a [u8] {
        self.image.level(layer, mip)
    }

    /// A level's bytes from the row of blocks that has row `y` of slice `z`.
    pub fn bytes_from(&self, layer: u32, mip: u32, y: u32, z: u32) -> &'a [u8] {
        let (level, rows) = (self.layout.level(mip), y / self.layout.block.height);
        &self.bytes(layer, mip)
            [(u64::from(z) * level.slice_bytes + u64::from(rows) * level.pitch) as usize..]
    }

    /// The layout of its decoded texels. Integers have none, since they cannot be filtered.
    pub fn plain(&self) -> Result<Plain, EncodeError> {
        plain_of(self.decoded).ok_or(EncodeError::UnsupportedFormat { format: self.format })
    }

    /// Whether it was read from a picture with only these channels.
    pub fn is_grey_file(&self, grey: Grey) -> bool {
        self.facts.kind == Kind::PictureFile && self.facts.grey == Some(grey)
    }

    /// Whether its values are floats, and so linear.
    pub fn is_hdr(&self) -> bool {
        self.plain().is_ok_and(Plain::is_float)
    }

    pub fn surface(&self, layer: u32, mip: u32) -> Result<Surface<'_>, EncodeError> {
        let (bytes, plain, level) = (self.bytes(layer, mip), self.plain()?, self.layout.level(mip));
        let (pitch, slice_bytes, decoder) =
            (level.pitch as usize, level.slice_bytes as usize, self.decoder.as_ref());
        let (size, decoded, decoded_at) = (level.size, Vec::new(), None);
        Ok(Surface { bytes, pitch, slice_bytes, size, plain, decoder, decoded, decoded_at })
    }

    /// A 2D image of these decoded texels, with `size.z` layers.
    pub fn image_of(&self, size: UVec3, texels: Vec<u8>) -> Image {
        let format =
            if self.format.is_srgb() { self.decoded.add_srgb_suffix() } else { self.decoded };
        let size = Extent3d { width: size.x, height: size.y, depth_or_array_layers: size.z };
        Image::new(size, TextureDimension::D2, texels, format, default())
    }

    pub fn is_opaque(&self) -> Result<bool, EncodeError> {
        // A filter leaves floats a trace below 1. The next 16-bit float is below this.
        const OPAQUE: f32 = 0.9997;
        let plain = self.plain()?;
        if self.facts.lacks_alpha || plain.bits.len() < 4 {
            return Ok(true);
        }
        if self.decoder.is_none() && plain == Plain::RGBA8 {
            let is_opaque = |run: &[u8]| {
                run.as_chunks().0.iter().fold(u32::MAX, |all, &it| all & u32::from_le_bytes(it))
                    >> 24
                    == 255
            };
            return Ok((0..self.layout.layers)
                .all(|layer| self.bytes(layer, 0).chunks(4096).all(is_opaque)));
        }
        self.any_row(|row| row.alpha().iter().any(|&alpha| alpha < OPAQUE)).map(|found| !found)
    }

    /// Whether `test` holds for any row of the top level of any layer.
    pub fn any_row(&self, mut test: impl FnMut(&Row) -> bool) -> Result<bool, EncodeError> {
        let (size, mut row) =
            (self.layout.size, Row::new(self.layout.size.x as usize, Level::new()));
        for layer in 0..self.layout.layers {
            let mut surface = self.surface(layer, 0)?;
            for (y, z) in (0..size.z).flat_map(|z| (0..size.y).map(move |y| (y, z))) {
                surface.read(y, z, &mut row);
                if test(&row) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}

/// One mip of one layer.
pub struct Surface<'a> {
    bytes: &'a [u8],
    pitch: usize,
    slice_bytes: usize,
    decoder: Option<&'a Converter>,
    pub size: UVec3,
    pub plain: Plain,
    /// The row of blocks that was last decoded, and where its bytes start.
    decoded: Vec<u8>,
    decoded_at: Option<usize>,
}

impl Surface<'_> {
    /// A row of plain texels.
    pub fn texels(&mut self, y: u32, z: u32) -> &[u8] {
        let (width, height) =
            (self.size.x as usize, self.decoder.map_or(1, |decoder| decoder.block.height as usize));
        let (at, len) = (
            z as usize * self.slice_bytes + y as usize / height * self.pitch,
            width * self.plain.texel_bytes(),
        );
        let Some(decoder) = self.decoder else { return &self.bytes[at..][..len] };
        if self.decoded_at.replace(at) != Some(at) {
            self.decoded.resize(height * len, 0);
            let strip = Strip { width, height, pitch: self.pitch };
            decoder.run(strip, &self.bytes[at..], &mut self.decoded);
        }
        &self.decoded[y as usize % height * len..][..len]
    }

    /// Row `y` and the next, if it is a single slice of RGBA8.
    pub fn two_rows_of_bytes(&self, y: u32) -> Option<(&[u8], &[u8])> {
        let suits = self.decoder.is_none() && self.plain == Plain::RGBA8 && self.size.z == 1;
        suits.then(|| self.bytes[y as usize * self.pitch..][..2 * self.pitch].split_at(self.pitch))
    }

    pub fn read(&mut self, y: u32, z: u32, row: &mut Row) {
        self.plain.read(self.texels(y, z), row);
    }
}
