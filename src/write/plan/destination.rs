//! Where a result goes, and everything that differs for that reason. No other code asks who called.

use wgpu_types::Features;

use crate::DeviceSupport;

/// Where the result of a plan goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Destination {
    /// A file of its own: from the command, `encode_image` or the saver.
    File,
    /// A file that a game loads under the picture's name, and as it would have loaded the picture.
    StandIn,
    /// A picture of a glTF model, whose materials say how it is loaded.
    Model,
    /// An image for a device, in place of the one that Bevy would have made.
    Device(Formats),
    /// The same for a picture of a glTF model.
    ModelOnDevice(Formats),
}

/// The compressed formats that a device samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Formats {
    Bc,
    Astc { has_eac: bool },
    Plain,
}

impl Formats {
    pub fn of(device: &DeviceSupport) -> Self {
        let has = |feature| device.features.contains(feature);
        match has(Features::TEXTURE_COMPRESSION_BC) {
            true => Self::Bc,
            false if has(Features::TEXTURE_COMPRESSION_ASTC) => {
                Self::Astc { has_eac: has(Features::TEXTURE_COMPRESSION_ETC2) }
            }
            false => Self::Plain,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum When {
    Always,
    /// Only if a setting asks: `format` for channels, `content` for the mark.
    IfSet,
    Never,
}

pub struct Rules {
    /// With `Content::Data`, a grey picture becomes one channel. A game reads the channels that the
    /// plain picture had, and glTF reads roughness from green.
    pub narrows_grey: When,
    /// Data is marked, so that it loads as linear. A game would not have loaded the plain picture as
    /// linear for its name alone.
    pub marks_data: When,
    /// A grey picture is marked, so that a load can ask for its own channels.
    pub marks_grey: bool,
    /// Sides become multiples of four. Texture coordinates do not mind, but sprites count texels.
    pub stretches: bool,
    /// A column of squares gets only the mips that are still right once a game cuts it into layers.
    pub may_be_cut: bool,
    /// 16-bit pictures load as they do in Bevy: colour as linear, and grey, which is usually a height
    /// map that the game reads on the CPU, unchanged.
    pub follows_bevy_for_16_bits: bool,
    /// A DDS input that needs no change is copied, which keeps all its tags.
    pub copies_dds: bool,
}

impl Destination {
    /// A file has none, since each device converts what it lacks.
    pub fn formats(self) -> Option<Formats> {
        if let Self::Device(formats) | Self::ModelOnDevice(formats) = self {
            Some(formats)
        } else {
            None
        }
    }

    #[rustfmt::skip]
    pub fn rules(self) -> Rules {
        use When::*;
        let (narrows_grey, marks_data, marks_grey, stretches, may_be_cut, follows_bevy_for_16_bits, copies_dds) = match self {
            Self::File =>                           (Always, Always, true,  false, false, false, true),
            Self::StandIn | Self::Device(_) =>      (IfSet,  IfSet,  true,  false, true,  true,  false),
            Self::Model | Self::ModelOnDevice(_) => (Never,  Never,  false, true,  false, false, false),
        };
        Rules { narrows_grey, marks_data, marks_grey, stretches, may_be_cut, follows_bevy_for_16_bits, copies_dds }
    }
}

impl When {
    pub fn applies(self, is_set: bool) -> bool {
        self == Self::Always || self == Self::IfSet && is_set
    }
}
