//! DDS inside Zstandard or gzip, unpacked as a stream.
//!
//! A stream shows its length only at its end, and repairs to a header depend on that length. So a
//! load first takes the header at its word and unpacks straight into the image. It then counts what
//! is left, which also checks the checksum. The few files whose length speaks for another reading
//! are unpacked a second time.

#[cfg(feature = "gzip")]
mod gzip;
mod input;
pub mod slice;
#[cfg(feature = "zstd")]
mod zstd;

use std::io::{self, ErrorKind};

use super::{
    header::{Header, MAGIC},
    plan::{Plan, Request},
};
use crate::{DdsError, DeviceSupport};
use input::Input;

/// How much is read, or unpacked, at a time.
pub const STEP: usize = 128 << 10;

/// What a DDS file may be packed in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Container {
    /// Zstandard.
    Zstd,
    /// gzip.
    Gzip,
}

impl Container {
    /// The one that a file starts as, whatever its name.
    pub fn of(start: &[u8]) -> Option<Self> {
        match start {
            // The second is a frame to be skipped, which `pzstd` writes first.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Self::Zstd),
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            _ => None,
        }
    }

    /// For people to read.
    pub fn name(self) -> &'static str {
        match self {
            Self::Zstd => "Zstandard",
            Self::Gzip => "gzip",
        }
    }

    pub(crate) fn missing_feature(self) -> DdsError {
        let feature = if self == Self::Zstd { "zstd" } else { "gzip" };
        DdsError::MissingFeature { container: self.name(), feature }
    }
}

/// Whether a file starts as DDS does, or as a container that no other picture comes in.
pub fn starts_as_dds(start: &[u8]) -> bool {
    start.starts_with(MAGIC) || Container::of(start).is_some()
}

/// A container's own decoder. It fails with [`ErrorKind::WouldBlock`] while it lacks input.
trait Decoder: io::Read + Send {
    fn input(&mut self) -> &mut Input;
}

/// Unpacks what it is given, and reads no file itself.
pub struct Unpacker {
    container: Container,
    decoder: Box<dyn Decoder>,
    /// What was unpacked along with the header, and comes next.
    put_back: Vec<u8>,
    /// In the unpacked file.
    position: u64,
}

impl Unpacker {
    pub fn new(container: Container) -> Result<Self, DdsError> {
        let decoder: Option<Box<dyn Decoder>> = match container {
            #[cfg(feature = "zstd")]
            Container::Zstd => Some(Box::new(zstd::Frames::new()?)),
            #[cfg(feature = "gzip")]
            Container::Gzip => Some(Box::new(gzip::Members::new())),
            #[cfg(not(all(feature = "gzip", feature = "zstd")))]
            _ => None,
        };
        let decoder = decoder.ok_or(container.missing_feature())?;
        Ok(Self { container, decoder, put_back: Vec::new(), position: 0 })
    }

    /// Starts over, and then needs the file from its first byte.
    pub fn restart(&mut self) -> Result<(), DdsError> {
        Self::new(self.container).map(|new| *self = new)
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    /// How much to read next on the way to a later `position`.
    pub fn step_to(&self, position: u64) -> usize {
        position.saturating_sub(self.position).min(STEP as u64) as usize
    }

    /// Gives the number of bytes written, which is 0 only at the end; or none if it needs input.
    pub fn read(&mut self, buffer: &mut [u8]) -> Result<Option<usize>, DdsError> {
        let count = if self.put_back.is_empty() {
            let len = buffer.len().min(STEP);
            match self.decoder.read(&mut buffer[..len]) {
                Ok(count) => count,
                Err(error) if error.kind() == ErrorKind::WouldBlock => return Ok(None),
                Err(error) => return Err(self.explain(error)),
            }
        } else {
            let count = buffer.len().min(self.put_back.len());
            buffer[..count].copy_from_slice(self.put_back.drain(..count).as_slice());
            count
        };
        self.position += count as u64;
        Ok(Some(count))
    }

    /// Once it needs input: the buffer that it has used up, to be filled again.
    pub fn take_buffer(&mut self) -> Vec<u8> {
        self.decoder.input().take()
    }

    /// The next part of the packed file, or no bytes at its end.
    pub fn give(&mut self, packed: Vec<u8>) {
        self.decoder.input().give(packed);
    }

    /// The header in `start`, which is all that has been read. Reading goes on after the header.
    pub fn header_in(&mut self, mut start: Vec<u8>) -> Result<Header, DdsError> {
        let header = Header::read(&start).map_err(|error| match error {
            DdsError::NotDds { found } => {
                let found = format!("what it has inside {} {found}", self.container.name());
                DdsError::NotDds { found }
            }
            other => other,
        })?;
        (self.put_back, self.position) = (start.split_off(header.len), header.len as u64);
        Ok(header)
    }

    fn explain(&mut self, error: io::Error) -> DdsError {
        let container = self.container.name();
        match error.downcast() {
            Ok(ours) => ours,
            Err(_) if self.decoder.input().has_run_out() => DdsError::StreamCut { container },
            Err(error) => DdsError::StreamDamaged { container, cause: error.to_string() },
        }
    }
}

/// The plan for a file that is as long as its header says. There is none if that fails, but
/// another length might yet make the file load.
pub fn plan_ahead(
    header: &Header,
    request: &Request,
    device: &DeviceSupport,
) -> Result<Option<Plan>, DdsError> {
    let info = header.clone().fit(header.claim.layout.end())?;
    match Plan::new(&info, request, device) {
        Err(_) if header.has_other_readings() => Ok(None),
        plan => plan.map(Some),
    }
}

/// The error for data that ends before `end`.
pub fn ends_early(end: u64, found: u64) -> DdsError {
    DdsError::DataCut { part: "the texture", expected: end, found }
}

/// Data that ends early is no error yet, since the header may be repaired to suit it.
pub fn unless_short(pixels: Result<Vec<u8>, DdsError>) -> Result<Option<Vec<u8>>, DdsError> {
    match pixels {
        Err(DdsError::DataCut { .. }) => Ok(None),
        pixels => pixels.map(Some),
    }
}

/// `scripts/check-all features` runs this.
#[cfg(not(any(feature = "gzip", feature = "zstd")))]
#[test]
fn a_container_without_its_feature_gets_an_error_that_names_it() {
    for (start, feature) in [([0x28, 0xb5, 0x2f, 0xfd], "`zstd`"), ([0x1f, 0x8b, 8, 0], "`gzip`")] {
        let error = crate::inspect(&start).unwrap_err().to_string();
        assert!(error.contains(feature), "{error}");
    }
}
