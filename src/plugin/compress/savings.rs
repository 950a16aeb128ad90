//! The line in the log that tells how much memory was saved.

use std::{
    sync::{Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use bevy::{platform::time::Instant, prelude::*};

use super::SharedCompressor;

/// Loads count as one batch until there has been no work for this long.
const QUIET: Duration = Duration::from_millis(500);

#[derive(Default)]
pub struct Savings(Mutex<Option<Batch>>);

struct Batch {
    pictures: usize,
    plain_bytes: u64,
    bytes: u64,
    last: Instant,
}

impl Savings {
    fn batch(&self) -> MutexGuard<'_, Option<Batch>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn add(&self, plain_bytes: u64, bytes: u64) {
        let (mut batch, last) = (self.batch(), Instant::now());
        let batch = batch.get_or_insert(Batch { pictures: 0, plain_bytes: 0, bytes: 0, last });
        (batch.pictures, batch.last) = (batch.pictures + 1, last);
        (batch.plain_bytes, batch.bytes) = (batch.plain_bytes + plain_bytes, batch.bytes + bytes);
    }
}

pub fn log(compressor: Res<SharedCompressor>) {
    let ended =
        compressor.savings.batch().take_if(|it| it.last.elapsed() > QUIET && compressor.is_idle());
    if let Some(Batch { pictures, plain_bytes, bytes, .. }) = ended {
        let [plain, ours] = [plain_bytes, bytes].map(|bytes| bytes as f64 / f64::from(1 << 20));
        info!(
            "{pictures} picture(s) were compressed as they loaded: {ours:.1} MiB with mips, in place of {plain:.1} MiB without"
        );
    }
}
