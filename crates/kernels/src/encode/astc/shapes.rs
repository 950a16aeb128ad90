//! The three shapes of block, each fitted to a vector of blocks and written out.
//!
//! All go the same way. A first set of weights gives the endpoints by least squares. Once those are
//! rounded, the weights are chosen again, and make up for some of the rounding.

use fearless_simd::prelude::*;

use super::{endpoints::Kind, head, modes, modes::Choice, partitions, weights};
use crate::{
    fit::{
        cloud::Cloud,
        line::{Line, to_floats, to_half_steps},
        numbers::{Color, both, choose, nearest},
        texels::{PerTexel, Texels, extent, members_of},
    },
    lanes::Bits,
};

const ALPHA: i32 = 3;

/// A finished block in each element.
pub struct Packed<S: Simd> {
    pub bits: Bits<S>,
    /// The sum of its squared errors, with the first set of weights.
    pub error: S::f32s,
}

/// The result comes with the line's [`coarseness`](Line::coarseness).
#[inline(always)]
pub fn one_line<S: Simd, const N: usize>(texels: &Texels<S, N>) -> (Packed<S>, S::f32s) {
    let cloud = Cloud::new(&texels.moments(None));
    let line = Line::new(texels, None, &cloud);
    let choice = Choice::new(modes::ONE_LINE[N - 3], line.coarseness, &[cloud.penalties()]);
    let (fit, no_detail) = (line.fit(&choice.steps), S::i32s::splat(cloud.count.token(), 0));
    let ([stored], mut bits) =
        head::write(&choice, &[to_half_steps::<S, N>(&fit.endpoints())], no_detail);

    let endpoints = to_floats::<S, N>(&stored.decoded);
    let mut indices = texels.indices(&endpoints, &choice.steps);
    for index in &mut indices {
        *index ^= stored.reversed & choice.steps.top;
    }
    weights::write(&indices, choice.steps.top, &mut bits);
    (Packed { bits, error: fit.error(&endpoints) }, line.coarseness)
}

/// Gives a channel weights of its own: alpha, or else the one that follows the others least.
#[inline(always)]
pub fn two_planes<S: Simd, const N: usize>(texels: &Texels<S, N>, only_alpha: bool) -> Packed<S> {
    let (simd, mut moments) = (texels.0[0][0].token(), texels.moments(None));
    let channel = match only_alpha {
        true => S::i32s::splat(simd, ALPHA),
        false => Cloud::new(&moments).most_independent(),
    };
    let (is_alpha, zero) = (channel.simd_eq(ALPHA), S::i16s::splat(simd, 0));
    let (mut others, mut own) = (Texels::<S, N>(texels.0), Texels::<S, 1>([[zero; 8]]));
    let mut is_own = [is_alpha; N];
    for c in 0..N {
        is_own[c] = channel.simd_eq(c as i32);
        moments.clear(c, is_own[c]);
        for (value, own) in others.0[c].iter_mut().zip(&mut own.0[0]) {
            move_where::<S>(is_own[c], value, own);
        }
    }
    let (cloud, own_cloud) = (Cloud::new(&moments), Cloud::new(&own.moments(None)));
    let (line, own_line) = (Line::new(&others, None, &cloud), Line::new(&own, None, &own_cloud));
    // The endpoints of a colour channel are not free where they are scaled.
    let mut penalties = cloud.penalties();
    penalties[Kind::Scaled as usize] += is_alpha.select(cloud.count * 0.0, cloud.count * 1e9);
    let choice = Choice::new(modes::TWO_PLANES[N - 3], line.coarseness, &[penalties]);
    let (fit, own_fit) = (line.fit(&choice.steps), own_line.fit(&choice.steps));

    // Where alpha reaches 0 or 255, it stays there, though another endpoint might be nearer on average.
    let (mut own_endpoints, reach) = (own_fit.endpoints(), extent::<S>(&own.0[0]));
    for (i, limit) in [0.0, 255.0].into_iter().enumerate() {
        own_endpoints[i][0] =
            (is_alpha & reach[i].simd_eq(limit)).select(reach[i], own_endpoints[i][0]);
    }
    let (mut wanted, [own_wanted]) =
        (to_half_steps::<S, N>(&fit.endpoints()), to_half_steps::<S, 1>(&own_endpoints));
    for c in 0..N {
        wanted[c] = choose::<S>(is_own[c], own_wanted, wanted[c]);
    }
    let ([stored], mut bits) = head::write(&choice, &[wanted], channel);

    let (mut endpoints, mut own_endpoints) = (stored.decoded, zero);
    for c in 0..N {
        move_where::<S>(is_own[c], &mut endpoints[c], &mut own_endpoints);
    }
    let (endpoints, own_endpoints) =
        (to_floats::<S, N>(&endpoints), to_floats::<S, 1>(&[own_endpoints]));
    let mut indices = others.indices(&endpoints, &choice.steps);
    // A texel's two weights lie side by side.
    for (index, own) in indices.iter_mut().zip(own.indices(&own_endpoints, &choice.steps)) {
        *index = (*index | own << 2) ^ stored.reversed & 15;
    }
    weights::write(&indices, zero + 15, &mut bits);
    Packed { bits, error: fit.error(&endpoints) + own_fit.error(&own_endpoints) }
}

/// `to` must be 0 where `mask` is set, as `from` is afterwards.
#[inline(always)]
fn move_where<S: Simd>(mask: S::mask32s, from: &mut S::i16s, to: &mut S::i16s) {
    let moved = *from & mask.to_vector().bitcast::<S::i16s>();
    (*from, *to) = (*from ^ moved, *to | moved);
}

/// A way to cut a block's texels in two.
#[derive(Clone, Copy)]
pub enum Cut {
    /// At this share of the way along their line.
    Along(f32),
    /// Through their mean, by the side of the line that they lie on.
    Beside,
    /// Through the mean of alpha, or in an opaque block that of blue.
    LastChannel,
    /// At this share of the way along that channel.
    AlongLastChannel(f32),
}

/// Fits a line to each part of a partition. That is the most promising of those nearest to `cuts`.
#[inline(always)]
pub fn two_lines<S: Simd, const N: usize>(texels: &Texels<S, N>, cuts: &[Cut]) -> Packed<S> {
    let (simd, moments) = (texels.0[0][0].token(), texels.moments(None));
    let whole = Cloud::new(&moments);
    let (mut best, mut least) = (S::i32s::splat(simd, 0), S::f32s::splat(simd, f32::MAX));
    for &cut in cuts {
        let partition = partitions::nearest::<S>(cut_in_two(texels, &whole, cut));
        let second = texels.moments(Some(&members_of::<S>(partition)));
        let (first, second) = (Cloud::new(&moments.without(&second)), Cloud::new(&second));
        // At the edge of drawn art, several partitions give perfect lines. The shortest are best.
        let error = first.beside() + second.beside() + (first.along + second.along) * 0.001;
        let wins = error.simd_lt(least);
        (best, least) = (wins.select(partition, best), wins.select(error, least));
    }

    let members = [members_of::<S>(!best), members_of::<S>(best)];
    let second = texels.moments(Some(&members[1]));
    let (first, second) = (Cloud::new(&moments.without(&second)), Cloud::new(&second));
    let lines = [
        Line::new(texels, Some(&members[0]), &first),
        Line::new(texels, Some(&members[1]), &second),
    ];
    let coarseness = lines[0].coarseness + lines[1].coarseness;
    let choice =
        Choice::new(modes::TWO_LINES[N - 3], coarseness, &[first.penalties(), second.penalties()]);
    let fits = [lines[0].fit(&choice.steps), lines[1].fit(&choice.steps)];
    let wanted =
        [to_half_steps::<S, N>(&fits[0].endpoints()), to_half_steps::<S, N>(&fits[1].endpoints())];
    let (stored, mut bits) = head::write(&choice, &wanted, best >> 16);

    let (mut indices, mut error) = ([S::i16s::splat(simd, 0); 8], S::f32s::splat(simd, 0.0));
    for part in 0..2 {
        let endpoints = to_floats::<S, N>(&stored[part].decoded);
        error += fits[part].error(&endpoints);
        for (i, index) in texels.indices(&endpoints, &choice.steps).into_iter().enumerate() {
            indices[i] |= (index ^ stored[part].reversed & choice.steps.top) & members[part][i];
        }
    }
    weights::write(&indices, choice.steps.top, &mut bits);
    Packed { bits, error }
}

/// All ones for the texels on the far side of a cut.
#[inline(always)]
fn cut_in_two<S: Simd, const N: usize>(
    texels: &Texels<S, N>,
    cloud: &Cloud<S, N>,
    cut: Cut,
) -> PerTexel<S> {
    let zero = S::f32s::splat(cloud.count.token(), 0.0);
    let mut axis: Color<S, N> = [zero; N];
    match cut {
        Cut::Along(_) => axis = cloud.axis,
        Cut::Beside => axis = cloud.flattened().axis,
        Cut::LastChannel | Cut::AlongLastChannel(_) => axis[N - 1] += 1.0,
    }
    let ((mut positions, _), mut border) = (cloud.positions(texels, axis), zero);
    if let Cut::Along(share) | Cut::AlongLastChannel(share) = cut {
        let [low, high] = extent::<S>(&positions);
        border = low + (high - low) * share;
    }
    let border = both::<S>(nearest::<S>(border).1);
    for position in &mut positions {
        *position = position.simd_gt(border).to_vector();
    }
    positions
}
