//! Writes valid files of every format to the folder given, for the fuzzer to start from.

mod support;

use std::{env, fs, io, path::PathBuf};

use support::generate;

fn main() -> io::Result<()> {
    let folder = PathBuf::from(env::args_os().nth(1).expect("a folder is given"));
    fs::create_dir_all(&folder)?;
    let mut rng = fastrand::Rng::with_seed(0);
    for (number, format) in generate::formats().iter().flat_map(|format| [format; 4]).enumerate() {
        let file = generate::file(format, &mut rng).set(8, rng.u32(..));
        fs::write(folder.join(format!("{number}.dds")), file.bytes())?;
    }
    Ok(())
}
