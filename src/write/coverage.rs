//! Keeping the share of a cut-out's texels that pass its alpha test, in every level that is made.

use fearless_simd::Level;

use super::{EncodeError, bands::Band, filter::Filter};
use crate::{kernels::resample::Row, read::plan::sampler::LEAST_TEXELS_FOR_COVERAGE};

/// Alphas are counted in this many classes, 16 for each byte.
const CLASSES: usize = 255 * 16;

/// The lowest byte that passes.
pub fn least_alpha(cutoff: f32) -> u8 {
    (0..=255).find(|&byte| f32::from(byte) / 255.0 >= cutoff).unwrap_or(255)
}

/// The knots of a curve for one level: a filtered alpha, and the alpha that is stored for it.
pub type Remap = Vec<[f32; 2]>;

/// One for each level, up to the first that cannot keep the coverage. That takes a pass of its own, since
/// no level is ever whole in memory.
pub fn remaps(filter: &Filter, bands: &[Band], cutoffs: &[f32]) -> Result<Vec<Remap>, EncodeError> {
    let mut tests = Vec::new();
    for &cutoff in cutoffs {
        // What is rounded to a byte that passes.
        let to = (f32::from(least_alpha(cutoff)) - 0.5) / 255.0;
        tests.push((to, passing_share(filter, to)?));
    }
    tests.retain(|&(_, share)| share > 0.0 && share < 1.0);
    if tests.is_empty() {
        return Ok(vec![Remap::new(); filter.layout.mips as usize]);
    }
    let (mut counts, mut kept) =
        (vec![vec![0; CLASSES + 1]; filter.layout.mips as usize], Vec::new());
    for band in bands {
        let more = filter.run(band, &kept, &mut |part, row| {
            let counts = &mut counts[band.made[part].mip as usize];
            for alpha in row.alpha() {
                counts[((alpha * CLASSES as f32 + 0.5) as usize).min(CLASSES)] += 1;
            }
        })?;
        kept.extend(more);
    }
    let remaps =
        counts.into_iter().enumerate().map_while(|(mip, counts)| match knots(&counts, &tests) {
            None if mip == 0 => Some(Remap::new()),
            remap => remap,
        });
    Ok(remaps.collect())
}

/// `tests` has the alpha that passes each test, and the share of the texels that must reach it.
fn knots(counts: &[u64], tests: &[(f32, f64)]) -> Option<Remap> {
    let (mut knots, mut least) = (Remap::new(), 0.0);
    for &(to, share) in tests.iter().filter(|_| counts.iter().any(|&count| count > 0)) {
        least = threshold(counts, share, to)?.max(least);
        knots.push([least, to]);
    }
    // The line goes on as steeply beyond them. Otherwise the other texels would crowd so near the
    // cutoffs that compression tips them over.
    if let [[first, low], .., [last, high]] = knots[..] {
        let step = ((last - first) / (high - low).max(1e-6)).min(1.0);
        knots.insert(0, [(first - low * step).max(0.0), 0.0]);
        knots.push([(last + (1.0 - high) * step).min(1.0), 1.0]);
    }
    if let ([knot], [(_, share)]) = (&knots[..], tests) {
        return Some(balanced(counts, *knot, *share as f32));
    }
    Some(knots)
}

/// The curve through one threshold that also keeps the coverage between texels.
///
/// Bilinear filtering favours the majority, and the more so the more the alphas are washed out: of
/// sparse leaves, a quarter would be left. So the minority is moved further from the cutoff.
fn balanced(counts: &[u64], [from, to]: [f32; 2], share: f32) -> Remap {
    /// Half a class, so that transparent and opaque texels stay so.
    const MARGIN: f32 = 0.5 / CLASSES as f32;
    let mean_distance = |is_above: bool| {
        let classes = (0..)
            .zip(counts)
            .map(|(class, &count)| (class as f32 / CLASSES as f32 - from, count as f32));
        let side = classes.filter(|(distance, _)| (*distance >= 0.0) == is_above);
        let (sum, total) = side.fold((0.0, 0.0), |(sum, total), (distance, count)| {
            (sum + distance.abs() * count, total + count)
        });
        (total > 0.0).then(|| (sum / total).max(MARGIN))
    };
    let (Some(above), Some(below)) = (mean_distance(true), mean_distance(false)) else {
        return vec![[from, to]];
    };
    // Square roots, unlike powers, give the same bytes on every machine.
    let washed_out = (1.0 - above - below).max(0.0);
    let passing_part = |ratio: f32| ratio / (1.0 + ratio);
    let part = passing_part(above / below) * (1.0 - washed_out)
        + passing_part(((1.0 - share) / share).sqrt()) * washed_out;
    let span = (above + below).max(0.4).min((1.0 - to) / part).min(to / (1.0 - part));
    vec![
        [(from - below).max(MARGIN).min(from), to - span * (1.0 - part)],
        [from, to],
        [(from + above).min(1.0 - MARGIN).max(from), to + span * part],
    ]
}

fn passing_share(filter: &Filter, least: f32) -> Result<f64, EncodeError> {
    let mut top = filter.source.surface(filter.layer, 0)?;
    let (size, mut passing) = (top.size, 0);
    let mut row = Row::new(size.x as usize, Level::new());
    for (y, z) in (0..size.z).flat_map(|z| (0..size.y).map(move |y| (y, z))) {
        top.read(y, z, &mut row);
        passing += row.alpha().iter().filter(|&&alpha| alpha >= least).count();
    }
    Ok(passing as f64 / size.as_dvec3().element_product())
}

/// The alpha that `share` of the texels reach. Of several, it is the one nearest to `natural`. There is
/// none for a level of a wire fence or a grating in which too many texels have the same alpha.
fn threshold(counts: &[u64], share: f64, natural: f32) -> Option<f32> {
    let total: u64 = counts.iter().sum();
    let (wanted, mut passing) = ((share * total as f64).round() as u64, total);
    // For the border after each class. Equal alphas pass or fail together.
    let misses = Vec::from_iter(counts[..CLASSES].iter().map(|count| {
        passing -= count;
        passing.abs_diff(wanted)
    }));
    let least = misses.iter().min()?;
    if total >= LEAST_TEXELS_FOR_COVERAGE && *least > (wanted.min(total - wanted) / 3).max(1) {
        return None;
    }
    let (first, last) =
        (misses.iter().position(|it| it == least)?, misses.iter().rposition(|it| it == least)?);
    let [low, high] = [first, last].map(|class| (class as f32 + 0.5) / CLASSES as f32);
    // Where there is room, no texel is left so near that compressing it would tip it over.
    let margin = ((high - low) / 2.0).min(4.0 / 255.0);
    Some(natural.max(low + margin).min(high - margin))
}
