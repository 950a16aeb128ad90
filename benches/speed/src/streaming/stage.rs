//! The world with a real renderer, at 1920x1080.
//!
//! A software GPU takes most of a second to draw that. So the camera draws nothing but in [`Stage::draw`], although it
//! stays active.

use std::{
    path::Path,
    sync::{Arc, atomic::AtomicU64},
    time::{Duration, Instant},
};

use bevy::{
    app::PluginsState,
    asset::RenderAssetUsages,
    camera::RenderTarget,
    core_pipeline::tonemapping::{DebandDither, Tonemapping},
    diagnostic::DiagnosticsStore,
    ecs::message::MessageCursor,
    log::LogPlugin,
    prelude::*,
    render::{
        Render, RenderApp, RenderPlugin, RenderSystems,
        camera::{SortedCameras, sort_cameras},
        pipelined_rendering::PipelinedRenderingPlugin,
        render_asset::RenderAssets,
        render_resource::*,
        renderer::{RenderDevice, RenderQueue},
        texture::GpuImage,
    },
    window::ExitCondition,
};
use bevy_dds::{DdsPlugin, DdsReloads, DdsStreaming, DdsStreamingPlugin};

use super::{BUDGET, counting, files, world};

const SIZE: UVec2 = uvec2(1920, 1080);
/// Frames come at this pace while files load.
const FRAME: Duration = Duration::from_micros(16_667);

pub struct Stage {
    app: App,
    camera: Entity,
    picture: Handle<Image>,
    materials: Vec<Handle<StandardMaterial>>,
    events: MessageCursor<AssetEvent<Image>>,
    pub read: Arc<AtomicU64>,
    pub loads: usize,
    pub loaded_bytes: u64,
    pub most_gpu_bytes: u64,
}

#[derive(Resource)]
struct Draws;

fn bytes_from(side: u32) -> u64 {
    (0..=side.ilog2()).map(|mip| 8 * u64::from((side >> mip).div_ceil(4)).pow(2)).sum()
}

impl Stage {
    /// With its shaders compiled.
    pub fn new(folder: &Path, is_streamed: bool) -> Self {
        let mut app = App::new();
        let read = counting::add_source(&mut app, folder);
        let windows = WindowPlugin {
            primary_window: None,
            exit_condition: ExitCondition::DontExit,
            ..default()
        };
        let renderer = RenderPlugin { synchronous_pipeline_compilation: true, ..default() };
        let plugins = DefaultPlugins.set(windows).set(renderer).disable::<LogPlugin>();
        app.add_plugins((plugins.disable::<PipelinedRenderingPlugin>(), DdsPlugin));
        if is_streamed {
            app.add_plugins(DdsStreamingPlugin::default().include("*.dds"))
                .insert_resource(DdsStreaming { budget: BUDGET, ..default() });
        }
        let skip = (|mut cameras: ResMut<SortedCameras>| cameras.0.clear())
            .run_if(not(resource_exists::<Draws>));
        app.sub_app_mut(RenderApp).add_systems(
            Render,
            skip.after(sort_cameras).after(RenderSystems::Prepare).before(RenderSystems::Render),
        );
        while app.plugins_state() == PluginsState::Adding {
            std::thread::yield_now();
        }
        app.finish();
        app.cleanup();

        let mut picture =
            Image::new_target_texture(SIZE.x, SIZE.y, TextureFormat::Rgba8UnormSrgb, None);
        picture.texture_descriptor.usage |= TextureUsages::COPY_SRC;
        let world = app.world_mut();
        let picture = world.add_asset(picture);
        let camera = world.spawn((
            (Camera3d::default(), Camera { clear_color: Color::BLACK.into(), ..default() }),
            (RenderTarget::Image(picture.clone().into()), world::flight(0.0)),
            (Tonemapping::None, DebandDither::Disabled, Msaa::Off),
        ));
        let (camera, materials, events) = (camera.id(), Vec::new(), default());
        let mut stage = Self {
            app,
            camera,
            picture,
            materials,
            events,
            read,
            loads: 0,
            loaded_bytes: 0,
            most_gpu_bytes: 0,
        };
        // A software GPU also compiles the code that samples a format.
        let size = Extent3d { width: 4, height: 4, depth_or_array_layers: 1 };
        let mut black = Image::new_uninit(
            size,
            TextureDimension::D2,
            TextureFormat::Bc1RgbaUnormSrgb,
            default(),
        );
        black.texture_descriptor.mip_level_count = 3;
        let black = stage.app.world_mut().add_asset(black);
        let warm_up = stage.spawn(|_| black.clone());
        (0..3).for_each(|_| drop(stage.draw()));
        warm_up.into_iter().for_each(|entity| _ = stage.app.world_mut().despawn(entity));
        stage.frame();
        stage
    }

    fn spawn(&mut self, texture: impl Fn(u32) -> Handle<Image>) -> Vec<Entity> {
        let world = self.app.world_mut();
        let material =
            |number| world.add_asset(StandardMaterial { unlit: true, ..texture(number).into() });
        self.materials = (0..world::TEXTURES).map(material).collect();
        let objects =
            world::objects(&mut world.resource_mut()).into_iter().zip(self.materials.clone());
        objects
            .map(|(object, material)| world.spawn((object, MeshMaterial3d(material))).id())
            .collect()
    }

    /// The milliseconds until all textures have been handed to the GPU, at whatever size they have by then, and
    /// until it has drawn them.
    pub fn load_and_draw(&mut self) -> [f64; 2] {
        let (start, server) = (Instant::now(), self.app.world().resource::<AssetServer>().clone());
        let images = Vec::from_iter(
            (0..world::TEXTURES).map(|it| server.load(format!("counted://{it}.dds"))),
        );
        self.spawn(|number| images[number as usize].clone());
        while !images.iter().all(|image| server.is_loaded(image)) {
            self.frame();
        }
        let loaded = start.elapsed();
        self.draw();
        [loaded, start.elapsed()].map(|time| time.as_secs_f64() * 1e3)
    }

    pub fn set_pose(&mut self, pose: Transform) {
        self.app.world_mut().entity_mut(self.camera).insert(pose);
    }

    pub fn frame(&mut self) {
        let start = Instant::now();
        self.app.update();
        let world = self.app.world();
        for event in self.events.read(world.resource()) {
            if let AssetEvent::Added { id } | AssetEvent::Modified { id } = *event
                && let Some(image) =
                    world.resource::<Assets<Image>>().get(id).filter(|it| it.is_compressed())
            {
                self.loads += 1;
                self.loaded_bytes += bytes_from(image.width());
            }
        }
        let textures =
            self.app.sub_app(RenderApp).world().resource::<RenderAssets<GpuImage>>().iter();
        let ours =
            textures.map(|(_, it)| &it.texture_descriptor).filter(|it| it.format.is_compressed());
        self.most_gpu_bytes =
            self.most_gpu_bytes.max(ours.map(|it| bytes_from(it.size.width)).sum());
        std::thread::sleep(FRAME.saturating_sub(start.elapsed()));
    }

    pub fn settle(&mut self) {
        let mut quiet_frames = 0;
        while quiet_frames < 4 {
            self.frame();
            let is_quiet = self.app.world().resource::<DdsReloads>().remaining() == 0;
            quiet_frames = if is_quiet { quiet_frames + 1 } else { 0 };
        }
    }

    pub fn wanted_bytes(&self) -> f64 {
        let diagnostics = self.app.world().resource::<DiagnosticsStore>();
        diagnostics.get(&DdsStreaming::WANTED).and_then(|it| it.value()).unwrap()
            * crate::measure::MIB
    }

    pub fn draw(&mut self) -> Vec<[u8; 4]> {
        self.app.sub_app_mut(RenderApp).insert_resource(Draws);
        self.frame();
        let world = self.app.sub_app_mut(RenderApp).world_mut();
        world.remove_resource::<Draws>();
        let (device, queue) = (world.resource::<RenderDevice>(), world.resource::<RenderQueue>());
        let texture =
            &world.resource::<RenderAssets<GpuImage>>().get(&self.picture).unwrap().texture;
        let (size, usage) = (
            4 * u64::from(SIZE.element_product()),
            BufferUsages::COPY_DST | BufferUsages::MAP_READ,
        );
        let buffer = device.create_buffer(&BufferDescriptor {
            label: None,
            size,
            usage,
            mapped_at_creation: false,
        });
        let mut encoder = device.create_command_encoder(&default());
        let layout = TexelCopyBufferLayout { bytes_per_row: Some(4 * SIZE.x), ..default() };
        encoder.copy_texture_to_buffer(
            texture.as_image_copy(),
            TexelCopyBufferInfo { buffer: &buffer, layout },
            texture.size(),
        );
        queue.submit([encoder.finish()]);
        buffer.slice(..).map_async(MapMode::Read, Result::unwrap);
        device.poll(PollType::wait_indefinitely()).unwrap();
        buffer.slice(..).get_mapped_range().as_chunks().0.to_vec()
    }

    /// From now on, a pixel's red and green are the number of its texture, and its blue the level that it samples.
    pub fn show_levels(&mut self) {
        let size = Extent3d { width: files::SIDE, height: files::SIDE, depth_or_array_layers: 1 };
        let mut chart = Image::new_uninit(
            size,
            TextureDimension::D2,
            TextureFormat::Rgba8Unorm,
            RenderAssetUsages::all(),
        );
        let level =
            |mip: u32| [255, 255, 20 * mip as u8, 255].repeat((files::SIDE >> mip).pow(2) as usize);
        chart.data = Some((0..files::MIPS).flat_map(level).collect());
        chart.texture_descriptor.mip_level_count = files::MIPS;
        let chart = self.app.world_mut().add_asset(chart);
        let mut materials = self.app.world_mut().resource_mut::<Assets<StandardMaterial>>();
        for (number, material) in (0u32..).zip(&self.materials) {
            let base_color =
                Color::srgb_u8(8 * (1 + number / 30) as u8, 8 * (1 + number % 30) as u8, 255);
            *materials.get_mut(material).unwrap() =
                StandardMaterial { base_color, unlit: true, ..chart.clone().into() };
        }
        self.frame();
    }

    /// Of all textures, if each had just the levels that the GPU samples, and those up to 64x64.
    pub fn least_bytes(&mut self) -> f64 {
        let mut sides = [64; world::TEXTURES as usize];
        for [red, green, blue, _] in self.draw().into_iter().filter(|pixel| pixel[0] > 0) {
            let [row, column] = [red, green].map(|it| (usize::from(it) + 4) / 8 - 1);
            // What is added makes up for the rounding of a pixel.
            let level = Srgba::gamma_function(f32::from(blue) / 255.0) * 255.0 / 20.0 + 0.04;
            sides[30 * row + column] = sides[30 * row + column].max(files::SIDE >> level as u32);
        }
        sides.map(bytes_from).iter().sum::<u64>() as f64
    }
}
