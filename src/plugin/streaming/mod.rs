//! Keeping on the GPU only the levels that the cameras can sample.
//!
//! ```text
//! meshes, materials, objects, views -> need -> budget -> the live record's grant -> reload
//! ```

mod budget;
mod custom_materials;
mod grants;
mod lights;
mod materials;
mod meshes;
mod need;
mod objects;
mod surfaces;
mod textures;
mod unknown_materials;
mod views;

use std::any::TypeId;

use bevy::{
    diagnostic::{Diagnostic, DiagnosticPath, RegisterDiagnostic},
    ecs::schedule::ScheduleLabel,
    prelude::*,
};

use super::{
    DdsPlugin,
    live::{NoteUses, OwnReloads, StartOfFrame},
    load::{Selection, SharedConfig},
};
use crate::names::Pattern;

/// Keeps on the GPU only the mips that the cameras can sample, within the budget in [`DdsStreaming`]. A world
/// can then have more texture than the GPU has memory. This plugin adds [`DdsPlugin`].
///
/// It streams the textures with mips that glTF materials use: DDS, or compressed by `DdsCompressPlugin` or the
/// asset processor. They arrive with their levels up to 64x64, and get more as they are needed.
///
/// ```no_run
/// use bevy::prelude::*;
/// use bevy_dds::DdsStreamingPlugin;
///
/// App::new().add_plugins((DefaultPlugins, DdsStreamingPlugin::default())).run();
/// ```
///
/// Patterns are those of [`DdsConfig::add_rule`](crate::DdsConfig::add_rule). A model's texture is matched by
/// the model's path too.
#[derive(Clone, Debug, Default)]
pub struct DdsStreamingPlugin {
    selection: Selection,
    /// By the type of their component.
    materials: Vec<(TypeId, Register)>,
}

/// Adds the systems for one material type.
type Register = fn(&mut App);

impl DdsStreamingPlugin {
    /// Also streams the loose and imported textures that match `pattern`. Leave out those whose texels
    /// or size the game reads, such as the layers for [`make_array`](crate::make_array).
    #[must_use]
    pub fn include(mut self, pattern: &str) -> Self {
        self.selection.includes.push(Pattern::new(pattern));
        self
    }

    /// Keeps the textures that match `pattern` whole, and those of the models that do.
    #[must_use]
    pub fn except(mut self, pattern: &str) -> Self {
        self.selection.excepts.push(Pattern::new(pattern));
        self
    }

    /// Measures the objects that have a material of type `M`, as it does those with `StandardMaterial`, and
    /// binds those materials to each new size of their textures.
    ///
    /// Its shader is taken to sample by the mesh's texture coordinates, with the `uv_transform` of a
    /// `StandardMaterial` that it extends.
    ///
    /// ```
    /// use bevy::{pbr::{ExtendedMaterial, MaterialExtension}, prelude::*, render::render_resource::AsBindGroup};
    ///
    /// #[derive(Asset, TypePath, AsBindGroup, Clone)]
    /// struct Wet {}
    /// impl MaterialExtension for Wet {}
    ///
    /// let plugin = bevy_dds::DdsStreamingPlugin::default().with_material::<ExtendedMaterial<StandardMaterial, Wet>>();
    /// ```
    #[must_use]
    pub fn with_material<M: Material>(mut self) -> Self {
        let id = TypeId::of::<MeshMaterial3d<M>>();
        if id != TypeId::of::<MeshMaterial3d<StandardMaterial>>()
            && self.materials.iter().all(|it| it.0 != id)
        {
            self.materials.push((id, |app| {
                track_objects::<M>(app);
                custom_materials::register::<M>(app);
            }));
        }
        self
    }
}

/// The settings of [`DdsStreamingPlugin`], which may change while the game runs.
///
/// ```
/// fn lower_budget(mut streaming: bevy::prelude::ResMut<bevy_dds::DdsStreaming>) {
///     streaming.budget = 128 << 20;
/// }
/// ```
#[derive(Resource, Clone, Debug, PartialEq, Reflect)]
#[reflect(Resource, Clone, Debug, Default, PartialEq)]
pub struct DdsStreaming {
    /// The most bytes that the streamed textures have on the GPU. 1 GiB by default, or 256 MiB on phones and
    /// the web.
    pub budget: u64,
    /// Added to the mip level that each texture needs. 1 halves their sides, and -1 doubles them.
    pub bias: f32,
}

impl DdsStreaming {
    /// In Bevy's diagnostics, the MiB that the streamed textures have.
    pub const USED: DiagnosticPath = DiagnosticPath::const_new("dds/streaming/used");
    /// In Bevy's diagnostics, the MiB that they would have with just what is visible. If that is over the
    /// budget, the picture is blurred.
    pub const WANTED: DiagnosticPath = DiagnosticPath::const_new("dds/streaming/wanted");
}

impl Default for DdsStreaming {
    fn default() -> Self {
        let is_small = cfg!(any(target_family = "wasm", target_os = "android", target_os = "ios"));
        Self { budget: if is_small { 256 << 20 } else { 1 << 30 }, bias: 0.0 }
    }
}

/// A part of `Last`. By then the transforms, bounds and events are those that the frame is drawn with.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
struct EndOfFrame;

/// The systems that note what the world has, before those that decide.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
enum Streaming {
    Assets,
    Objects,
    Decide,
}

impl Plugin for DdsStreamingPlugin {
    fn build(&self, app: &mut App) {
        app.add_plugins(DdsPlugin);
        app.world().resource::<SharedConfig>().set_streamed(self.selection.clone());
        super::in_one_system::add_schedule(app, EndOfFrame, Last);
        let mebibytes = |path| Diagnostic::new(path).with_smoothing_factor(0.0).with_suffix(" MiB");
        app.init_resource::<DdsStreaming>()
            .register_type::<DdsStreaming>()
            .register_diagnostic(mebibytes(DdsStreaming::USED))
            .register_diagnostic(mebibytes(DdsStreaming::WANTED))
            .init_resource::<meshes::Measures>()
            .init_resource::<materials::Materials>()
            .init_resource::<need::Pass>()
            .init_resource::<objects::Objects>()
            .init_resource::<textures::Textures>()
            .init_resource::<views::Views>()
            .add_systems(StartOfFrame, lights::keep_whole.in_set(NoteUses))
            .configure_sets(
                EndOfFrame,
                (Streaming::Assets, Streaming::Objects, Streaming::Decide).chain().run_if(
                    resource_exists::<Assets<Mesh>>.and_then(resource_exists::<OwnReloads>),
                ),
            )
            .add_systems(
                EndOfFrame,
                (
                    (
                        meshes::follow_meshes,
                        materials::follow_standard
                            .run_if(resource_exists::<Assets<StandardMaterial>>),
                    )
                        .in_set(Streaming::Assets),
                    views::follow_cameras.in_set(Streaming::Objects),
                    (need::find_needs, grants::share_budget).chain().in_set(Streaming::Decide),
                ),
            );
        track_objects::<StandardMaterial>(app);
    }

    /// By now the render app and all material types are there, whatever the order of the plugins.
    fn finish(&self, app: &mut App) {
        self.materials.iter().for_each(|(_, register)| register(app));
        let mut known = vec![TypeId::of::<MeshMaterial3d<StandardMaterial>>()];
        known.extend(self.materials.iter().map(|(id, _)| id));
        unknown_materials::register(app, &known);
    }
}

fn track_objects<M: Material>(app: &mut App) {
    let systems = (
        // Which textures are in use must be known in each frame. The rest matters only to the next pass.
        objects::find_changes::<M>.run_if(|pass: Res<need::Pass>| !pass.is_running),
        objects::follow_objects::<M>,
    );
    app.add_systems(EndOfFrame, systems.chain().in_set(Streaming::Objects));
}
