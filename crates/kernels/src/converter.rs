//! Running the kernels of a conversion over a surface, one row of blocks at a time.
//!
//! ```text
//! stored blocks -> mend -> decode -> adjust -> texels -> pack -> blocks
//! ```

use fearless_simd::Level;

use super::{
    Bcn, Block, Kernel, Packer, Stage,
    decode::{astc, atc, eac, texel, yuv},
    encode,
    encode::BATCH,
};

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
    /// Puts right the stored blocks of a known writer.
    pub mend: Option<Kernel>,
    /// Turns stored blocks into texels.
    pub decode: Stage,
    /// Then change those texels, one by one.
    pub adjust: Vec<Stage>,
    pub output: Output,
    /// Turns each strip upside down. For an output in blocks, its height is whole blocks or one.
    pub flip: bool,
    pub palette: Vec<[u8; 4]>,
    pub level: Level,
}

/// What a conversion ends in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Output {
    Texels,
    /// The stored blocks, mended or flipped but not decoded.
    Stored,
    /// Blocks of another format, of the same width and height as the stored ones.
    Packed(Packer),
}

/// Every level gives the same result.
impl PartialEq for Converter {
    fn eq(&self, other: &Self) -> bool {
        let Self { block, mend, decode, adjust, output, flip, palette, level: _ } = self;
        (block, mend, decode, adjust) == (&other.block, &other.mend, &other.decode, &other.adjust)
            && (output, flip, palette) == (&other.output, &other.flip, &other.palette)
    }
}

/// Buffers for the steps between stored blocks and the result, kept from row to row.
#[derive(Default)]
struct Scratch {
    stored: Vec<u8>,
    decoded: Vec<u8>,
    adjusted: [Vec<u8>; 2],
    padded: Vec<u8>,
}

/// One row of blocks in a strip, or a run of blocks that counts as one.
#[derive(Clone, Copy)]
struct Row {
    /// Where its stored bytes start.
    offset: usize,
    /// In texels, as far as they lie within the strip.
    width: usize,
    height: usize,
}

impl Converter {
    /// One that only decodes, with the best SIMD that this machine has.
    pub fn new(block: Block, decode: Stage) -> Self {
        let (adjust, palette, level) = (Vec::new(), Vec::new(), Level::new());
        Self {
            block,
            mend: None,
            decode,
            adjust,
            output: Output::Texels,
            flip: false,
            palette,
            level,
        }
    }

    /// Converts `strip` from `src` into tight rows in `dst`, which has exactly their size.
    pub fn run(&self, strip: Strip, src: &[u8], mut dst: &mut [u8]) {
        let mut scratch = Scratch::default();
        for row in self.rows(strip) {
            let output;
            (output, dst) = dst.split_at_mut(self.output_len(row));
            self.convert(strip, row, src, output, &mut scratch);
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
        self.rows(strip).map(move |row| {
            let (start, len) = (dst.len(), self.output_len(row));
            dst.resize(start + len, 0);
            self.convert(strip, row, src, &mut dst[start..], &mut scratch);
            len
        })
    }

    /// In the order of the output.
    fn rows(&self, strip: Strip) -> impl Iterator<Item = Row> {
        let (step, block_bytes) = (self.block.height as usize, self.block.bytes as usize);
        let (across, down) = (self.blocks_across(strip.width), strip.height.div_ceil(step));
        // Packing needs many blocks at a time to fill its vectors, and a browser few to stop soon.
        // Whole blocks come out the same wherever they lie, so the strip can be cut anywhere.
        let is_one_run = matches!(self.output, Output::Packed(_))
            && (strip.width % 4, strip.height % 4, strip.pitch) == (0, 0, across * block_bytes)
            && !self.flip;
        let count = if is_one_run { (across * down).div_ceil(BATCH) } else { down };
        (0..count).map(move |i| {
            if is_one_run {
                let blocks = BATCH.min(across * down - i * BATCH);
                return Row { offset: i * BATCH * block_bytes, width: 4 * blocks, height: 4 };
            }
            let number = if self.flip { down - 1 - i } else { i };
            let height = step.min(strip.height - number * step);
            Row { offset: number * strip.pitch, width: strip.width, height }
        })
    }

    fn blocks_across(&self, width: usize) -> usize {
        width.div_ceil(self.block.width as usize)
    }

    fn output_len(&self, row: Row) -> usize {
        match self.output {
            Output::Texels => row.height * row.width * self.texel_bytes(),
            Output::Stored => self.blocks_across(row.width) * self.block.bytes as usize,
            Output::Packed(packer) => self.blocks_across(row.width) * packer.block_bytes(),
        }
    }

    /// The size of an adjusted texel.
    fn texel_bytes(&self) -> usize {
        self.adjust.last().unwrap_or(&self.decode).texel_bytes
    }

    fn convert(&self, strip: Strip, row: Row, src: &[u8], dst: &mut [u8], scratch: &mut Scratch) {
        let Scratch { stored: spare, decoded, adjusted, padded } = scratch;
        let mut stored =
            &src[row.offset..][..self.blocks_across(row.width) * self.block.bytes as usize];
        if let Kernel::Planar(_) = self.decode.kernel {
            let chroma = &src[(strip.height + row.offset / strip.pitch / 2) * strip.pitch..];
            yuv::weave(stored, chroma, self.block.bytes as usize / 2, spare);
            stored = spare;
        } else if let Some(mend) = &self.mend {
            spare.resize(stored.len(), 0);
            self.apply(mend, stored, spare);
            stored = spare;
        }
        match self.output {
            Output::Texels => self.decode_row(row, stored, dst, decoded, adjusted),
            Output::Stored => self.copy_blocks(row, stored, dst),
            Output::Packed(_)
                if self.decode.kernel == Kernel::Bc(Bcn::Bc1) && self.adjust.is_empty() =>
            {
                decoded.resize(stored.len(), 0);
                self.copy_blocks(row, stored, decoded);
                encode::astc::bc1::transcode(self.level, decoded, dst);
            }
            Output::Packed(packer) => {
                let row_bytes = row.width * self.texel_bytes();
                let pitch = row_bytes.next_multiple_of(4 * encode::GROUP * self.texel_bytes());
                padded.resize(4 * pitch, 0);
                self.decode_row(
                    row,
                    stored,
                    &mut padded[..row.height * row_bytes],
                    decoded,
                    adjusted,
                );
                pad(padded, row.height, row_bytes, self.texel_bytes());
                let has_bc1_color = matches!(self.decode.kernel, Kernel::Bc(Bcn::Bc2 | Bcn::Bc3));
                let is_as_stored = has_bc1_color && self.adjust.is_empty() && !self.flip;
                packer.pack(self.level, padded, is_as_stored.then_some(stored), dst);
            }
        }
    }

    fn copy_blocks(&self, row: Row, stored: &[u8], dst: &mut [u8]) {
        dst.copy_from_slice(stored);
        if let (true, Kernel::Bc(format)) = (self.flip, self.decode.kernel) {
            format.flip(row.height, dst);
        }
    }

    /// Fills `dst` with tight rows of adjusted texels.
    fn decode_row(
        &self,
        row: Row,
        stored: &[u8],
        dst: &mut [u8],
        decoded: &mut Vec<u8>,
        adjusted: &mut [Vec<u8>; 2],
    ) {
        let decoded_row =
            self.blocks_across(row.width) * self.block.width as usize * self.decode.texel_bytes;
        let decoded_bytes = decoded_row * self.block.height as usize;
        let is_reordered = self.flip && row.height > 1;
        if self.adjust.is_empty() && !is_reordered && dst.len() == decoded_bytes {
            return self.apply(&self.decode.kernel, stored, dst);
        }
        decoded.resize(decoded_bytes, 0);
        self.apply(&self.decode.kernel, stored, decoded);
        for (y, to) in dst.chunks_mut(row.width * self.texel_bytes()).enumerate() {
            let y = if self.flip { row.height - 1 - y } else { y };
            self.adjust_row(
                &decoded[y * decoded_row..][..row.width * self.decode.texel_bytes],
                to,
                adjusted,
            );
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
            self.apply(&stage.kernel, src, to);
            std::mem::swap(from, to);
            src = from;
        }
        self.apply(&last.kernel, src, dst);
    }

    fn apply(&self, kernel: &Kernel, src: &[u8], dst: &mut [u8]) {
        match kernel {
            Kernel::Copy => dst.copy_from_slice(src),
            Kernel::Bc(format) => format.decode(self.level, src, dst),
            Kernel::Astc => astc::decode(self.block, src, dst),
            Kernel::Atc(like) => atc::decode(*like, self.level, src, dst),
            Kernel::Etc(format) => format.decode(src, dst),
            Kernel::Eac { channels, signed } => eac::decode(*channels, *signed, src, dst),
            Kernel::Narrow(narrow) => narrow.run(src, dst),
            Kernel::SharedExponent => encode::shared_exponent::run(self.level, src, dst),
            Kernel::Fields(fields) => fields.run(self.level, src, dst),
            Kernel::Shuffle(shuffle) => shuffle.run(self.level, src, dst),
            Kernel::Palette if self.block.width == 2 => {
                texel::look_up_nibbles(&self.palette, src, dst)
            }
            Kernel::Palette => texel::look_up(&self.palette, self.block.bytes as usize, src, dst),
            Kernel::Row(convert) | Kernel::Planar(convert) => convert(src, dst),
        }
    }
}

/// Spreads `height` tight rows out to the four of `texels`. The last texel and row are repeated to
/// fill the blocks that reach beyond a mip, so that what lies outside costs it no quality.
fn pad(texels: &mut [u8], height: usize, row_bytes: usize, texel_bytes: usize) {
    let pitch = texels.len() / 4;
    if (height, row_bytes) == (4, pitch) {
        return;
    }
    for y in (0..4).rev() {
        let (from, to) = (y.min(height - 1) * row_bytes, y * pitch);
        texels.copy_within(from..from + row_bytes, to);
        for byte in to + row_bytes..to + row_bytes.next_multiple_of(4 * texel_bytes) {
            texels[byte] = texels[byte - texel_bytes];
        }
    }
}
