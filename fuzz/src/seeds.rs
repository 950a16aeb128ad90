//! Writes valid files of every format to the folder given, for the fuzzer to start from.

mod support;

use std::{env, fs, io, path::PathBuf};

use support::{file::word, generate};

fn main() -> io::Result<()> {
    let folder = PathBuf::from(env::args_os().nth(1).expect("a folder is given"));
    fs::create_dir_all(&folder)?;
    let mut rng = fastrand::Rng::with_seed(0);
    for (number, format) in generate::formats().iter().flat_map(|format| [format; 4]).enumerate() {
        let mut file = generate::file(format, &mut rng).set(word::RESERVED + 4, rng.u32(..));
        if file.words[word::DEPTH] > 1 && rng.bool() {
            file = file.set(word::CAPS2, 0xfe00);
        }
        fs::write(folder.join(format!("{number}.dds")), file.bytes())?;
    }
    Ok(())
}
