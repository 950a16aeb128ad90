//! Storing the rows of one part of a level, as blocks or as plain texels.

use fearless_simd::Level;
use wgpu_types::{AstcBlock, TextureFormat};

use super::{
    EncodeError, EncodeQuality, background, recheck,
    steps::{HiddenColors, Steps},
};
use crate::{
    format::{bcn_of, plain_of},
    kernels::{
        Bcn, Number, Packer, Strip,
        encode::{
            BATCH, GROUP,
            bc::{BcEncoder, Effort},
            hidden, normals,
            unit_circle::Pair,
        },
        resample::{Plain, Row},
    },
};

/// How texels get into a file.
#[derive(Clone, Copy)]
pub struct Storage {
    /// It has no sRGB suffix.
    pub format: TextureFormat,
    /// Of the texels that are stored, or that the encoder takes.
    pub plain: Plain,
    encoder: Option<Encoder>,
    steps: Steps,
}

#[derive(Clone, Copy)]
enum Encoder {
    Bc(BcEncoder),
    /// With blocks of 4x4.
    Astc,
}

impl Encoder {
    /// How many blocks it should get at a time, to keep its vectors full.
    fn least_run(self) -> usize {
        if let Self::Bc(encoder) = self { encoder.least_run() } else { BATCH / 4 }
    }

    fn block_bytes(self) -> usize {
        if let Self::Bc(encoder) = self { encoder.format.block_bytes() } else { 16 }
    }
}

impl Storage {
    pub fn new(
        format: TextureFormat,
        quality: EncodeQuality,
        steps: Steps,
    ) -> Result<Self, EncodeError> {
        let format = format.remove_srgb_suffix();
        if let TextureFormat::Astc { block: AstcBlock::B4x4, .. } = format {
            return Ok(Self { format, plain: Plain::RGBA8, encoder: Some(Encoder::Astc), steps });
        }
        let Some(bcn) = bcn_of(format) else {
            return plain_of(format)
                .map(|plain| Self { format, plain, encoder: None, steps })
                .ok_or(EncodeError::UnsupportedFormat { format });
        };
        let effort = match quality {
            EncodeQuality::Quick => Effort::Quick,
            EncodeQuality::Default => Effort::Default,
            EncodeQuality::Best => Effort::Best,
        };
        let least_alpha = steps.least_alpha;
        let plain = match bcn {
            Bcn::Bc6h { .. } => Plain::RGBA_HALF,
            Bcn::Bc4 { signed: true } | Bcn::Bc5 { signed: true } => {
                Plain { number: Number::Snorm, ..Plain::RGBA8 }
            }
            _ => Plain::RGBA8,
        };
        Ok(Self {
            format,
            plain,
            steps,
            encoder: Some(Encoder::Bc(BcEncoder { least_alpha, ..BcEncoder::new(bcn, effort) })),
        })
    }

    /// The blocks of a whole picture in RGBA8, and how they are laid out.
    pub fn encode_all(self, texels: &[[u8; 4]], width: usize) -> (Vec<u8>, Strip) {
        let pitch = width.div_ceil(4) * self.encoder.map_or(0, Encoder::block_bytes);
        let strip = Strip { width, height: texels.len() / width, pitch };
        let mut blocks = vec![0; pitch * strip.height.div_ceil(4)];
        let mut writer = PartWriter::new(self, width as u32, &mut blocks);
        texels.chunks(width).for_each(|row| writer.push_texels(row.as_flattened()));
        writer.finish();
        (blocks, strip)
    }

    /// Encodes a row of blocks, and sees to hidden colours and to the unit circle.
    fn encode(self, rows: [&[u8]; 4], dst: &mut [u8]) {
        background::give_way();
        let Steps { hidden_colors, keeps_in_circle, .. } = self.steps;
        let has_alpha = self.format.components() == 4 && self.format != TextureFormat::Bc1RgbaUnorm;
        if has_alpha && hidden_colors != HiddenColors::Kept && hidden::has_any(rows) {
            let mut filled = rows.map(Vec::from);
            hidden::fill(filled.each_mut().map(Vec::as_mut_slice));
            self.encode_as_given(filled.each_ref().map(Vec::as_slice), dst);
            if hidden_colors == HiddenColors::KeptIfHarmless {
                recheck::restore_hidden_colors(self, rows, dst.as_chunks_mut().0);
            }
            return;
        }
        self.encode_as_given(rows, dst);
        match bcn_of(self.format) {
            _ if !keeps_in_circle => {}
            Some(Bcn::Bc5 { signed }) => Pair::Bc5 { signed }.keep_inside(rows, dst),
            _ if has_alpha => recheck::keep_normals_in_circle(self, rows, dst.as_chunks_mut().0),
            _ => {}
        }
    }

    pub fn encode_as_given(self, rows: [&[u8]; 4], dst: &mut [u8]) {
        let Some(Encoder::Bc(encoder)) = self.encoder else {
            let pitch = rows[0].len().next_multiple_of(16 * GROUP);
            let mut padded = vec![0; 4 * pitch];
            padded
                .chunks_mut(pitch.max(1))
                .zip(rows)
                .for_each(|(to, row)| to[..row.len()].copy_from_slice(row));
            return Packer::Astc.pack(Level::new(), &padded, None, dst);
        };
        encoder.encode(rows, dst);
    }
}

pub struct PartWriter<'a> {
    storage: Storage,
    width: usize,
    /// What is still to be filled.
    dst: &'a mut [u8],
    /// Four rows of texels. The rows of blocks of a narrow level lie side by side in them, since the
    /// encoders need many blocks to fill their vectors.
    waiting: [Vec<u8>; 4],
    /// How many rows have come.
    count: usize,
}

impl<'a> PartWriter<'a> {
    pub fn new(storage: Storage, width: u32, dst: &'a mut [u8]) -> Self {
        Self { storage, width: width as usize, dst, waiting: Default::default(), count: 0 }
    }

    pub fn push_row(&mut self, row: &Row) {
        let plain = self.storage.plain;
        self.push(|texels| plain.write(row, texels));
    }

    /// Takes a row in the layout of [`Storage::plain`].
    pub fn push_texels(&mut self, texels: &[u8]) {
        self.push(|dst| dst.copy_from_slice(texels));
    }

    /// Takes a row of RGBA8, and normalises it.
    pub fn push_normals(&mut self, texels: &[u8]) {
        self.push(|dst| {
            dst.copy_from_slice(texels);
            normals::normalize(Level::new(), dst);
        });
    }

    /// Takes all its rows at once, as they lie in an image, if that spares copying them.
    pub fn try_push_all(&mut self, texels: &[u8], rows: usize) -> bool {
        let (pitch, across) = (self.width * self.storage.plain.texel_bytes(), self.width / 4);
        let suits = |encoder: &Encoder| {
            self.width.is_multiple_of(4) && rows.is_multiple_of(4) && across >= encoder.least_run()
        };
        let Some(encoder) = self.storage.encoder.filter(suits) else { return false };
        let blocks = std::mem::take(&mut self.dst).chunks_mut(across * encoder.block_bytes());
        for (texels, dst) in texels.chunks(4 * pitch).zip(blocks) {
            self.storage.encode([0, 1, 2, 3].map(|y| &texels[y * pitch..][..pitch]), dst);
        }
        true
    }

    fn push(&mut self, fill: impl FnOnce(&mut [u8])) {
        let texel_bytes = self.storage.plain.texel_bytes();
        let len = self.width * texel_bytes;
        let Some(encoder) = self.storage.encoder else {
            if let Some(dst) = self.dst.split_off_mut(..len) {
                background::give_way();
                fill(dst);
            }
            return;
        };
        let row = &mut self.waiting[self.count % 4];
        let start = row.len();
        row.resize(start + len, 0);
        fill(&mut row[start..]);
        // The last texel and row are repeated, so that what lies outside costs a block no quality.
        for _ in self.width..self.width.next_multiple_of(4) {
            row.extend_from_within(row.len() - texel_bytes..);
        }
        self.count += 1;
        if self.count.is_multiple_of(4)
            && self.waiting[0].len() >= 4 * texel_bytes * encoder.least_run()
        {
            self.flush();
        }
    }

    pub fn finish(mut self) {
        for y in (self.count + 3) % 4 + 1..4 {
            let (earlier, row) = self.waiting.split_at_mut(y);
            let missing = &earlier[y - 1][row[0].len()..];
            row[0].extend_from_slice(missing);
        }
        self.flush();
    }

    fn flush(&mut self) {
        let Some(encoder) = self.storage.encoder else { return };
        let blocks = self.waiting[0].len() / (4 * self.storage.plain.texel_bytes());
        if let Some(dst) = self.dst.split_off_mut(..blocks * encoder.block_bytes()) {
            self.storage.encode(self.waiting.each_ref().map(Vec::as_slice), dst);
        }
        self.waiting.iter_mut().for_each(Vec::clear);
    }
}
