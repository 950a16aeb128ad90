//! The top level of a BC file.

use dds::{
    Format,
    header::{Header, ParseOptions},
};

use bevy_dds_kernels::Bcn;

const FORMATS: [(Format, Bcn); 8] = [
    (Format::BC1_UNORM, Bcn::Bc1),
    (Format::BC2_UNORM, Bcn::Bc2),
    (Format::BC3_UNORM, Bcn::Bc3),
    (Format::BC4_UNORM, Bcn::Bc4 { signed: false }),
    (Format::BC5_UNORM, Bcn::Bc5 { signed: false }),
    (Format::BC6H_UF16, Bcn::Bc6h { signed: false }),
    (Format::BC6H_SF16, Bcn::Bc6h { signed: true }),
    (Format::BC7_UNORM, Bcn::Bc7),
];

/// One level of whole blocks.
pub struct Texture {
    pub(crate) format: Bcn,
    pub(crate) dds_format: Format,
    pub(crate) width: usize,
    pub(crate) height: usize,
    /// A header and the blocks.
    pub file: Vec<u8>,
}

impl Texture {
    /// The top level of a file, if it is in one of the formats above.
    pub fn read(mut file: &[u8]) -> Option<Self> {
        let header = Header::read(&mut file, &ParseOptions::default()).ok()?;
        let [width, height] = [header.width(), header.height()].map(|side| side.div_ceil(4) * 4);
        Self::new(Format::from_header(&header).ok()?, width, height, file)
    }

    /// Takes as many of `blocks` as the size needs, and repeats them if they are too few.
    pub fn new(dds_format: Format, width: u32, height: u32, blocks: &[u8]) -> Option<Self> {
        let (_, format) = FORMATS.into_iter().find(|(known, _)| *known == dds_format)?;
        let mut file = Vec::new();
        Header::new_image(width, height, dds_format).write(&mut file).ok()?;
        let (width, height) = (width as usize, height as usize);
        file.extend(blocks.iter().cycle().take(width * height / 16 * format.block_bytes()));
        Some(Self { format, dds_format, width, height, file })
    }

    /// The same blocks, repeated or cut to fill a square.
    pub(crate) fn squared(&self, side: u32) -> Self {
        Self::new(self.dds_format, side, side, self.blocks()).expect("the format is known")
    }

    /// The width and height.
    pub fn size(&self) -> [usize; 2] {
        [self.width, self.height]
    }

    pub(crate) fn blocks(&self) -> &[u8] {
        &self.file[self.file.len() - self.width * self.height / 16 * self.format.block_bytes()..]
    }

    pub(crate) fn decoded_len(&self) -> usize {
        self.width * self.height * self.format.texel_bytes()
    }
}
