//! Where a result goes, and everything that differs for that reason. No other code asks who called.

use wgpu_types::Features;

use crate::DeviceSupport;

/// Where the result of a plan goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
pub enum Destination {
    /// A file of its own: from the command, `encode_image` or the saver.
    File,
    /// A file that a game loads under the picture's name, and as it would have loaded the picture.
    StandIn,
    /// A picture of a glTF model, whose materials say how it is loaded.
    Model,
    /// An image for a device, in place of the one that Bevy would have made.
    Device(Formats),
    /// An image for a device, from a picture of a glTF model.
    ModelOnDevice(Formats),
}

/// The compressed formats that a device samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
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
    /// Data and normals are marked, so that they load as linear. A game would not have loaded the
    /// plain picture as linear for its name or its texels alone.
    pub marks_data: When,
    /// Any shader may read the result. So no guess drops the Z of normals or takes alpha for opacity.
    pub keeps_channels: bool,
    /// The colour space that the game loads the picture in is known, and overrules any guess.
    pub knows_load: bool,
    /// A grey picture is marked, so that a load can ask for its own channels.
    pub marks_grey: bool,
    /// Sides become multiples of four. Texture coordinates do not mind, but sprites count texels.
    pub stretches: bool,
    /// A column of squares gets only the mips that are still right once a game cuts it into layers.
    pub may_be_cut: bool,
    /// 16-bit pictures load as they do in Bevy: colour as linear, and grey, which is usually a height
    /// map that the game reads on the CPU, unchanged.
    pub follows_bevy_for_16_bits: bool,
    /// The result must be DDS, even where the picture itself would do. A DDS input that needs no
    /// change is copied, which keeps all its tags.
    pub is_always_dds: bool,
}

const FILE: Rules = Rules {
    narrows_grey: When::Always,
    marks_data: When::Always,
    keeps_channels: false,
    knows_load: false,
    marks_grey: true,
    stretches: false,
    may_be_cut: false,
    follows_bevy_for_16_bits: false,
    is_always_dds: true,
};

const STAND_IN: Rules = Rules {
    narrows_grey: When::IfSet,
    marks_data: When::IfSet,
    keeps_channels: true,
    may_be_cut: true,
    follows_bevy_for_16_bits: true,
    is_always_dds: false,
    ..FILE
};

const MODEL: Rules = Rules {
    narrows_grey: When::Never,
    marks_data: When::Never,
    marks_grey: false,
    stretches: true,
    is_always_dds: false,
    ..FILE
};

impl Destination {
    /// A file has none, since each device converts what it lacks.
    pub fn formats(self) -> Option<Formats> {
        if let Self::Device(formats) | Self::ModelOnDevice(formats) = self {
            Some(formats)
        } else {
            None
        }
    }

    pub fn rules(self) -> Rules {
        match self {
            Self::File => FILE,
            Self::StandIn => STAND_IN,
            Self::Device(_) => Rules { knows_load: true, ..STAND_IN },
            Self::Model | Self::ModelOnDevice(_) => MODEL,
        }
    }
}

impl When {
    pub fn applies(self, is_set: bool) -> bool {
        self == Self::Always || self == Self::IfSet && is_set
    }
}
