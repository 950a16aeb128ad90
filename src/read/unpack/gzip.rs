//! gzip, by `flate2`.

use std::io::{self, BufRead, Read};

use flate2::bufread::GzDecoder;

use super::{Decoder, Input};

/// One member after another. Unlike `MultiGzDecoder`, it passes over padding at the end.
pub struct Members(GzDecoder<Input>);

impl Members {
    pub fn new() -> Self {
        Self(GzDecoder::new(Input::default()))
    }
}

impl Read for Members {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.0.read(buffer)?;
            if count > 0 || matches!(self.input().fill_buf()?, [] | [0, ..]) {
                return Ok(count);
            }
            self.0 = GzDecoder::new(std::mem::take(self.input()));
        }
    }
}

impl Decoder for Members {
    fn input(&mut self) -> &mut Input {
        self.0.get_mut()
    }
}
