//! The command `bevy-dds`: makes DDS files, and says what is in them.

mod assemble;
mod convert;
mod environment;
mod files;
mod folder;
mod info;
mod layers;
mod meta;
mod model;
mod options;
mod png;
mod report;
mod rules;
mod stamp;
mod threads;

use std::{ffi::OsString, path::PathBuf, process::ExitCode};

use clap::{Args, Parser, ValueEnum};

use options::Options;

type Error = Box<dyn std::error::Error + Send + Sync>;

const EXAMPLES: &str = "Examples:
  bevy-dds convert art assets/textures               every picture in a folder, as BC with mips
  bevy-dds convert art assets --copy-others --prune  a folder that a game can run from
  bevy-dds convert art out --dry-run                 what each would become, and why
  bevy-dds convert art out --rule \"plants/* --alpha-cutoff 0.5\"
  bevy-dds convert rock.png --format bc1             one picture, as rock.dds
  bevy-dds convert rock.png rock.dds.zst             packed in Zstandard, as --zstd does for a folder
  bevy-dds convert model.glb out.glb                 its pictures, each by its use
  bevy-dds convert rock.dds back.png                 and back
  bevy-dds convert --cube sky.hdr sky.dds            a panorama, a cross or a strip
  bevy-dds convert --cube faces/*.png sky.dds        six faces, by their names
  bevy-dds convert --array tiles tiles.dds           a layer for each picture in a folder
  bevy-dds environment sky.hdr assets                the three cubes that light a scene
  bevy-dds info assets                               every DDS file and model in a folder

The exit status is 1 if any file failed, and 2 if the arguments are wrong.";

/// Makes DDS textures from pictures, and says what is in them.
#[derive(Parser)]
#[command(name = "bevy-dds", version, after_help = EXAMPLES)]
enum Command {
    /// Turns pictures or DDS into DDS, or DDS into PNG: one file, or a whole folder
    ///
    /// It reads PNG, JPEG, TGA, HDR, EXR, WebP, TIFF and BMP, DDS inside Zstandard or gzip, and the
    /// pictures of glTF models.
    /// A folder's tree is mirrored in OUT, and files that are up to date are skipped. An input is
    /// never overwritten. A PNG has the top level of each layer, face or slice, one below another.
    #[command(after_help = EXAMPLES, override_usage = "bevy-dds convert [OPTIONS] <IN>... [OUT]")]
    Convert(Box<Convert>),
    /// Makes the skybox, the diffuse map and the specular map that light a scene, from one sky
    ///
    /// It writes STEM_skybox.dds, STEM_diffuse.dds and STEM_specular.dds, and prints the lines that use them.
    Environment(environment::Environment),
    /// Lists the format, shape, repairs, size and memory of DDS files and of models' pictures; fails if any would not load
    Info {
        /// Files, or folders to search
        #[arg(required = true, value_name = "PATH")]
        paths: Vec<PathBuf>,
        /// Print one JSON object instead of text
        #[arg(long)]
        json: bool,
    },
}

#[derive(Args)]
struct Convert {
    /// IN is a file or a folder, or with --cube or --array several pictures, their folder or a name with *. OUT ends in
    /// .dds, .dds.zst, .png, .glb or .gltf, or is a folder if IN is one. A single file's OUT is beside it by default
    #[arg(required = true, value_name = "IN")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    options: Options,
    /// Make a cube of a panorama, a cross or a strip, or of six faces: by their names, or else in the
    /// order +X, -X, +Y, -Y, +Z, -Z. A multiple of six makes several
    #[arg(long)]
    cube: bool,
    /// Make an array with a layer for each picture
    #[arg(long, conflicts_with = "cube")]
    array: bool,
    /// What the files of a folder become [default: dds]
    #[arg(long, value_enum, ignore_case = true)]
    to: Option<Kind>,
    /// Options for the files of a folder that match, such as "ui/* --no-mips", or "wip/* --skip"
    #[arg(long, value_name = "PATTERN OPTIONS")]
    rule: Vec<String>,
    /// A file with a rule on each line, which come before those of --rule
    #[arg(long, value_name = "FILE")]
    rules: Option<PathBuf>,
    /// Also convert the files of a folder that are up to date
    #[arg(long)]
    force: bool,
    /// Also copy the files of a folder that are not converted, so that a game can run from OUT
    #[arg(long)]
    copy_others: bool,
    /// Remove the files in OUT that this command wrote and whose source is gone
    #[arg(long)]
    prune: bool,
    /// Keep a model's original pictures too, for loaders without DDS
    #[arg(long)]
    keep_fallback: bool,
    /// Replace files that this command did not write, or that have changed since
    #[arg(long)]
    overwrite: bool,
    /// Say what each file becomes, and why
    #[arg(short, long)]
    verbose: bool,
    /// Say that, and write nothing
    #[arg(long)]
    dry_run: bool,
}

impl Convert {
    fn is_verbose(&self) -> bool {
        self.verbose || self.dry_run || self.paths.len() == 1
    }
}

/// What an output is.
#[derive(ValueEnum, Clone, Copy, PartialEq, Eq)]
enum Kind {
    Dds,
    Png,
}

/// Runs the command `bevy-dds`. The first argument is the program's name.
///
/// ```
/// let status = bevy_dds::run_command(["bevy-dds", "info", "assets/sky.dds"]);
/// assert_eq!(status, std::process::ExitCode::SUCCESS);
/// ```
pub fn run_command(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> ExitCode {
    let command = match Command::try_parse_from(arguments) {
        Ok(command) => command,
        Err(error) => {
            _ = error.print();
            return ExitCode::from(error.exit_code() as u8);
        }
    };
    let all_went_well = match command {
        Command::Info { paths, json } => info::run(&paths, json),
        Command::Environment(arguments) => environment::run(&arguments).map(|()| true),
        Command::Convert(arguments) => match &arguments.paths[..] {
            [input, output] if input.is_dir() && !arguments.cube && !arguments.array => {
                folder::run(input, output, &arguments)
            }
            _ => convert::run(&arguments).map(|()| true),
        },
    };
    match all_went_well {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            report::say(format!("error: {error}"));
            ExitCode::FAILURE
        }
    }
}
