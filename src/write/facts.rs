//! A picture's texels, and what its file says about them. Only readers of files set the facts.

use std::borrow::Cow;

use bevy::prelude::*;
use wgpu_types::{TextureViewDescriptor, TextureViewDimension};

use super::Content;
use crate::read::header::Grey;

pub struct Picture<'a> {
    pub image: Cow<'a, Image>,
    pub facts: Facts,
}

#[derive(Clone, Copy, Default)]
pub struct Facts {
    pub kind: Kind,
    /// The picture had only grey, although the image has it in red, green and blue.
    pub grey: Option<Grey>,
    /// What the mark in a DDS header says that it holds. Colour that is marked is linear, not sRGB.
    pub marked: Option<Content>,
    pub alpha: StoredAlpha,
    /// The file says that its fourth channel is not opacity.
    pub alpha_is_data: bool,
    /// The file has no alpha channel, so the image is known to be opaque.
    pub lacks_alpha: bool,
}

impl Facts {
    /// The facts of a PNG or the like with straight alpha: grey, grey and alpha, RGB or RGBA.
    pub fn of_picture_file(channels: usize) -> Self {
        let grey = [Grey::Opaque, Grey::WithAlpha].get(channels - 1).copied();
        Self { kind: Kind::PictureFile, grey, lacks_alpha: channels % 2 == 1, ..default() }
    }
}

/// What the texels were read from.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Kind {
    #[default]
    Image,
    /// A PNG or the like, which is colour unless something says otherwise.
    PictureFile,
    Dds,
    /// The blocks of a DDS file whose header does not say sRGB.
    UntaggedBlocks,
    /// The diffuse or the specular map of an environment.
    FilteredSky,
}

/// What the alpha channel holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum StoredAlpha {
    #[default]
    Straight,
    /// The colour channels are multiplied by it.
    Premultiplied,
    /// The X of a normal map, as in DXT5nm.
    NormalX,
}

impl<'a> From<&'a Image> for Picture<'a> {
    fn from(image: &'a Image) -> Self {
        Self { image: Cow::Borrowed(image), facts: Facts::default() }
    }
}

impl Picture<'_> {
    pub fn new(image: Image, facts: Facts) -> Self {
        Self { image: Cow::Owned(image), facts }
    }

    /// Says that each six layers are a cube.
    pub fn view_as_cubes(&mut self) {
        let dimension = Some(TextureViewDimension::CubeArray);
        self.image.to_mut().texture_view_descriptor =
            Some(TextureViewDescriptor { dimension, ..default() });
    }
}
