//! Sharing a browser's one thread between loads and frames.
//!
//! There, tasks run between frames on the main thread, and `yield_now` does not let a frame
//! through. So loads count the time that they take together, and sleep until the next frame once
//! they have had their share.

use std::{
    future::poll_fn,
    mem,
    sync::{Mutex, MutexGuard, PoisonError},
    task::{Poll, Waker},
    time::Duration,
};

use bevy::{platform::time::Instant, prelude::*};

/// Whether loads and frames run on the same thread.
pub const IS_SHARED: bool = cfg!(target_family = "wasm");

/// What all loads may take in a frame. The last step goes over it, and must end within 8 ms.
const SHARE: Duration = Duration::from_millis(6);

/// Reading the clock is a call into JavaScript, so it waits until this much has been written.
const BYTES_PER_LOOK: usize = 16 << 10;

/// Like the thread that it stands for, it is one for the whole page.
static FRAME: Mutex<Frame> = Mutex::new(Frame { spent: Duration::ZERO, sleeping: Vec::new() });

#[derive(Default)]
struct Frame {
    spent: Duration,
    sleeping: Vec<Waker>,
}

fn frame() -> MutexGuard<'static, Frame> {
    FRAME.lock().unwrap_or_else(PoisonError::into_inner)
}

async fn frame_with_time_left() {
    poll_fn(|context| {
        let mut frame = frame();
        if frame.spent < SHARE {
            return Poll::Ready(());
        }
        frame.sleeping.push(context.waker().clone());
        Poll::Pending
    })
    .await;
}

/// A system that gives the loads their share of a new frame.
#[cfg_attr(not(feature = "render"), expect(unused_variables))]
pub fn renew(world: &mut World) {
    let Frame { sleeping, .. } = mem::take(&mut *frame());
    // An app that only draws on demand would keep the loads waiting for its next event.
    #[cfg(feature = "render")]
    if !sleeping.is_empty()
        && let Some(mut redraws) = world.get_resource_mut::<Messages<bevy::window::RequestRedraw>>()
    {
        redraws.write(bevy::window::RequestRedraw);
    }
    sleeping.into_iter().for_each(Waker::wake);
}

/// One load's use of the thread. Where loads have threads of their own, it does nothing.
pub struct Turn {
    /// The start of the time that is not yet counted, while the load is awake.
    since: Option<Instant>,
    bytes: usize,
}

impl Turn {
    /// Waits for a frame with time left.
    pub async fn take() -> Self {
        let mut turn = Self { since: None, bytes: 0 };
        turn.give_way().await;
        turn
    }

    /// Notes a step of work, and waits for the next frame if this one's share is used up.
    pub async fn wrote(&mut self, bytes: usize) {
        self.bytes += bytes;
        if self.bytes >= BYTES_PER_LOOK {
            self.give_way().await;
        }
    }

    async fn give_way(&mut self) {
        self.bytes = 0;
        if IS_SHARED {
            self.count_time();
            frame_with_time_left().await;
            self.since = Some(Instant::now());
        }
    }

    fn count_time(&mut self) {
        if let Some(since) = self.since.take() {
            frame().spent += since.elapsed();
        }
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        self.count_time();
    }
}
