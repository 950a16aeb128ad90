//! Writing the levels of one layer, band by band.

use fearless_simd::Level;
use rayon::prelude::*;
use wgpu_types::TextureFormat::Rgba8Unorm;

use super::{
    EncodeError,
    bands::{self, Band, Part},
    blocks::{PartWriter, Storage},
    coverage::Remap,
    filter::{Filter, Sink},
    header,
    plan::Plan,
    source::Source,
    steps::{AlphaStep, Steps},
    threads,
};
use crate::{
    kernels::{
        encode::hidden,
        resample::{Plain, Row},
    },
    read::{pixels::zeroed, unpack::stream::Pace},
};

/// A file with its header, and where its zeroed data starts.
pub fn empty_file(plan: &Plan) -> Result<(Vec<u8>, usize), EncodeError> {
    let (header, len) =
        (header::write(plan)?, usize::try_from(plan.layout.bytes()).unwrap_or(usize::MAX));
    let mut bytes = zeroed(len.saturating_add(header.len()))?;
    bytes[..header.len()].copy_from_slice(&header);
    Ok((bytes, header.len()))
}

/// Carries out a plan, on all cores.
pub fn write_file(source: &Source, plan: &Plan) -> Result<Vec<u8>, EncodeError> {
    let ((mut bytes, start), bands) = (empty_file(plan)?, bands::cut(plan));
    let layers = bytes[start..].par_chunks_mut(plan.layout.layer_bytes() as usize);
    layers.enumerate().try_for_each(|(layer, dst)| {
        let writer = LayerWriter::new(source, plan, layer as u32);
        writer
            .filter
            .run(share_out(plan, &bands, dst), |band, dsts, rows| writer.write(band, dsts, rows))
    })?;
    Ok(bytes)
}

/// Gives the same bytes on one thread, with a pause after each band.
pub async fn write_file_in_steps(
    source: &Source<'_>,
    plan: &Plan,
    pace: &mut impl Pace,
) -> Result<Vec<u8>, EncodeError> {
    threads::pause(pace).await;
    let ((mut bytes, start), bands) = (empty_file(plan)?, bands::cut(plan));
    for (layer, dst) in (0..).zip(bytes[start..].chunks_mut(plan.layout.layer_bytes() as usize)) {
        let (writer, mut kept) = (LayerWriter::new(source, plan, layer), Vec::new());
        for (band, dsts) in share_out(plan, &bands, dst) {
            threads::pause(pace).await;
            kept.extend(writer.write_alone(band, dsts, &kept)?);
        }
    }
    Ok(bytes)
}

/// Each band with the bytes of its parts in `dst`, which is one layer.
pub fn share_out<'a, 'b>(
    &Plan { layout, .. }: &Plan,
    bands: &'a [Band],
    mut dst: &'b mut [u8],
) -> Vec<(&'a Band, Vec<&'b mut [u8]>)> {
    let mut levels = Vec::from_iter(
        (0..layout.mips).filter_map(|mip| dst.split_off_mut(..layout.level(mip).bytes as usize)),
    );
    let mut take = |part: &Part| {
        let len = part.rows.len().div_ceil(layout.block.height as usize)
            * layout.level(part.mip).pitch as usize;
        levels[part.mip as usize].split_off_mut(..len)
    };
    bands.iter().map(|band| (band, band.parts().filter_map(&mut take).collect())).collect()
}

pub struct LayerWriter<'a> {
    source: &'a Source<'a>,
    plan: &'a Plan,
    filter: Filter<'a>,
    /// What keeps the coverage of each level.
    remaps: &'a [Remap],
}

impl<'a> LayerWriter<'a> {
    pub fn new(source: &'a Source, plan: &'a Plan, layer: u32) -> Self {
        let filter = Filter { source, layer, layout: plan.layout, steps: plan.steps };
        let remaps = plan.alpha_remaps.get(layer as usize).map_or(&[][..], Vec::as_slice);
        Self { source, plan, filter, remaps }
    }

    /// Writes a band on this thread, and gives the rows that it keeps for the last band.
    pub fn write_alone(
        &self,
        band: &Band,
        dsts: Vec<&mut [u8]>,
        kept: &[Row],
    ) -> Result<Vec<Row>, EncodeError> {
        self.filter.run_one(band, kept, |rows| self.write(band, dsts, rows))
    }

    /// `rows` filters the band into a sink.
    fn write(
        &self,
        band: &Band,
        dsts: Vec<&mut [u8]>,
        rows: &mut dyn FnMut(Sink),
    ) -> Result<(), EncodeError> {
        let mut dsts = dsts.into_iter();
        if let Some((part, source_mip)) = &band.carried
            && let Some(dst) = dsts.next()
        {
            self.carry([self.filter.layer, *source_mip, band.slice], part, dst)?;
        }
        let (mut writers, mut dsts) = (Vec::new(), Vec::from_iter(dsts));
        for (part, dst) in band.made.iter().zip(&mut dsts) {
            let width = self.plan.layout.level(part.mip).size.x;
            let row = Row::new(width as usize, Level::new());
            writers
                .push((PartWriter::new(self.storage(self.plan.steps.for_mip())?, width, dst), row));
        }
        rows(&mut |part, filtered| {
            let (writer, row) = &mut writers[part];
            row.copy_from(filtered);
            self.plan.steps.after_filter(row);
            if let Some(knots) =
                self.remaps.get(band.made[part].mip as usize).filter(|it| !it.is_empty())
            {
                row.remap_alpha(knots);
            }
            writer.push_row(row);
        });
        writers.into_iter().for_each(|(writer, _)| writer.finish());
        // The encoders do this themselves.
        if self.plan.steps.alpha == AlphaStep::Weigh
            && self.plan.format.remove_srgb_suffix() == Rgba8Unorm
        {
            for (part, dst) in band.made.iter().zip(dsts) {
                hidden::fill_rows(dst, self.plan.layout.level(part.mip).pitch as usize);
            }
        }
        Ok(())
    }

    /// Fails for a format that can only be copied.
    fn storage(&self, steps: Steps) -> Result<Storage, EncodeError> {
        Storage::new(self.plan.format, self.plan.quality, steps)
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
        let (mut surface, storage) =
            (self.source.surface(layer, mip)?, self.storage(self.plan.steps)?);
        let mut writer = PartWriter::new(storage, surface.size.x, dst);
        let only_normalizes = self.plan.format.components() == 2
            && self.plan.steps.keeps_in_circle
            && Steps { keeps_in_circle: false, ..self.plan.steps }.keeps_numbers();
        if only_normalizes && [surface.plain, storage.plain] == [Plain::RGBA8; 2] {
            part.rows.clone().for_each(|y| writer.push_normals(surface.texels(y, slice)));
        } else if surface.plain != storage.plain || !self.plan.steps.keeps_numbers() {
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
