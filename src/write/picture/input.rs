//! A file for other crates' decoders, which gives way to a game's frame after each kibibyte.

use std::io::{self, BufRead, Cursor, Read, Seek, SeekFrom};

use crate::write::background;

pub struct Input<'a>(Cursor<&'a [u8]>);

impl<'a> Input<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self(Cursor::new(bytes))
    }

    /// Fills `dst` if there is enough left. Decoders take a few bytes at a time, which is one move once
    /// this is inlined.
    #[inline(always)]
    fn fill(&mut self, dst: &mut [u8]) -> Option<usize> {
        let rest = self.0.get_ref().get(usize::try_from(self.0.position()).ok()?..)?;
        dst.copy_from_slice(rest.get(..dst.len())?);
        self.consume(dst.len());
        Some(dst.len())
    }
}

impl Read for Input<'_> {
    #[inline(always)]
    fn read(&mut self, dst: &mut [u8]) -> io::Result<usize> {
        self.fill(dst).map_or_else(|| self.0.read(dst), Ok)
    }

    #[inline(always)]
    fn read_exact(&mut self, dst: &mut [u8]) -> io::Result<()> {
        self.fill(dst).map_or_else(|| self.0.read_exact(dst), |_| Ok(()))
    }
}

impl BufRead for Input<'_> {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.0.fill_buf()
    }

    #[inline(always)]
    fn consume(&mut self, len: usize) {
        let start = self.0.position();
        self.0.consume(len);
        if self.0.position() >> 10 != start >> 10 {
            background::give_way();
        }
    }
}

impl Seek for Input<'_> {
    #[inline]
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}
