//! Where a result goes, and everything that differs for that reason. No other code asks who called.

/// Where the result of a plan goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Destination {
    /// A file of its own: from the command, `encode_image` or the saver.
    File,
    /// A file that a game loads under the picture's name, and as it would have loaded the picture.
    StandIn,
    /// A picture of a glTF model, whose materials say how it is loaded.
    Model,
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
    #[rustfmt::skip]
    pub fn rules(self) -> Rules {
        use When::*;
        let (narrows_grey, marks_data, marks_grey, stretches, may_be_cut, follows_bevy_for_16_bits, copies_dds) = match self {
            Self::File =>    (Always, Always, true,  false, false, false, true),
            Self::StandIn => (IfSet,  IfSet,  true,  false, true,  true,  false),
            Self::Model =>   (Never,  Never,  false, true,  false, false, false),
        };
        Rules { narrows_grey, marks_data, marks_grey, stretches, may_be_cut, follows_bevy_for_16_bits, copies_dds }
    }
}

impl When {
    pub fn applies(self, is_set: bool) -> bool {
        self == Self::Always || self == Self::IfSet && is_set
    }
}
