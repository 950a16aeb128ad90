//! Kernels from slice to slice. Nothing here knows of Bevy, wgpu or the DDS header.
//!
//! Stored data and results are little-endian, as is every target that Bevy runs on.

mod astc;
mod bc;
mod fields;
mod lanes;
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
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(
    unpredictable_function_pointer_comparisons,
    reason = "at worst, a file is reloaded needlessly"
)]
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
#[derive(Clone, Copy, Debug, PartialEq)]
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

/// Every level gives the same result.
impl PartialEq for Converter {
    fn eq(&self, other: &Self) -> bool {
        let Self { block, decode, adjust, palette, level: _ } = self;
        (block, decode, adjust, palette)
            == (&other.block, &other.decode, &other.adjust, &other.palette)
    }
}

/// Buffers for the steps between stored blocks and the result, kept from row to row.
#[derive(Default)]
struct Scratch {
    woven: Vec<u8>,
    decoded: Vec<u8>,
    adjusted: [Vec<u8>; 2],
}

impl Converter {
    /// One that only decodes, with the best SIMD that this machine has.
    pub fn new(block: Block, decode: Stage) -> Self {
        Self { block, decode, adjust: Vec::new(), palette: Vec::new(), level: Level::new() }
    }

    /// Converts `strip` from `src` into tight rows in `dst`. `dst` has exactly the strip's size.
    pub fn run(&self, strip: Strip, src: &[u8], mut dst: &mut [u8]) {
        let mut scratch = Scratch::default();
        for (y, len) in self.output_lens(strip).enumerate() {
            let rows;
            (rows, dst) = dst.split_at_mut(len);
            self.convert_row(strip, src, y, rows, &mut scratch);
        }
    }

    /// Like [`run`](Self::run), onto the end of `dst`. Each step of the iterator converts one row
    /// of blocks, and gives the number of bytes added.
    ///
    /// A row is cleared just before it is written, while it is in the cache. Clearing the whole
    /// image first would take about as long as decoding it.
    pub fn append(
        &self,
        strip: Strip,
        src: &[u8],
        dst: &mut Vec<u8>,
    ) -> impl Iterator<Item = usize> {
        let mut scratch = Scratch::default();
        self.output_lens(strip).enumerate().map(move |(y, len)| {
            let start = dst.len();
            dst.resize(start + len, 0);
            self.convert_row(strip, src, y, &mut dst[start..], &mut scratch);
            len
        })
    }

    /// How many bytes each row of blocks becomes.
    fn output_lens(&self, strip: Strip) -> impl Iterator<Item = usize> {
        let (row, step) = (self.output_row(strip), self.block.height as usize);
        (0..strip.height).step_by(step).map(move |top| row * step.min(strip.height - top))
    }

    fn output_row(&self, strip: Strip) -> usize {
        strip.width * self.adjust.last().unwrap_or(&self.decode).texel_bytes
    }

    fn convert_row(
        &self,
        strip: Strip,
        src: &[u8],
        y: usize,
        dst: &mut [u8],
        scratch: &mut Scratch,
    ) {
        let Scratch { woven, decoded, adjusted } = scratch;
        let blocks = strip.width.div_ceil(self.block.width as usize);
        let decoded_row = blocks * self.block.width as usize * self.decode.texel_bytes;
        let decoded_bytes = decoded_row * self.block.height as usize;

        let mut stored = &src[y * strip.pitch..][..blocks * self.block.bytes as usize];
        if let Kernel::Planar(_) = self.decode.kernel {
            let chroma = &src[(strip.height + y / 2) * strip.pitch..];
            yuv::weave(stored, chroma, self.block.bytes as usize / 2, woven);
            stored = woven;
        }
        if self.adjust.is_empty() && dst.len() == decoded_bytes {
            return self.apply(&self.decode, stored, dst);
        }
        decoded.resize(decoded_bytes, 0);
        self.apply(&self.decode, stored, decoded);
        for (from, to) in decoded.chunks(decoded_row).zip(dst.chunks_mut(self.output_row(strip))) {
            self.adjust_row(&from[..strip.width * self.decode.texel_bytes], to, adjusted);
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

/// Whether `level` can shuffle bytes by a vector of indices, which the vector kernels live on.
/// Imitating that is many times slower than plain code.
#[inline]
fn has_byte_shuffles(level: Level) -> bool {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    if let Level::Sse2(_) = level {
        return false;
    }
    !level.is_fallback()
}
