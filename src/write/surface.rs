//! One mip of one layer as RGBA, and what its numbers mean.

use std::{borrow::Cow, sync::LazyLock};

use bevy::{
    color::Srgba,
    math::{UVec3, Vec4},
};

pub struct Surface<'a> {
    pub size: UVec3,
    pub texels: Texels<'a>,
}

pub enum Texels<'a> {
    Bytes(Cow<'a, [[u8; 4]]>),
    /// Never sRGB.
    Floats(Vec<[f32; 4]>),
}

/// What the numbers that are stored stand for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Meaning {
    Srgb,
    /// Linear colour, which may be brighter than one.
    Light,
    Data,
    /// Directions, mapped to the range from 0 to 1.
    Normals,
}

impl Texels<'_> {
    pub fn len(&self) -> usize {
        match self {
            Self::Bytes(texels) => texels.len(),
            Self::Floats(texels) => texels.len(),
        }
    }

    pub fn at(&self, index: usize) -> Vec4 {
        match self {
            Self::Bytes(texels) => from_bytes(texels[index]),
            Self::Floats(texels) => texels[index].into(),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Vec4> {
        (0..self.len()).map(|index| self.at(index))
    }
}

#[inline]
pub fn from_bytes(texel: [u8; 4]) -> Vec4 {
    Vec4::from(texel.map(f32::from)) / 255.0
}

#[inline]
pub fn to_bytes(texel: Vec4) -> [u8; 4] {
    (texel * 255.0 + 0.5).to_array().map(|channel| channel as u8)
}

/// The sRGB curve, both ways.
pub struct Gamma {
    to_light: [f32; 256],
    /// By the square root of the light, which spaces the entries about as the eye does.
    to_byte: [u8; Self::STEPS + 1],
}

impl Gamma {
    const STEPS: usize = 8191;

    pub fn get() -> &'static Self {
        static GAMMA: LazyLock<Gamma> = LazyLock::new(|| Gamma {
            to_light: std::array::from_fn(|byte| Srgba::gamma_function(byte as f32 / 255.0)),
            to_byte: std::array::from_fn(|root| {
                let light = (root as f32 / Gamma::STEPS as f32).powi(2);
                (Srgba::gamma_function_inverse(light) * 255.0).round() as u8
            }),
        });
        &GAMMA
    }

    #[inline]
    pub fn decode(&self, [r, g, b, a]: [u8; 4]) -> Vec4 {
        let light = |byte: u8| self.to_light[usize::from(byte)];
        Vec4::new(light(r), light(g), light(b), f32::from(a) / 255.0)
    }

    #[inline]
    pub fn encode(&self, texel: Vec4) -> [u8; 4] {
        let byte = |light: f32| {
            self.to_byte[((light.sqrt() * Self::STEPS as f32 + 0.5) as usize).min(Self::STEPS)]
        };
        [byte(texel.x), byte(texel.y), byte(texel.z), to_bytes(texel)[3]]
    }
}
