//! Fitting a vector of blocks in one mode of BC7, and writing their bits.

use fearless_simd::prelude::*;

use super::Method;
use crate::{
    bc::{
        bc7::{ALPHA, MODES},
        partition::{Partition, WEIGHTS},
    },
    encode::bc::{
        WIDEST,
        endpoints::{LowBit, Precision},
        index_bits,
        search::{LineFormat, Search, Subset},
    },
    fit::{
        cloud::Cloud,
        indices::Points,
        numbers::choose,
        texels::{Texels, members_of},
    },
    lanes::{Bits, out_of_line},
};

pub struct Job<'a, S: Simd, const N: usize> {
    pub texels: &'a Texels<S, N>,
    /// The partition or the rotation of each block.
    pub variants: &'a [u8; WIDEST],
    pub search: &'a Search,
    pub wants_error: bool,
}

/// The blocks, and the squared error of each.
type Encoded<S> = ([[u8; 16]; WIDEST], <S as Simd>::f32s);

fn line_format(bits: usize, low_bit: LowBit, index_bits: usize) -> LineFormat {
    let bits = [bits + usize::from(low_bit != LowBit::Own); 4];
    LineFormat {
        precision: Precision { bits, low_bit, is_repeated: true },
        points: Points::of_index_bits(index_bits),
    }
}

impl<S: Simd, const N: usize> Job<'_, S, N> {
    #[inline(always)]
    pub fn run(&self, method: Method) -> Encoded<S> {
        let simd = self.texels.0[0][0].token();
        match method {
            Method::Mode0 if N == 3 => out_of_line!(simd, self.in_subsets::<0>(simd)),
            Method::Mode1 if N == 3 => out_of_line!(simd, self.in_subsets::<1>(simd)),
            Method::Mode2 if N == 3 => out_of_line!(simd, self.in_subsets::<2>(simd)),
            Method::Mode3 if N == 3 => out_of_line!(simd, self.in_subsets::<3>(simd)),
            Method::Mode7 if N == 4 => out_of_line!(simd, self.in_subsets::<7>(simd)),
            Method::Mode4 | Method::Mode4Swapped => {
                out_of_line!(
                    simd,
                    self.in_planes::<4>(simd, matches!(method, Method::Mode4Swapped))
                )
            }
            Method::Mode5 => out_of_line!(simd, self.in_planes::<5>(simd, false)),
            _ => out_of_line!(simd, self.in_subsets::<6>(simd)),
        }
    }

    #[inline(always)]
    fn in_subsets<const NUMBER: usize>(&self, simd: S) -> Encoded<S> {
        let mode = const { MODES[NUMBER] };
        let low_bit = match mode.low_bits / mode.subsets {
            0 => LowBit::Own,
            1 => LowBit::OfBothEndpoints,
            _ if N == 3 && mode.alpha > 0 => LowBit::Set,
            _ => LowBit::OfEachEndpoint,
        };
        let format = line_format(mode.color, low_bit, mode.index);
        let (zero, table) =
            (S::i32s::splat(simd, 0), const { &Partition::all_masks(MODES[NUMBER].subsets) });
        let partition = |i: usize| Partition {
            subsets: mode.subsets,
            number: usize::from(self.variants[i] % 64),
        };
        let mut bits = Bits::zero(simd);
        bits.put(0, S::i32s::from_fn(simd, |i| (2 * i32::from(self.variants[i]) + 1) << NUMBER));

        let (mut indices, mut error) = ([zero.bitcast::<S::i16s>(); 8], S::f32s::splat(simd, 0.0));
        for subset in 0..mode.subsets {
            let members = members_of::<S>(S::i32s::from_fn(simd, |i| {
                table[partition(i).number][subset].into()
            }));
            let members = (mode.subsets > 1).then_some(&members);
            let (cloud, with_alpha) =
                (Cloud::new(&self.texels.moments(members)), (N == 4).then_some(zero.simd_eq(0)));
            let mut found = Subset { texels: self.texels, members, cloud: &cloud, with_alpha }
                .find(&format, self.search, self.wants_error);
            let anchors = S::i32s::from_fn(simd, |i| 1 << partition(i).anchor_of(subset));
            found.reverse(
                (index_bits::above::<S>(&found.indices, format.points.top / 2) & anchors)
                    .simd_gt(0),
                format.points,
            );

            error += found.error;
            for i in 0..8 {
                indices[i] |= if let Some(members) = members {
                    found.indices[i] & members[i]
                } else {
                    found.indices[i]
                };
            }
            for (side, endpoint) in found.endpoints.iter().enumerate() {
                let place = 2 * subset + side;
                for channel in 0..if mode.alpha > 0 { 4 } else { 3 } {
                    let code =
                        if channel < N { endpoint.codes[channel].to_int() } else { zero + 255 };
                    bits.put(
                        mode.endpoint(NUMBER, place, channel).0 as u32,
                        code >> u32::from(mode.low_bits > 0),
                    );
                }
                if mode.low_bits > 0 {
                    bits.put(
                        mode.low_bit(NUMBER, place) as u32,
                        endpoint.codes[0].to_int::<S::i32s>() & 1,
                    );
                }
            }
        }
        let (heads, packed, mut blocks) =
            (bits.by_block(), index_bits::pack::<S>(&indices, mode.index), [[0; 16]; WIDEST]);
        for (i, block) in blocks[..S::i32s::LEN].iter_mut().enumerate() {
            let stored = partition(i)
                .without_anchor_bits(index_bits::of_block::<S>(&packed, i, mode.index), mode.index);
            *block = (u128::from_le_bytes(heads.get(i))
                | u128::from(stored) << mode.index_starts()[0])
                .to_le_bytes();
        }
        (blocks, error)
    }

    /// A rotation of 1, 2 or 3 makes red, green or blue the lone channel, in place of alpha.
    #[inline(always)]
    fn in_planes<const NUMBER: usize>(&self, simd: S, is_swapped: bool) -> Encoded<S> {
        let mode = const { MODES[NUMBER] };
        let rotation = S::i32s::from_fn(simd, |i| self.variants[i].into());
        let [is_alpha, is_red, is_green] =
            [rotation.simd_eq(0), rotation.simd_eq(1), rotation.simd_eq(2)];
        // Alpha is kept last among the others, so blue takes the place that the lone channel leaves.
        let (mut others, mut lone) =
            (Texels::<S, 3>([self.texels.0[0]; 3]), Texels::<S, 1>([self.texels.0[0]]));
        for i in 0..8 {
            let [red, green, blue] =
                [self.texels.0[0][i], self.texels.0[1][i], self.texels.0[2][i]];
            let alpha = if N == 4 { self.texels.0[N - 1][i] } else { S::i16s::splat(simd, 255) };
            (others.0[0][i], others.0[1][i]) =
                (choose::<S>(is_red, blue, red), choose::<S>(is_green, blue, green));
            others.0[2][i] = choose::<S>(is_alpha, blue, alpha);
            lone.0[0][i] = choose::<S>(
                is_alpha,
                alpha,
                choose::<S>(is_red, red, choose::<S>(is_green, green, blue)),
            );
        }
        let index_bits = if is_swapped {
            [mode.second_index, mode.index]
        } else {
            [mode.index, mode.second_index]
        };
        let formats = [
            line_format(mode.color, LowBit::Own, index_bits[0]),
            line_format(mode.alpha, LowBit::Own, index_bits[1]),
        ];
        let clouds = (Cloud::new(&others.moments(None)), Cloud::new(&lone.moments(None)));
        let mut line = Subset {
            texels: &others,
            members: None,
            cloud: &clouds.0,
            with_alpha: (N == 4).then_some(!is_alpha),
        }
        .find(&formats[0], self.search, self.wants_error);
        let mut own = Subset {
            texels: &lone,
            members: None,
            cloud: &clouds.1,
            with_alpha: (N == 4).then_some(is_alpha),
        }
        .find(&formats[1], self.search, self.wants_error);
        let is_high = |index: S::i16s, points: Points| {
            (index.bitcast::<S::i32s>() & 0xffff).simd_gt(i32::from(points.top / 2))
        };
        line.reverse(is_high(line.indices[0], formats[0].points), formats[0].points);
        own.reverse(is_high(own.indices[0], formats[1].points), formats[1].points);

        let mut bits = Bits::zero(simd);
        bits.put(0, ((rotation | i32::from(is_swapped) << 2) << 1 | 1) << NUMBER as u32);
        for side in 0..2 {
            let [first, second, last] = line.endpoints[side].codes;
            let blue = is_red.select(first, is_green.select(second, last));
            let codes = [
                is_red.select(last, first),
                is_green.select(last, second),
                blue,
                own.endpoints[side].codes[0],
            ];
            for (channel, code) in codes.into_iter().enumerate() {
                bits.put(mode.endpoint(NUMBER, side, channel).0 as u32, code.to_int());
            }
        }
        let indices =
            if is_swapped { [&own.indices, &line.indices] } else { [&line.indices, &own.indices] };
        let packed = [
            index_bits::pack::<S>(indices[0], mode.index),
            index_bits::pack::<S>(indices[1], mode.second_index),
        ];
        let (heads, mut blocks) = (bits.by_block(), [[0; 16]; WIDEST]);
        for (i, block) in blocks[..S::i32s::LEN].iter_mut().enumerate() {
            let mut whole = u128::from_le_bytes(heads.get(i));
            for ((packed, bits), start) in
                packed.iter().zip([mode.index, mode.second_index]).zip(mode.index_starts())
            {
                whole |= u128::from(
                    Partition::WHOLE
                        .without_anchor_bits(index_bits::of_block::<S>(packed, i, bits), bits),
                ) << start;
            }
            *block = whole.to_le_bytes();
        }
        (blocks, line.error + own.error)
    }
}

/// For each byte, two endpoints of seven bits whose second point is exactly that.
const FLAT: [[u8; 2]; 256] = {
    let (mut table, mut endpoints) = ([[0; 2]; 256], 0);
    let weight = WEIGHTS[2][1] as usize;
    while endpoints < 128 * 128 {
        let (first, second): (usize, usize) = (endpoints / 128, endpoints % 128);
        let value =
            ((first << 1 | first >> 6) * (64 - weight) + (second << 1 | second >> 6) * weight + 32)
                >> 6;
        table[value] = [first as u8, second as u8];
        endpoints += 1;
    }
    table
};

/// A block of exactly one colour, in mode 5.
#[inline(always)]
pub fn flat(color: [u8; 4]) -> [u8; 16] {
    let mode = const { MODES[5] };
    // Every index of the colour is 1, and the first has only one bit.
    let mut block = 1 << 5 | 0x2aaa_aaab << mode.index_starts()[0];
    for (channel, byte) in color.into_iter().enumerate() {
        let endpoints = if channel == ALPHA { [byte; 2] } else { FLAT[usize::from(byte)] };
        for (side, endpoint) in endpoints.into_iter().enumerate() {
            block |= u128::from(endpoint) << mode.endpoint(5, side, channel).0;
        }
    }
    block.to_le_bytes()
}
