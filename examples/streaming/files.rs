//! An asset source that makes up its DDS files as they are read, so that the example needs no gigabyte on disk.

use std::{
    io::{self, SeekFrom},
    path::Path,
    pin::Pin,
    task::{Context, Poll},
};

use bevy::{
    asset::io::{
        AssetReader, AssetReaderError, PathStream, Reader, ReaderNotSeekableError, SeekableReader,
        VecReader,
    },
    prelude::*,
    tasks::futures_lite::{AsyncRead, AsyncSeek},
};

pub const SIDE: u32 = 2048;
pub const MIPS: u32 = SIDE.ilog2() + 1;
/// The header's length, in units of a block's 8 bytes.
const HEADER_BLOCKS: u64 = 16;

/// It has the files `0.dds`, `1.dds` and so on.
pub struct Generated;

impl AssetReader for Generated {
    async fn read<'a>(&'a self, path: &'a Path) -> Result<impl Reader + 'a, AssetReaderError> {
        let number = path.file_stem().and_then(|stem| stem.to_str()?.parse().ok());
        number.map(File::new).ok_or(AssetReaderError::NotFound(path.into()))
    }

    async fn read_meta<'a>(&'a self, path: &'a Path) -> Result<impl Reader + 'a, AssetReaderError> {
        Err::<VecReader, _>(AssetReaderError::NotFound(path.into()))
    }

    async fn read_directory<'a>(
        &'a self,
        path: &'a Path,
    ) -> Result<Box<PathStream>, AssetReaderError> {
        Err(AssetReaderError::NotFound(path.into()))
    }

    async fn is_directory<'a>(&'a self, _: &'a Path) -> Result<bool, AssetReaderError> {
        Ok(false)
    }
}

/// BC1 with all its mips. The picture is a sum of checkerboards, one for each power of two. So every level
/// has detail that the next lacks, and is the exact average of the one before.
pub struct File {
    /// For each number of checkerboards that are bright, the colour as 5:6:5.
    shades: [u16; 24],
    position: u64,
}

fn blocks_across(mip: u32) -> u64 {
    u64::from(SIDE >> mip).div_ceil(4)
}

impl File {
    pub fn new(number: u32) -> Self {
        let color = Color::hsl(number as f32 * 137.5 % 360.0, 0.55, 0.7).to_linear();
        let shades = std::array::from_fn(|half_steps| {
            let [r, g, b] =
                Srgba::from(color * (half_steps as f32 / 20.0).min(1.0)).to_u8_array_no_alpha();
            u16::from(r >> 3) << 11 | u16::from(g >> 2) << 5 | u16::from(b >> 3)
        });
        Self { shades, position: 0 }
    }

    fn len() -> u64 {
        8 * (HEADER_BLOCKS + (0..MIPS).map(|mip| blocks_across(mip).pow(2)).sum::<u64>())
    }

    /// The bytes from `8 * number` on.
    fn block(&self, number: u64) -> [u8; 8] {
        let Some(mut number) = number.checked_sub(HEADER_BLOCKS) else {
            let mut words = [0; 32];
            words[..8].copy_from_slice(&[
                u32::from_le_bytes(*b"DDS "),
                124,
                0x2_1007,
                SIDE,
                SIDE,
                0,
                0,
                MIPS,
            ]);
            words[19..22].copy_from_slice(&[32, 4, u32::from_le_bytes(*b"DXT1")]);
            words[27] = 0x40_1008;
            return bytemuck::cast::<_, [[u8; 8]; 16]>(words)[number as usize];
        };
        let mut mip = 0;
        while let Some(rest) = number.checked_sub(blocks_across(mip).pow(2)) {
            (number, mip) = (rest, mip + 1);
        }
        // The checkerboards that are finer than a texel count half. The next two are within the block.
        let (x, y) = (number % blocks_across(mip), number / blocks_across(mip));
        let dark = (mip + 2 * (x ^ y).count_ones()) as usize;
        let (endpoints, indices) =
            ([self.shades[dark], self.shades[dark + 4]], [0x68, 0x92, 0x86, 0x29]);
        bytemuck::cast([bytemuck::cast::<_, [u8; 4]>(endpoints), indices])
    }
}

impl AsyncRead for File {
    fn poll_read(
        mut self: Pin<&mut Self>,
        _: &mut Context<'_>,
        buffer: &mut [u8],
    ) -> Poll<io::Result<usize>> {
        let (len, mut done) =
            (Self::len().saturating_sub(self.position).min(buffer.len() as u64) as usize, 0);
        while done < len {
            let block = self.block(self.position / 8);
            let part = &block[self.position as usize % 8..];
            let count = part.len().min(len - done);
            buffer[done..][..count].copy_from_slice(&part[..count]);
            (done, self.position) = (done + count, self.position + count as u64);
        }
        Poll::Ready(Ok(len))
    }
}

impl AsyncSeek for File {
    fn poll_seek(
        mut self: Pin<&mut Self>,
        _: &mut Context<'_>,
        to: SeekFrom,
    ) -> Poll<io::Result<u64>> {
        self.position = match to {
            SeekFrom::Start(position) => position,
            SeekFrom::Current(offset) => self.position.saturating_add_signed(offset),
            SeekFrom::End(offset) => Self::len().saturating_add_signed(offset),
        };
        Poll::Ready(Ok(self.position))
    }
}

impl Reader for File {
    fn seekable(&mut self) -> Result<&mut dyn SeekableReader, ReaderNotSeekableError> {
        Ok(self)
    }
}
