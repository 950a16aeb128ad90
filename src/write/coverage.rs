//! Keeping the share of a cut-out's texels that pass its alpha test, in every level that is made.

use std::sync::{Mutex, PoisonError};

use fearless_simd::Level;

use super::{EncodeError, background, bands::Band, filter::Filter};
use crate::kernels::resample::Row;

/// Alphas are counted in this many classes, 16 for each byte.
const CLASSES: usize = 255 * 16;

/// The lowest byte that passes.
pub fn least_alpha(cutoff: f32) -> u8 {
    (0..=255).find(|&byte| f32::from(byte) / 255.0 >= cutoff).unwrap_or(255)
}

/// For each level and cutoff: the filtered alpha from which texels must pass, and the alpha that does.
/// That takes a pass of its own, since no level is ever whole in memory.
pub fn remaps(
    filter: &Filter,
    bands: &[Band],
    cutoffs: &[f32],
) -> Result<Vec<Vec<[f32; 2]>>, EncodeError> {
    let mut tests = Vec::new();
    for &cutoff in cutoffs {
        // What is rounded to a byte that passes.
        let to = (f32::from(least_alpha(cutoff)) - 0.5) / 255.0;
        tests.push((to, passing_share(filter, to)?));
    }
    tests.retain(|&(_, share)| share > 0.0 && share < 1.0);
    let classes = if tests.is_empty() { 0 } else { CLASSES + 1 };
    let counts = Vec::from_iter((0..filter.layout.mips).map(|_| Mutex::new(vec![0; classes])));
    if !tests.is_empty() {
        filter.run(bands.iter().map(|band| (band, ())).collect(), |band, (), rows| {
            rows(&mut |part, row| {
                background::give_way();
                let mut counts = counts[band.made[part].mip as usize]
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner);
                row.alpha().iter().for_each(|alpha| {
                    counts[((alpha * CLASSES as f32 + 0.5) as usize).min(CLASSES)] += 1
                });
            });
            Ok(())
        })?;
    }
    let counts = counts
        .into_iter()
        .map(|counts| counts.into_inner().unwrap_or_else(PoisonError::into_inner));
    let knots = |counts: Vec<u64>| {
        let (mut knots, mut least) = (Vec::new(), 0.0);
        for &(to, share) in &tests {
            if let Some(from) = threshold(&counts, share, to) {
                least = from.max(least);
                knots.push([least, to]);
            }
        }
        // The line goes on as steeply beyond them. Otherwise the other texels would crowd so near the
        // cutoffs that compression tips them over.
        if let [[first, low], .., [last, high]] = knots[..] {
            let step = ((last - first) / (high - low).max(1e-6)).min(1.0);
            knots.insert(0, [(first - low * step).max(0.0), 0.0]);
            knots.push([(last + (1.0 - high) * step).min(1.0), 1.0]);
        }
        knots
    };
    Ok(counts.map(knots).collect())
}

fn passing_share(filter: &Filter, least: f32) -> Result<f64, EncodeError> {
    let mut top = filter.source.surface(filter.layer, 0)?;
    let (size, mut passing) = (top.size, 0);
    let mut row = Row::new(size.x as usize, Level::new());
    for (y, z) in (0..size.z).flat_map(|z| (0..size.y).map(move |y| (y, z))) {
        background::give_way();
        top.read(y, z, &mut row);
        passing += row.alpha().iter().filter(|&&alpha| alpha >= least).count();
    }
    Ok(passing as f64 / size.as_dvec3().element_product())
}

/// The alpha that `share` of the texels reach. Of several, it is the one nearest to `natural`.
fn threshold(counts: &[u64], share: f64, natural: f32) -> Option<f32> {
    let total: u64 = counts.iter().sum();
    let (wanted, mut passing) = ((share * total as f64).round() as u64, total);
    // For the border after each class. Equal alphas pass or fail together.
    let misses = Vec::from_iter(counts[..CLASSES].iter().map(|count| {
        passing -= count;
        passing.abs_diff(wanted)
    }));
    let least = misses.iter().min().filter(|_| total > 0)?;
    let (first, last) =
        (misses.iter().position(|it| it == least)?, misses.iter().rposition(|it| it == least)?);
    let [low, high] = [first, last].map(|class| (class as f32 + 0.5) / CLASSES as f32);
    // Where there is room, no texel is left so near that compressing it would tip it over.
    let margin = ((high - low) / 2.0).min(4.0 / 255.0);
    Some(natural.max(low + margin).min(high - margin))
}
