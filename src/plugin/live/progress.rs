//! How far a change of settings has got.

use bevy::prelude::*;

/// The reloads that follow a change of [`DdsConfig`](crate::DdsConfig) or of the device, and those of
/// streaming, for a
/// progress bar. It counts a change from the start of the next frame on.
///
/// ```
/// use bevy::prelude::*;
/// use bevy_dds::DdsReloads;
///
/// fn fill_bar(reloads: Res<DdsReloads>, mut bar: Single<&mut Node>) {
///     bar.width = percent(100.0 * reloads.progress());
/// }
/// ```
#[derive(Resource, Clone, Debug, Default, PartialEq, Eq, Reflect)]
#[reflect(Resource, Clone, Debug, Default, PartialEq)]
pub struct DdsReloads {
    remaining: usize,
    total: usize,
}

impl DdsReloads {
    /// How many textures are still to be replaced. One whose file fails to load counts as done.
    pub fn remaining(&self) -> usize {
        self.remaining
    }

    /// How many the latest change reloads in all, with those of any that it overtook.
    pub fn total(&self) -> usize {
        self.total
    }

    /// From 0 to 1, and 1 while there is nothing to do.
    pub fn progress(&self) -> f32 {
        1.0 - self.remaining as f32 / self.total.max(1) as f32
    }

    pub(super) fn with_remaining(&self, remaining: usize) -> Self {
        let is_new = self.remaining == 0 && remaining > 0;
        let added = remaining.saturating_sub(self.remaining);
        Self { remaining, total: if is_new { remaining } else { self.total + added } }
    }
}
