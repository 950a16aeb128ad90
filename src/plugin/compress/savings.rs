//! The line in the log that tells what became of the pictures that were loaded.

use std::{
    path::{Path, PathBuf},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use bevy::{platform::time::Instant, prelude::*};
use wgpu_types::TextureFormat::{Bc6hRgbUfloat, Rgb9e5Ufloat, Rgba16Float, Rgba32Float};

use crate::DdsInfo;

/// Loads count as one batch until there has been no work for this long.
const QUIET_SECONDS: f32 = 0.5;
const MEBIBYTE: u64 = 1 << 20;

#[derive(Default)]
pub struct Savings {
    batch: Mutex<Batch>,
    /// Each running job has a clone.
    pub busy: Arc<()>,
}

#[derive(Default)]
struct Batch {
    compressed: Sum,
    only_mips: Sum,
    last_load: Option<Instant>,
    /// The bytes of the pictures that no `include` names, when they were last mentioned.
    not_included: u64,
}

#[derive(Default)]
struct Sum {
    count: usize,
    bytes_before: u64,
    bytes_after: u64,
}

impl Sum {
    fn add(&mut self, before: u64, after: u64) {
        self.count += 1;
        self.bytes_before += before;
        self.bytes_after += after;
    }

    fn take_sentence(&mut self, what: &str) -> Option<String> {
        let Self { count, bytes_before, bytes_after } = std::mem::take(self);
        let [before, after] = [bytes_before, bytes_after].map(mebibytes);
        (count > 0).then(|| {
            format!(
                "{count} {what}: {after:.1} MiB with mips, in place of {before:.1} MiB without."
            )
        })
    }
}

fn mebibytes(bytes: u64) -> f64 {
    bytes as f64 / MEBIBYTE as f64
}

impl Savings {
    fn batch(&self) -> MutexGuard<'_, Batch> {
        self.batch.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn batch_for_load(&self) -> MutexGuard<'_, Batch> {
        let mut batch = self.batch();
        batch.last_load = Some(Instant::now());
        batch
    }

    /// A picture became `file`, and that `image`.
    pub fn add_picture(&self, file: &DdsInfo, image: &Image) {
        let is_hdr = [Bc6hRgbUfloat, Rgb9e5Ufloat, Rgba16Float, Rgba32Float]
            .contains(&image.texture_descriptor.format);
        let before = file.size().as_u64vec3().element_product() * if is_hdr { 16 } else { 4 };
        let batch = &mut *self.batch_for_load();
        let sum = if image.is_compressed() { &mut batch.compressed } else { &mut batch.only_mips };
        sum.add(before, file.layout.bytes());
    }

    /// A DDS file got mips.
    pub fn add_mips(&self, bytes_before: u64, bytes_after: u64) {
        self.batch_for_load().only_mips.add(bytes_before, bytes_after);
    }

    pub fn add_not_included(&self) {
        drop(self.batch_for_load());
    }

    /// Logs a batch once it has ended. `not_included` gives the path and the bytes of each picture that
    /// only lacks an `include`.
    pub fn log(&self, not_included: impl FnOnce() -> Vec<(PathBuf, u64)>) {
        let (mut batch, is_idle) = (self.batch(), Arc::strong_count(&self.busy) == 1);
        let has_ended =
            |last: &mut Instant| is_idle && last.elapsed().as_secs_f32() > QUIET_SECONDS;
        if batch.last_load.take_if(has_ended).is_none() {
            return;
        }
        let mut sentences = Vec::from_iter(
            batch.compressed.take_sentence("picture(s) were compressed as they loaded"),
        );
        sentences.extend(batch.only_mips.take_sentence("texture(s) only got mips"));
        let others = not_included();
        let bytes = others.iter().map(|(_, bytes)| bytes).sum();
        if bytes > 0 && !sentences.is_empty() || bytes >= batch.not_included + MEBIBYTE {
            let (count, size) = (others.len(), mebibytes(bytes));
            let pattern = pattern_for(others.iter().map(|(path, _)| path.as_path()));
            sentences.push(format!(
                "{count} picture(s) of {size:.1} MiB are not compressed; \
                 `DdsCompressPlugin::include({pattern:?})` would take them."
            ));
            batch.not_included = bytes;
        }
        if !sentences.is_empty() {
            info!("{}", sentences.join(" "));
        }
    }
}

/// The deepest folder that has all of `paths`.
fn pattern_for<'a>(paths: impl Iterator<Item = &'a Path> + Clone) -> String {
    let mut folders = paths.clone().next().into_iter().flat_map(|path| path.ancestors().skip(1));
    let shared = folders.find(|folder| paths.clone().all(|path| path.starts_with(folder)));
    let name = crate::names::normalized(&shared.unwrap_or(Path::new("")).to_string_lossy());
    if name.is_empty() { "*".into() } else { name + "/" }
}
