//! Predicting the squared error of a block in each mode, as the sum of three parts:
//!
//! - the spread of its texels beside their lines;
//! - a share of the spread along them, which falls with the square of the steps between the points;
//! - what rounding the endpoints costs, which depends on the mode alone.
//!
//! All blocks are judged for one line. Only those that this serves badly go on to a second plane and
//! to two subsets, and only the worst of those to three.

use fearless_simd::prelude::*;

use super::{Method, Trial};
use crate::{
    encode::bc::{WIDEST, padded, set_bits, split::Plane},
    fit::{
        cloud::Cloud,
        numbers::max,
        texels::{Moments, PerTexel, Rows, Texels},
    },
    lanes::out_of_line,
};

/// How widely to look.
#[derive(Clone, Copy)]
pub struct SearchLimits {
    /// The predicted errors above which a block goes on to two subsets, and to three.
    bars: [f32; 2],
    /// How many of the partitions in two are looked at in each of those steps. The first are the
    /// most useful.
    halves: [usize; 2],
    /// Whether the runners-up among the partitions count too.
    has_runners_up: bool,
    /// A method is also tried if its error is at most the least times the first, plus the second.
    margin: [f32; 2],
}

impl SearchLimits {
    pub const QUICK: Self = Self { bars: [f32::INFINITY; 2], ..Self::DEFAULT };
    pub const DEFAULT: Self =
        Self { bars: [110.0, 1000.0], halves: [32, 64], has_runners_up: false, margin: [1.0, 0.0] };
    pub const BEST: Self =
        Self { bars: [0.0, 100.0], halves: [64, 64], has_runners_up: true, margin: [1.4, 12.0] };
}

/// For each [`Method`], the error that rounding the endpoints adds to a block, for each channel. These and
/// the shares below start from theory, and were then set for the least error on real pictures.
const OF_ENDPOINTS: [f32; 9] = [110.0, 8.4, 36.0, 1.3, 30.0, 3.5, 11.0, 22.0, 20.0];
/// The share of the spread along a line that is left as error, for indices of 2, 3 and 4 bits.
const ALONG: [f32; 3] = [0.6 / 9.0, 0.75 / 49.0, 0.9 / 225.0];
/// Added where a method must not be taken.
const BARRED: f32 = 1e9;

/// The methods that are worth trying for a batch of blocks.
pub struct Prospects<'a, S: Simd, const N: usize> {
    rows: Rows<'a>,
    limits: &'a SearchLimits,
    /// For each [`Method`].
    pub lists: [Vec<Trial>; 9],
    /// For each place, the least error predicted.
    least: Vec<f32>,
    /// The places of the vector in hand, a bit for each that is no padding, and their least errors.
    places: [usize; WIDEST],
    real: u64,
    least_here: S::f32s,
}

impl<'a, S: Simd, const N: usize> Prospects<'a, S, N> {
    /// For the blocks at `places`, which are among the first `count`.
    #[inline(always)]
    pub fn new(
        simd: S,
        rows: Rows<'a>,
        places: &[usize],
        count: usize,
        limits: &'a SearchLimits,
    ) -> Self {
        let (lists, least) = (std::array::from_fn(|_| Vec::new()), vec![f32::MAX; count]);
        let mut this = Self {
            rows,
            limits,
            lists,
            least,
            places: [0; WIDEST],
            real: 0,
            least_here: S::f32s::splat(simd, 0.0),
        };
        if N == 3 && limits.bars[0] == f32::INFINITY {
            this.lists[Method::Mode6 as usize]
                .extend(places.iter().map(|&place| Trial::new(place, 0, 0.0)));
            return this;
        }
        for places in places.chunks(S::f32s::LEN) {
            let moments = this.take_up(simd, places).moments(None);
            let cloud = Cloud::new(&moments);
            this.add(
                Method::Mode6,
                cloud.beside() + cloud.along * ALONG[2],
                S::i32s::splat(simd, 0),
            );
            if N == 4 {
                this.add_alpha_plane(&moments, &cloud);
            }
            this.put_down();
        }
        let mut plane = Plane::new(simd);
        for step in 0..2 {
            let mut poor = places.to_vec();
            keep(&mut poor, |place| this.least[place] > limits.bars[step]);
            for places in poor.chunks(S::f32s::LEN) {
                out_of_line!(simd, this.look_closer(simd, places, step, &mut plane));
            }
        }
        this.drop_the_outdone(count);
        this
    }

    #[inline(always)]
    fn take_up(&mut self, simd: S, places: &[usize]) -> Texels<S, N> {
        (self.places, self.real) = (padded(places), (1 << places.len()) - 1);
        self.least_here = S::f32s::from_fn(simd, |i| self.least[self.places[i]]);
        Texels::gather(simd, self.rows, &self.places)
    }

    #[inline(always)]
    fn put_down(&mut self) {
        for i in 0..S::f32s::LEN {
            self.least[self.places[i]] = self.least_here[i];
        }
    }

    /// `error` is without that of the endpoints.
    #[inline(always)]
    fn add(&mut self, method: Method, error: S::f32s, variant: S::i32s) {
        let [factor, term] = self.limits.margin;
        let error = error + OF_ENDPOINTS[method as usize] * N as f32;
        let chosen = error.simd_lt(self.least_here * factor + term).to_bitmask() & self.real;
        self.least_here = error.simd_lt(self.least_here).select(error, self.least_here);
        for i in set_bits(chosen) {
            self.lists[method as usize].push(Trial::new(
                self.places[i],
                variant[i] as u8,
                error[i],
            ));
        }
    }

    fn drop_the_outdone(&mut self, count: usize) {
        let ([factor, term], mut trials) = (self.limits.margin, vec![0u8; count]);
        for list in &mut self.lists {
            keep(list, |trial| {
                trial.predicted <= self.least[usize::from(trial.place)] * factor + term
            });
            list.iter().for_each(|trial| trials[usize::from(trial.place)] += 1);
        }
        for trial in self.lists.iter_mut().flatten() {
            trial.has_rivals = trials[usize::from(trial.place)] > 1;
        }
    }

    /// Only these methods are sure to keep an alpha of 0 or 255, so the best of them is always tried.
    #[inline(always)]
    fn add_alpha_plane(&mut self, moments: &Moments<S, N>, cloud: &Cloud<S, N>) {
        let mut errors = plane_errors(moments, cloud, S::i32s::splat(cloud.count.token(), 3));
        for (method, error) in &mut errors {
            *error += OF_ENDPOINTS[*method as usize] * N as f32;
        }
        for i in set_bits(self.real) {
            let (method, error) = errors
                .iter()
                .fold(errors[0], |best, &other| if other.1[i] < best.1[i] { other } else { best });
            self.lists[method as usize].push(Trial::new(self.places[i], 0, 0.0));
            self.least_here[i] = self.least_here[i].min(error[i]);
        }
        // The padding has the place of the last block.
        for i in self.real.count_ones() as usize..S::f32s::LEN {
            self.least_here[i] = self.least_here[i - 1];
        }
    }

    #[inline(always)]
    fn look_closer(&mut self, simd: S, places: &[usize], step: usize, plane: &mut Plane<S>) {
        let texels = self.take_up(simd, places);
        let moments = texels.moments(None);
        let cloud = Cloud::new(&moments);
        if step == 0 {
            self.add_color_plane(&moments, &cloud);
        }
        let ((along, unit), (beside, _)) = (
            cloud.positions(&texels, cloud.axis),
            cloud.positions(&texels, cloud.flattened().axis),
        );
        plane.fill(&to_floats::<S>(&along, unit), &to_floats::<S>(&beside, unit));
        // Lines of their own also take up much of what lies outside the plane.
        let outside = max::<S>(cloud.spread - plane.spread, unit * 0.0) * 0.3;
        match self.limits.has_runners_up {
            true => self.add_partitions::<3>(plane, step, outside),
            false => self.add_partitions::<1>(plane, step, outside),
        }
        self.put_down();
    }

    #[inline(always)]
    fn add_color_plane(&mut self, moments: &Moments<S, N>, cloud: &Cloud<S, N>) {
        // A colour on its own would tint a grey block.
        let squares = &moments.products;
        let tint = squares[0][0] + squares[1][1] * 2.0 + squares[2][2]
            - (squares[0][1] + squares[1][2]) * 2.0;
        let (channel, zero) = (cloud.most_independent(), tint * 0.0);
        let penalty = (tint.simd_eq(0.0) | channel.simd_eq(3)).select(zero + BARRED, zero);
        for (method, error) in plane_errors(moments, cloud, channel) {
            self.add(method, error + penalty, (channel + 1) & 3);
        }
    }

    #[inline(always)]
    fn add_partitions<const BEST: usize>(
        &mut self,
        plane: &Plane<S>,
        step: usize,
        outside: S::f32s,
    ) {
        let (shares, halves) = ([ALONG[0] * 0.57, ALONG[1] * 0.85], self.limits.halves);
        let numbers = if step == 0 { 0..halves[0] } else { halves[0]..halves[1] };
        let methods: &[_] = if N == 3 { &[Method::Mode3, Method::Mode1] } else { &[Method::Mode7] };
        for (&method, estimates) in methods.iter().zip(plane.best::<2, BEST>(numbers, shares)) {
            for estimate in estimates {
                self.add(method, estimate.error() + outside, estimate.partition());
            }
        }
        if step == 1 && N == 3 {
            let shares = [shares[0] * 0.8, shares[1] * 0.8];
            // Mode 0 has only the first 16 partitions.
            let ([early, of_mode_0], [late, _]) =
                (plane.best::<3, BEST>(0..16, shares), plane.best::<3, BEST>(16..64, shares));
            for (method, estimates) in
                [(Method::Mode0, of_mode_0), (Method::Mode2, early), (Method::Mode2, late)]
            {
                for estimate in estimates {
                    self.add(method, estimate.error() + outside * 0.8, estimate.partition());
                }
            }
        }
    }
}

/// `Vec::retain` without a branch, for tests whose results follow no pattern.
#[inline(always)]
fn keep<T: Copy>(items: &mut Vec<T>, test: impl Fn(T) -> bool) {
    let mut len = 0;
    for i in 0..items.len() {
        let item = items[i];
        items[len] = item;
        len += usize::from(test(item));
    }
    items.truncate(len);
}

/// Modes 4 and 5, in which `channel` has a line of its own.
#[inline(always)]
fn plane_errors<S: Simd, const N: usize>(
    moments: &Moments<S, N>,
    whole: &Cloud<S, N>,
    channel: S::i32s,
) -> [(Method, S::f32s); 3] {
    let mut others = *moments;
    for c in 0..N {
        others.clear(c, channel.simd_eq(c as i32));
    }
    let others = Cloud::new(&others);
    let (lone, beside) = (whole.spread - others.spread, others.beside());
    let [coarse, fine, _] = ALONG;
    [
        (Method::Mode5, beside + (others.along + lone) * coarse),
        (Method::Mode4, beside + others.along * coarse + lone * fine),
        (Method::Mode4Swapped, beside + others.along * fine + lone * coarse),
    ]
}

#[inline(always)]
fn to_floats<S: Simd>(values: &PerTexel<S>, unit: S::f32s) -> [S::f32s; 16] {
    let mut floats = [unit; 16];
    for (floats, value) in floats.as_chunks_mut().0.iter_mut().zip(values) {
        let both = value.bitcast::<S::i32s>();
        *floats = [
            (both << 16 >> 16).to_float::<S::f32s>() * unit,
            (both >> 16).to_float::<S::f32s>() * unit,
        ];
    }
    floats
}
