//! The line in the log that tells how much memory was saved.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bevy::{platform::time::Instant, prelude::*};
use wgpu_types::TextureFormat::{Bc6hRgbUfloat, Rgb9e5Ufloat, Rgba16Float, Rgba32Float};

/// Loads count as one batch until there has been no work for this long.
const QUIET_SECONDS: f32 = 0.5;

#[derive(Default)]
pub struct Savings {
    /// For each picture: its bytes as Bevy would load it, its bytes with us, and when it was done.
    batch: Mutex<Vec<(u64, u64, Instant)>>,
    /// Each running job has a clone.
    pub busy: Arc<()>,
}

impl Savings {
    fn batch(&self) -> MutexGuard<'_, Vec<(u64, u64, Instant)>> {
        self.batch.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `image` was made of a picture with this many texels.
    pub fn add(&self, texels: u64, image: &Image) {
        let is_hdr = [Bc6hRgbUfloat, Rgb9e5Ufloat, Rgba16Float, Rgba32Float]
            .contains(&image.texture_descriptor.format);
        let bytes = image.data.as_ref().map_or(0, Vec::len) as u64;
        self.batch().push((texels * if is_hdr { 16 } else { 4 }, bytes, Instant::now()));
    }

    /// Logs a batch once it has ended.
    pub fn log(&self) {
        let (mut batch, is_idle) = (self.batch(), Arc::strong_count(&self.busy) == 1);
        if is_idle && batch.last().is_some_and(|it| it.2.elapsed().as_secs_f32() > QUIET_SECONDS) {
            let pictures = batch.len();
            let sums =
                batch.drain(..).fold([0; 2], |[plain, ours], it| [plain + it.0, ours + it.1]);
            let [plain, ours] = sums.map(|bytes| bytes as f64 / f64::from(1 << 20));
            info!(
                "{pictures} picture(s) were compressed as they loaded: {ours:.1} MiB with mips, in place of {plain:.1} MiB without"
            );
        }
    }
}
