//! The life of a loaded image. Every change of state is in [`State::after`].

use crate::plugin::load::Moment;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum State {
    /// Nothing is to be done before the next change. That includes an image whose reload failed.
    Settled(Pixels),
    /// The settings or the device would refuse the file, so the old image stays.
    Refused(Pixels),
    /// It waits its turn to become an image of this many bytes.
    Queued {
        pixels: Pixels,
        bytes: usize,
    },
    Reloading {
        pixels: Pixels,
        bytes: usize,
        since: Moment,
    },
}

/// Whether an image has what its plan makes of the file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pixels {
    AsPlanned,
    /// They went with a lost device, or it is not known which of two loads made them.
    InDoubt,
}

#[derive(Clone, Copy)]
pub enum Event {
    PixelsLost,
    /// It was planned again, after a change of the settings, the device or its uses.
    Planned {
        is_same: bool,
        bytes: usize,
    },
    PlanRefused,
    ReloadStarted(Moment),
    ReloadFailed,
    /// A load that began at that moment has replaced the image.
    Replaced {
        started: Moment,
        pixels: Pixels,
    },
}

impl State {
    pub fn after(self, event: Event) -> Self {
        use {Event::*, State::*};
        let pixels = self.pixels();
        match (self, event) {
            (_, PixelsLost) => self.with(Pixels::InDoubt),
            // A reload that is running is checked when it ends.
            (Reloading { .. }, Planned { .. } | PlanRefused) => self,
            (_, Planned { is_same: true, .. }) if pixels == Pixels::AsPlanned => Settled(pixels),
            (_, Planned { bytes, .. }) => Queued { pixels, bytes },
            (_, PlanRefused) => Refused(pixels),
            (Queued { bytes, .. }, ReloadStarted(since)) => Reloading { pixels, bytes, since },
            (Reloading { .. }, ReloadFailed) => Settled(pixels),
            (_, ReloadStarted(_) | ReloadFailed) => self,
            (Reloading { since, .. }, Replaced { started, pixels }) if started < since => {
                self.with(pixels)
            }
            (_, Replaced { pixels, .. }) => Settled(pixels),
        }
    }

    /// Whether a reload is queued or running.
    pub fn is_pending(self) -> bool {
        matches!(self, Self::Queued { .. } | Self::Reloading { .. })
    }

    pub fn pixels(self) -> Pixels {
        use State::*;
        let (Settled(pixels) | Refused(pixels) | Queued { pixels, .. } | Reloading { pixels, .. }) =
            self;
        pixels
    }

    fn with(mut self, new: Pixels) -> Self {
        use State::*;
        let (Settled(pixels) | Refused(pixels) | Queued { pixels, .. } | Reloading { pixels, .. }) =
            &mut self;
        *pixels = new;
        self
    }
}
