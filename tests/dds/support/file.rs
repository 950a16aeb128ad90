//! Building DDS files word by word, so that they can be as wrong as real ones.

pub use ddsfile::DxgiFormat as Dxgi;

/// The place of each header word.
pub mod word {
    pub const SIZE: usize = 1;
    pub const FLAGS: usize = 2;
    pub const HEIGHT: usize = 3;
    pub const WIDTH: usize = 4;
    pub const PITCH: usize = 5;
    pub const DEPTH: usize = 6;
    pub const MIPS: usize = 7;
    pub const RESERVED: usize = 8;
    pub const PIXEL_SIZE: usize = 19;
    pub const PIXEL_FLAGS: usize = 20;
    pub const FOUR_CC: usize = 21;
    pub const BIT_COUNT: usize = 22;
    pub const MASKS: usize = 23;
    pub const CAPS: usize = 27;
    pub const CAPS2: usize = 28;
    pub const FORMAT: usize = 32;
    pub const DIMENSION: usize = 33;
    pub const MISC: usize = 34;
    pub const ARRAY_SIZE: usize = 35;
    pub const ALPHA_MODE: usize = 36;
}

pub const ALPHA: u32 = 0x2;
pub const PALETTE_4: u32 = 0x8;
pub const PALETTE: u32 = 0x20;
pub const RGB: u32 = 0x40;
pub const RGBA: u32 = 0x41;
pub const DEPTH_BUFFER: u32 = 0x400;
pub const LUMINANCE: u32 = 0x2_0000;
pub const LUMINANCE_ALPHA: u32 = 0x2_0001;
pub const BUMP_LUMINANCE: u32 = 0x4_0000;
pub const BUMP: u32 = 0x8_0000;
pub const NORMAL_MAP: u32 = 0x8000_0000;

pub const RED: [u8; 4] = [255, 0, 0, 255];
pub const GREEN: [u8; 4] = [0, 255, 0, 255];
pub const BLUE: [u8; 4] = [0, 0, 255, 255];

/// A file that starts as one texel in 2D, with no data.
#[derive(Clone, Debug)]
pub struct File {
    pub words: [u32; 37],
    pub data: Vec<u8>,
    /// The width, height and bytes of a block.
    pub block: [u32; 3],
    pub is_planar: bool,
    pub is_dx10: bool,
}

impl File {
    fn new(block: [u32; 3]) -> Self {
        Self { words: [0; 37], data: Vec::new(), block, is_planar: false, is_dx10: false }
            .set(0, u32::from_le_bytes(*b"DDS "))
            .set(word::SIZE, 124)
            .set(word::FLAGS, 0x1007)
            .set(word::PIXEL_SIZE, 32)
            .set(word::CAPS, 0x1000)
            .size(1, 1)
    }

    pub fn dx10(format: Dxgi) -> Self {
        Self::dx10_code(format as u32)
    }

    pub fn dx10_code(code: u32) -> Self {
        let legacy = Self::four_cc(b"DX10", dxgi_block(code).unwrap_or([1, 1, 4]));
        Self { is_dx10: true, is_planar: (103..=105).contains(&code), ..legacy }
            .set(word::FORMAT, code)
            .set(word::DIMENSION, 3)
            .set(word::ARRAY_SIZE, 1)
    }

    pub fn four_cc(letters: &[u8; 4], block: [u32; 3]) -> Self {
        Self::new(block).set(word::PIXEL_FLAGS, 4).set(word::FOUR_CC, u32::from_le_bytes(*letters))
    }

    pub fn numeric(code: u32, bytes: u32) -> Self {
        Self::four_cc(&code.to_le_bytes(), [1, 1, bytes])
    }

    pub fn masks(flags: u32, bits: u32, masks: [u32; 4]) -> Self {
        let mut file =
            Self::new([1, 1, bits / 8]).set(word::PIXEL_FLAGS, flags).set(word::BIT_COUNT, bits);
        file.words[word::MASKS..][..4].copy_from_slice(&masks);
        file
    }

    pub fn palette_4() -> Self {
        Self { block: [2, 1, 1], ..Self::masks(PALETTE_4, 4, [0; 4]) }
    }

    /// Signed by this version of GIMP's plug-in, with the name of an encoding or zeros.
    pub fn by_gimp(mut self, version: u32, encoding: &[u8; 4]) -> Self {
        let signature =
            [*b"GIMP", *b"-DDS", version.to_le_bytes(), *encoding].map(u32::from_le_bytes);
        self.words[word::RESERVED..][..4].copy_from_slice(&signature);
        self
    }

    /// The bytes that come before the first layer.
    pub fn palette_len(&self) -> usize {
        match self.words[word::PIXEL_FLAGS] & (PALETTE | PALETTE_4) {
            0 => 0,
            PALETTE_4 => 64,
            _ => 1024,
        }
    }

    pub fn rgba8() -> Self {
        Self::dx10(Dxgi::R8G8B8A8_UNorm)
    }

    pub fn bc1() -> Self {
        Self::dx10(Dxgi::BC1_UNorm)
    }

    pub fn set(mut self, word: usize, value: u32) -> Self {
        self.words[word] = value;
        self
    }

    pub fn or(self, word: usize, bits: u32) -> Self {
        let value = self.words[word] | bits;
        self.set(word, value)
    }

    pub fn size(self, width: u32, height: u32) -> Self {
        self.set(word::WIDTH, width).set(word::HEIGHT, height)
    }

    pub fn mips(self, count: u32) -> Self {
        self.or(word::FLAGS, 0x2_0000).set(word::MIPS, count)
    }

    pub fn array(self, count: u32) -> Self {
        self.set(word::ARRAY_SIZE, count)
    }

    pub fn one_d(self) -> Self {
        self.set(word::DIMENSION, 2)
    }

    pub fn cube(self) -> Self {
        self.set(word::CAPS2, 0xfe00).set(word::MISC, 4)
    }

    pub fn volume(self, depth: u32) -> Self {
        self.or(word::FLAGS, 0x80_0000)
            .set(word::CAPS2, 0x20_0000)
            .set(word::DIMENSION, 4)
            .set(word::DEPTH, depth)
    }

    pub fn layers(&self) -> u32 {
        self.words[word::ARRAY_SIZE].max(1) * (self.words[word::CAPS2] & 0xfc00).count_ones().max(1)
    }

    /// The layer, the mip, the bytes in a row and the number of rows of each level, in order.
    pub fn levels(&self) -> Vec<[u32; 4]> {
        let [block_width, block_height, bytes] = self.block;
        let level = |layer, mip: u32| {
            let [width, height, depth] = [word::WIDTH, word::HEIGHT, word::DEPTH]
                .map(|word| (self.words[word] >> mip).max(1));
            let rows =
                height.div_ceil(block_height) + if self.is_planar { height.div_ceil(2) } else { 0 };
            [layer, mip, width.div_ceil(block_width) * bytes, rows * depth]
        };
        let mips = self.words[word::MIPS].max(1);
        (0..self.layers()).flat_map(|layer| (0..mips).map(move |mip| level(layer, mip))).collect()
    }

    pub fn with(self, data: impl Into<Vec<u8>>) -> Self {
        Self { data: data.into(), ..self }
    }

    /// Fills each level with the bytes that `pattern` gives for its layer and mip, repeated.
    pub fn painted<const N: usize>(self, pattern: impl Fn(u32, u32) -> [u8; N]) -> Self {
        let fill = |[layer, mip, row, rows]: [u32; 4]| {
            pattern(layer, mip).into_iter().cycle().take((row * rows) as usize)
        };
        let data: Vec<_> = self.levels().into_iter().flat_map(fill).collect();
        self.with(data)
    }

    /// Fills a BC1 or RGBA8 file with one colour.
    pub fn solid(self, color: [u8; 4]) -> Self {
        if self.block[1] == 4 {
            self.painted(|_, _| bc1_block(color))
        } else {
            self.painted(|_, _| color)
        }
    }

    pub fn random(self, seed: u64) -> Self {
        let mut data =
            vec![0; self.levels().iter().map(|[.., row, rows]| (row * rows) as usize).sum()];
        fastrand::Rng::with_seed(seed).fill(&mut data);
        self.with(data)
    }

    /// Pads each row of the data to four bytes.
    pub fn padded(self) -> Self {
        let (mut tight, mut data) = (&self.data[..], Vec::new());
        for [.., row, rows] in self.levels() {
            for _ in 0..rows {
                data.extend(tight.split_off(..row as usize).unwrap());
                data.resize(data.len().next_multiple_of(4), 0xee);
            }
        }
        self.with(data)
    }

    /// Cuts the data, or extends it with zeros.
    pub fn resized(mut self, len: usize) -> Self {
        self.data.resize(len, 0);
        self
    }

    pub fn bytes(&self) -> Vec<u8> {
        let words = &self.words[..if self.is_dx10 { 37 } else { 32 }];
        [words.iter().flat_map(|word| word.to_le_bytes()).collect(), self.data.clone()].concat()
    }
}

/// A block in one colour, to the precision of 5:6:5.
pub fn bc1_block([r, g, b, _]: [u8; 4]) -> [u8; 8] {
    let [low, high] =
        (u16::from(r >> 3) << 11 | u16::from(g >> 2) << 5 | u16::from(b >> 3)).to_le_bytes();
    [low, high, low, high, 0, 0, 0, 0]
}

/// The block of each DXGI format that must load, from Microsoft's and Khronos's documentation.
pub fn dxgi_block(code: u32) -> Option<[u32; 3]> {
    #[rustfmt::skip]
    const ASTC: [[u32; 2]; 14] = [
        [4, 4], [5, 4], [5, 5], [6, 5], [6, 6], [8, 5], [8, 6],
        [8, 8], [10, 5], [10, 6], [10, 8], [10, 10], [12, 10], [12, 12],
    ];
    Some(match code {
        1..=4 => [1, 1, 16],
        5..=8 => [1, 1, 12],
        9..=18 | 102 => [1, 1, 8],
        23..=43 | 67 | 87..=93 | 100 | 101 => [1, 1, 4],
        48..=59 | 85 | 86 | 115 | 191 => [1, 1, 2],
        60..=65 => [1, 1, 1],
        66 => [8, 1, 1],
        103 => [2, 1, 2],
        68 | 69 | 104 | 105 | 107 => [2, 1, 4],
        108 | 109 => [2, 1, 8],
        70..=72 | 79..=81 => [4, 4, 8],
        73..=78 | 82..=84 | 94..=99 => [4, 4, 16],
        133..=187 if !code.is_multiple_of(4) => {
            let [width, height] = ASTC[(code as usize - 133) / 4];
            [width, height, 16]
        }
        _ => return None,
    })
}
