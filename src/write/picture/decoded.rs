//! A picture's samples as its file has them, in a buffer with room to become RGBA in place.

use std::fmt::Display;

use bevy::prelude::*;
use fearless_simd::Level;
use wgpu_types::{Extent3d, TextureDimension, TextureFormat as T};

use crate::{
    DdsLimits, EncodeError,
    kernels::{
        Byte::{At, Is},
        Shuffle,
        resample::LARGEST_HALF,
    },
    read::pixels::zeroed,
};

pub fn unreadable(cause: impl Into<String>) -> EncodeError {
    EncodeError::UnreadablePicture(cause.into().into())
}

pub fn cut_short() -> EncodeError {
    unreadable("it was cut short; export or download it again")
}

pub fn damaged(format: &str, cause: impl Display) -> EncodeError {
    unreadable(format!("the {format} file is damaged ({cause}); export it again"))
}

pub fn unsupported(format: &str, what: impl Display) -> EncodeError {
    unreadable(format!(
        "this kind of {format} file is not read ({what}); export it as plain RGB or RGBA, or as PNG"
    ))
}

/// Refuses a header that claims more texels than the file's bytes could hold at the best ratio.
pub fn check_claim(size: UVec2, least_bytes: u64, file: &[u8]) -> Result<(), EncodeError> {
    let (UVec2 { x, y }, len) = (size, file.len());
    match least_bytes > len as u64 {
        true => Err(unreadable(format!(
            "its header claims {x}x{y} texels, which {len} bytes cannot hold; it was cut short or is damaged, so export or download it again"
        ))),
        false => Ok(()),
    }
}

/// The value is its size in bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sample {
    U8 = 1,
    U16 = 2,
    F32 = 4,
}

#[derive(Clone)]
pub struct Decoded {
    pub size: UVec2,
    /// Grey, grey and alpha, RGB or RGBA.
    pub channels: usize,
    pub sample: Sample,
    pub is_premultiplied: bool,
    pub alpha_is_data: bool,
    buffer: Vec<u8>,
}

impl Decoded {
    /// Holds the size against the limits, which count four channels.
    pub fn check(size: UVec2, sample: Sample, limits: &DdsLimits) -> Result<u64, EncodeError> {
        let bytes = size.as_u64vec2().element_product().saturating_mul(4 * sample as u64);
        limits.check_side(size.extend(1))?;
        limits.check_amounts(1, bytes)?;
        if bytes == 0 { Err(unreadable("it has no texels; export it again")) } else { Ok(bytes) }
    }

    /// One of zeros, or an error where the memory cannot be had.
    pub fn new(
        size: UVec2,
        channels: usize,
        sample: Sample,
        limits: &DdsLimits,
    ) -> Result<Self, EncodeError> {
        let buffer =
            zeroed(usize::try_from(Self::check(size, sample, limits)?).unwrap_or(usize::MAX))?;
        Ok(Self { size, channels, sample, is_premultiplied: false, alpha_is_data: false, buffer })
    }

    /// For a decoder that may take twice as much again for itself, and aborts if it cannot.
    pub fn check_spare_memory(&mut self) -> Result<(), EncodeError> {
        zeroed(self.bytes_mut().len().saturating_mul(2))?;
        Ok(())
    }

    pub fn texel_bytes(&self) -> usize {
        self.channels * self.sample as usize
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        let len = self.buffer.len() / 4 * self.channels;
        &mut self.buffer[..len]
    }

    /// NaN becomes 0, and infinity the most that a GPU's 16-bit floats hold.
    pub fn make_finite(&mut self) {
        let sample = self.sample;
        for bytes in self.bytes_mut().as_chunks_mut().0.iter_mut().filter(|_| sample == Sample::F32)
        {
            let value = f32::from_le_bytes(*bytes);
            if !value.is_finite() {
                *bytes =
                    if value.is_nan() { 0.0 } else { LARGEST_HALF.copysign(value) }.to_le_bytes();
            }
        }
    }

    pub fn straighten_alpha(&mut self) {
        if !std::mem::take(&mut self.is_premultiplied) || self.channels % 2 == 1 {
            return;
        }
        let (sample, texel_bytes) = (self.sample, self.texel_bytes());
        for texel in self.bytes_mut().chunks_exact_mut(texel_bytes) {
            let (color, alpha) = texel.split_at_mut(texel_bytes - sample as usize);
            let alpha = sample.read(alpha);
            for bytes in
                color.chunks_exact_mut(sample as usize).filter(|_| alpha > 1e-6 && alpha < 1.0)
            {
                sample.write(sample.read(bytes) / alpha, bytes);
            }
        }
    }

    /// The picture with 8 bits for each sample of 16.
    pub fn into_bytes(mut self) -> Self {
        let len = self.buffer.len() / 2;
        for i in 0..len {
            let value = u16::from_le_bytes([self.buffer[2 * i], self.buffer[2 * i + 1]]);
            self.buffer[i] = ((u32::from(value) + 128) / 257) as u8;
        }
        self.buffer.truncate(len);
        Self { sample: Sample::U8, ..self }
    }

    pub fn into_rgba(self) -> Image {
        let format = match self.sample {
            Sample::U8 => T::Rgba8UnormSrgb,
            Sample::U16 => T::Rgba16Unorm,
            Sample::F32 => T::Rgba32Float,
        };
        self.into_image(format)
    }

    /// `format` has its kind of samples, in its own number of channels or in four.
    pub fn into_image(mut self, format: T) -> Image {
        if usize::from(format.components()) != self.channels {
            self.expand();
        }
        let len = self.bytes_mut().len();
        self.buffer.truncate(len);
        self.buffer.shrink_to_fit();
        image_of(self.size, format, self.buffer)
    }

    /// Makes RGBA, from the last texels to the first so that none is overwritten before it is read.
    fn expand(&mut self) {
        const RUN: usize = 2048;
        let (size, from, mut opaque) = (self.sample as usize, self.texel_bytes(), [0; 4]);
        self.sample.write(1.0, &mut opaque[..size]);
        let (shuffle, mut run) = (to_rgba8(self.channels), Vec::new());
        let count = self.buffer.len() / (4 * size);
        for start in (0..count).step_by(RUN).rev() {
            let end = count.min(start + RUN);
            self.buffer[start * from..end * from].clone_into(&mut run);
            let dst = &mut self.buffer[start * 4 * size..end * 4 * size];
            match self.sample {
                Sample::U8 => shuffle.run(Level::new(), &run, dst),
                Sample::U16 => spread::<2>(&run, self.channels, opaque, dst),
                Sample::F32 => spread::<4>(&run, self.channels, opaque, dst),
            }
        }
        self.channels = 4;
    }
}

pub fn image_of(size: UVec2, format: T, texels: Vec<u8>) -> Image {
    let size = Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 };
    Image { data: Some(texels), ..Image::new_uninit(size, TextureDimension::D2, format, default()) }
}

/// Which of a texel's channels each channel of RGBA is. Alpha that has none is opaque.
fn sources(channels: usize) -> [Option<usize>; 4] {
    [0, 1, 2, 3].map(|channel| match (channels, channel) {
        (1 | 3, 3) => None,
        (2, 3) => Some(1),
        (1 | 2, _) => Some(0),
        _ => Some(channel),
    })
}

pub fn to_rgba8(channels: usize) -> Shuffle {
    Shuffle::new(
        channels,
        &sources(channels).map(|it| it.map_or(Is(0xff), |channel| At(channel as u8))),
    )
}

fn spread<const SIZE: usize>(src: &[u8], channels: usize, opaque: [u8; 4], dst: &mut [u8]) {
    let (sources, opaque) = (sources(channels), std::array::from_fn(|i| opaque[i]));
    let texels = src.as_chunks::<SIZE>().0.chunks_exact(channels);
    for (texel, dst) in texels.zip(dst.as_chunks_mut::<SIZE>().0.as_chunks_mut().0) {
        *dst = sources.map(|source| source.map_or(opaque, |channel| texel[channel]));
    }
}

impl Sample {
    /// Integers count from 0 to 1.
    fn read(self, bytes: &[u8]) -> f32 {
        match *bytes {
            [byte] => f32::from(byte) / 255.0,
            [low, high] => f32::from(u16::from_le_bytes([low, high])) / 65_535.0,
            _ => bytes.first_chunk().map_or(0.0, |&bytes| f32::from_le_bytes(bytes)),
        }
    }

    pub fn write(self, value: f32, dst: &mut [u8]) {
        match self {
            Self::U8 => dst[0] = (value * 255.0 + 0.5) as u8,
            Self::U16 => dst.copy_from_slice(&((value * 65_535.0 + 0.5) as u16).to_le_bytes()),
            Self::F32 => dst.copy_from_slice(&value.to_le_bytes()),
        }
    }
}
