//! Carrying a plan out: the levels of each layer, band by band.

use fearless_simd::Level;
use wgpu_types::TextureFormat::Rgba8Unorm;

use super::{
    EncodeError,
    bands::{self, Band, Part},
    blocks::PartWriter,
    filter::Filter,
    header,
    pieces::{Piece, Work},
    plan::Plan,
    source::Source,
    steps::{AlphaStep, Steps},
    storage::Storage,
};
use crate::{
    kernels::{
        encode::hidden,
        resample::{Plain, Row},
    },
    layout::Layout,
    read::pixels::zeroed,
};

/// The first round has all bands but the last of each layer, which needs what those have kept.
pub struct Encoding<'a> {
    source: Source<'a>,
    plan: &'a Plan,
    bands: Vec<Band>,
    file: Vec<u8>,
    header_len: usize,
    /// For each layer and band.
    kept: Vec<Vec<Vec<Row>>>,
    rounds: u32,
}

impl<'a> Encoding<'a> {
    pub fn new(source: Source<'a>, plan: &'a Plan) -> Result<Self, EncodeError> {
        let (header, bands) = (header::write(plan)?, bands::cut(plan.layout, plan.levels));
        let len = usize::try_from(plan.layout.bytes()).unwrap_or(usize::MAX);
        let mut file = zeroed(len.saturating_add(header.len()))?;
        file[..header.len()].copy_from_slice(&header);
        let kept = vec![vec![Vec::new(); bands.len()]; plan.layout.layers as usize];
        Ok(Self { source, plan, bands, file, header_len: header.len(), kept, rounds: 0 })
    }
}

impl Work for Encoding<'_> {
    type Output = Vec<u8>;

    fn next_round(&mut self) -> Result<Option<Vec<Piece<'_>>>, EncodeError> {
        self.rounds += 1;
        let (source, plan, mut pieces) = (&self.source, self.plan, Vec::<Piece>::new());
        let layers = self.file[self.header_len..].chunks_mut(plan.layout.layer_bytes() as usize);
        for ((layer, dst), kept) in (0..).zip(layers).zip(&mut self.kept) {
            let filter = Filter { source, layer, layout: plan.layout, steps: plan.steps };
            let (writer, mut parts) =
                (LayerWriter { filter, plan }, share_out(plan.layout, &self.bands, dst));
            match (self.rounds, parts.pop_if(|(band, _)| band.is_last)) {
                (1, _) => {
                    for ((band, dsts), kept) in parts.into_iter().zip(kept) {
                        pieces.push(Box::new(move || {
                            writer.write(band, dsts, &[]).map(|rows| *kept = rows)
                        }));
                    }
                }
                (2, Some((band, dsts))) => {
                    pieces
                        .push(Box::new(move || writer.write(band, dsts, &kept.concat()).map(drop)));
                }
                _ => return Ok(None),
            }
        }
        Ok(Some(pieces))
    }

    fn finish(self) -> Result<Vec<u8>, EncodeError> {
        Ok(self.file)
    }
}

/// Each band with the bytes of its parts in `dst`, which is one layer.
fn share_out<'a>(
    layout: Layout,
    bands: &'a [Band],
    mut dst: &'a mut [u8],
) -> Vec<(&'a Band, Vec<&'a mut [u8]>)> {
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

#[derive(Clone, Copy)]
struct LayerWriter<'a> {
    filter: Filter<'a>,
    plan: &'a Plan,
}

impl LayerWriter<'_> {
    /// Writes a band, and gives the rows that it keeps. The last band needs those of all the others.
    fn write(
        &self,
        band: &Band,
        dsts: Vec<&mut [u8]>,
        kept_before: &[Row],
    ) -> Result<Vec<Row>, EncodeError> {
        let remaps = self.plan.alpha_remaps.get(self.filter.layer as usize);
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
        let kept = self.filter.run(band, kept_before, &mut |part, filtered| {
            let (writer, row) = &mut writers[part];
            row.copy_from(filtered);
            self.plan.steps.after_filter(row);
            let knots = remaps.and_then(|levels| levels.get(band.made[part].mip as usize));
            if let Some(knots) = knots.filter(|it| !it.is_empty()) {
                row.remap_alpha(knots);
            }
            writer.push_row(row);
        })?;
        writers.into_iter().for_each(|(writer, _)| writer.finish());
        // The encoders do this themselves.
        if self.plan.steps.alpha == AlphaStep::Weigh
            && self.plan.format.remove_srgb_suffix() == Rgba8Unorm
        {
            for (part, dst) in band.made.iter().zip(dsts) {
                hidden::fill_rows(dst, self.plan.layout.level(part.mip).pitch as usize);
            }
        }
        Ok(kept)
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
        let source = self.filter.source;
        let stored = source.bytes_from(layer, mip, part.rows.start, slice);
        if self.plan.keeps_bytes {
            dst.copy_from_slice(&stored[..dst.len()]);
            return Ok(());
        }
        let (mut surface, storage) = (source.surface(layer, mip)?, self.storage(self.plan.steps)?);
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
        } else if source.format.is_compressed() || !writer.try_push_all(stored, part.rows.len()) {
            part.rows.clone().for_each(|y| writer.push_texels(surface.texels(y, slice)));
        }
        writer.finish();
        Ok(())
    }
}
