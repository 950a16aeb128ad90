//! Drawing the rows of the comparison, each in a cell of a grid in which a unit is a pixel.

use bevy::{
    asset::UntypedAssetId,
    camera::{RenderTarget, visibility::RenderLayers},
    core_pipeline::{
        prepass::DepthPrepass,
        tonemapping::{DebandDither, Tonemapping},
    },
    gltf::GltfPlugin,
    image::{ImageLoaderSettings, ImageSamplerDescriptor},
    light::cluster::GlobalClusterSettings,
    prelude::*,
};
use bevy_dds::{DdsCompressPlugin, DdsPlugin, DdsProcessorPlugin, DdsReloads, DdsStreamingPlugin};
use image::RgbaImage;

use super::{Row, Way, art::SIDE, custom_material};
use crate::support::{folder::Folder, processing::processed_mode, *};

/// A picture fills a cell at its own size.
pub const CELL: u32 = SIDE;
const COLUMNS: u32 = 6;

#[derive(Clone, Copy)]
pub struct Setup {
    pub gpu: Gpu,
    /// The default samplers, of images and of models.
    pub is_nearest: bool,
    /// Every way in has `DdsStreamingPlugin` too, for all files.
    pub is_streamed: bool,
}

/// What became of a row, and of the image with the most bytes among those in its folder.
pub struct Drawn {
    pub picture: RgbaImage,
    pub is_compressed: bool,
    pub mips: u32,
}

/// Each has a camera and a grid of its own.
#[derive(Clone, Copy, PartialEq)]
pub enum View {
    Flat,
    Ui,
    World,
}

pub struct Stage {
    pub game: Game,
    way: Way,
    /// The row that is being set up, and its number.
    row: (Row, usize),
    /// The camera and the picture of each view.
    views: [(Entity, Handle<Image>); 3],
    /// For each row so far, its picture and the corner of its cell there.
    cells: Vec<(Handle<Image>, UVec2)>,
    loads: Vec<UntypedHandle>,
}

/// A folder with the art in `source`, and what the command makes of that in `converted`.
pub fn write_art(rows: &[Row]) -> Folder {
    let folder = Folder::with(&[]);
    for (number, row) in rows.iter().enumerate() {
        for (name, make) in row.art {
            folder.write(&format!("source/{number}/{name}"), &make());
        }
    }
    folder.run("convert source converted", 0, &["0 failed"]);
    folder
}

fn game_for(folder: &Folder, way: Way, Setup { gpu, is_nearest, is_streamed }: Setup) -> Game {
    Game::build(|app, _| {
        let assets = folder.path(if way == Way::Command { "converted" } else { "source" });
        let mut plugins = gpu.plugins(&assets);
        if is_nearest {
            let default_sampler = ImageSamplerDescriptor::nearest();
            plugins = plugins
                .set(ImagePlugin::default_nearest())
                .set(GltfPlugin { default_sampler, ..default() });
        }
        match way {
            Way::BevyAlone => app.add_plugins(plugins),
            Way::AtLoad => {
                app.add_plugins((plugins, DdsPlugin, DdsCompressPlugin::default().include("*")))
            }
            Way::Processor => processed_mode(app, plugins, &folder.path(""), true)
                .add_plugins((DdsPlugin, DdsProcessorPlugin::default().with_models())),
            Way::Command => app.add_plugins((plugins, DdsPlugin)),
        };
        custom_material::register(app);
        if is_streamed && way != Way::BevyAlone {
            let plugin = DdsStreamingPlugin::default()
                .include("*")
                .with_material::<custom_material::Custom>();
            app.add_plugins(plugin);
        }
    })
}

pub fn draw(folder: &Folder, way: Way, setup: Setup, rows: &[Row]) -> Vec<Drawn> {
    let mut game = game_for(folder, way, setup);
    let world = game.app.world_mut();
    world.insert_resource(GlobalAmbientLight::NONE);
    // On SwiftShader, clustering on the GPU loses any decal after its first frame.
    world.resource_mut::<GlobalClusterSettings>().gpu_clustering = None;
    let light = Transform::from_xyz(2.0, -1.0, 1.5).looking_at(Vec3::ZERO, Vec3::Y);
    world.spawn((DirectionalLight { illuminance: 2000.0, ..default() }, light));
    let size = uvec2(COLUMNS, (rows.len() as u32).div_ceil(COLUMNS).min(6)) * CELL;
    let lens = Projection::from(OrthographicProjection::default_3d());
    let views = [
        camera(&mut game, size, Camera2d),
        camera(&mut game, size, (Camera2d, RenderLayers::none())),
        camera(&mut game, size, (Camera3d::default(), lens, DepthPrepass)),
    ];
    for (camera, _) in &views {
        let middle = vec3(size.x as f32 / 2.0, size.y as f32 / -2.0, 200.0);
        game.app.world_mut().entity_mut(*camera).insert(Transform::from_translation(middle));
    }
    let (row, cells, loads) = ((rows[0], 0), Vec::new(), Vec::new());
    let mut stage = Stage { game, way, row, views, cells, loads };
    for (number, &row) in rows.iter().enumerate() {
        stage.row = (row, number);
        (row.show)(&mut stage);
        assert_eq!(stage.cells.len(), number + 1, "{} takes one cell", row.name);
    }
    stage.settle();
    stage.cut_out_cells()
}

fn camera(game: &mut Game, size: UVec2, kind: impl Bundle) -> (Entity, Handle<Image>) {
    let mut picture =
        Image::new_target_texture(size.x, size.y, wgpu::TextureFormat::Rgba8UnormSrgb, None);
    picture.texture_descriptor.usage |= wgpu::TextureUsages::COPY_SRC;
    let picture = game.add(picture);
    let camera = game.app.world_mut().spawn((
        kind,
        Camera { clear_color: Color::BLACK.into(), is_active: false, ..default() },
        RenderTarget::Image(picture.clone().into()),
        (Tonemapping::None, DebandDither::Disabled, Msaa::Off),
    ));
    (camera.id(), picture)
}

impl Stage {
    /// The path under which this way in has the row's file with this number.
    pub fn path(&self, file: usize) -> String {
        let path = format!("{}/{}", self.row.1, self.row.0.art[file].0);
        if self.way == Way::Command { path.replace(".png", ".dds") } else { path }
    }

    pub fn load(&mut self, file: usize) -> Handle<Image> {
        self.load_with(file, |_| {})
    }

    pub fn load_linear(&mut self, file: usize) -> Handle<Image> {
        self.load_with(file, |settings| settings.is_srgb = false)
    }

    pub fn load_with(
        &mut self,
        file: usize,
        change: fn(&mut ImageLoaderSettings),
    ) -> Handle<Image> {
        self.wait_later(
            self.game.server().load_builder().with_settings(change).load(self.path(file)),
        )
    }

    pub fn wait_later<A: Asset>(&mut self, handle: Handle<A>) -> Handle<A> {
        self.loads.push(handle.clone().untyped());
        handle
    }

    /// Takes the next cell of a view, and gives its corner.
    fn take_cell(&mut self, view: View) -> UVec2 {
        let picture = self.views[view as usize].1.clone();
        let number = self.cells.iter().filter(|cell| cell.0 == picture).count() as u32;
        let corner = uvec2(number % COLUMNS, number / COLUMNS) * CELL;
        self.cells.push((picture, corner));
        corner
    }

    /// An entity in the middle of a new cell, for the row to add children to.
    pub fn cell(&mut self, view: View) -> EntityWorldMut<'_> {
        let (corner, camera) = (self.take_cell(view), self.views[view as usize].0);
        let world = self.game.app.world_mut();
        if view == View::Ui {
            let (left, top, side) = (px(corner.x), px(corner.y), px(CELL));
            let (position_type, flex_wrap) = (PositionType::Absolute, FlexWrap::Wrap);
            let node = Node {
                position_type,
                flex_wrap,
                left,
                top,
                width: side,
                height: side,
                ..default()
            };
            return world.spawn((node, UiTargetCamera(camera)));
        }
        let middle = (corner + CELL / 2).as_vec2();
        world.spawn((Transform::from_xyz(middle.x, -middle.y, 0.0), Visibility::default()))
    }

    /// A cell that has a camera of its own, which sees nothing else.
    pub fn own_camera(&mut self, kind: impl Bundle) {
        let (_, picture) = camera(&mut self.game, UVec2::splat(CELL), (kind, RenderLayers::none()));
        self.cells.push((picture, UVec2::ZERO));
    }

    /// Waits until all is loaded, and no use has asked for a reload for some frames. Only then does
    /// anything get drawn, which takes most of a frame.
    fn settle(&mut self) {
        let (server, mut quiet_frames) = (self.game.server(), 0);
        self.game.until("every load and reload", |game| {
            let reloads = game.app.world().get_resource::<DdsReloads>();
            let is_done = |handle: &UntypedHandle| {
                let state = server.recursive_dependency_load_state(handle);
                assert!(!state.is_failed(), "{state:?}");
                state.is_loaded()
            };
            let is_quiet =
                self.loads.iter().all(is_done) && reloads.is_none_or(|it| it.remaining() == 0);
            quiet_frames = if is_quiet { quiet_frames + 1 } else { 0 };
            quiet_frames > 6
        });
        let world = self.game.app.world_mut();
        world.query::<&mut Camera>().iter_mut(world).for_each(|mut camera| camera.is_active = true);
        (0..4).for_each(|_| self.game.update());
    }

    fn cut_out_cells(mut self) -> Vec<Drawn> {
        let mut pictures = std::collections::HashMap::new();
        let cells = self.cells.iter().enumerate().map(|(number, (picture, corner))| {
            let whole = pictures
                .entry(picture.id())
                .or_insert_with(|| self.game.read(picture).swap_remove(0));
            let pixel =
                |x, y| whole.at(corner.x + x, corner.y + y, 0).map(|it| (it * 255.0).round() as u8);
            let picture = RgbaImage::from_fn(CELL, CELL, |x, y| pixel(x, y).into());
            let server = self.game.server();
            let is_own = |id: UntypedAssetId| {
                server.get_path(id).is_some_and(|it| it.path().starts_with(number.to_string()))
            };
            let images = self.game.app.world().resource::<Assets<Image>>().iter();
            let own = images.filter(|(id, _)| is_own(id.untyped())).map(|(_, image)| image);
            let largest = own.max_by_key(|image| data(image).len()).expect("the row has an image");
            let mips = largest.texture_descriptor.mip_level_count;
            Drawn { picture, is_compressed: largest.is_compressed(), mips }
        });
        cells.collect()
    }
}
