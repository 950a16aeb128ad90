//! Running many short systems as one.
//!
//! Most of this crate's systems have nothing to do in most frames, and they all wait for each other anyway.
//! Handing each to a thread would cost several times as much as running it.

use bevy::{
    ecs::{
        schedule::{ScheduleLabel, SingleThreadedExecutor},
        system::NonSendMarker,
    },
    prelude::*,
};

/// Adds the schedule `inner`, which runs on the main thread as a part of `outer`.
pub fn add_schedule(app: &mut App, inner: impl ScheduleLabel, outer: impl ScheduleLabel) {
    let inner = inner.intern();
    app.edit_schedule(inner, |schedule| _ = schedule.set_executor(SingleThreadedExecutor::new()))
        .add_systems(outer, move |world: &mut World| world.run_schedule(inner));
}

/// For systems that must be ordered among Bevy's own: those that this is piped into run as one, on the main thread.
pub fn on_main_thread(_: NonSendMarker) {}
