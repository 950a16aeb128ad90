//! What BC6H and BC7 share: how a block's texels fall into subsets, and how they are weighted.

/// The partitions in two: one bit a texel for its subset, and the second subset's anchor.
#[rustfmt::skip]
const HALVES: [(u16, u8); 64] = [
    (0xcccc, 15), (0x8888, 15), (0xeeee, 15), (0xecc8, 15),
    (0xc880, 15), (0xfeec, 15), (0xfec8, 15), (0xec80, 15),
    (0xc800, 15), (0xffec, 15), (0xfe80, 15), (0xe800, 15),
    (0xffe8, 15), (0xff00, 15), (0xfff0, 15), (0xf000, 15),
    (0xf710, 15), (0x008e,  2), (0x7100,  8), (0x08ce,  2),
    (0x008c,  2), (0x7310,  8), (0x3100,  8), (0x8cce, 15),
    (0x088c,  2), (0x3110,  8), (0x6666,  2), (0x366c,  2),
    (0x17e8,  8), (0x0ff0,  8), (0x718e,  2), (0x399c,  2),
    (0xaaaa, 15), (0xf0f0, 15), (0x5a5a,  6), (0x33cc,  8),
    (0x3c3c,  2), (0x55aa,  8), (0x9696, 15), (0xa55a, 15),
    (0x73ce,  2), (0x13c8,  8), (0x324c,  2), (0x3bdc,  2),
    (0x6996,  2), (0xc33c, 15), (0x9966, 15), (0x0660,  6),
    (0x0272,  6), (0x04e4,  2), (0x4e40,  6), (0x2720,  8),
    (0xc936, 15), (0x936c, 15), (0x39c6,  2), (0x639c,  2),
    (0x9336, 15), (0x9cc6, 15), (0x817e, 15), (0xe718, 15),
    (0xccf0, 15), (0x0fcc,  2), (0x7744,  2), (0xee22, 15),
];

/// The partitions in three: two bits a texel for its subset, and the later subsets' anchors.
#[rustfmt::skip]
const THIRDS: [(u32, u8, u8); 64] = [
    (0xaa68_5050,  3, 15), (0x6a5a_5040,  3,  8), (0x5a5a_4200, 15,  8), (0x5450_a0a8, 15,  3),
    (0xa5a5_0000,  8, 15), (0xa0a0_5050,  3, 15), (0x5555_a0a0, 15,  3), (0x5a5a_5050, 15,  8),
    (0xaa55_0000,  8, 15), (0xaa55_5500,  8, 15), (0xaaaa_5500,  6, 15), (0x9090_9090,  6, 15),
    (0x9494_9494,  6, 15), (0xa4a4_a4a4,  5, 15), (0xa9a5_9450,  3, 15), (0x2a0a_4250,  3,  8),
    (0xa594_5040,  3, 15), (0x0a42_5054,  3,  8), (0xa5a5_a500,  8, 15), (0x55a0_a0a0, 15,  3),
    (0xa8a8_5454,  3, 15), (0x6a6a_4040,  3,  8), (0xa4a4_5000,  6, 15), (0x1a1a_0500, 10,  8),
    (0x0050_a4a4,  5,  3), (0xaaa5_9090,  8, 15), (0x1469_6914,  8,  6), (0x6969_1400,  6, 10),
    (0xa085_85a0,  8, 15), (0xaa82_1414,  5, 15), (0x50a4_a450, 15, 10), (0x6a5a_0200, 15,  8),
    (0xa9a5_8000,  8, 15), (0x5090_a0a8, 15,  3), (0xa8a0_9050,  3, 15), (0x2424_2424,  5, 10),
    (0x00aa_5500,  6, 10), (0x2492_4924, 10,  8), (0x2449_9224,  8,  9), (0x50a5_0a50, 15, 10),
    (0x500a_a550, 15,  6), (0xaaaa_4444,  3, 15), (0x6666_0000, 15,  8), (0xa5a0_a5a0,  5, 15),
    (0x50a0_50a0, 15,  3), (0x6928_6928, 15,  6), (0x44aa_aa44, 15,  6), (0x6666_6600, 15,  8),
    (0xaa44_4444,  3, 15), (0x54a8_54a8, 15,  3), (0x9580_9580,  5, 15), (0x9696_9600,  5, 15),
    (0xa854_54a8,  5, 15), (0x8095_9580,  8, 15), (0xaa14_1414,  5, 15), (0x9696_0000, 10, 15),
    (0xaaaa_1414,  5, 15), (0xa050_50a0, 10, 15), (0xa0a5_a5a0,  8, 15), (0x9600_0000, 13, 15),
    (0x4080_4080, 15,  3), (0xa9a8_a9a8, 12, 15), (0xaaaa_aa44,  3, 15), (0x2a4a_5254,  3,  8),
];

/// One way to divide a block among one, two or three subsets.
#[derive(Clone, Copy)]
pub struct Partition {
    pub subsets: usize,
    pub number: usize,
}

/// What only encoding needs.
#[cfg(feature = "encode")]
impl Partition {
    pub const WHOLE: Self = Self { subsets: 1, number: 0 };

    /// For each partition and each of its subsets, a bit for each of that one's texels.
    pub const fn all_masks(subsets: usize) -> [[u16; 3]; 64] {
        let (mut masks, mut i) = ([[0; 3]; 64], 0);
        while i < 64 * 16 {
            masks[i / 16][Self { subsets, number: i / 16 }.subset_of(i % 16) as usize] |=
                1 << (i % 16);
            i += 1;
        }
        masks
    }

    #[inline(always)]
    pub fn anchor_of(self, subset: usize) -> u8 {
        match (self.subsets, subset) {
            (_, 0) => 0,
            (2, _) => HALVES[self.number].1,
            (_, 1) => THIRDS[self.number].1,
            _ => THIRDS[self.number].2,
        }
    }

    /// The reverse of [`evenly_spaced`](Self::evenly_spaced).
    #[inline(always)]
    pub fn without_anchor_bits(self, mut indices: u64, bits: usize) -> u64 {
        for &anchor in self.anchors()[..self.subsets].iter().rev() {
            let above = u64::MAX << (usize::from(anchor) * bits + bits - 1);
            indices -= (indices & above) >> 1;
        }
        indices
    }
}

impl Partition {
    #[inline(always)]
    pub const fn subset_of(self, texel: usize) -> u8 {
        match self.subsets {
            2 => (HALVES[self.number].0 >> texel & 1) as u8,
            3 => (THIRDS[self.number].0 >> (2 * texel) & 3) as u8,
            _ => 0,
        }
    }

    /// Each subset has one texel, its anchor, whose index is stored without its top bit, which is
    /// 0. These are the anchors in ascending order, and then zeros.
    #[inline(always)]
    fn anchors(self) -> [u8; 3] {
        match self.subsets {
            2 => [0, HALVES[self.number].1, 0],
            3 => {
                let (_, second, third) = THIRDS[self.number];
                [0, second.min(third), second.max(third)]
            }
            _ => [0; 3],
        }
    }

    pub fn is_anchor(self, texel: usize) -> bool {
        self.anchors().contains(&(texel as u8))
    }

    /// Puts the anchors' top bits back into stored indices, so that each has `bits` bits.
    #[inline(always)]
    pub fn evenly_spaced(self, mut indices: u64, bits: usize) -> u64 {
        for &anchor in &self.anchors()[..self.subsets] {
            let above = u64::MAX << (usize::from(anchor) * bits + bits - 1);
            indices = indices.wrapping_add(indices & above);
        }
        indices
    }
}

/// The weight of the second endpoint in 64ths, by the bits of an index and by the index.
pub const WEIGHTS: [[u8; 16]; 5] = [
    [0; 16],
    [0; 16],
    [0, 21, 43, 64, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0],
    [0, 9, 18, 27, 37, 46, 55, 64, 0, 0, 0, 0, 0, 0, 0, 0],
    [0, 4, 9, 13, 17, 21, 26, 30, 34, 38, 43, 47, 51, 55, 60, 64],
];
