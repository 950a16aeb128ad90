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
pub mod stream;
#[cfg(feature = "zstd")]
mod zstd;

use std::io;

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

/// A container's own decoder. It fails with [`io::ErrorKind::WouldBlock`] while it lacks input.
trait Decoder: io::Read + Send {
    fn input(&mut self) -> &mut Input;
}

fn decoder_for(container: Container) -> Result<Box<dyn Decoder>, DdsError> {
    let decoder: Option<Box<dyn Decoder>> = match container {
        #[cfg(feature = "zstd")]
        Container::Zstd => Some(Box::new(zstd::Frames::new()?)),
        #[cfg(feature = "gzip")]
        Container::Gzip => Some(Box::new(gzip::Members::new())),
        #[cfg(not(all(feature = "gzip", feature = "zstd")))]
        _ => None,
    };
    decoder.ok_or(container.missing_feature())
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
