//! Cutting the levels of a layer into bands that can be made apart.
//!
//! A band has some rows of the top level, and the same part of the next few levels. It also filters
//! its part of the level after those, which is small enough to be kept as floats. One last band then
//! makes all the rest from that. No row's result depends on where the bands are cut.

use std::ops::Range;

use crate::layout::Layout;

/// The level that is kept for the last band. It has a thousandth of the top's texels.
pub const KEPT_MIP: u32 = 5;
/// The rows of the top level in a band, so that the level before the kept one still has a row of blocks.
const ROWS: u32 = 4 << (KEPT_MIP - 1);

/// Where the levels of a file come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Levels {
    /// They are the source's, from this one on.
    Stored { first: u32 },
    /// The top is the source's, and the others are filtered from it.
    MadeBelowTop,
    /// All are filtered from the source's top, which has another size.
    AllMade,
}

/// Whole rows of blocks, of one slice of one level.
#[derive(Clone)]
pub struct Part {
    pub mip: u32,
    pub rows: Range<u32>,
}

#[derive(Clone, Default)]
pub struct Band {
    pub slice: u32,
    /// A part that has the size of this mip of the source, and is taken from there.
    pub carried: Option<(Part, u32)>,
    /// Each of these is filtered from the one before.
    pub made: Vec<Part>,
    /// The rows of the next level, which it keeps.
    pub kept: Option<Range<u32>>,
    /// Its first part is what the other bands have kept.
    pub is_last: bool,
}

impl Band {
    pub fn parts(&self) -> impl Iterator<Item = &Part> {
        self.carried.iter().map(|(part, _)| part).chain(&self.made)
    }
}

/// The bands of one layer. Those with the same level are in the order of the file.
pub fn cut(layout: Layout, levels: Levels) -> Vec<Band> {
    let first_source = match levels {
        Levels::Stored { first } => {
            return (0..layout.mips)
                .flat_map(|mip| one_level(&layout, mip, Some(first + mip)))
                .collect();
        }
        Levels::MadeBelowTop => Some(0),
        Levels::AllMade => None,
    };
    if layout.size.z > 1 {
        // The slices of a volume's level could not be streamed, so each level is made from the source.
        return (0..layout.mips)
            .flat_map(|mip| one_level(&layout, mip, first_source.filter(|_| mip == 0)))
            .collect();
    }
    let count = (layout.size.y / ROWS).max(1);
    let own_mips = if count == 1 { layout.mips } else { layout.mips.min(KEPT_MIP) };
    let height = |mip| layout.level(mip).size.y;
    let top = |band: u32, mip: u32| if band == count { height(mip) } else { (band * ROWS) >> mip };
    let rows = |band, mip| top(band, mip)..top(band + 1, mip);
    let mut bands = Vec::from_iter((0..count).map(|band| {
        let mut parts = (0..own_mips).map(|mip| Part { mip, rows: rows(band, mip) });
        let carried = first_source.and_then(|source| Some((parts.next()?, source)));
        Band {
            carried,
            made: parts.collect(),
            kept: (own_mips < layout.mips).then(|| rows(band, KEPT_MIP)),
            ..Band::default()
        }
    }));
    if own_mips < layout.mips {
        let made = (own_mips..layout.mips).map(|mip| Part { mip, rows: 0..height(mip) }).collect();
        bands.push(Band { made, is_last: true, ..Band::default() });
    }
    bands
}

/// It is taken from the mip `source` if there is one, and else filtered.
fn one_level(layout: &Layout, mip: u32, source: Option<u32>) -> impl Iterator<Item = Band> {
    let (size, step) = (layout.level(mip).size, (ROWS / 2).next_multiple_of(layout.block.height));
    let tops = (0..size.z)
        .flat_map(move |slice| (0..size.y).step_by(step as usize).map(move |top| (slice, top)));
    tops.map(move |(slice, top)| {
        let part = Part { mip, rows: top..size.y.min(top + step) };
        match source {
            Some(source) => Band { slice, carried: Some((part, source)), ..Band::default() },
            None => Band { slice, made: vec![part], ..Band::default() },
        }
    })
}
