//! The hash of everything that is stored: stamps, records and the names of cached files. It is BLAKE3,
//! which unlike the standard library's does not change with the version of Rust.

use std::io::{self, Read};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Digest(pub u128);

impl Digest {
    /// Each part counts with its length, so that no byte can pass from one to the next unnoticed.
    pub fn of(parts: &[&[u8]]) -> Self {
        let mut hasher = blake3::Hasher::new();
        for part in parts {
            // The length comes last, since BLAKE3 is fastest on input that starts at a whole chunk.
            hasher.update(part).update(&(part.len() as u64).to_le_bytes());
        }
        Self::finish(&hasher)
    }

    /// The same as [`of`](Self::of) gives for one part.
    pub fn of_stream(mut reader: impl Read) -> io::Result<Self> {
        let (mut hasher, mut buffer) = (blake3::Hasher::new(), Vec::with_capacity(1 << 16));
        while (&mut reader).take(1 << 16).read_to_end(&mut buffer)? > 0 {
            hasher.update(&buffer);
            buffer.clear();
        }
        Ok(Self::finish(hasher.update(&hasher.count().to_le_bytes())))
    }

    fn finish(hasher: &blake3::Hasher) -> Self {
        let hash = hasher.finalize();
        Self(u128::from_le_bytes(std::array::from_fn(|i| hash.as_bytes()[i])))
    }

    pub fn bytes(self) -> [u8; 16] {
        self.0.to_le_bytes()
    }
}

impl std::fmt::Display for Digest {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{:032x}", self.0)
    }
}

/// The text that stands for `value` in a hash that is stored. `Debug` output may change with any version
/// of Rust or of a dependency.
pub fn fingerprint(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).unwrap_or_default()
}
