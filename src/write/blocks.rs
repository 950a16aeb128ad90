//! Storing the rows of one part of a level, as blocks or as plain texels.

use fearless_simd::Level;

use super::{recheck, storage::Storage};
use crate::kernels::{encode::normals, resample::Row};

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
        let is_whole = self.width.is_multiple_of(4) && rows.is_multiple_of(4);
        let suits = is_whole && across >= self.storage.least_run();
        let Some(block_bytes) = self.storage.block_bytes().filter(|_| suits) else { return false };
        let blocks = std::mem::take(&mut self.dst).chunks_mut(across * block_bytes);
        for (texels, dst) in texels.chunks(4 * pitch).zip(blocks) {
            recheck::encode(self.storage, [0, 1, 2, 3].map(|y| &texels[y * pitch..][..pitch]), dst);
        }
        true
    }

    fn push(&mut self, fill: impl FnOnce(&mut [u8])) {
        let texel_bytes = self.storage.plain.texel_bytes();
        let len = self.width * texel_bytes;
        if self.storage.block_bytes().is_none() {
            return self.dst.split_off_mut(..len).map_or((), fill);
        }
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
            && self.waiting[0].len() >= 4 * texel_bytes * self.storage.least_run()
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
        let Some(block_bytes) = self.storage.block_bytes() else { return };
        let blocks = self.waiting[0].len() / (4 * self.storage.plain.texel_bytes());
        if let Some(dst) = self.dst.split_off_mut(..blocks * block_bytes) {
            recheck::encode(self.storage, self.waiting.each_ref().map(Vec::as_slice), dst);
        }
        self.waiting.iter_mut().for_each(Vec::clear);
    }
}
