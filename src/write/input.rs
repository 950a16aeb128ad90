//! An image to be written, with what its file says of it besides its texels.

use bevy::prelude::*;
use ddsfile::AlphaMode;
use wgpu_types::{
    Extent3d, Features, TextureDimension, TextureFormat, TextureViewDescriptor,
    TextureViewDimension,
};

use super::{
    Content, EncodeError, EncodeFormat, EncodeSettings,
    choice::named_format,
    names::{self, Hint},
    picture,
    samples::Samples,
    source::Source,
};
use crate::{
    DdsInfo, DdsSettings, DeviceSupport, NormalMap, Shape, decode_image,
    format::bcn_of,
    names::{DDS, has_extension},
    read::{
        header::{self, Grey, mark::Holds},
        unpack::{slice::unpacked, starts_as_dds},
    },
};

/// What an image was read from.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Kind {
    #[default]
    Image,
    /// A PNG or the like, which is colour unless something says otherwise.
    Picture,
    Dds,
}

/// What is known of an image besides its texels.
#[derive(Clone, Default)]
pub struct Origin {
    /// Its path, whose words may say what it holds.
    pub name: String,
    /// What it was read from.
    pub kind: Kind,
    /// Another picture beside it has the name of the same material's colour or normals.
    pub has_sibling: bool,
    /// It is known not to be colour.
    pub is_linear: bool,
    /// A format that [`EncodeFormat`] has no name for, or that comes with its colour space.
    pub exact_format: Option<TextureFormat>,
    /// A game will load the file as it would have loaded the picture, and may cut it into layers.
    pub takes_its_place: bool,
    /// Its model says how it is loaded, so it needs no mark.
    pub is_in_model: bool,
    /// Its clear texels are seen too, and so count in its mips.
    pub ignores_alpha: bool,
    /// The picture had only grey, which Bevy would have loaded as fewer channels.
    pub grey: Option<Grey>,
    /// What a DDS file says that it holds.
    pub marked: Option<Content>,
    /// The file has colour without sRGB's curve.
    pub is_linear_light: bool,
    /// The file's colour is multiplied by its alpha.
    pub is_premultiplied: bool,
    /// The file's blocks have the X of normals in alpha.
    pub has_x_in_alpha: bool,
    /// The file does not say sRGB, and a copy of its blocks should not either.
    pub lacks_srgb_tag: bool,
}

impl Origin {
    /// One of which only the path is known.
    pub fn named(name: &str) -> Self {
        Self { name: name.into(), ..default() }
    }
}

/// What a file is made from.
pub struct Input {
    /// Its texels.
    pub image: Image,
    /// The rest.
    pub origin: Origin,
}

impl Input {
    /// Reads a picture or a DDS file.
    pub fn read(
        bytes: &[u8],
        settings: &EncodeSettings,
        origin: Origin,
    ) -> Result<Self, EncodeError> {
        if starts_as_dds(bytes) || has_extension(origin.name.as_ref(), DDS) {
            return Self::from_dds(bytes, settings, origin);
        }
        // A game goes on reading the channels that the plain picture had.
        let keeps_channels =
            origin.is_in_model || origin.takes_its_place && settings.format == EncodeFormat::Auto;
        let (image, grey) = picture::read(bytes, settings, keeps_channels)?;
        let grey = grey.filter(|_| !origin.is_in_model);
        Ok(Self { image, origin: Origin { kind: Kind::Picture, grey, ..origin } })
    }

    /// Keeps BC as it is, if the settings ask for no other format.
    pub fn from_dds(
        bytes: &[u8],
        settings: &EncodeSettings,
        origin: Origin,
    ) -> Result<Self, EncodeError> {
        let bytes = &*unpacked(bytes, &settings.limits)?;
        let (info, data) = header::read(bytes)?;
        let marked = match info.mark.holds {
            Some(Holds::Data) => Some(Content::Data),
            Some(Holds::Normals) => Some(Content::NormalMap),
            Some(Holds::Light) => Some(Content::Color),
            None => info.format.is_normal_map().then_some(Content::NormalMap),
        };
        let is_linear_light = info.mark.holds == Some(Holds::Light);
        let mut origin =
            Origin { kind: Kind::Dds, grey: info.mark.grey, marked, is_linear_light, ..origin };

        let blocks = stored_blocks(&info, data);
        let is_named_normals =
            names::hints(&origin.name).first().is_some_and(|hint| hint.0 == Hint::Normals);
        let mut has_x_in_alpha = info.has_x_in_alpha;
        if let Some(blocks) =
            blocks.as_ref().filter(|_| info.format.is_plain_bc3() && !has_x_in_alpha)
            && (settings.content == Content::NormalMap
                || settings.content == Content::Auto && is_named_normals)
        {
            has_x_in_alpha =
                Samples::of(&Source::new(blocks, &settings.limits)?)?.have_x_in_alpha();
        }
        origin.marked = origin.marked.or(has_x_in_alpha.then_some(Content::NormalMap));

        let wanted = named_format(settings, &origin);
        let stays = |image: &Image| match wanted {
            Some(wanted) => wanted == image.texture_descriptor.format.remove_srgb_suffix(),
            None => settings.format == EncodeFormat::Auto,
        };
        if let Some(image) = blocks.filter(stays) {
            let is_premultiplied = info.alpha_mode == AlphaMode::PreMultiplied;
            // Older engines read only the legacy header, which cannot say sRGB.
            let lacks_srgb_tag = !info.is_tagged_srgb() && settings.content == Content::Auto;
            return Ok(Self {
                image,
                origin: Origin { is_premultiplied, has_x_in_alpha, lacks_srgb_tag, ..origin },
            });
        }
        let normal_map = if has_x_in_alpha { NormalMap::Dxt5nm } else { NormalMap::No };
        let loading =
            DdsSettings { limits: settings.limits, straight_alpha: true, normal_map, ..default() };
        // The encoder could only pass ETC2 through, so it gets that decoded.
        let device = DeviceSupport::MINIMAL
            .with_features(Features::all() - Features::TEXTURE_COMPRESSION_ETC2);
        Ok(Self { image: decode_image(bytes, &loading, &device)?, origin })
    }
}

/// The file's BC as it is, whatever its size, if it needs no mending.
fn stored_blocks(info: &DdsInfo, data: &[u8]) -> Option<Image> {
    let (encoding, layout) = (info.format.encoding(&default()), info.layout);
    let format = encoding
        .compressed
        .filter(|&format| bcn_of(format).is_some() && encoding.mend.is_none())?;
    let data = data.get(..layout.bytes() as usize).filter(|_| layout.missing_faces == 0)?;
    let size = Extent3d {
        width: layout.size.x,
        height: layout.size.y,
        depth_or_array_layers: layout.size.z * layout.layers,
    };
    let dimension =
        if info.shape == Shape::Volume { TextureDimension::D3 } else { TextureDimension::D2 };
    let mut image = Image::new_uninit(size, dimension, format.add_srgb_suffix(), default());
    (image.data, image.texture_descriptor.mip_level_count) = (Some(data.to_vec()), layout.mips);
    if info.shape == Shape::Cube {
        view_as_cubes(&mut image);
    }
    Some(image)
}

/// Says that each six layers are a cube.
pub fn view_as_cubes(image: &mut Image) {
    image.texture_view_descriptor = Some(TextureViewDescriptor {
        dimension: Some(TextureViewDimension::CubeArray),
        ..default()
    });
}
