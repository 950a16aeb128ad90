//! Writing the levels of one layer, band by band.

use fearless_simd::Level;
use rayon::prelude::*;

use super::{
    EncodeError,
    bands::{self, Band, Part},
    blocks::{PartWriter, Storage},
    coverage,
    filter::Filter,
    header,
    plan::Plan,
    source::Source,
};
use crate::{kernels::resample::Row, read::pixels::zeroed};

/// Carries out a plan, on all cores.
pub fn write_file(source: &Source, plan: &Plan) -> Result<Vec<u8>, EncodeError> {
    let (header, layout) = (header::write(plan)?, plan.layout);
    let len = usize::try_from(layout.bytes()).unwrap_or(usize::MAX);
    let mut bytes = zeroed(len.saturating_add(header.len()))?;
    bytes[..header.len()].copy_from_slice(&header);
    let writer = LayerWriter { source, plan, bands: &bands::cut(plan) };
    let layers = bytes[header.len()..].par_chunks_mut(layout.layer_bytes() as usize);
    layers.enumerate().try_for_each(|(layer, dst)| writer.write(layer as u32, dst))?;
    Ok(bytes)
}

struct LayerWriter<'a> {
    source: &'a Source<'a>,
    plan: &'a Plan,
    bands: &'a [Band],
}

impl LayerWriter<'_> {
    fn write(&self, layer: u32, dst: &mut [u8]) -> Result<(), EncodeError> {
        let layout = self.plan.layout;
        let filter = Filter { source: self.source, layer, layout, steps: self.plan.steps };
        let makes_levels = self.bands.iter().any(|band| !band.made.is_empty());
        let cutoffs = if makes_levels { &self.plan.usage.cutoffs[..] } else { &[] };
        let remaps = coverage::remaps(&filter, self.bands, cutoffs)?;
        filter.run(self.share_out(dst), |band, dsts, rows| {
            let mut dsts = dsts.into_iter();
            if let Some(((part, source_mip), dst)) =
                band.carried.as_ref().and_then(|carried| Some((carried, dsts.next()?)))
            {
                self.carry([layer, *source_mip, band.slice], part, dst)?;
            }
            let mut writers = Vec::new();
            for (part, dst) in band.made.iter().zip(dsts) {
                let width = layout.level(part.mip).size.x;
                writers.push((
                    PartWriter::new(self.storage()?, width, dst),
                    Row::new(width as usize, Level::new()),
                ));
            }
            rows(&mut |part, filtered| {
                let (writer, row) = &mut writers[part];
                row.copy_from(filtered);
                self.plan.steps.after_filter(row);
                if let knots @ [_, ..] = &remaps[band.made[part].mip as usize][..] {
                    row.remap_alpha(knots);
                }
                writer.push_row(row);
            });
            writers.into_iter().for_each(|(writer, _)| writer.finish());
            Ok(())
        })
    }

    /// Fails for a format that can only be copied.
    fn storage(&self) -> Result<Storage, EncodeError> {
        Storage::new(self.plan.format, self.plan.quality, self.plan.steps)
    }

    /// Each band with the bytes of its parts.
    fn share_out<'a>(&self, mut dst: &'a mut [u8]) -> Vec<(&Band, Vec<&'a mut [u8]>)> {
        let layout = self.plan.layout;
        let mut levels = Vec::from_iter(
            (0..layout.mips)
                .filter_map(|mip| dst.split_off_mut(..layout.level(mip).bytes as usize)),
        );
        let mut take = |part: &Part| {
            let len = part.rows.len().div_ceil(layout.block.height as usize)
                * layout.level(part.mip).pitch as usize;
            levels[part.mip as usize].split_off_mut(..len)
        };
        self.bands.iter().map(|band| (band, band.parts().filter_map(&mut take).collect())).collect()
    }

    fn carry(
        &self,
        [layer, mip, slice]: [u32; 3],
        part: &Part,
        dst: &mut [u8],
    ) -> Result<(), EncodeError> {
        let stored = self.source.bytes_from(layer, mip, part.rows.start, slice);
        if self.plan.keeps_bytes {
            dst.copy_from_slice(&stored[..dst.len()]);
            return Ok(());
        }
        let (mut surface, storage) = (self.source.surface(layer, mip)?, self.storage()?);
        let mut writer = PartWriter::new(storage, surface.size.x, dst);
        if surface.plain != storage.plain || !self.plan.steps.keeps_numbers() {
            let mut row = Row::new(surface.size.x as usize, Level::new());
            for y in part.rows.clone() {
                surface.read(y, slice, &mut row);
                self.plan.steps.carry(&mut row);
                writer.push_row(&row);
            }
        } else if self.source.format.is_compressed()
            || !writer.try_push_all(stored, part.rows.len())
        {
            part.rows.clone().for_each(|y| writer.push_texels(surface.texels(y, slice)));
        }
        writer.finish();
        Ok(())
    }
}
