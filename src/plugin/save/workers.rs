//! Encoding without holding up `IoTaskPool`, on which Bevy runs processors and every load.

use async_lock::{Semaphore, SemaphoreGuard};

/// Bevy starts a task for every file at once. Each picture has all cores, and a second one keeps
/// them busy while the first is read. More would only take memory.
static TURNS: Semaphore = Semaphore::new(2);

/// The right to have one picture in memory.
pub struct Turn(#[expect(dead_code, reason = "it is held until dropped")] SemaphoreGuard<'static>);

impl Turn {
    pub async fn take() -> Self {
        Self(TURNS.acquire().await)
    }

    /// Runs `job` on a thread of its own, where there are threads.
    pub async fn run<T: Send + 'static>(&self, job: impl FnOnce() -> T + Send + 'static) -> T {
        if cfg!(target_family = "wasm") { job() } else { blocking::unblock(job).await }
    }
}
