//! How much background work may be in memory at a time, in the whole process.

use std::sync::LazyLock;

use async_lock::{Mutex, Semaphore, SemaphoreGuard};
use bevy::tasks::available_parallelism;

use super::frames::SHARES_THREAD;

/// What all jobs together may use. A job that needs more runs alone.
const MEBIBYTES: u64 = 512;

static MEMORY: Semaphore = Semaphore::new(MEBIBYTES as usize);

/// Bevy starts every load at once. Decoding a picture takes one core, and two more pictures keep all
/// cores busy while files are read. Any others would only take memory.
static FILES: LazyLock<Semaphore> =
    LazyLock::new(|| Semaphore::new(if SHARES_THREAD { 1 } else { available_parallelism() + 2 }));

/// A share of a limit. A job owns it, and so gives it back only when that job has really stopped.
#[must_use]
pub struct Permit(
    #[expect(dead_code, reason = "it is held until dropped")] Vec<SemaphoreGuard<'static>>,
);

/// Waits for the right to have one file in memory. What that will need is known only once it is read.
pub async fn wait_to_read() -> Permit {
    Permit(vec![FILES.acquire().await])
}

/// Waits until `bytes` are within the limit. Their holder must not wait for another permit.
pub async fn reserve_memory(bytes: u64) -> Permit {
    // Two jobs that each had a part of their share could wait for each other.
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    let (_turn, mut share) = (ONE_AT_A_TIME.lock().await, Vec::new());
    for _ in 0..bytes.div_ceil(1 << 20).min(MEBIBYTES) {
        share.push(MEMORY.acquire().await);
    }
    Permit(share)
}
