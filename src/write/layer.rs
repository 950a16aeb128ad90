//! Writing the levels of one layer, band by band.

use fearless_simd::Level;

use super::{
    Choice, EncodeError, EncodeSettings,
    bands::{Band, Part},
    blocks::{PartWriter, Storage},
    coverage::{self, Bend},
    filter::Filter,
    source::Source,
    transfer::Transfer,
};
use crate::kernels::resample::Row;

pub struct LayerWriter<'a> {
    pub source: &'a Source<'a>,
    pub choice: &'a Choice,
    pub settings: &'a EncodeSettings,
    pub transfer: Transfer,
    pub bands: &'a [Band],
}

impl LayerWriter<'_> {
    pub fn write(&self, layer: u32, dst: &mut [u8]) -> Result<(), EncodeError> {
        let layout = self.choice.layout;
        let filter = Filter { source: self.source, layer, layout, transfer: self.transfer };
        let bends = match self
            .settings
            .alpha_cutoff
            .filter(|_| self.bands.iter().any(|band| !band.made.is_empty()))
        {
            Some(cutoff) => coverage::bends(&filter, self.bands, cutoff)?,
            None => vec![None; layout.mips as usize],
        };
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
                self.transfer.after_filter(row);
                if let Some(Bend { from, to }) = bends[band.made[part].mip as usize] {
                    row.move_alpha(from, to);
                }
                writer.push_row(row);
            });
            writers.into_iter().for_each(|(writer, _)| writer.finish());
            Ok(())
        })
    }

    fn storage(&self) -> Result<Storage, EncodeError> {
        Storage::new(self.choice.format, self.settings)
    }

    /// Each band with the bytes of its parts.
    fn share_out<'a>(&self, mut dst: &'a mut [u8]) -> Vec<(&Band, Vec<&'a mut [u8]>)> {
        let layout = self.choice.layout;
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
        if self.choice.keeps_bytes {
            dst.copy_from_slice(&stored[..dst.len()]);
            return Ok(());
        }
        let (mut surface, storage) = (self.source.surface(layer, mip)?, self.storage()?);
        let mut writer = PartWriter::new(storage, surface.size.x, dst);
        if surface.plain != storage.plain || !self.transfer.keeps_numbers() {
            let mut row = Row::new(surface.size.x as usize, Level::new());
            for y in part.rows.clone() {
                surface.read(y, slice, &mut row);
                self.transfer.carry(&mut row);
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
