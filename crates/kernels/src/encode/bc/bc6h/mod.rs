//! BC6H, on vectors of blocks, one to each 32 bits.
//!
//! A block gets one line, and two for each of the partitions that promise most. The 14 modes differ
//! only in how finely they store the endpoints, and how far those may lie from the first. So the lines are
//! fitted once, and their least-squares sums tell what rounding to each mode would cost.

mod texels;

use fearless_simd::prelude::*;

use super::{Effort, WIDEST, split::Plane};
use crate::{
    bc::{
        bc6h::{MODES, Mode},
        partition::Partition,
    },
    fit::{
        cloud::Cloud,
        line::Fit,
        numbers::{Color, clamp, max, nearest},
    },
    lanes::out_of_line,
};
use texels::{PerTexel, Rows, Texels};

/// The share of the spread along a line that its eight points leave as error.
const ALONG: f32 = 0.013;

#[inline(always)]
pub fn encode<S: Simd>(simd: S, rows: Rows, effort: Effort, signed: bool, dst: &mut [[u8; 16]]) {
    let (partitions, turns) = match effort {
        Effort::Quick => (0, 1),
        Effort::Default => (1, 1),
        Effort::Best => (4, 3),
    };
    let mut plane = Plane::new(simd);
    for first in (0..dst.len()).step_by(S::f32s::LEN) {
        let places = std::array::from_fn::<_, WIDEST, _>(|i| (first + i).min(dst.len() - 1));
        let texels = &out_of_line!(simd, Texels::gather(simd, rows, &places, signed));
        let job = Job { texels, signed, turns };
        let mut best = out_of_line!(simd, job.fit::<1>(S::i32s::splat(simd, 0)));
        if partitions > 0 {
            for partition in out_of_line!(simd, promising_partitions(texels, &mut plane))
                .into_iter()
                .take(partitions)
            {
                best.keep_if_better(&out_of_line!(simd, job.fit::<2>(partition)));
            }
        }
        for (i, block) in dst[first..].iter_mut().take(S::f32s::LEN).enumerate() {
            *block = best.block(i);
        }
    }
}

#[inline(always)]
fn promising_partitions<S: Simd>(texels: &Texels<S>, plane: &mut Plane<S>) -> [S::i32s; 4] {
    let cloud = Cloud::new(&texels.moments(&[texels.unit * 0.0 + 1.0; 16]));
    plane.fill(
        &texels.positions(&cloud.mean, &cloud.axis),
        &texels.positions(&cloud.mean, &cloud.flattened().axis),
    );
    let [[a, b, c, d], _] = plane.best::<2, 4>(0..32, [ALONG; 2]);
    [a.partition(), b.partition(), c.partition(), d.partition()]
}

struct Job<'a, S: Simd> {
    texels: &'a Texels<S>,
    signed: bool,
    /// The rounds of choosing indices and fitting the endpoints to them.
    turns: usize,
}

/// The endpoints of up to two lines in one mode.
#[derive(Clone, Copy)]
struct Rounded<S: Simd> {
    /// Its place in [`MODES`].
    mode: S::f32s,
    codes: [Color<S, 3>; 4],
    /// What those decode to, on the block's own scale.
    values: [Color<S, 3>; 4],
    error: S::f32s,
}

struct Found<S: Simd> {
    endpoints: Rounded<S>,
    partition: S::i32s,
    /// The indices of texels 0 to 3, 4 to 7 and so on, as digits.
    rows: [S::f32s; 4],
}

impl<S: Simd> Rounded<S> {
    #[inline(always)]
    fn take(&mut self, mask: S::mask32s, other: &Self, endpoints: usize) {
        (self.mode, self.error) =
            (mask.select(other.mode, self.mode), mask.select(other.error, self.error));
        for endpoint in 0..endpoints {
            for c in 0..3 {
                self.codes[endpoint][c] =
                    mask.select(other.codes[endpoint][c], self.codes[endpoint][c]);
                self.values[endpoint][c] =
                    mask.select(other.values[endpoint][c], self.values[endpoint][c]);
            }
        }
    }
}

impl<S: Simd> Job<'_, S> {
    #[inline(always)]
    fn fit<const SUBSETS: usize>(&self, partition: S::i32s) -> Found<S> {
        let (simd, texels, top) =
            (partition.token(), self.texels, if SUBSETS == 1 { 15.0 } else { 7.0 });
        let (zero, table) = (S::f32s::splat(simd, 0.0), const { &Partition::all_masks(SUBSETS) });
        let of_block =
            |i: usize| Partition { subsets: SUBSETS, number: partition[i] as usize % 64 };
        let (mut members, mut anchors) = ([[zero; 16]; SUBSETS], [[zero; 16]; SUBSETS]);
        let (mut clouds, mut fits) = ([const { None }; SUBSETS], [const { None }; SUBSETS]);
        for subset in 0..SUBSETS {
            members[subset] =
                ones_at::<S>(S::i32s::from_fn(simd, |i| table[of_block(i).number][subset].into()));
            anchors[subset] =
                ones_at::<S>(S::i32s::from_fn(simd, |i| 1 << of_block(i).anchor_of(subset)));
            let cloud = clouds[subset].insert(Cloud::new(&texels.moments(&members[subset])));
            let mut endpoints = texels.outermost(cloud, &members[subset]);
            for _ in 0..self.turns {
                // An anchor's index must be in the lower half, and the first endpoint is the one stored whole.
                let mut indices = texels.indices(&endpoints, top);
                let is_reversed = weighted::<S>(&indices, &anchors[subset]).simd_gt(top / 2.0);
                for index in &mut indices {
                    *index = is_reversed.select(-*index + top, *index);
                }
                endpoints = fits[subset]
                    .insert(texels.fit(&indices, &members[subset], cloud, top))
                    .endpoints();
            }
        }
        let fits: [_; SUBSETS] =
            std::array::from_fn(|subset| fits[subset].as_ref().expect("there was a turn"));
        let mut endpoints = self.in_best_mode(fits);

        let mut rows = [zero; 4];
        endpoints.error = zero;
        for (subset, cloud) in clouds.iter().flatten().enumerate() {
            let line = [endpoints.values[2 * subset], endpoints.values[2 * subset + 1]];
            let mut indices = texels.indices(&line, top);
            for texel in (0..16).rev() {
                let most = anchors[subset][texel] * (-0.5 - top / 2.0) + top;
                indices[texel] = indices[texel].simd_gt(most).select(most, indices[texel]);
                rows[texel / 4] +=
                    indices[texel] * members[subset][texel] * (top + 1.0).powi(texel as i32 % 4);
            }
            endpoints.error += texels.fit(&indices, &members[subset], cloud, top).error(&line);
        }
        Found { endpoints, partition, rows }
    }

    #[inline(always)]
    fn in_best_mode<const SUBSETS: usize>(&self, fits: [&Fit<S, 3>; SUBSETS]) -> Rounded<S> {
        let Texels { origin, unit, .. } = *self.texels;
        let (mut ideal, mut pulls) = ([origin; 4], [unit; 2]);
        for (subset, fit) in fits.iter().enumerate() {
            pulls[subset] = fit.pulls()[1];
            for (ideal, endpoint) in ideal[2 * subset..].iter_mut().zip(fit.endpoints()) {
                for c in 0..3 {
                    ideal[c] += endpoint[c] * unit;
                }
            }
        }
        let scale = (unit * 0.0 + 1.0) / unit;
        let mut best =
            Rounded::<S> { mode: unit, codes: ideal, values: ideal, error: unit * 0.0 + f32::MAX };
        for (number, mode) in
            MODES.iter().enumerate().filter(|(_, mode)| mode.has_one_subset() == (SUBSETS == 1))
        {
            let mut rounded =
                Rounded::<S> { mode: unit * 0.0 + number as f32, error: unit * 0.0, ..best };
            for c in 0..3 {
                let mut shift = unit * 0.0;
                for endpoint in 0..2 * SUBSETS {
                    let near = mode
                        .deltas
                        .get(c)
                        .filter(|_| endpoint > 0)
                        .map(|&bits| (rounded.codes[0][c], (1 << (bits - 1)) as f32));
                    let (code, value) = self.round(ideal[endpoint][c] + shift, mode, near);
                    // The second endpoint of a line makes up for the rounding of the first.
                    shift = if endpoint % 2 == 0 {
                        (value - ideal[endpoint][c]) * pulls[endpoint / 2]
                    } else {
                        unit * 0.0
                    };
                    (rounded.codes[endpoint][c], rounded.values[endpoint][c]) =
                        (code, (value - origin[c]) * scale);
                }
            }
            for (subset, fit) in fits.iter().enumerate() {
                rounded.error +=
                    fit.error(&[rounded.values[2 * subset], rounded.values[2 * subset + 1]]);
            }
            best.take(rounded.error.simd_lt(best.error), &rounded, 2 * SUBSETS);
        }
        best
    }

    /// The code nearest to `wanted` and its value. It may have to be `near` another, within a reach.
    #[inline(always)]
    fn round(
        &self,
        wanted: S::f32s,
        mode: &Mode,
        near: Option<(S::f32s, f32)>,
    ) -> (S::f32s, S::f32s) {
        let (zero, step) = (S::f32s::splat(wanted.token(), 0.0), (1 << (16 - mode.bits)) as f32);
        let (full, middle) = (
            if self.signed { 32_767.0 } else { 65_535.0 },
            if mode.bits == 16 { 0.0 } else { 0.5 },
        );
        let largest = (full + 1.0) / step - 1.0;
        let size = if self.signed { wanted.abs() } else { wanted };
        let mut code = nearest::<S>(clamp::<S>(size * (1.0 / step) - middle, 0.0, largest)).0;
        if self.signed {
            code = code.copysign(wanted);
        }
        if let Some((base, reach)) = near {
            code = base + clamp::<S>(code - base, -reach, reach - 1.0);
        }
        let size = code.abs();
        let value = size.simd_gt(0.0).select(
            max::<S>((size + middle) * step, size.simd_eq(largest).select(zero + full, zero)),
            zero,
        );
        (code, if self.signed { value.copysign(code) } else { value })
    }
}

/// 1 for the texels whose bits are set, and 0 for the others.
#[inline(always)]
fn ones_at<S: Simd>(bits: S::i32s) -> PerTexel<S> {
    let mut ones = [bits.to_float(); 16];
    for (texel, one) in ones.iter_mut().enumerate() {
        *one = (bits >> texel as u32 & 1).to_float();
    }
    ones
}

#[inline(always)]
fn weighted<S: Simd>(values: &PerTexel<S>, weights: &PerTexel<S>) -> S::f32s {
    crate::fit::numbers::dot::<S, 16>(values, weights)
}

impl<S: Simd> Found<S> {
    #[inline(always)]
    fn keep_if_better(&mut self, other: &Self) {
        let wins = other.endpoints.error.simd_lt(self.endpoints.error);
        self.endpoints.take(wins, &other.endpoints, 4);
        self.partition = wins.select(other.partition, self.partition);
        for (row, &other) in self.rows.iter_mut().zip(&other.rows) {
            *row = wins.select(other, *row);
        }
    }

    /// The bits of element `i`.
    #[inline(always)]
    fn block(&self, i: usize) -> [u8; 16] {
        let mode = &MODES[self.endpoints.mode[i] as usize];
        let mut stored = [0; 12];
        for (field, stored) in stored.iter_mut().enumerate() {
            let (codes, c, endpoint) = (&self.endpoints.codes, field / 4, field % 4);
            let base = if endpoint > 0 && !mode.deltas.is_empty() { codes[0][c][i] } else { 0.0 };
            *stored = ((codes[endpoint][c][i] - base) as i32).cast_unsigned();
        }
        let (mut block, mut at) = (mode.code as u128, mode.code_bits());
        for &(field, from, len) in mode.fields {
            block |= u128::from(stored[field as usize] >> from & ((1 << len) - 1)) << at;
            at += len;
        }
        let (partition, bits) = match mode.has_one_subset() {
            true => (Partition::WHOLE, 4),
            false => (Partition { subsets: 2, number: self.partition[i] as usize }, 3),
        };
        let indices = self
            .rows
            .iter()
            .rev()
            .fold(0, |indices, row| indices << (4 * bits) | u64::from(row[i] as u32));
        block |= (partition.number as u128) << at;
        (block
            | u128::from(partition.without_anchor_bits(indices, bits))
                << (128 - 16 * bits + partition.subsets))
            .to_le_bytes()
    }
}
