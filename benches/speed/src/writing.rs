//! The quality and the cost of `encode_image`.

use bevy::prelude::*;
use bevy_dds::{
    DdsSettings, DeviceSupport, EncodeFormat, EncodeQuality, EncodeSettings, decode_image,
    encode_image,
};
use dds::{CompressionQuality, Format};
use rayon::ThreadPoolBuilder;

use crate::{
    inputs,
    measure::{Pages, peak_heap, race, row, table},
};

fn settings(format: EncodeFormat, quality: EncodeQuality) -> EncodeSettings {
    let mut settings = EncodeSettings::default();
    (settings.format, settings.quality) = (format, quality);
    settings
}

fn decoded(file: &[u8]) -> Vec<u8> {
    decode_image(file, &DdsSettings::default(), &DeviceSupport::MINIMAL).unwrap().data.unwrap()
}

pub fn run(pictures: &[Image]) {
    let [one, two] =
        [1, 2].map(|threads| ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
    let all = |settings: &EncodeSettings| {
        pictures
            .iter()
            .flat_map(|picture| encode_image(picture, settings).unwrap())
            .collect::<Vec<_>>()
    };
    let texels =
        pictures.iter().map(|picture| f64::from(picture.size().element_product())).sum::<f64>();

    table("Quality", &["dB over RGB", "Mpx/s, one thread, with mips"]);
    for format in [EncodeFormat::Bc1, EncodeFormat::Bc7] {
        for quality in [EncodeQuality::Quick, EncodeQuality::Default, EncodeQuality::Best] {
            let settings = settings(format, quality);
            let decibels = pictures.iter().map(|picture| decibels(picture, &settings)).sum::<f64>()
                / pictures.len() as f64;
            let [time] = race(1, Pages::Warm, [&mut || one.install(|| all(&settings))]);
            row(&format!("{format:?}, {quality:?}"), &[decibels, texels / time / 1e3]);
        }
    }

    table(
        "Default quality, with mips (ms)",
        &["Bare encoder", "One thread", "Two", "One / bare", "One / two"],
    );
    let chains: Vec<_> = pictures
        .iter()
        .map(|picture| {
            (
                picture.size(),
                decoded(
                    &encode_image(picture, &settings(EncodeFormat::Uncompressed, default()))
                        .unwrap(),
                ),
            )
        })
        .collect();
    for (format, codec, quality) in [
        (EncodeFormat::Bc1, Format::BC1_UNORM, CompressionQuality::Normal),
        (EncodeFormat::Bc7, Format::BC7_UNORM, CompressionQuality::Fast),
    ] {
        let settings = settings(format, default());
        let mut bare =
            || chains.iter().flat_map(|(size, chain)| bare(*size, chain, codec, quality)).collect();
        let [bare, one, two] = race(
            7,
            Pages::Warm,
            [&mut bare, &mut || one.install(|| all(&settings)), &mut || {
                two.install(|| all(&settings))
            }],
        );
        row(&format!("{format:?}"), &[bare, one, two, one / bare, one / two]);
    }

    table("Ten times the texels, BC1", &["1024x1024", "10240x1024", "Large / small"]);
    let (settings, sizes) = (
        settings(EncodeFormat::Bc1, default()),
        [1024, 10_240].map(|width| inputs::picture(width, 1024)),
    );
    let encode = |i: usize| encode_image(&sizes[i], &settings).unwrap();
    let times = race(5, Pages::Cold, [&mut || encode(0), &mut || encode(1)]);
    for (case, [small, large]) in
        [("Time (ms)", times), ("Peak heap (MiB)", [0, 1].map(|i| peak_heap(|| encode(i))[0]))]
    {
        row(case, &[small, large, large / small]);
    }
}

/// The `dds` crate on mips that are already made.
fn bare(size: UVec2, mut chain: &[u8], codec: Format, quality: CompressionQuality) -> Vec<u8> {
    let (mut blocks, mut options) = (Vec::new(), dds::EncodeOptions::default());
    options.quality = quality;
    for mip in 0..=size.max_element().ilog2() {
        let size = (size >> mip).max(UVec2::ONE);
        let texels = chain.split_off(..4 * size.element_product() as usize).unwrap();
        let view =
            dds::ImageView::new(texels, dds::Size::new(size.x, size.y), dds::ColorFormat::RGBA_U8);
        dds::encode(&mut blocks, view.unwrap(), codec, None, &options).unwrap();
    }
    blocks
}

fn decibels(picture: &Image, settings: &EncodeSettings) -> f64 {
    let (found, expected) =
        (decoded(&encode_image(picture, settings).unwrap()), picture.data.as_ref().unwrap());
    let channels = found.iter().zip(expected).enumerate().filter(|(i, _)| i % 4 < 3);
    let squares: f64 = channels.map(|(_, (a, b))| f64::from(a.abs_diff(*b)).powi(2)).sum();
    10.0 * (255.0 * 255.0 * 0.75 * expected.len() as f64 / squares).log10()
}
