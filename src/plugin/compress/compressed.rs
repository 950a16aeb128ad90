//! The result of compressing a picture, on its way from the encoder or the cache to a load.

use crate::{EncodeError, read::header::Header};

/// A DDS file as it was encoded, and whether it loads as linear.
pub(super) type Encoded = (Vec<u8>, bool);

/// A DDS file with its data in a buffer of its own, which becomes the image's.
#[derive(Clone)]
pub struct Compressed {
    pub(super) header: Header,
    pub(super) data: Vec<u8>,
    pub(super) is_linear: bool,
}

impl Compressed {
    pub(super) fn new((mut file, is_linear): Encoded) -> Result<Self, EncodeError> {
        let header = Header::read(&file)?;
        file.drain(..header.len);
        Ok(Self { header, data: file, is_linear })
    }
}
