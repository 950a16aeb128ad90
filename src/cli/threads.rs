//! Sharing work among threads, or among frames where there is only one.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::background;
use crate::read::{pixels::PIECE_BYTES, unpack::stream::Pace};

/// Calls `work` with each chunk of `dst` and its number: on all cores, or with a pause before each.
pub async fn for_each_chunk<T: Send, P: Pace>(
    dst: &mut [T],
    len: usize,
    pace: &mut P,
    work: impl Fn(usize, &mut [T]) + Sync,
) {
    if !P::IS_STEPWISE {
        return dst.par_chunks_mut(len).enumerate().for_each(|(number, chunk)| {
            background::give_way();
            work(number, chunk);
        });
    }
    for (number, chunk) in dst.chunks_mut(len).enumerate() {
        pause(pace).await;
        work(number, chunk);
    }
}

/// Whether `test` holds for any of `items`: on all cores, or with a pause before each.
pub async fn any<T: Sync, P: Pace>(
    items: &[T],
    pace: &mut P,
    test: impl Fn(&T) -> bool + Sync,
) -> bool {
    if !P::IS_STEPWISE {
        return items.par_iter().any(&test);
    }
    for item in items {
        pause(pace).await;
        if test(item) {
            return true;
        }
    }
    false
}

/// Whether [`pause`] does anything.
pub fn shares_with_frames<P: Pace>(_: &P) -> bool {
    P::IS_STEPWISE || background::is_current()
}

/// Lets a game's frame run between two steps, whether that has this thread or only this core.
pub async fn pause(pace: &mut impl Pace) {
    background::give_way();
    pace.pause(PIECE_BYTES).await;
}

/// The results of `work`, in the order of `items`.
///
/// Threads of their own bound the pictures in memory, and may wait for each other. Those of rayon's
/// pool would start on another picture whenever they waited for a band.
pub fn map_on_threads<T: Sync, R: Send>(
    items: &[T],
    threads: usize,
    work: impl Fn(&T) -> R + Sync,
) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let take_all = || {
        let numbers = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
        Vec::from_iter(numbers.map_while(|number| Some((number, work(items.get(number)?)))))
    };
    let mut results = std::thread::scope(|scope| {
        // Where no thread can be had, this one does it all.
        let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, take_all).ok();
        let helpers = Vec::from_iter((1..threads.min(items.len())).filter_map(spawn));
        let mut results = take_all();
        for helper in helpers {
            results.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_by_key(|(number, _)| *number);
    results.into_iter().map(|(_, result)| result).collect()
}
