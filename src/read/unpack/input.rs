//! The packed bytes that a decoder has been given and has not used yet.

use std::io::{self, BufRead, ErrorKind, Read};

#[derive(Default)]
pub struct Input {
    bytes: Vec<u8>,
    used: usize,
    state: State,
}

#[derive(Default, PartialEq)]
enum State {
    #[default]
    MoreMayCome,
    AtEnd,
    /// The decoder has asked for more than the file has.
    RunOut,
}

impl Input {
    pub fn take(&mut self) -> Vec<u8> {
        self.used = 0;
        std::mem::take(&mut self.bytes)
    }

    /// No bytes stand for the end of the file.
    pub fn give(&mut self, bytes: Vec<u8>) {
        let state = if bytes.is_empty() { State::AtEnd } else { State::MoreMayCome };
        *self = Self { bytes, used: 0, state };
    }

    pub fn has_run_out(&self) -> bool {
        self.state == State::RunOut
    }
}

impl BufRead for Input {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.used == self.bytes.len() {
            if self.state == State::MoreMayCome {
                return Err(ErrorKind::WouldBlock.into());
            }
            self.state = State::RunOut;
        }
        Ok(&self.bytes[self.used..])
    }

    fn consume(&mut self, count: usize) {
        self.used += count;
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}
