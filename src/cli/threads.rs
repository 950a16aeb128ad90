//! Converting several files or pictures at a time.

use std::sync::{Mutex, PoisonError};

/// Calls `work` with each item, on up to this many threads.
///
/// Threads of their own bound the pictures in memory, and may wait for each other. Those of rayon's
/// pool would start on another picture whenever they waited for a band.
pub fn on_threads<T>(
    threads: usize,
    items: impl ExactSizeIterator<Item = T> + Send,
    work: impl Fn(T) + Sync,
) {
    let (threads, items) = (threads.min(items.len()), Mutex::new(items));
    let next = || items.lock().unwrap_or_else(PoisonError::into_inner).next();
    let take_all = || std::iter::from_fn(next).for_each(&work);
    std::thread::scope(|scope| {
        // Where no thread can be had, this one does it all.
        (1..threads).for_each(|_| _ = std::thread::Builder::new().spawn_scoped(scope, take_all));
        take_all();
    });
}
