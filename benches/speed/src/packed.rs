//! The size of packed files, and the time and the heap that they take to load.

use std::{
    fs,
    io::{BufReader, Read, Write},
    path::Path,
};

use bevy::image::CompressedImageFormats as Formats;
use bevy_dds::{
    DdsSettings, DeviceSupport, EncodeSettings, decode_image, encode_image, read_picture,
};
use ddsfile::{Dds, DxgiFormat};
use flate2::{Compression, bufread::MultiGzDecoder, write::GzEncoder};
use structured_zstd::{
    decoding::{ContentChecksum, StreamingDecoder},
    encoding::{CompressionLevel, FrameCompressor},
};

use crate::{
    inputs::Input,
    measure::{MIB, Pages, peak_heap, race, row, table},
    pictures::Kinds,
    server::Server,
};

/// Its name, its packer, its bare unpacker, and the MiB of its window.
type Container =
    (&'static str, fn(&[u8]) -> Vec<u8>, fn(BufReader<fs::File>) -> Box<dyn Read>, f64);

const CONTAINERS: [Container; 2] = [
    (
        "Zstandard",
        zstd,
        |file| {
            let mut frames = StreamingDecoder::new(file);
            frames.decoder_mut().set_content_checksum(ContentChecksum::Verify);
            Box::new(frames)
        },
        4.0,
    ),
    ("gzip", gzip, |file| Box::new(MultiGzDecoder::new(file)), 1.0 / 32.0),
];

/// As this crate packs by default.
fn zstd(bytes: &[u8]) -> Vec<u8> {
    let mut packer: FrameCompressor = FrameCompressor::new(CompressionLevel::Level(9));
    packer.set_content_checksum(true);
    packer.compress_independent_frame(bytes)
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = GzEncoder::new(Vec::new(), Compression::new(3));
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

pub fn run(pictures: &Kinds, folder: Option<&Path>) {
    large(pictures);
    endless();
    if let Some(folder) = folder {
        beside_other_files(folder);
    }
}

fn large(pictures: &Kinds) {
    table(
        "BC7",
        &[
            "File (MiB)",
            "Load (ms)",
            "Bare unpacker",
            "Ratio",
            "Peak heap (MiB)",
            "(Peak - window) / image",
        ],
    );
    let pictures = pictures.iter().filter(|(kind, _)| *kind != "hdr").flat_map(|(_, all)| all);
    let (blocks, mut server) = (Input::unrepeated(pictures, 640 << 20), Server::ours(Formats::BC));
    for (side, rounds) in [(8192, 15), (25_904, 5)] {
        let plain = blocks.file(side, 1);
        for (name, pack, unpack, window) in CONTAINERS {
            let path = server.store("large.dds", &pack(&plain));
            let mut bare = || {
                let file = BufReader::with_capacity(128 << 10, fs::File::open(&path).unwrap());
                let mut bytes = vec![0; plain.len()];
                unpack(file).read_exact(&mut bytes).unwrap();
                bytes
            };
            let [ours, bare] =
                race(rounds, Pages::Cold, [&mut || server.load("large.dds"), &mut bare]);
            let [peak, image] = peak_heap(|| server.load("large.dds"));
            let len = fs::metadata(&path).unwrap().len() as f64 / MIB;
            let cells = [len, ours, bare, ours / bare, peak, (peak - window) / image];
            row(&format!("{image:.0} MiB in {name}"), &cells);
        }
    }
}

fn endless() {
    table("10 GB of zeros", &["`decode_image` (ms)", "Peak heap (MiB)"]);
    for (name, pack, ..) in CONTAINERS {
        let zeros = pack(&vec![0; 10_000_000]).repeat(1000);
        let header = &Input::plain(DxgiFormat::BC7_UNorm).file(64, 1)[..148];
        for (case, file) in
            [("after a header", [&pack(header)[..], &zeros].concat()), ("alone", zeros)]
        {
            let mut load = || {
                let image = decode_image(&file, &DdsSettings::default(), &DeviceSupport::MINIMAL);
                assert_eq!(image.is_ok(), case != "alone");
                Vec::new()
            };
            let ([time], [peak, _]) = (race(5, Pages::Warm, [&mut load]), peak_heap(load));
            row(&format!("In {name}, {case}"), &[time, peak]);
        }
    }
}

/// All the PNGs in `folder`, and each as it is chosen to be, with mips.
fn beside_other_files(folder: &Path) {
    table("The pictures together", &["Files (MiB)", "Load (ms)", "Images (MiB)"]);
    let (mut ours, mut bevy) = (Server::ours(Formats::BC), Server::bevy());
    let paths = crate::pictures::files(folder);
    let pngs = paths.iter().filter(|path| path.extension().is_some_and(|it| it == "png"));
    let versions = Vec::from_iter(pngs.map(|path| {
        let (png, mut settings) = (fs::read(path).unwrap(), EncodeSettings::default());
        let picture = read_picture(&png, &settings).unwrap();
        let plain = encode_image(&picture, &settings).unwrap();
        settings.zstd = true;
        [png, ktx2(&plain), encode_image(&picture, &settings).unwrap(), gzip(&plain), plain]
    }));
    for (kind, extension) in ["png", "ktx2", "dds.zst", "dds.gz", "dds"].into_iter().enumerate() {
        let server = if extension.starts_with("dds") { &mut ours } else { &mut bevy };
        let names =
            Vec::from_iter((0..versions.len()).map(|number| format!("{number}.{extension}")));
        names.iter().zip(&versions).for_each(|(name, files)| _ = server.store(name, &files[kind]));
        let [time] = race(31, Pages::Warm, [&mut || server.load_all(&names)]);
        let files: usize = versions.iter().map(|files| files[kind].len()).sum();
        let images: usize = names.iter().map(|name| server.load(name).len()).sum();
        row(&format!("`.{extension}`"), &[files as f64 / MIB, time, images as f64 / MIB]);
    }
}

/// The same BC5 or BC7 as KTX2, with each level in Zstandard.
fn ktx2(file: &[u8]) -> Vec<u8> {
    let dds = Dds::read(file).unwrap();
    let (width, height, mips) = (dds.get_width(), dds.get_height(), dds.get_num_mipmap_levels());
    let vulkan_format = match bevy_dds::inspect(file).unwrap().dxgi_format().unwrap() {
        DxgiFormat::BC5_UNorm => 141,
        DxgiFormat::BC7_UNorm => 145,
        _ => 146,
    };
    // The header, the index of levels, and a description of the format that has only its length.
    let description = 80 + 24 * mips;
    let header =
        [vulkan_format, 1, width, height, 0, 0, 1, mips, 2, description, 4, 0, 0, 0, 0, 0, 0];
    let mut start = [&b"\xabKTX 20\xbb\r\n\x1a\n"[..], bytemuck::cast_slice(&header)].concat();
    let (mut rest, mut levels) = (&dds.data[..], 4u32.to_le_bytes().to_vec());
    for mip in 0..mips {
        let blocks = |side: u32| (side >> mip).max(1).div_ceil(4) as usize;
        let level = rest.split_off(..16 * blocks(width) * blocks(height)).unwrap();
        let packed = zstd(level);
        let index = [description as usize + levels.len(), packed.len(), level.len()];
        start.extend(index.into_iter().flat_map(|number| (number as u64).to_le_bytes()));
        levels.extend(packed);
    }
    [start, levels].concat()
}
