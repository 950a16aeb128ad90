//! Filtering: in linear light, with colour weighted by alpha, and with normals kept at length one.

use std::marker::PhantomData;

use bevy::math::{UVec3, Vec3, Vec4, Vec4Swizzles};
use resize::{Filter, PixelFormat, Resizer, Type};

use super::surface::{Gamma, Meaning, Surface, Texels, from_bytes, to_bytes};
use crate::DdsError;

/// The weight of a transparent texel. Where nothing else is near, its colour so survives, and
/// bilinear filtering finds no black beside an edge.
const LEAST_WEIGHT: f32 = 1e-6;

/// Larger floats could overflow when they are summed.
const LARGEST: Vec4 = Vec4::splat(1e30);

/// A surface in numbers that can be averaged. Nothing is rounded on the way down a chain.
pub struct Level {
    pub size: UVec3,
    texels: Vec<Vec4>,
    meaning: Meaning,
    was_bytes: bool,
}

impl Level {
    pub fn of(surface: &Surface, meaning: Meaning, size: UVec3) -> Result<Self, DdsError> {
        let (gamma, sizes) = (Gamma::get(), [surface.size, size]);
        let weighted = |texel: Vec4| texel.with_w(1.0) * (texel.w.clamp(0.0, 1.0) + LEAST_WEIGHT);
        let finite = |texel: [f32; 4]| {
            Vec4::from(texel.map(|value| if value.is_nan() { 0.0 } else { value }))
                .clamp(-LARGEST, LARGEST)
        };
        let texels = match (&surface.texels, meaning) {
            (Texels::Bytes(texels), Meaning::Srgb) => {
                resample(texels, sizes, |texel| weighted(gamma.decode(texel)))
            }
            (Texels::Bytes(texels), _) => resample(texels, sizes, from_bytes),
            (Texels::Floats(texels), Meaning::Light) => {
                resample(texels, sizes, |texel| weighted(finite(texel)))
            }
            (Texels::Floats(texels), _) => resample(texels, sizes, finite),
        }?;
        Ok(Self { size, texels, meaning, was_bytes: matches!(surface.texels, Texels::Bytes(_)) })
    }

    pub fn resized(&self, size: UVec3) -> Result<Self, DdsError> {
        Ok(Self {
            size,
            texels: resample(&self.texels, [self.size, size], |texel| texel)?,
            ..*self
        })
    }

    pub fn to_surface(&self, coverage: Option<Coverage>) -> Surface<'static> {
        let scale = coverage
            .map(|coverage| coverage.scale(self.texels.iter().map(|texel| texel.w).collect()));
        let plain = self.texels.iter().map(|&texel| {
            let texel = match self.meaning {
                Meaning::Srgb | Meaning::Light => {
                    (texel / texel.w).with_w((texel.w - LEAST_WEIGHT).clamp(0.0, 1.0))
                }
                Meaning::Normals => {
                    ((texel.xyz() - 0.5).normalize_or(Vec3::Z) * 0.5 + 0.5).extend(texel.w)
                }
                Meaning::Data => texel,
            };
            scale.map_or(texel, |scale| texel.with_w((texel.w * scale).min(1.0)))
        });
        let gamma = Gamma::get();
        let texels = match self.meaning {
            Meaning::Srgb => Texels::Bytes(plain.map(|texel| gamma.encode(texel)).collect()),
            _ if self.was_bytes => Texels::Bytes(plain.map(to_bytes).collect()),
            _ => Texels::Floats(plain.map(Vec4::into).collect()),
        };
        Surface { size: self.size, texels }
    }
}

/// The share of a picture's texels that pass an alpha test.
#[derive(Clone, Copy)]
pub struct Coverage {
    cutoff: f32,
    share: f64,
}

impl Coverage {
    pub fn of(surface: &Surface, cutoff: f32) -> Self {
        let passing = surface.texels.iter().filter(|texel| texel.w >= cutoff).count();
        Self { cutoff, share: passing as f64 / surface.texels.len() as f64 }
    }

    /// The factor, nearest to one, that lets the same share of `alphas` pass.
    fn scale(self, mut alphas: Vec<f32>) -> f32 {
        let wanted = (self.share * alphas.len() as f64).round() as usize;
        if wanted == 0 || self.share == 1.0 {
            return 1.0;
        }
        let last = *alphas.select_nth_unstable_by(wanted - 1, |a, b| b.total_cmp(a)).1;
        // Equal alphas pass or fail together. A margin of a byte's step is best, where it does no harm.
        let step = 1.0 / 255.0;
        let thresholds =
            [self.cutoff, last - step, last + step, last - step / 256.0, last + step / 256.0]
                .map(|threshold| threshold.max(step));
        let miss = |threshold: &f32| {
            alphas.iter().filter(|&alpha| alpha >= threshold).count().abs_diff(wanted)
        };
        self.cutoff / thresholds.into_iter().min_by_key(miss).unwrap_or(self.cutoff)
    }
}

/// Each slice, and then the stack of them as if each were a row.
fn resample<T: Copy + Send + Sync>(
    texels: &[T],
    [from, to]: [UVec3; 2],
    read: impl Fn(T) -> Vec4 + Send + Sync,
) -> Result<Vec<Vec4>, DdsError> {
    let [[width, height, depth], [new_width, new_height, new_depth]] =
        [from, to].map(|size| size.to_array().map(|side| side as usize));
    let slices = resample_2d(texels, [width, height], [new_width, new_height], read)?;
    if depth == new_depth {
        return Ok(slices);
    }
    let area = new_width * new_height;
    resample_2d(&slices, [area, depth], [area, new_depth], |texel| texel)
}

/// Resamples each of the pictures that lie one after another in `texels`.
fn resample_2d<T: Copy + Send + Sync>(
    texels: &[T],
    [width, height]: [usize; 2],
    [new_width, new_height]: [usize; 2],
    read: impl Fn(T) -> Vec4 + Send + Sync,
) -> Result<Vec<Vec4>, DdsError> {
    // A box reads nothing beyond an edge, so tiles and cube faces still meet. It only fits whole ratios.
    let is_whole = width.is_multiple_of(new_width) && height.is_multiple_of(new_height);
    let filter = if is_whole { Type::Custom(Filter::box_filter(0.5)) } else { Type::Triangle };
    let len = texels.len() / (width * height) * new_width * new_height;
    let no_room = || DdsError::OutOfMemory { bytes: 16 * len as u64 };

    let mut result = Vec::new();
    result.try_reserve_exact(len).map_err(|_| no_room())?;
    result.resize(len, Vec4::ZERO);
    // With a box, bands of rows stand alone, and the resizer's copy of a small one stays in the cache.
    let bands = if is_whole { new_height } else { 1 };
    let (rows, new_rows) = (height / bands, new_height / bands);
    let mut resizer =
        Resizer::new(width, rows, new_width, new_rows, Reading(read, PhantomData), filter)
            .map_err(|_| no_room())?;
    for (src, dst) in texels.chunks(width * rows).zip(result.chunks_mut(new_width * new_rows)) {
        resizer.resize(src, dst).map_err(|_| no_room())?;
    }
    Ok(result)
}

/// Has the resizer convert texels as it reads them, which spares a copy of the picture in floats.
struct Reading<T, F>(F, PhantomData<T>);

impl<T: Copy + Send + Sync, F: Fn(T) -> Vec4 + Send + Sync> PixelFormat for Reading<T, F> {
    type InputPixel = T;
    type OutputPixel = Vec4;
    type Accumulator = Vec4;

    fn new() -> Vec4 {
        Vec4::ZERO
    }

    fn add(&self, sum: &mut Vec4, texel: T, weight: f32) {
        *sum += self.0(texel) * weight;
    }

    fn add_acc(sum: &mut Vec4, part: Vec4, weight: f32) {
        *sum += part * weight;
    }

    fn into_pixel(&self, sum: Vec4) -> Vec4 {
        sum
    }
}
