//! `bevy-dds environment`: the three files that light a scene.

use std::{fs, io::Write, path::PathBuf};

use bevy::prelude::default;
use clap::{Args, ValueEnum};

use super::{
    Error,
    assemble::assemble,
    files::{self, about},
    layers,
    options::FileOptions,
    report::say,
};
use crate::{
    Content, EncodeQuality, EnvironmentSettings,
    encode::on_all_cores,
    write::{Destination, environment::Baking, pack::pack, picture},
};

#[derive(Args)]
pub struct Environment {
    /// A panorama, a cross, a strip, a DDS cube, or a folder with six faces
    sky: PathBuf,
    /// Where the files go [default: beside SKY]
    folder: Option<PathBuf>,
    /// How the skybox and the specular map are stored. The diffuse map is always RGB9E5
    #[arg(short, long, value_enum, ignore_case = true, default_value = "bc6h")]
    format: Format,
    /// How long to search for the best blocks, and to pack them
    #[arg(long, value_enum, ignore_case = true, default_value = "default")]
    quality: EncodeQuality,
    /// Pack in Zstandard. The names then end in .dds.zst
    #[arg(long)]
    zstd: bool,
    /// The side of the skybox, a multiple of four [default: a quarter of a panorama's width]
    #[arg(long, value_name = "TEXELS")]
    skybox_size: Option<u32>,
    /// The side of the specular map, a power of two
    #[arg(long, value_name = "TEXELS", default_value_t = 256)]
    specular_size: u32,
    /// The side of the diffuse map
    #[arg(long, value_name = "TEXELS", default_value_t = 32)]
    diffuse_size: u32,
    /// Turn the sky about the vertical, against the clock as seen from above
    #[arg(
        long,
        visible_alias = "rotate",
        value_name = "DEGREES",
        default_value_t = 0.0,
        allow_negative_numbers = true
    )]
    turn: f32,
}

#[derive(ValueEnum, Clone, Copy, PartialEq)]
enum Format {
    #[value(alias = "auto")]
    Bc6h,
    /// 16-bit floats
    Uncompressed,
}

pub fn run(arguments: &Environment) -> Result<(), Error> {
    let &Environment { ref sky, quality, skybox_size, specular_size, diffuse_size, .. } = arguments;
    if !sky.exists() {
        return Err(about(sky)("it does not exist"));
    }
    let stem = files::with_extension(&files::tidied(sky), "");
    let stem = stem.file_name().unwrap_or_default().to_string_lossy();
    let extension = if arguments.zstd { "dds.zst" } else { "dds" };
    let names = ["skybox", "diffuse", "specular"].map(|map| format!("{stem}_{map}.{extension}"));
    let folder = arguments.folder.clone().unwrap_or(sky.with_file_name(""));
    let (outputs, inputs) =
        (names.each_ref().map(|name| folder.join(name)), layers::expand(sky, None)?);
    if let Some(output) =
        outputs.iter().find(|output| inputs.iter().any(|input| files::is_same_file(input, output)))
    {
        return Err(about(output)("it is also an input, and would be overwritten"));
    }

    let mut options = FileOptions::default();
    options.settings.content = Content::Color;
    let mut picture = match &inputs[..] {
        [one] => {
            picture::read(&fs::read(one).map_err(about(one))?, options.job(&options.known_use(one)))
                .map_err(about(one))?
        }
        faces => assemble(faces, true, &options)?,
    };
    let settings = EnvironmentSettings {
        skybox_size,
        specular_size,
        diffuse_size,
        turn: arguments.turn.to_radians(),
        bc6h: arguments.format == Format::Bc6h,
        quality,
        ..default()
    };
    let baked =
        Baking::new(&mut picture, &settings, Destination::File, true).and_then(on_all_cores);
    let mut maps = baked.map_err(about(sky))?;
    maps.rotate_right(1);
    for (output, map) in outputs.iter().zip(maps) {
        let file = on_all_cores(map.encode()?)?;
        files::write(output, &pack(file, arguments.zstd.then_some(quality))?[..])
            .map_err(about(output))?;
        say(format!("wrote {}", output.display()));
    }

    // Paths in a game start from its asset folder.
    let folder = files::tidied(&folder.join("."));
    let within = Vec::from_iter(
        folder
            .iter()
            .rev()
            .take_while(|&part| part != "assets")
            .map(|part| format!("{}/", part.display())),
    );
    let prefix: String =
        within.iter().rev().filter(|_| within.len() < folder.iter().count()).cloned().collect();
    let [skybox, diffuse, specular] =
        names.map(|name| format!("assets.load({:?})", format!("{prefix}{name}")));
    _ = writeln!(
        std::io::stdout(),
        "commands.spawn((\n    Camera3d::default(),\n    \
         bevy::light::Skybox {{ image: Some({skybox}), brightness: 1000.0, ..default() }},\n    \
         EnvironmentMapLight {{\n        diffuse_map: {diffuse},\n        specular_map: {specular},\n        \
         intensity: 1000.0,\n        ..default()\n    }},\n));"
    );
    Ok(())
}
