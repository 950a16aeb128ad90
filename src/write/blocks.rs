//! Storing the rows of one part of a level, as blocks or as plain texels.

use fearless_simd::Level;
use wgpu_types::{AstcBlock, TextureFormat};

use super::{EncodeError, EncodeQuality, background, steps::Steps};
use crate::{
    format::{bcn_of, plain_of},
    kernels::{
        Bcn, Number, Packer,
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
            return Ok(Self { plain: Plain::RGBA8, encoder: Some(Encoder::Astc), steps });
        }
        let Some(format) = bcn_of(format) else {
            return plain_of(format)
                .map(|plain| Self { plain, encoder: None, steps })
                .ok_or(EncodeError::UnsupportedFormat { format });
        };
        let effort = match quality {
            EncodeQuality::Quick => Effort::Quick,
            EncodeQuality::Default => Effort::Default,
            EncodeQuality::Best => Effort::Best,
        };
        let least_alpha = steps.least_alpha;
        let plain = match format {
            Bcn::Bc6h { .. } => Plain::RGBA_HALF,
            Bcn::Bc4 { signed: true } | Bcn::Bc5 { signed: true } => {
                Plain { number: Number::Snorm, ..Plain::RGBA8 }
            }
            _ => Plain::RGBA8,
        };
        Ok(Self {
            plain,
            steps,
            encoder: Some(Encoder::Bc(BcEncoder { least_alpha, ..BcEncoder::new(format, effort) })),
        })
    }

    fn encode(&self, encoder: Encoder, rows: [&[u8]; 4], dst: &mut [u8]) {
        background::give_way();
        let has_alpha = !matches!(encoder, Encoder::Bc(it) if !matches!(it.format, Bcn::Bc2 | Bcn::Bc3 | Bcn::Bc7));
        let (mut filled, mut rows) = (None, rows);
        if self.steps.fills_hidden && has_alpha && hidden::has_any(rows) {
            let filled = filled.insert(rows.map(Vec::from));
            hidden::fill(filled.each_mut().map(Vec::as_mut_slice));
            rows = filled.each_ref().map(Vec::as_slice);
        }
        let Encoder::Bc(encoder) = encoder else {
            let pitch = rows[0].len().next_multiple_of(16 * GROUP);
            let mut padded = vec![0; 4 * pitch];
            padded
                .chunks_mut(pitch.max(1))
                .zip(rows)
                .for_each(|(to, row)| to[..row.len()].copy_from_slice(row));
            return Packer::Astc.pack(Level::new(), &padded, None, dst);
        };
        encoder.encode(rows, dst);
        if let (true, Bcn::Bc5 { signed }) = (self.steps.drops_z, encoder.format) {
            Pair::Bc5 { signed }.keep_inside(dst);
        }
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
            self.storage.encode(encoder, [0, 1, 2, 3].map(|y| &texels[y * pitch..][..pitch]), dst);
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
            self.storage.encode(encoder, self.waiting.each_ref().map(Vec::as_slice), dst);
        }
        self.waiting.iter_mut().for_each(Vec::clear);
    }
}
