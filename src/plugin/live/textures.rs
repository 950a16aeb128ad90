//! All the live images: matching each with the report of its load, and forgetting the dropped.

use std::sync::Arc;

use bevy::{asset::AssetPath, platform::collections::HashMap, prelude::*};

use super::{
    Current,
    state::{Event, Pixels, State},
    texture::LiveTexture,
};
use crate::plugin::{
    load::{
        Answer, FileUse, ImageInUse, ImagesInUse, LoadRecord, LoadReport, Moment, Origin, Outcome,
        Report, Room, SharedConfig, Wanted,
    },
    reshape::Reshape,
};
use crate::read::{label::is_dds, plan::Shown};

#[derive(Resource, Default)]
pub struct LiveTextures {
    pub shared: SharedConfig,
    pub in_use: ImagesInUse,
    pub room: Room,
    /// Whether a streamed texture may have come, gone or changed since streaming last looked.
    pub has_news: bool,
    pub textures: HashMap<AssetId<Image>, LiveTexture>,
    /// Reports whose image has yet to reach `Assets<Image>`.
    arriving: HashMap<AssetId<Image>, Arriving>,
    /// Files that the settings or the device refused, for as long as somebody wants them.
    refused: HashMap<AssetPath<'static>, LoadRecord>,
    /// The files whose use is marked.
    marked: HashMap<AssetId<Image>, AssetPath<'static>>,
    /// What the game has been seen to do with each image, whether or not that is ours or loaded yet.
    shown: HashMap<AssetId<Image>, Shown>,
    /// Those of them that have a new use, and no file.
    pub shown_without_path: Vec<AssetId<Image>>,
    /// Pictures that a model has started to use. One that Bevy's loader got to first is loaded again.
    to_compress: Vec<AssetId<Image>>,
    /// The images of this frame's reloads whose predecessors the game had reshaped.
    to_reshape: Vec<AssetId<Image>>,
    /// When anything that loads go by last changed.
    changed_at: Moment,
    /// Whether any texture may be queued or reloading. Otherwise, a frame looks at none of them.
    pub is_busy: bool,
    /// The bytes of the images that have replaced others in this frame.
    pub replaced_bytes: u64,
}

struct Arriving {
    texture: LiveTexture,
    started: Moment,
}

impl Arriving {
    /// There is none for a file that was refused.
    fn new(id: AssetId<Image>, report: LoadReport, pixels: Pixels) -> Option<Self> {
        let LoadReport { record, plan, started, finished, claim } = report;
        let image =
            ImageInUse { id, record: Arc::new(record), plan: Arc::new(plan?), reshape: None };
        let mut texture = LiveTexture::new(image, finished, pixels);
        texture.stream.claim = claim;
        Some(Self { texture, started })
    }
}

impl LiveTextures {
    /// Hands a new config or device to the loaders, and checks every file against it.
    pub fn follow_change(&mut self, current: &Current) {
        let wanted = current.wanted();
        self.shared.set(wanted.config, wanted.device);
        self.changed_at = Moment::now();
        self.textures.values_mut().for_each(|texture| texture.check(wanted));
        self.refused.retain(|_, record| !retry_if_allowed(record, current));
        (self.is_busy, self.has_news) = (true, true);
    }

    pub fn receive(&mut self, report: Report, current: &Current) {
        let mut report = match report {
            Report::Load(report) => *report,
            Report::Use(path, usage) => {
                self.shared.release(&path);
                return self.add_use(path, &usage, current);
            }
        };
        if report.plan.is_none() {
            if report.started > self.changed_at || !retry_if_allowed(&report.record, current) {
                self.refused.insert(report.record.path.clone(), report.record);
            }
            return;
        }
        self.refused.remove(&report.record.path);
        // There is no handle if it was dropped meanwhile, or if another loader took the image.
        let Some(handle) = current.server.get_handle::<Image>(&report.record.path) else { return };
        // Two loads at once land as one. It stands for the later, which may be a queued reload. But a
        // loader that imports several textures in turn is one load, and would be in doubt forever.
        let is_same_load = |other: &Arriving| {
            matches!(report.record.origin, Origin::Import)
                && other.texture.loaded_at < report.started
        };
        let other = self.arriving.get(&handle.id()).filter(|other| !is_same_load(other));
        let pixels = if other.is_some() { Pixels::InDoubt } else { Pixels::AsPlanned };
        report.started = report.started.max(other.map(|other| other.started).unwrap_or_default());
        self.arriving
            .extend(Arriving::new(handle.id(), report, pixels).map(|it| (handle.id(), it)));
    }

    /// Takes over a mark, to remove it with its image. The file may have been loading or loaded by then.
    pub fn add_use(&mut self, path: AssetPath<'static>, usage: &FileUse, current: &Current) {
        let Some(handle) = current.server.get_handle::<Image>(&path) else {
            return self.shared.forget_use(&path);
        };
        #[cfg(feature = "encode")]
        if usage.comes_late {
            self.to_compress.push(handle.id());
        }
        self.mark(handle.id(), path, usage, current);
    }

    pub fn shown(&self, id: AssetId<Image>) -> Shown {
        self.shown.get(&id).copied().unwrap_or_default()
    }

    /// Adds to the uses of an image, which is planned again if that is news.
    pub fn add_shown(&mut self, id: AssetId<Image>, new: Shown, current: &Current) {
        let shown = self.shown(id).and(new);
        if shown == self.shown(id) {
            return;
        }
        self.shown.insert(id, shown);
        match current.server.get_path(id) {
            Some(path) => {
                self.mark(id, path.into_owned(), &FileUse { shown, ..default() }, current)
            }
            None => self.shown_without_path.push(id),
        }
    }

    fn mark(
        &mut self,
        id: AssetId<Image>,
        path: AssetPath<'static>,
        usage: &FileUse,
        current: &Current,
    ) {
        self.shared.add_use(&path, usage);
        self.marked.insert(id, path);
        self.changed_at = Moment::now();
        if let Some(texture) = self.textures.get_mut(&id) {
            texture.check(current.wanted());
            self.is_busy |= texture.state.is_pending();
            self.has_news = true;
        }
    }

    /// Lets a streamed texture have this many bytes, which reloads it if it would then have other levels.
    pub fn grant(&mut self, id: AssetId<Image>, bytes: u64, wanted: Wanted) {
        let Some(texture) = self.textures.get_mut(&id) else { return };
        self.shared.grant(&texture.record.path, bytes);
        self.marked.entry(id).or_insert_with(|| texture.record.path.clone());
        texture.check(wanted);
        self.is_busy |= texture.state.is_pending();
    }

    /// Reloads the pictures that a model uses, and that were loaded uncompressed or without mips before it.
    pub fn reload_for_models(&mut self, server: &AssetServer) {
        for id in self.to_compress.extract_if(.., |id| !server.load_state(*id).is_loading()) {
            let was_left_alone = |_: &_| match self.textures.get(&id) {
                #[cfg(feature = "encode")]
                Some(texture) if crate::plugin::load::mips::lacks_mips(&texture.record.info) => {
                    matches!(
                        texture.record.overrides,
                        crate::plugin::load::Overrides::Bevy(_)
                            | crate::plugin::load::Overrides::Meta(_)
                    )
                }
                texture => texture.is_none(),
            };
            if let Some(path) = self.marked.get(&id).filter(was_left_alone) {
                server.reload(path.clone());
            }
        }
    }

    /// Notes what the game has changed of the images that reloads are about to replace, or of `all`, which
    /// is too slow for each frame. A change through `get_mut_untracked` has no event, and would be lost.
    pub fn note_changes(&mut self, images: &Assets<Image>, all: bool) {
        let ids = Vec::from_iter(
            self.textures.keys().take_while(|_| all).chain(self.arriving.keys()).copied(),
        );
        for id in ids {
            let image = images.get(id).filter(|image| is_dds(image));
            if let Some((texture, image)) = self.textures.get_mut(&id).zip(image) {
                texture.note_changes(image, &self.in_use);
            }
        }
    }

    /// Takes over an image that a load has just put into `Assets<Image>`, and gives it what the game
    /// had changed of the old one.
    pub fn land(&mut self, id: AssetId<Image>, image: &mut Image, current: &Current) {
        // The second of two loads at once has no report left, if the first has landed by itself.
        if let Some(arriving) = self.arriving.remove(&id) {
            // A loader that has made something else of its import must do so for every size.
            let was_changed = matches!(arriving.texture.record.origin, Origin::Import)
                && image.texture_descriptor != arriving.texture.plan.image().texture_descriptor;
            self.succeed(id, arriving, current.wanted());
            self.add_shown(id, Shown { needs_all_levels: was_changed, ..default() }, current);
        }
        self.restore_changes(id, image);
    }

    /// Takes the result of a reload that this crate ran itself, unless the image was replaced meanwhile.
    pub fn land_answer(&mut self, answer: Answer, images: &mut Assets<Image>, wanted: Wanted) {
        let Answer { id, record, since, outcome } = answer;
        let is_awaited = |texture: &&mut LiveTexture| matches!(texture.state, State::Reloading { since: awaited, .. } if awaited == since);
        let Some(texture) = self.textures.get_mut(&id).filter(is_awaited) else { return };
        if !Arc::ptr_eq(&record, &texture.record) {
            texture.apply(Event::ReloadFailed);
            return texture.check(wanted);
        }
        match (outcome, images.get_mut(id)) {
            (Outcome::Loaded(new, report), Some(mut image)) => {
                if let Some(arriving) =
                    report.and_then(|it| Arriving::new(id, *it, Pixels::AsPlanned))
                {
                    self.succeed(id, arriving, wanted);
                }
                *image = *new;
                self.restore_changes(id, &mut image);
            }
            // So may the file's other images have, and one run of its loader finds them all.
            (Outcome::Moved, _) => {
                texture.apply(Event::ReloadFailed);
                let is_sibling = |it: &&mut LiveTexture| {
                    it.record.path.without_label() == record.path.without_label()
                        && (it.id == id || matches!(it.state, State::Queued { .. }))
                };
                for texture in self.textures.values_mut().filter(is_sibling) {
                    texture.apply(Event::PixelsLost);
                    texture.check(wanted);
                }
            }
            _ => self.fail(id, wanted),
        }
    }

    fn restore_changes(&mut self, id: AssetId<Image>, image: &mut Image) {
        let Some(texture) = self.textures.get_mut(&id).filter(|_| is_dds(image)) else { return };
        texture.note_landing(image);
        self.to_reshape.extend(texture.reshape.map(|_| id));
        if let Some(own) = &texture.own_sampler {
            image.sampler = texture.plan.sampler(Some(own));
        }
    }

    fn succeed(&mut self, id: AssetId<Image>, arriving: Arriving, wanted: Wanted) {
        let Arriving { mut texture, started } = arriving;
        self.has_news |= !self.textures.contains_key(&id);
        if let Some(old) = self.textures.remove(&id) {
            self.replaced_bytes += texture.plan.len as u64;
            // Of two loads at once, either may have read the newer file.
            let pixels =
                if started < old.loaded_at { Pixels::InDoubt } else { texture.state.pixels() };
            texture.state = old.state.after(Event::Replaced { started, pixels });
            (texture.image.reshape, texture.own_sampler) = (old.reshape, old.own_sampler.clone());
            texture.stream.wanted_mip = old.stream.wanted_mip;
            self.has_news |= old.stream.steps != texture.stream.steps
                || old.anisotropy() != texture.anisotropy()
                || old.stream.is_broken
                || !old.state.is_pending();
            texture.landed = old.landed;
        }
        if texture.state.pixels() == Pixels::InDoubt
            || started < self.changed_at
            || texture.record.needs_encoding_again(wanted)
        {
            texture.check(wanted);
            (self.is_busy, self.has_news) = (true, true);
        }
        self.in_use.set(texture.image.clone());
        self.textures.insert(id, texture);
    }

    /// Runs late in the frame, since a game may answer a reload by doing this itself.
    pub fn reshape_reloads(&mut self, images: &mut Assets<Image>) {
        for id in self.to_reshape.drain(..) {
            if let (Some(texture), Some(image)) =
                (self.textures.get(&id), images.get_mut_untracked(id))
                && let (Some(reshape), None) =
                    (texture.reshape, Reshape::between(texture.as_loaded(), image))
            {
                reshape.apply(image);
            }
        }
    }

    /// Ends a reload that failed. The old image stays until the file or the settings change again.
    pub fn fail(&mut self, id: AssetId<Image>, wanted: Wanted) {
        if let Some(texture) = self.textures.get_mut(&id)
            && let State::Reloading { since, .. } = texture.state
        {
            texture.apply(Event::ReloadFailed);
            if !texture.stream.steps.is_empty() {
                (texture.stream.is_broken, self.has_news) = (true, true);
                self.shared.grant(&texture.record.path, texture.plan.len as u64);
            } else if since < self.changed_at {
                texture.check(wanted);
            }
        }
    }

    pub fn forget(&mut self, id: AssetId<Image>) {
        self.arriving.remove(&id);
        self.shown.remove(&id);
        if let Some(path) = self.marked.remove(&id) {
            self.shared.forget_use(&path);
        }
        if let Some(texture) = self.textures.remove(&id) {
            self.in_use.forget(&texture.record.path, id);
            self.has_news = true;
        }
    }

    pub fn forget_unwanted_refusals(&mut self, server: &AssetServer) {
        self.refused.retain(|path, _| server.get_path_id(path.without_label()).is_some());
    }
}

/// Loads a refused file again if it would now be accepted, and says whether it did.
fn retry_if_allowed(record: &LoadRecord, current: &Current) -> bool {
    let reload = |_| current.server.reload(record.path.without_label().into_owned());
    record.plan(current.wanted()).map(reload).is_ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::DdsPlugin;

    #[test]
    fn nothing_is_kept_of_files_that_were_dropped_whether_they_loaded_or_not() {
        let mut app = App::new();
        let assets = AssetPlugin { watch_for_changes_override: Some(false), ..default() };
        app.add_plugins((MinimalPlugins, assets, ImagePlugin::default(), DdsPlugin));
        app.world_mut()
            .resource_mut::<crate::DdsConfig>()
            .add_rule("sky.dds", |settings| settings.limits.max_side = 1);
        app.update();
        let server = app.world().resource::<AssetServer>().clone();
        let counts = |app: &App| {
            let live = app.world().resource::<LiveTextures>();
            let shown = live.in_use.get(&"sky_diffuse.dds".into());
            [live.textures.len(), live.arriving.len(), live.refused.len(), shown.iter().count()]
        };
        let handles = ["sky_diffuse.dds", "sky.dds"].map(|name| server.load::<Image>(name));
        while handles.iter().any(|handle| server.load_state(handle).is_loading()) {
            app.update();
        }
        assert_eq!(counts(&app), [1, 0, 1, 1]);
        drop(handles);
        (0..2).for_each(|_| app.update());
        assert_eq!(counts(&app), [0; 4]);
    }
}
