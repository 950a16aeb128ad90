//! Zstandard, by `structured-zstd`.
//!
//! Its `StreamingDecoder` is generic, so using that would compile and ship the whole decoder a second time.

use std::io::{self, ErrorKind, Read};

use structured_zstd::decoding::{
    ContentChecksum, FrameDecoder,
    errors::{FrameDecoderError, ReadFrameHeaderError},
};

use super::{Container, Decoder, Input, STEP};
use crate::DdsError;

/// The most that a frame may have us keep of its earlier bytes. The `zstd` command has the same limit.
const MAX_WINDOW: u64 = 128 << 20;

/// The magic number and the longest header of a frame.
const MAX_HEADER: usize = 18;

/// One frame after another.
pub struct Frames {
    decoder: FrameDecoder,
    input: Input,
    /// The start of a header or a block, which the decoder only takes whole.
    pending: Vec<u8>,
    is_in_frame: bool,
    /// What is left of a skippable frame.
    to_skip: usize,
}

impl Frames {
    pub fn new() -> io::Result<Self> {
        let mut decoder = FrameDecoder::new();
        decoder.set_content_checksum(ContentChecksum::Verify);
        decoder.set_max_window_size(MAX_WINDOW).map_err(io::Error::other)?;
        let (input, pending) = (Input::default(), Vec::new());
        Ok(Self { decoder, input, pending, is_in_frame: false, to_skip: 0 })
    }

    /// Extends `pending` to `len` bytes, or to the end of the file. Says whether that added any.
    fn fill(&mut self, len: usize) -> io::Result<bool> {
        let missing = len.saturating_sub(self.pending.len()) as u64;
        Ok(Read::take(&mut self.input, missing).read_to_end(&mut self.pending)? > 0)
    }

    /// Reads the header of the next frame with data, and says whether there is one.
    fn start_frame(&mut self) -> io::Result<bool> {
        loop {
            while self.to_skip > 0 {
                self.fill(self.to_skip.min(STEP))?;
                match self.pending.drain(..self.to_skip.min(self.pending.len())).len() {
                    0 => return Err(ErrorKind::UnexpectedEof.into()),
                    skipped => self.to_skip -= skipped,
                }
            }
            self.fill(MAX_HEADER)?;
            // Padding may follow the last frame.
            if self.pending.iter().take(4).all(|&byte| byte == 0) {
                return Ok(false);
            }
            let mut rest = self.pending.as_slice();
            let header = self.decoder.init(&mut rest);
            self.pending.drain(..self.pending.len() - rest.len());
            match header {
                Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                    length,
                    ..
                })) => self.to_skip = length as usize,
                header => return header.map(|()| true).map_err(explain),
            }
        }
    }
}

fn explain(error: FrameDecoderError) -> io::Error {
    io::Error::other(match error {
        FrameDecoderError::WindowSizeTooBig { requested, .. } => {
            DdsError::WindowTooLarge { found: requested, limit: MAX_WINDOW }
        }
        FrameDecoderError::DictNotProvided { .. } => DdsError::UnsupportedFormat {
            format: "Zstandard that needs a dictionary".into(),
            remedy: "pack it again without one",
        },
        // Looking for a header may have reached the end of the file, which would pass for the cause.
        FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::BadMagicNumber(_)) => {
            DdsError::StreamDamaged { container: Container::Zstd.name(), cause: error.to_string() }
        }
        other => return io::Error::other(other),
    })
}

impl Read for Frames {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !buffer.is_empty() {
            self.is_in_frame = self.is_in_frame || self.start_frame()?;
            if !self.is_in_frame {
                break;
            }
            let (used, written) =
                self.decoder.decode_from_to(&self.pending, buffer).map_err(explain)?;
            self.pending.drain(..used);
            self.is_in_frame = !self.decoder.is_finished() || self.decoder.can_collect() > 0;
            if written > 0 {
                return Ok(written);
            }
            if used == 0
                && self.is_in_frame
                && !self.fill(self.decoder.input_needed(&self.pending))?
            {
                return Err(ErrorKind::UnexpectedEof.into());
            }
        }
        Ok(0)
    }
}

impl Decoder for Frames {
    fn input(&mut self) -> &mut Input {
        &mut self.input
    }
}
