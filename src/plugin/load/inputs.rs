//! What one load goes by, from its start to its end.

use std::sync::Arc;

use bevy::{
    asset::{AssetPath, LoadContext},
    prelude::*,
};

use super::{
    Claim, Client, FileUse, ImageInUse, LoadRecord, LoadReport, LoaderLink, Moment, Origin,
    Overrides, Report, Rerun, Wanted, shared_config::Snapshot,
};
use crate::{
    DdsError, DdsInfo, DdsSettings, DeviceSupport,
    read::plan::{Plan, Request},
};

#[derive(Clone)]
pub struct LoadInputs {
    pub path: AssetPath<'static>,
    pub client: Client,
    pub origin: Origin,
    /// Present if the load's own result is thrown away.
    pub rerun: Option<Arc<Rerun>>,
    pub link: LoaderLink,
    /// It serves a ticket, so what it finds in the file has been logged before.
    pub is_repeat: bool,
    /// Another loader may have asked for the image itself, which then has no record and must be whole.
    has_handle: bool,
    snapshot: Arc<Snapshot>,
    started: Moment,
}

impl LoadInputs {
    /// For a load that starts now.
    pub fn new(
        link: &LoaderLink,
        path: AssetPath<'static>,
        client: Client,
        origin: Origin,
    ) -> Self {
        // The moment comes first, so that the snapshot is at least as new.
        let started = Moment::now();
        Self {
            path,
            client,
            origin,
            rerun: None,
            is_repeat: false,
            has_handle: true,
            link: link.clone(),
            snapshot: link.config.snapshot(),
            started,
        }
    }

    pub async fn of(link: &LoaderLink, context: &LoadContext<'_>) -> Self {
        let (path, client) = (context.path().clone(), link.servers.client_of(context).await);
        let has_handle = link.servers.game().is_some_and(|it| it.get_path_id(&path).is_some());
        Self {
            rerun: link.reruns.find(&path),
            has_handle,
            ..Self::new(link, path, client, Origin::File)
        }
    }

    /// For an image that this load adds under `label`.
    pub fn inside(&self, label: &str, origin: Origin) -> Self {
        Self { path: self.path.clone().with_label(label.to_owned()), origin, ..self.clone() }
    }

    pub fn request(&self, overrides: &Overrides) -> Request {
        let configured = || {
            let settings = self.snapshot.config.settings_for(&self.path);
            match self.client {
                Client::Game => settings,
                Client::Processor => DdsSettings { max_size: None, skip_mips: 0, ..settings },
            }
        };
        let mut request = overrides.request(configured, &self.path, &self.link.config);
        request.streamed_bytes.take_if(|_| !(self.has_handle && self.is_live()));
        request
    }

    pub fn usage(&self, overrides: &Overrides) -> FileUse {
        overrides.usage(&self.path, &self.link.config)
    }

    /// Whether the game has asked for a file that no model is known to use.
    #[cfg(feature = "encode")]
    pub fn is_loose(&self, picture: &AssetPath<'static>) -> bool {
        let is_asked_for = self.game_server().is_some_and(|it| it.get_path_id(picture).is_some());
        is_asked_for && self.link.config.use_of(picture).material.is_none()
    }

    /// Present if the game has `DdsCompressPlugin`, and the load is the game's.
    #[cfg(feature = "encode")]
    pub fn compressor(&self) -> Option<&Arc<crate::plugin::compress::Compressor>> {
        self.link.compressor.as_ref().filter(|_| self.client == Client::Game)
    }

    pub fn device(&self) -> &DeviceSupport {
        match self.client {
            Client::Game => &self.snapshot.device,
            Client::Processor => &DeviceSupport::EVERYTHING,
        }
    }

    /// The game's server, if the load is the game's.
    pub fn game_server(&self) -> Option<Arc<AssetServer>> {
        self.link.servers.game().filter(|_| self.client == Client::Game)
    }

    /// The image that this load would replace.
    pub fn predecessor(&self) -> Option<ImageInUse> {
        let image = self.link.images_in_use.get(&self.path)?;
        // The server hears of a drop a frame before the plugin does.
        self.game_server()?.is_managed(image.id).then_some(image)
    }

    /// Refuses a reload that Bevy could not bind in place of the image in use.
    pub fn check_successor(&self, new: &Image) -> Result<(), DdsError> {
        let Snapshot { config, device } = &*self.snapshot;
        let wanted = Wanted { config, device, shared: &self.link.config };
        let bound = self.predecessor().filter(|old| self.link.images_in_use.may_be_bound(old));
        bound.map_or(Ok(()), |old| old.check_successor(new, wanted))
    }

    /// Reports an image, once it may land.
    ///
    /// A reload waits until its upload fits within a frame's `RenderAssetBytesPerFrame`. Left to Bevy, the
    /// old texture would be gone while the new one waited. A new streamed texture waits for room in the budget.
    pub async fn finish(&self, record: LoadRecord, plan: Plan) {
        let (bytes, mut claim) = (plan.len as u64, None);
        if self.predecessor().is_some() {
            self.link.images_in_use.uploads.wait_to_spend(bytes).await;
        } else if !plan.steps.is_empty() {
            claim = Some(self.link.room.claim(bytes).await);
        }
        self.report(record, Some(plan), claim);
    }

    pub fn record(&self, info: DdsInfo, overrides: Overrides) -> LoadRecord {
        LoadRecord {
            path: self.path.clone(),
            info,
            overrides,
            origin: self.origin.clone(),
            kept: None,
        }
    }

    fn report(&self, record: LoadRecord, plan: Option<Plan>, claim: Option<Claim>) {
        let (started, finished) = (self.started, Moment::now());
        self.send(Report::Load(LoadReport { record, plan, started, finished, claim }.into()));
    }

    /// Reports a file that a change of the settings may yet make load.
    pub fn refuse(&self, info: &DdsInfo, overrides: &Overrides, error: DdsError) -> DdsError {
        self.report(self.record(info.clone(), overrides.clone()), None, None);
        error
    }

    /// Keeps the reason for the list of textures.
    #[cfg(feature = "encode")]
    pub fn note_left_alone(&self, reason: String) {
        drop(self.mark_uses(vec![(
            self.path.clone(),
            FileUse { left_alone: Some(reason), ..default() },
        )]));
    }

    fn is_live(&self) -> bool {
        self.client == Client::Game && self.rerun.is_none()
    }

    /// Tells the loads of these files, which have yet to start, what they are used for.
    pub fn mark_uses(&self, files: Vec<(AssetPath<'static>, FileUse)>) -> Marks<'_> {
        if self.is_live() {
            for (path, usage) in &files {
                self.link.config.hold(path);
                self.link.config.add_use(path, usage);
            }
        }
        Marks { inputs: self, files }
    }

    fn send(&self, report: Report) {
        if self.is_live() {
            // Nobody listens once the app is gone.
            _ = self.link.reports.send(report);
        }
    }
}

/// Dropped once the marked files have handles, or when the load is cancelled. The world then takes the
/// marks over, to remove each with its image.
#[must_use]
pub struct Marks<'a> {
    inputs: &'a LoadInputs,
    files: Vec<(AssetPath<'static>, FileUse)>,
}

impl Drop for Marks<'_> {
    fn drop(&mut self) {
        self.files.drain(..).for_each(|(path, usage)| self.inputs.send(Report::Use(path, usage)));
    }
}
