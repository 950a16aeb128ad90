//! The command `bevy-dds`: makes DDS files, and says what is in them.

mod convert;
mod files;
mod folder;
mod info;
mod png;

use std::{path::PathBuf, process::ExitCode};

use bevy_dds::{Content, EncodeFormat, EncodeQuality, EncodeSettings};
use clap::{Args, Parser, ValueEnum};

type Error = Box<dyn std::error::Error + Send + Sync>;

const EXAMPLES: &str = "Examples:
  bevy-dds convert art assets/textures               every picture in a folder, as BC with mips
  bevy-dds convert rock.png rock.dds --format bc1    one picture
  bevy-dds convert rock.dds rock.png                 and back
  bevy-dds convert --cube px.hdr nx.hdr py.hdr ny.hdr pz.hdr nz.hdr sky.dds
  bevy-dds info assets                               every DDS file in a folder

The exit status is 1 if any file failed, and 2 if the arguments are wrong.";

/// Makes DDS textures from pictures, and says what is in them.
#[derive(Parser)]
#[command(name = "bevy-dds", version, after_help = EXAMPLES)]
enum Command {
    /// Turns PNG, JPEG, TGA, HDR or DDS into DDS, or DDS into PNG: one file, or a whole folder
    ///
    /// A folder's tree is mirrored in OUT, and files that are up to date are skipped. An input is
    /// never overwritten. A PNG has the top level of each layer, face or slice, one below another.
    #[command(after_help = EXAMPLES)]
    Convert(Convert),
    /// Lists the format, shape, repairs and memory of DDS files; fails if any would not load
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
    /// A file or a folder, or with --cube or --array several pictures of one size
    #[arg(required = true, value_name = "IN")]
    inputs: Vec<PathBuf>,
    /// A file that ends in .dds or .png, or a folder if IN is one
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// How the texels are stored
    #[arg(long, value_enum, ignore_case = true, default_value_t)]
    format: EncodeFormat,
    /// How long to search for the best blocks
    #[arg(long, value_enum, ignore_case = true, default_value_t)]
    quality: EncodeQuality,
    /// What the texels stand for, which decides the colour space and how mips are filtered
    #[arg(long, value_enum, ignore_case = true, default_value_t)]
    content: Content,
    /// Write the top level only
    #[arg(long)]
    no_mips: bool,
    /// Keep the area whose alpha is above this, such as 0.5, the same in every mip
    #[arg(long, value_name = "ALPHA", value_parser = parse_cutoff)]
    alpha_cutoff: Option<f32>,
    /// Scale larger pictures down until their longest side is this
    #[arg(long, value_name = "TEXELS", value_parser = clap::value_parser!(u32).range(1..))]
    max_size: Option<u32>,
    /// Stretch the width and height to multiples of four, which BC needs to stay compressed
    #[arg(long)]
    resize_to_blocks: bool,
    /// Make a cube of six pictures, in the order +X, -X, +Y, -Y, +Z, -Z, or several of a multiple
    #[arg(long)]
    cube: bool,
    /// Make an array with a layer for each picture
    #[arg(long, conflicts_with = "cube")]
    array: bool,
    /// What the files of a folder become [default: dds]
    #[arg(long, value_enum, ignore_case = true)]
    to: Option<Kind>,
    /// Also convert the files of a folder that are up to date
    #[arg(long)]
    force: bool,
    /// Refuse inputs with a longer side than this, before they are decoded
    #[arg(long, value_name = "TEXELS", default_value_t = EncodeSettings::default().limits.max_side)]
    max_side: u32,
}

/// What an output is.
#[derive(ValueEnum, Clone, Copy, PartialEq, Eq)]
enum Kind {
    Dds,
    Png,
}

fn parse_cutoff(text: &str) -> Result<f32, &'static str> {
    text.parse()
        .ok()
        .filter(|&cutoff| cutoff > 0.0 && cutoff <= 1.0)
        .ok_or("it must be above 0 and at most 1")
}

impl Convert {
    fn settings(&self) -> EncodeSettings {
        let mut settings = EncodeSettings::default();
        (settings.format, settings.quality, settings.content) =
            (self.format, self.quality, self.content);
        (settings.mips, settings.alpha_cutoff) = (!self.no_mips, self.alpha_cutoff);
        (settings.max_size, settings.resize_to_blocks) = (self.max_size, self.resize_to_blocks);
        settings.limits.max_side = self.max_side;
        settings
    }
}

fn main() -> ExitCode {
    let all_went_well = match Command::parse() {
        Command::Info { paths, json } => info::run(&paths, json),
        Command::Convert(arguments) => match &arguments.inputs[..] {
            [input] if input.is_dir() && !arguments.cube && !arguments.array => {
                folder::run(input, &arguments)
            }
            _ => convert::run(&arguments).map(|()| true),
        },
    };
    match all_went_well {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
