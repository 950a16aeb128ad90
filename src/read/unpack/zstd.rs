//! Zstandard, by `structured-zstd`.

use std::io::{self, Read};

use structured_zstd::decoding::{
    ContentChecksum, FrameDecoder, StreamingDecoder,
    errors::{FrameDecoderError, ReadFrameHeaderError},
};

use super::{Decoder, Input};
use crate::DdsError;

/// The most that a frame may have us keep of its earlier bytes. The `zstd` command has the same limit.
const MAX_WINDOW: u64 = 128 << 20;

/// One frame after another.
pub struct Frames(StreamingDecoder<Input, FrameDecoder>);

impl Frames {
    pub fn new() -> io::Result<Self> {
        let mut decoder = FrameDecoder::new();
        decoder.set_content_checksum(ContentChecksum::Verify);
        decoder.set_max_window_size(MAX_WINDOW).map_err(io::Error::other)?;
        Ok(Self(StreamingDecoder::new_with_decoder(Input::default(), decoder)))
    }
}

impl Read for Frames {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let error = match self.0.read(buffer) {
            Ok(count) => return Ok(count),
            Err(error) => error,
        };
        let ours = match error.get_ref().and_then(|cause| cause.downcast_ref()) {
            // Padding after the last frame.
            Some(FrameDecoderError::ReadFrameHeaderError(
                ReadFrameHeaderError::BadMagicNumber(0),
            )) => return Ok(0),
            // Less of it than a magic number takes.
            Some(FrameDecoderError::ReadFrameHeaderError(
                ReadFrameHeaderError::MagicNumberReadError(_),
            )) if self.0.get_mut().ends_in_zero() => return Ok(0),
            Some(&FrameDecoderError::WindowSizeTooBig { requested, .. }) => {
                DdsError::WindowTooLarge { found: requested, limit: MAX_WINDOW }
            }
            Some(FrameDecoderError::DictNotProvided { .. }) => DdsError::UnsupportedFormat {
                format: "Zstandard that needs a dictionary".into(),
                remedy: "pack it again without one",
            },
            _ => return Err(error),
        };
        Err(io::Error::other(ours))
    }
}

impl Decoder for Frames {
    fn input(&mut self) -> &mut Input {
        self.0.get_mut()
    }
}
