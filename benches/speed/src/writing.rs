//! The quality and the cost of `encode_image`.

use bevy::prelude::*;
use bevy_dds::{
    Content, DdsSettings, DeviceSupport,
    EncodeFormat::{self, Bc1, Bc3, Bc4, Bc5, Bc6h, Bc7},
    EncodeQuality::{self, Best, Default, Quick},
    EncodeSettings, decode_image, encode_image,
};
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::{
    inputs,
    measure::{Pages, peak_heap, race, row, table},
    peers::Peer,
    pictures::{Kinds, tiled},
};

const RACES: [(EncodeFormat, EncodeQuality, &str, Peer); 10] = [
    (Bc7, Quick, "photo", Peer::Bc7fFastest),
    (Bc7, Default, "photo", Peer::Bc7fDefault),
    (Bc7, Default, "art", Peer::Bc7fDefault),
    (Bc7, Default, "alpha", Peer::Bc7fDefault),
    (Bc7, Best, "photo", Peer::Bc7eVeryFast),
    (Bc1, Quick, "photo", Peer::IntelBc1),
    (Bc1, Default, "photo", Peer::IntelBc1),
    (Bc5, Quick, "normal", Peer::IntelBc5),
    (Bc5, Default, "normal", Peer::IntelBc5),
    (Bc6h, Default, "hdr", Peer::IntelBc6hFast),
];

pub fn run(kinds: &Kinds) {
    let pools =
        [1, 1, 2].map(|threads| ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
    pools[0].install(|| beside_peers(kinds));
    quality(kinds);
    chains(kinds, &pools);
    memory();
}

fn top_only(format: EncodeFormat, quality: EncodeQuality) -> EncodeSettings {
    let mut settings = EncodeSettings::default();
    (settings.format, settings.quality, settings.mips) = (format, quality, false);
    // The peer does not normalise, and quality is against the source as it is.
    if format == Bc5 {
        settings.content = Content::Data;
    }
    settings
}

/// Gives the last file.
fn encode_all(pictures: &[Image], settings: &EncodeSettings) -> Vec<u8> {
    pictures.iter().fold(Vec::new(), |_, picture| encode_image(picture, settings).unwrap())
}

fn beside_peers(kinds: &Kinds) {
    let columns = ["Peer", "dB", "Peer's dB", "Mpx/s", "Peer's Mpx/s", "Times its speed"];
    table("One thread, top level", &columns);
    for (format, quality, kind, peer) in RACES {
        let Some(pictures) = kinds.get(kind) else { continue };
        let (settings, theirs) = (
            top_only(format, quality),
            Vec::from_iter(pictures.iter().map(|picture| peer.prepare(picture))),
        );
        let mut run_theirs = || theirs.iter().fold(Vec::new(), |_, encode| encode());
        let times = race(
            if quality == Best { 3 } else { 15 },
            Pages::Warm,
            [&mut || encode_all(pictures, &settings), &mut run_theirs],
        );
        let their_decibels = mean(pictures.iter().zip(&theirs).map(|(picture, encode)| {
            // Their blocks go behind our header.
            let (mut file, blocks) = (encode_image(picture, &settings).unwrap(), encode());
            file.splice(file.len() - blocks.len().., blocks);
            decibels(picture, &file, format, kind)
        }));
        let texels: f64 =
            pictures.iter().map(|picture| picture.size().as_dvec2().element_product()).sum();
        let [ours, theirs] = times.map(|time| texels / time / 1e3);
        let cells =
            [our_decibels(pictures, &settings, kind), their_decibels, ours, theirs, ours / theirs];
        row(&format!("{format:?} `{quality:?}`, {kind} | {}", peer.name()), &cells);
    }
}

fn quality(kinds: &Kinds) {
    table("dB", &["`Quick`", "`Default`", "`Best`"]);
    for format in [Bc1, Bc3, Bc4, Bc5, Bc6h, Bc7] {
        for (kind, pictures) in
            kinds.iter().filter(|(kind, _)| (*kind == "hdr") == (format == Bc6h))
        {
            // BC1 would cut texels out.
            if (format, kind.as_str()) != (Bc1, "alpha") {
                let cells = [Quick, Default, Best]
                    .map(|quality| our_decibels(pictures, &top_only(format, quality), kind));
                row(&format!("{format:?}, {kind}"), &cells);
            }
        }
    }
}

/// Virtual cores may share one core's vector units, so the last column shows what two can do at most.
fn chains(kinds: &Kinds, [one, other, two]: &[ThreadPool; 3]) {
    let columns = [
        "Top level",
        "With mips",
        "On two threads",
        "Mips / top",
        "One / two",
        "The same for two separate jobs",
    ];
    table("`Default` (ms)", &columns);
    let cases = [
        (Bc7, "photo"),
        (Bc7, "art"),
        (Bc7, "alpha"),
        (Bc1, "photo"),
        (Bc5, "normal"),
        (Bc6h, "hdr"),
    ];
    let cases = cases.into_iter().filter_map(|(format, kind)| {
        let pictures = kinds.get(kind)?;
        let large = Vec::from_iter(pictures.iter().map(|picture| tiled(picture, 2048)));
        Some([
            (format, kind.to_owned(), pictures.clone(), 31),
            (format, format!("{kind}, tiled to 2048x2048"), large, 7),
        ])
    });
    for (format, kind, pictures, rounds) in cases.flatten() {
        let pictures = &pictures;
        let (mut top, mut chain) = (top_only(format, Default), top_only(format, Default));
        (top.content, chain.content, chain.mips) = (Content::Auto, Content::Auto, true);
        let on = |pool: &ThreadPool, settings| pool.install(|| encode_all(pictures, settings));
        let mut twice = || {
            other.in_place_scope(|scope| {
                scope.spawn(|_| drop(encode_all(pictures, &chain)));
                on(one, &chain)
            })
        };
        let [top, one, two, twice] = race(
            rounds,
            Pages::Warm,
            [&mut || on(one, &top), &mut || on(one, &chain), &mut || on(two, &chain), &mut twice],
        );
        row(
            &format!("{format:?}, {kind}"),
            &[top, one, two, one / top, one / two, 2.0 * one / twice],
        );
    }
}

fn memory() {
    table("With mips, on all cores", &["ms", "Peak heap (MiB)", "File (MiB)", "Heap / file"]);
    for (width, height) in [(2048, 2048), (8192, 5120)] {
        let picture = inputs::picture(width, height);
        for format in [Bc1, Bc7] {
            let mut settings = top_only(format, Default);
            (settings.mips, settings.content) = (true, Content::Color);
            let mut encode = || encode_image(&picture, &settings).unwrap();
            let ([time], [heap, file]) = (race(3, Pages::Cold, [&mut encode]), peak_heap(encode));
            row(&format!("{format:?}, {width}x{height}"), &[time, heap, file, heap / file]);
        }
    }
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    1.0 / values.len() as f64 * values.sum::<f64>()
}

fn our_decibels(pictures: &[Image], settings: &EncodeSettings, kind: &str) -> f64 {
    mean(pictures.iter().map(|picture| {
        decibels(picture, &encode_image(picture, settings).unwrap(), settings.format, kind)
    }))
}

/// Over RGB, or the channels that the format has, with alpha only for that kind. For BC6H it is over
/// the bits of the floats, which is close to their logarithm.
fn decibels(picture: &Image, file: &[u8], format: EncodeFormat, kind: &str) -> f64 {
    let device = DeviceSupport::MINIMAL;
    let decoded = decode_image(file, &DdsSettings::default(), &device).unwrap();
    let numbers = |image: &Image| -> Vec<f64> {
        let data = image.data.as_ref().unwrap();
        match format {
            Bc6h => {
                data.as_chunks().0.iter().map(|&bits| u16::from_le_bytes(bits).into()).collect()
            }
            _ => data.iter().map(|&byte| byte.into()).collect(),
        }
    };
    let (found, expected) = (numbers(&decoded), numbers(picture));
    let stored = found.len() * 4 / expected.len();
    let channels = stored.min(if kind == "alpha" { 4 } else { 3 });
    let texels = found.chunks(stored).zip(expected.chunks(4));
    let error = mean(texels.map(|(a, b)| mean((0..channels).map(|i| (a[i] - b[i]).powi(2)))));
    10.0 * (f64::powi(if format == Bc6h { 31743.0 } else { 255.0 }, 2) / error).log10()
}
