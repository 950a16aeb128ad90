//! Threads for encoding while a game runs, which let its frames go first.
//!
//! They are not rayon's global pool, where the game's own jobs would wait behind a whole picture. Nor
//! do they have a low priority, with which a game that keeps every core busy would never finish loading.

use std::{cell::Cell, sync::LazyLock, thread, time::Duration};

use bevy::platform::time::Instant;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// The least work between two offers of the core.
const LEAST_TURN: Duration = Duration::from_micros(40);

/// How far the work may fall behind its quarter of a core before it takes longer turns. That is more
/// than it does in most games' frames, which so go first from start to end.
const PATIENCE: Duration = Duration::from_millis(4);

static POOL: LazyLock<Option<ThreadPool>> = LazyLock::new(|| {
    ThreadPoolBuilder::new()
        .thread_name(|number| format!("DDS encoder ({number})"))
        .start_handler(|_| TURN.set(Some(Turn { start: Instant::now(), owed: Duration::ZERO })))
        .build()
        .ok()
});

thread_local! {
    /// Only the pool's threads have one.
    static TURN: Cell<Option<Turn>> = const { Cell::new(None) };
}

/// The time from one offer of the core to the next.
#[derive(Clone, Copy)]
struct Turn {
    start: Instant,
    /// A third of the time spent waiting, less the time worked since.
    owed: Duration,
}

impl Turn {
    /// A thread that never sleeps keeps the core for a whole time slice at each offer. Beside such a
    /// one, longer turns keep a quarter of the core for the load.
    fn end(self) -> Instant {
        self.start + self.owed.saturating_sub(PATIENCE).max(LEAST_TURN)
    }

    fn next(self, offered: Instant, start: Instant) -> Self {
        Self { start, owed: self.owed.saturating_sub(offered - self.start) + (start - offered) / 3 }
    }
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
    TURN.get().is_some()
}

/// Lets any thread that waits for this core have it. On other threads than these, it does nothing.
pub fn give_way() {
    let Some((turn, now)) = TURN.get().map(|turn| (turn, Instant::now())) else { return };
    if now >= turn.end() {
        thread::yield_now();
        TURN.set(Some(turn.next(now, Instant::now())));
    }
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

    #[test]
    fn turns_stay_short_through_a_frame_and_take_a_quarter_of_a_core_that_is_never_free() {
        let (first, slice) =
            (Turn { start: Instant::now(), owed: Duration::ZERO }, Duration::from_millis(3));
        let turns = std::iter::successors(Some(first), |turn| {
            Some(turn.next(turn.end(), turn.end() + slice))
        });
        let lengths = Vec::from_iter(turns.take(20).map(|turn| turn.end() - turn.start));
        assert_eq!(lengths[..4], [LEAST_TURN; 4]);
        assert_eq!(lengths[10..], [slice / 3; 10]);
    }
}
