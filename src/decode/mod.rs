//! Kernels from slice to slice. Nothing here knows of Bevy, wgpu or the DDS header.
//!
//! Stored data and results are little-endian, as is every target that Bevy runs on.

mod astc;
mod bc;
mod fields;
mod shuffle;
#[cfg(test)]
mod tests;
pub mod texel;
pub mod yuv;

use fearless_simd::Level;

pub use bc::Bcn;
pub use fields::{Field, Fields};
pub use shuffle::{Byte, Shuffle};

/// The smallest unit that a format stores: one texel, a pair, or a compressed block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Block {
    pub width: u32,
    pub height: u32,
    pub bytes: u32,
}

impl Block {
    /// A block of `width` texels in one row.
    pub const fn row(width: u32, bytes: u32) -> Self {
        Self { width, height: 1, bytes }
    }
}

/// Fills its second argument with what the texels in its first become.
pub type RowFn = fn(&[u8], &mut [u8]);

/// A way to turn one row of blocks into rows of texels.
#[derive(Clone, Copy, Debug)]
pub enum Kernel {
    Copy,
    Bc(Bcn),
    Astc,
    Fields(Fields),
    Shuffle(Shuffle),
    /// Indices into [`Converter::palette`], each followed by alpha where a texel has two bytes.
    Palette,
    Row(RowFn),
    /// A plane of luma, then half as many rows of chroma pairs. The function gets `Y U Y V`.
    Planar(RowFn),
}

/// A kernel, and the size of each texel that it writes.
#[derive(Clone, Copy, Debug)]
pub struct Stage {
    pub kernel: Kernel,
    pub texel_bytes: usize,
}

/// Consecutive rows of blocks from one surface.
#[derive(Clone, Copy, Debug)]
pub struct Strip {
    /// In texels; the last block of a row may reach beyond it.
    pub width: usize,
    /// In texels; the last row of blocks may reach beyond it.
    pub height: usize,
    /// Stored bytes from one row of blocks to the next.
    pub pitch: usize,
}

/// Everything needed to convert the surfaces of one texture.
#[derive(Clone, Debug)]
pub struct Converter {
    pub block: Block,
    /// Turns stored blocks into texels.
    pub decode: Stage,
    /// Then change those texels, one by one.
    pub adjust: Vec<Stage>,
    pub palette: Vec<[u8; 4]>,
    pub level: Level,
}

impl Converter {
    /// Converts `strip` from `src` into tight rows in `dst`. Both have exactly the strip's size.
    pub fn run(&self, strip: Strip, src: &[u8], dst: &mut [u8]) {
        let blocks = strip.width.div_ceil(self.block.width as usize);
        let stored_bytes = blocks * self.block.bytes as usize;
        let decoded_row = blocks * self.block.width as usize * self.decode.texel_bytes;
        let decoded_bytes = decoded_row * self.block.height as usize;
        let row = dst.len() / strip.height;
        let (mut woven, mut decoded, mut spare) = (Vec::new(), Vec::new(), Default::default());

        for (y, rows) in dst.chunks_mut(row * self.block.height as usize).enumerate() {
            let mut stored = &src[y * strip.pitch..][..stored_bytes];
            if let Kernel::Planar(_) = self.decode.kernel {
                let chroma = &src[(strip.height + y / 2) * strip.pitch..];
                yuv::weave(stored, chroma, self.block.bytes as usize / 2, &mut woven);
                stored = &woven;
            }
            if self.adjust.is_empty() && rows.len() == decoded_bytes {
                self.apply(&self.decode, stored, rows);
                continue;
            }
            decoded.resize(decoded_bytes, 0);
            self.apply(&self.decode, stored, &mut decoded);
            for (from, to) in decoded.chunks(decoded_row).zip(rows.chunks_mut(row)) {
                self.adjust_row(&from[..strip.width * self.decode.texel_bytes], to, &mut spare);
            }
        }
    }

    fn adjust_row(&self, src: &[u8], dst: &mut [u8], [from, to]: &mut [Vec<u8>; 2]) {
        let Some((last, earlier)) = self.adjust.split_last() else {
            return dst.copy_from_slice(src);
        };
        let texels = dst.len() / last.texel_bytes;
        let mut src = src;
        for stage in earlier {
            to.resize(texels * stage.texel_bytes, 0);
            self.apply(stage, src, to);
            std::mem::swap(from, to);
            src = from;
        }
        self.apply(last, src, dst);
    }

    fn apply(&self, stage: &Stage, src: &[u8], dst: &mut [u8]) {
        match &stage.kernel {
            Kernel::Copy => dst.copy_from_slice(src),
            Kernel::Bc(format) => format.decode(self.level, src, dst),
            Kernel::Astc => astc::decode(self.block, src, dst),
            Kernel::Fields(fields) => fields.run(self.level, src, dst),
            Kernel::Shuffle(shuffle) => shuffle.run(self.level, src, dst),
            Kernel::Palette => texel::look_up(&self.palette, self.block.bytes as usize, src, dst),
            Kernel::Row(convert) | Kernel::Planar(convert) => convert(src, dst),
        }
    }
}
