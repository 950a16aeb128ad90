//! A limit on the time, or the uploaded bytes, that all loads together may spend in each frame.

use std::{
    future::poll_fn,
    mem,
    sync::{Mutex, MutexGuard, PoisonError},
    task::{Poll, Waker},
};

pub struct FrameBudget(Mutex<Frame>);

struct Frame {
    limit: u64,
    spent: u64,
    /// The part of `spent` that is from the frame before.
    carried: u64,
    sleeping: Vec<Waker>,
}

/// Without a limit.
impl Default for FrameBudget {
    fn default() -> Self {
        Self::new(u64::MAX)
    }
}

impl FrameBudget {
    pub const fn new(limit: u64) -> Self {
        Self(Mutex::new(Frame { limit, spent: 0, carried: 0, sleeping: Vec::new() }))
    }

    fn frame(&self) -> MutexGuard<'_, Frame> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits for a frame with anything left, and spends `amount` in it, even if that is more.
    pub async fn wait_to_spend(&self, amount: u64) {
        poll_fn(|context| {
            let mut frame = self.frame();
            if frame.spent < frame.limit.max(1) {
                frame.spent = frame.spent.saturating_add(amount);
                return Poll::Ready(());
            }
            frame.sleeping.push(context.waker().clone());
            Poll::Pending
        })
        .await;
    }

    /// Counts what has been spent already.
    pub fn count(&self, amount: u64) {
        self.frame().spent += amount;
    }

    /// Starts a new frame, and says whether any load was waiting for it.
    ///
    /// `settled` is how much has had its effect since the last call. A load that spent just too late
    /// for that will have its effect in the new frame, so it counts there once more.
    pub fn renew(&self, limit: u64, settled: u64) -> bool {
        let mut frame = self.frame();
        let carried = frame.spent.saturating_sub(settled.max(frame.carried));
        let ended = mem::replace(
            &mut *frame,
            Frame { limit, spent: carried, carried, sleeping: Vec::new() },
        );
        drop(frame);
        ended.sleeping.into_iter().map(Waker::wake).count() > 0
    }
}
