//! Filtering the rows of a band, level from level, with one row of each in memory.

use std::ops::Range;

use bevy::math::UVec3;
use fearless_simd::Level;

use super::{
    EncodeError,
    bands::{Band, KEPT_MIP},
    source::{Source, Surface},
    steps::Steps,
};
use crate::{
    kernels::resample::{Row, spans},
    layout::Layout,
};

/// Takes each filtered row of a band, with the number of its part among those that are made.
pub type Sink<'a> = &'a mut dyn FnMut(usize, &Row);

/// The levels of one layer.
#[derive(Clone, Copy)]
pub struct Filter<'a> {
    pub source: &'a Source<'a>,
    pub layer: u32,
    pub layout: Layout,
    pub steps: Steps,
}

impl Filter<'_> {
    /// Filters a band into `sink`, and gives the rows that it keeps. The last band needs those of all the others.
    pub fn run(
        &self,
        band: &Band,
        kept_before: &[Row],
        sink: Sink,
    ) -> Result<Vec<Row>, EncodeError> {
        let input = match band.is_last {
            _ if band.made.is_empty() => return Ok(Vec::new()),
            true => Input::Kept(kept_before),
            false => Input::Source(self.source.surface(self.layer, 0)?),
        };
        let mut from = match &input {
            Input::Source(surface) => surface.size,
            Input::Kept(_) => self.layout.level(KEPT_MIP).size,
        };
        let (read, parts) = (
            Row::new(from.x as usize, Level::new()),
            band.made.iter().map(|part| (part.mip, part.rows.clone())),
        );
        let mut stages = Vec::new();
        for (mip, rows) in parts.chain(band.kept.clone().map(|rows| (KEPT_MIP, rows))) {
            let size = self.layout.level(mip).size;
            let [sum, row] = [from.x, size.x].map(|width| Row::new(width as usize, Level::new()));
            stages.push(Stage { from, size, next: rows.start, rows, sum, row });
            from = size;
        }
        let mut kept = Vec::new();
        let sink = &mut |part: usize, row: &Row| {
            if part < band.made.len() { sink(part, row) } else { kept.push(row.clone()) }
        };
        let mut chain = Chain { input, steps: self.steps, slice: band.slice, read, sink };
        for count in (1..=stages.len()).rev() {
            let last_row = stages[count - 1].rows.end - 1;
            chain.advance(&mut stages[..count], last_row);
        }
        Ok(kept)
    }
}

enum Input<'a> {
    Source(Surface<'a>),
    Kept(&'a [Row]),
}

/// One level of a band.
struct Stage {
    /// The size of what it is filtered from, and its own.
    from: UVec3,
    size: UVec3,
    /// The band's own. At odd sizes, the next level needs a few more.
    rows: Range<u32>,
    /// The row before this one is in `row`.
    next: u32,
    sum: Row,
    row: Row,
}

struct Chain<'a, 'b> {
    input: Input<'b>,
    steps: Steps,
    slice: u32,
    read: Row,
    sink: Sink<'a>,
}

impl Chain<'_, '_> {
    /// Makes the rows of the last of `stages` up to row `y`, and those of the others that it needs.
    fn advance(&mut self, stages: &mut [Stage], y: u32) {
        let Some((stage, earlier)) = stages.split_last_mut() else { return };
        while stage.next <= y {
            let is_halved =
                earlier.is_empty() && stage.from.truncate() == 2 * stage.size.truncate();
            if let Input::Source(surface) = &self.input
                && is_halved
                && let Some(halve) = self.steps.halving()
                && let Some((upper, lower)) = surface.two_rows_of_bytes(2 * stage.next)
            {
                halve(&mut stage.row, upper, lower);
            } else {
                self.filter_row(stage, earlier);
            }
            if stage.rows.contains(&stage.next) {
                (self.sink)(earlier.len(), &stage.row);
            }
            stage.next += 1;
        }
    }

    /// Makes the next row of `stage`.
    fn filter_row(&mut self, stage: &mut Stage, earlier: &mut [Stage]) {
        let mut is_first = true;
        for slice in spans(stage.from.z, stage.size.z, self.slice) {
            for line in spans(stage.from.y, stage.size.y, stage.next) {
                self.advance(earlier, line.index);
                let row = match (earlier.last(), &mut self.input) {
                    (Some(before), _) => &before.row,
                    (None, Input::Kept(rows)) => &rows[line.index as usize],
                    (None, Input::Source(surface)) => {
                        surface.read(line.index, slice.index, &mut self.read);
                        self.steps.before_filter(&mut self.read);
                        &self.read
                    }
                };
                stage.sum.blend(row, slice.share * line.share, std::mem::take(&mut is_first));
            }
        }
        stage.row.scale_from(&stage.sum);
    }
}
