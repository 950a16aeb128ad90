//! Writing the mips of one layer. Each level is compressed while the next is filtered.

use bevy::math::UVec3;

use super::{
    Choice, EncodeError, EncodeSettings, Source, blocks,
    mips::{Coverage, Level},
    surface::Surface,
};

pub struct LayerWriter<'a> {
    pub source: &'a Source<'a>,
    pub choice: &'a Choice,
    pub settings: &'a EncodeSettings,
}

impl LayerWriter<'_> {
    pub fn write(&self, layer: u32, mut dst: &mut [u8]) -> Result<(), EncodeError> {
        let Choice { layout, first_mip, meaning, is_copy, filters, .. } = *self.choice;
        let lengths = (0..layout.mips).map(|mip| layout.level(mip).bytes as usize);
        let mut levels: Vec<_> = lengths.filter_map(|len| dst.split_off_mut(..len)).collect();
        let carry_over = |mip, dst: &mut [u8]| {
            if !is_copy {
                return self.compress(&self.source.surface(layer, mip, meaning)?, dst);
            }
            dst.copy_from_slice(self.source.bytes(layer, mip));
            Ok(())
        };
        if !filters {
            return (first_mip..).zip(levels).try_for_each(|(mip, dst)| carry_over(mip, dst));
        }

        let picture = self.source.surface(layer, first_mip, meaning)?;
        let kept = u32::from(picture.size == layout.size);
        let (top, made) = levels.split_at_mut(kept as usize);
        let (top, made) = rayon::join(
            || {
                top.iter_mut().try_for_each(|dst| {
                    if is_copy { carry_over(first_mip, dst) } else { self.compress(&picture, dst) }
                })
            },
            || {
                if made.is_empty() {
                    return Ok(());
                }
                let coverage =
                    self.settings.alpha_cutoff.map(|cutoff| Coverage::of(&picture, cutoff));
                let level = Level::of(&picture, meaning, layout.level(kept).size)?;
                self.write_chain(&level, coverage, made)
            },
        );
        top.and(made)
    }

    fn write_chain(
        &self,
        level: &Level,
        coverage: Option<Coverage>,
        dsts: &mut [&mut [u8]],
    ) -> Result<(), EncodeError> {
        let Some((dst, lower)) = dsts.split_first_mut() else { return Ok(()) };
        let (this, lower) = rayon::join(
            || self.compress(&level.to_surface(coverage), dst),
            || match lower {
                [] => Ok(()),
                _ => self.write_chain(
                    &level.resized((level.size / 2).max(UVec3::ONE))?,
                    coverage,
                    lower,
                ),
            },
        );
        this.and(lower)
    }

    fn compress(&self, surface: &Surface, dst: &mut [u8]) -> Result<(), EncodeError> {
        blocks::compress(surface, self.choice.format, self.settings.quality, dst)
    }
}
