//! The list's totals in Bevy's diagnostics. A frame looks only at the images that have changed.

use bevy::{
    diagnostic::{Diagnostic, Diagnostics, RegisterDiagnostic},
    platform::collections::HashMap,
    prelude::*,
};

use super::{DdsTextures, bytes_of, is_listed, mebibytes};
use crate::plugin::in_one_system::on_main_thread;

pub fn build(app: &mut App) {
    let current = |path| Diagnostic::new(path).with_smoothing_factor(0.0);
    app.register_diagnostic(current(DdsTextures::COUNT))
        .register_diagnostic(current(DdsTextures::MEMORY).with_suffix(" MiB"))
        .register_diagnostic(current(DdsTextures::UNCOMPRESSED_MEMORY).with_suffix(" MiB"))
        .add_systems(Last, on_main_thread.pipe(measure).run_if(resource_exists::<Assets<Image>>));
}

#[derive(Default)]
struct Totals {
    /// The bytes of each listed image, and how many of those are not compressed.
    counted: HashMap<AssetId<Image>, [u64; 2]>,
    sums: [u64; 2],
}

fn measure(
    mut events: MessageReader<AssetEvent<Image>>,
    mut totals: Local<Totals>,
    mut diagnostics: Diagnostics,
    (images, server): (Res<Assets<Image>>, Res<AssetServer>),
) {
    let Totals { counted, sums } = &mut *totals;
    for event in events.read() {
        use AssetEvent::*;
        let (Added { id } | Modified { id } | Removed { id }) = *event else { continue };
        let (old, mut new) = (counted.remove(&id).unwrap_or_default(), [0; 2]);
        if let Some(image) = images.get(id).filter(|image| is_listed(id, image, &server)) {
            new = [bytes_of(image), if image.is_compressed() { 0 } else { bytes_of(image) }];
            counted.insert(id, new);
        }
        *sums = [0, 1].map(|i| sums[i].wrapping_sub(old[i]).wrapping_add(new[i]));
    }
    diagnostics.add_measurement(&DdsTextures::COUNT, || counted.len() as f64);
    diagnostics.add_measurement(&DdsTextures::MEMORY, || mebibytes(sums[0]));
    diagnostics.add_measurement(&DdsTextures::UNCOMPRESSED_MEMORY, || mebibytes(sums[1]));
}
