//! The one owner of background work: decoding, encoding, baking and the asset processor.
//!
//! A job is a task on one pool of threads. Jobs take turns between their pieces, which is also where a
//! job ends once its task is dropped. In a browser, they share the main thread with the frames instead.

pub mod frame_budget;
pub mod frames;
mod limits;

use std::{
    collections::VecDeque,
    sync::{LazyLock, Mutex, PoisonError},
};

use async_task::Runnable;
use bevy::tasks::{IoTaskPool, Task, futures_lite::future::Boxed};
use rayon_core::{ThreadPool, ThreadPoolBuilder};

#[cfg(feature = "encode")]
use crate::write::pieces::{Piece, Work};
pub use frames::Turn;
pub use limits::reserve_memory;
#[cfg(feature = "encode")]
pub use limits::{Permit, wait_to_read};

/// It has a thread for each core. Bevy's pools have a quarter of them each, and games fill those and
/// rayon's global pool with long jobs. Nor do these threads have a low priority, with which a game that
/// keeps every core busy would never finish loading.
static POOL: LazyLock<Option<ThreadPool>> = LazyLock::new(|| {
    ThreadPoolBuilder::new().thread_name(|number| format!("DDS worker ({number})")).build().ok()
});

/// The jobs that wait for their turn. Rayon alone would go on with the one that it ran last.
static WAITING: Mutex<VecDeque<Runnable>> = Mutex::new(VecDeque::new());

pub fn threads() -> usize {
    POOL.as_ref().map_or(1, ThreadPool::current_num_threads)
}

/// Starts a job, which stops at its next `await` if the task is dropped.
pub fn spawn<T: Send + 'static>(job: impl Future<Output = T> + Send + 'static) -> Task<T> {
    let job: Boxed<T> = Box::pin(job);
    let (job, task) = async_task::Builder::new().propagate_panic(true).spawn(|()| job, schedule);
    job.schedule();
    task
}

/// Puts a job at the back of the queue, and has a thread run the one at its front.
fn schedule(job: Runnable) {
    let waiting = || WAITING.lock().unwrap_or_else(PoisonError::into_inner);
    waiting().push_back(job);
    let run_next = move || {
        let next = waiting().pop_front();
        next.map(Runnable::run);
    };
    match &*POOL {
        Some(pool) => pool.spawn(run_next),
        None => IoTaskPool::get().spawn(async move { run_next() }).detach(),
    }
}

/// Runs the writer's work within a job: a few pieces for each thread in a turn, or in a browser one.
#[cfg(feature = "encode")]
pub async fn run<W: Work>(mut work: W) -> Result<W::Output, crate::EncodeError> {
    let count = if frames::SHARES_THREAD { 1 } else { 4 * threads() };
    let mut turn = Turn::wait().await;
    while let Some(mut pieces) = work.next_round()? {
        while !pieces.is_empty() {
            let some = pieces.drain(..count.min(pieces.len())).map(|piece| -> Piece {
                Box::new(|| {
                    frames::yield_core();
                    piece()
                })
            });
            crate::encode::run_together(some.collect())?;
            turn.end_if_over().await;
        }
    }
    work.finish()
}

#[test]
fn a_dropped_job_holds_its_memory_until_it_has_stopped() {
    use bevy::tasks::{block_on, futures_lite::future::pending, poll_once};

    static STEP: std::sync::Barrier = std::sync::Barrier::new(2);
    let job = spawn(async {
        let _all = reserve_memory(u64::MAX).await;
        (0..2).for_each(|_| _ = STEP.wait());
        pending::<()>().await;
    });
    STEP.wait();
    drop(job);
    assert!(block_on(poll_once(reserve_memory(1))).is_none());
    STEP.wait();
    drop(block_on(reserve_memory(u64::MAX)));
}
