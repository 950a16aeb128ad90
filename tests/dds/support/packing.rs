//! Packing files, with another crate for Zstandard than the one that reads them.

use std::io::Write;

use flate2::{Compression, GzBuilder};
use ruzstd::encoding::{CompressionLevel, compress_to_vec};

pub type Pack = fn(&[u8]) -> Vec<u8>;

/// Each container's extension, its name, and its packer.
pub const CONTAINERS: [(&str, &str, Pack); 2] = [("zst", "Zstandard", zstd), ("gz", "gzip", gzip)];

/// One frame, with a checksum, that does not state its size.
pub fn zstd(bytes: &[u8]) -> Vec<u8> {
    compress_to_vec(bytes, CompressionLevel::Fastest)
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = GzBuilder::new().filename("rock.dds").write(Vec::new(), Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

/// As frames or members of this length.
pub fn in_parts(pack: Pack, bytes: &[u8], len: usize) -> Vec<u8> {
    bytes.chunks(len).flat_map(pack).collect()
}
