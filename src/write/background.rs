//! Threads for encoding while a game runs, which let its frames go first.
//!
//! They are not rayon's global pool, where the game's own jobs would wait behind a whole picture. Nor
//! do they have a low priority, with which a game that keeps every core busy would never finish loading.

use std::{cell::Cell, sync::LazyLock, thread, time::Duration};

use bevy::platform::time::Instant;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// The least work between two offers of the core.
const LEAST_TURN: Duration = Duration::from_micros(40);

static POOL: LazyLock<Option<ThreadPool>> = LazyLock::new(|| {
    ThreadPoolBuilder::new()
        .thread_name(|number| format!("DDS encoder ({number})"))
        .start_handler(|_| TURN_ENDS.set(Some(Instant::now())))
        .build()
        .ok()
});

thread_local! {
    /// Only the pool's threads have one.
    static TURN_ENDS: Cell<Option<Instant>> = const { Cell::new(None) };
}

/// Runs `work` on these threads, with all that it hands to rayon, and waits for it.
pub fn run<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    match &*POOL {
        Some(pool) => pool.install(work),
        None => work(),
    }
}

/// Whether this is one of these threads.
pub fn is_current() -> bool {
    TURN_ENDS.get().is_some()
}

/// Lets any thread that waits for this core have it. On other threads than these, it does nothing.
pub fn give_way() {
    let Some((end, start)) = TURN_ENDS.get().map(|end| (end, Instant::now())) else { return };
    if start >= end {
        thread::yield_now();
        let now = Instant::now();
        TURN_ENDS.set(Some(now + turn_after(now - start)));
    }
}

/// A thread that never sleeps keeps the core for a whole time slice at each offer. Beside such a one,
/// longer turns keep a quarter of the core for the load.
fn turn_after(wait: Duration) -> Duration {
    (wait / 3).max(LEAST_TURN)
}

#[cfg(test)]
mod tests {
    use rayon::prelude::*;

    use super::*;

    #[test]
    fn all_of_the_work_runs_on_threads_that_give_way_and_no_other_work_does() {
        let gives_way = |_| is_current();
        assert!(run(|| (0..1000).into_par_iter().all(gives_way)));
        give_way();
        assert!(!gives_way(0) && !(0..1000).into_par_iter().any(gives_way));
    }
}
