//! `kernels draw FOLDER` writes the benchmark's own inputs.
//! `kernels decode LEVEL FILE...` races the decoders, with this crate's at a level of SIMD.
//! `kernels recompress LEVEL FILE...` holds recompressing against `astcenc`.

mod astcenc;
mod detail;
mod picture;

// `detail.rs` takes its vectors from `bevy::math`, which are those of `glam`.
extern crate self as bevy;
use glam as math;

use std::{env, error::Error, fs, path::Path};

use bevy_dds_kernel_race::{DECODE_HEADING, Texture, decode_row, recompress};
use fearless_simd::Level;

const RECOMPRESS_HEADING: &str = "| Input | dB | astcenc's dB | Mpx/s | astcenc's Mpx/s | Times as fast |\n\
    |---|--:|--:|--:|--:|--:|";

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = env::args().skip(1).collect();
    match &arguments[..] {
        [command, folder] if command == "draw" => {
            for (name, texture) in picture::encoded() {
                fs::write(Path::new(folder).join(name).with_extension("dds"), texture.file)?;
            }
        }
        [command, level, files @ ..] => {
            let Some(level) = level_named(level) else {
                println!("This machine does not have it.");
                return Ok(());
            };
            let is_decoding = command == "decode";
            println!("{}", if is_decoding { DECODE_HEADING } else { RECOMPRESS_HEADING });
            for path in files.iter().map(Path::new) {
                let name = path.file_stem().unwrap_or_default().to_string_lossy();
                let Some(texture) = Texture::read(&fs::read(path)?) else { continue };
                if is_decoding {
                    println!("{}", decode_row(&name, &texture, level));
                } else if let Some((decibels, rate)) = recompress(&texture, level) {
                    let (its_decibels, its_rate) = astcenc::measure(&texture, &env::temp_dir())?;
                    let times = rate / its_rate;
                    println!(
                        "| {name} | {decibels:.1} | {its_decibels:.1} | {rate:.0} | {its_rate:.1} | {times:.0} |"
                    );
                }
            }
        }
        _ => return Err("see scripts/bench-kernels for the arguments".into()),
    }
    Ok(())
}

fn level_named(name: &str) -> Option<Level> {
    match name {
        "none" => Some(Level::fallback()),
        #[cfg(target_arch = "x86_64")]
        "SSE4.2" => Level::new().as_sse4_2().map(Level::Sse4_2),
        #[cfg(target_arch = "x86_64")]
        "AVX2" => Level::new().as_avx2().map(Level::Avx2),
        #[cfg(target_arch = "aarch64")]
        "NEON" => Level::new().as_neon().map(Level::Neon),
        _ => None,
    }
}
