//! Writing PNG, and telling those that this command wrote from an artist's.

use std::{
    hash::{DefaultHasher, Hash, Hasher},
    io::Cursor,
};

use bevy_dds::for_the_command::Exported;
use png::{BitDepth, ColorType, Decoder, Encoder};

use crate::Error;

/// Of a text chunk with a hash of the texels. An editor may keep the chunk, but not the hash true.
const KEYWORD: &str = "bevy-dds";

fn hash(samples: &[u8]) -> String {
    let mut hasher = DefaultHasher::new();
    samples.hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}

pub fn write(
    Exported { size, is_grey, has_sixteen_bits, mut samples }: Exported,
) -> Result<Vec<u8>, Error> {
    if has_sixteen_bits {
        samples.chunks_mut(2).for_each(<[u8]>::reverse);
    }
    let mut file = Vec::new();
    let mut encoder = Encoder::new(&mut file, size.x, size.y);
    encoder.set_color(if is_grey { ColorType::Grayscale } else { ColorType::Rgba });
    encoder.set_depth(if has_sixteen_bits { BitDepth::Sixteen } else { BitDepth::Eight });
    encoder.set_compression(png::Compression::Fast);
    encoder.add_text_chunk(KEYWORD.into(), hash(&samples))?;
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&samples)?;
    writer.finish()?;
    Ok(file)
}

/// Whether this command wrote it, and nobody has changed it since.
pub fn is_ours(file: &[u8]) -> bool {
    let check = || {
        let mut reader = Decoder::new(Cursor::new(file)).read_info().ok()?;
        let stated = reader
            .info()
            .uncompressed_latin1_text
            .iter()
            .find(|chunk| chunk.keyword == KEYWORD)?
            .text
            .clone();
        // Deflate packs no more than 1,032 bytes into one, so a false header claims no memory.
        let mut samples =
            vec![0; reader.output_buffer_size().filter(|&len| len / 1032 <= file.len())?];
        reader.next_frame(&mut samples).ok()?;
        Some(hash(&samples) == stated)
    };
    check().unwrap_or(false)
}
