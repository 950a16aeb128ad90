//! The options that say what a picture becomes, which a rule may have too.

use std::path::Path;

use clap::{Args, ValueEnum, builder::PossibleValue};
use wgpu_types::TextureFormat;

use super::Kind;
use crate::{
    Content, EncodeFormat, EncodeQuality, EncodeSettings,
    format::texture_format_named,
    model::uses::DefaultSampler,
    write::{
        Destination, Job, KnownUse, LooseFile,
        usage::{material::Sampling, names::Sibling},
    },
};

/// Gives the variants of a public enum their names on the command line.
macro_rules! named_values {
    ($kind:ty: $($variant:ident $name:literal),*) => {
        impl ValueEnum for $kind {
            fn value_variants<'a>() -> &'a [Self] {
                &[$(Self::$variant),*]
            }

            fn to_possible_value(&self) -> Option<PossibleValue> {
                Some(PossibleValue::new(match self { $(Self::$variant => $name),* }))
            }
        }
    };
}
named_values!(EncodeFormat: Auto "auto", Bc1 "bc1", Bc3 "bc3", Bc4 "bc4", Bc5 "bc5", Bc6h "bc6h", Bc7 "bc7", Uncompressed "uncompressed");
named_values!(EncodeQuality: Quick "quick", Default "default", Best "best");
named_values!(Content: Auto "auto", Color "color", Data "data", NormalMap "normal-map");

#[derive(Args, Clone, Default)]
pub struct Options {
    /// How the texels are stored: auto, bc1, bc3, bc4, bc5, bc6h, bc7, uncompressed, or one of
    /// texconv's names, such as BC7_UNORM_SRGB [default: auto]
    #[arg(short, long, value_parser = parse_format)]
    format: Option<Format>,
    /// How long to search for the best blocks, and to pack them [default: default]
    #[arg(long, value_enum, ignore_case = true)]
    quality: Option<EncodeQuality>,
    /// What the texels stand for, which decides the colour space and how mips are filtered [default: auto]
    #[arg(long, value_enum, ignore_case = true)]
    content: Option<Content>,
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
    /// Invert green, which turns a normal map for DirectX into one for Bevy
    #[arg(long, visible_alias = "invert-y")]
    flip_green: bool,
    /// Multiply colour by alpha, and mark the file so
    #[arg(long, visible_alias = "premultiply-alpha")]
    premultiply: bool,
    /// Pack in Zstandard, which is smaller on disk. New names then end in .dds.zst
    #[arg(long)]
    pub zstd: bool,
    /// Refuse inputs with a longer side than this, before they are decoded [default: 16384]
    #[arg(long, value_name = "TEXELS")]
    max_side: Option<u32>,
    /// Refuse inputs that would take more memory than this once decoded [default: 4294967296]
    #[arg(long, value_name = "BYTES")]
    max_bytes: Option<u64>,
}

#[derive(Clone, Copy)]
enum Format {
    Listed(EncodeFormat),
    Exact(TextureFormat),
}

/// What one file is made with.
#[derive(Clone, Debug, Default)]
pub struct FileOptions {
    pub settings: EncodeSettings,
    /// A `.meta` has the picture loaded as linear.
    pub loads_as_linear: bool,
    pub sibling: Option<Sibling>,
    /// What a `.meta` says of a picture's sampler, or of a model's.
    pub sampling: Sampling,
    pub default_sampler: DefaultSampler,
}

impl FileOptions {
    /// What a new file's name ends in.
    pub fn extension(&self, kind: Kind) -> &'static str {
        match kind {
            Kind::Png => "png",
            Kind::Dds if self.settings.zstd => "dds.zst",
            Kind::Dds => "dds",
        }
    }

    pub fn known_use(&self, path: &Path) -> KnownUse {
        let &Self { loads_as_linear, sibling, sampling, .. } = self;
        let path = path.to_string_lossy().into();
        KnownUse::File(LooseFile { path, sibling, sampling, loads_as_linear, ..Default::default() })
    }

    pub fn job<'a>(&'a self, known: &'a KnownUse) -> Job<'a> {
        Job { known, settings: &self.settings, destination: Destination::File }
    }
}

impl Options {
    /// Changes what was given, and no other setting.
    pub fn apply(&self, mut options: FileOptions) -> FileOptions {
        let settings = &mut options.settings;
        match self.format {
            Some(Format::Listed(format)) => {
                (settings.format, settings.exact_format) = (format, None)
            }
            Some(Format::Exact(format)) => {
                (settings.format, settings.exact_format) = (EncodeFormat::Auto, Some(format))
            }
            None => {}
        }
        settings.quality = self.quality.unwrap_or(settings.quality);
        settings.content = self.content.unwrap_or(settings.content);
        settings.mips &= !self.no_mips;
        settings.alpha_cutoff = self.alpha_cutoff.or(settings.alpha_cutoff);
        settings.max_size = self.max_size.or(settings.max_size);
        settings.resize_to_blocks |= self.resize_to_blocks;
        settings.flip_green |= self.flip_green;
        settings.premultiply_alpha |= self.premultiply;
        settings.zstd |= self.zstd;
        settings.limits.max_side = self.max_side.unwrap_or(settings.limits.max_side);
        settings.limits.max_bytes = self.max_bytes.unwrap_or(settings.limits.max_bytes);
        options
    }
}

/// texconv's short names.
const ALIASES: [(&str, &str); 6] = [
    ("RGBA", "R8G8B8A8_UNORM"),
    ("BGRA", "B8G8R8A8_UNORM"),
    ("FP16", "R16G16B16A16_FLOAT"),
    ("FP32", "R32G32B32A32_FLOAT"),
    ("BPTC", "BC7_UNORM"),
    ("BPTC_FLOAT", "BC6H_UF16"),
];

fn parse_format(text: &str) -> Result<Format, &'static str> {
    let upper = text.to_uppercase();
    let name = upper.strip_prefix("DXGI_FORMAT_").unwrap_or(&upper);
    let name = ALIASES.iter().find(|alias| alias.0 == name).map_or(name, |alias| alias.1);
    match (EncodeFormat::from_str(text, true), texture_format_named(name)) {
        (Ok(format), _) => Ok(Format::Listed(format)),
        _ if matches!(name, "DXT2" | "DXT4") => Err("give DXT3 or DXT5, with --premultiply"),
        (_, Some(format)) => Ok(Format::Exact(format)),
        _ => Err(
            "it must be auto, bc1, bc3, bc4, bc5, bc6h, bc7 or uncompressed, or texconv's name for \
            BC or for a filterable format that wgpu has, such as BC7_UNORM_SRGB or R16_UNORM",
        ),
    }
}

fn parse_cutoff(text: &str) -> Result<f32, &'static str> {
    text.parse()
        .ok()
        .filter(|&cutoff| cutoff > 0.0 && cutoff <= 1.0)
        .ok_or("it must be above 0 and at most 1")
}
