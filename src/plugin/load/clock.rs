//! Telling which of two things happened first, on whatever threads.

use std::sync::atomic::{AtomicU64, Ordering};

/// The default is before every moment that a [`Clock`] gives.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub struct Moment(u64);

#[derive(Default)]
pub struct Clock(AtomicU64);

impl Clock {
    pub fn now(&self) -> Moment {
        Moment(self.0.fetch_add(1, Ordering::SeqCst) + 1)
    }
}
