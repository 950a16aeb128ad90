//! Reading a texture's texels as a shader does.

use bevy::{
    prelude::*,
    render::{
        RenderApp,
        render_asset::RenderAssets,
        renderer::{RenderDevice, RenderQueue},
        texture::GpuImage,
    },
};
use wgpu::{TextureDimension, TextureUsages, TextureViewDimension};

use super::{Game, texels::TexelReader};

/// One mip of every layer or slice.
#[derive(Debug, PartialEq)]
pub struct Level {
    pub size: UVec3,
    pub texels: Vec<[f32; 4]>,
}

impl Level {
    pub fn at(&self, x: u32, y: u32, layer: u32) -> [f32; 4] {
        assert!(
            uvec3(x, y, layer).cmplt(self.size).all(),
            "{x}, {y}, {layer} is outside {}",
            self.size
        );
        self.texels[((layer * self.size.y + y) * self.size.x + x) as usize]
    }
}

#[derive(Resource, Default)]
pub(super) struct Reader(TexelReader);

impl Game {
    fn gpu_image(&self, handle: &Handle<Image>) -> Option<GpuImage> {
        self.app
            .sub_app(RenderApp)
            .world()
            .resource::<RenderAssets<GpuImage>>()
            .get(handle)
            .cloned()
    }

    #[track_caller]
    pub fn uploaded(&mut self, handle: &Handle<Image>) -> GpuImage {
        self.until("an upload", |game| game.gpu_image(handle).is_some());
        self.gpu_image(handle).unwrap()
    }

    /// The first texel of a layer, through the view that a material would get.
    pub fn read_layer(&mut self, handle: &Handle<Image>, layer: u32) -> [f32; 4] {
        let image = self.uploaded(handle);
        let device = self.app.world().resource::<RenderDevice>().wgpu_device().clone();
        let queue = self.app.world().resource::<RenderQueue>().clone();
        let view =
            (&*image.texture_view, TextureViewDimension::D2Array, image.texture_descriptor.format);
        let reading = TexelReader::default().read((&device, &queue), view, &[[0, 0, layer, 0]]);
        device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
        reading.texels().expect("the device is idle")[0]
    }

    /// What `textureLoad` gives for each mip on the GPU, without sRGB decoding.
    #[track_caller]
    pub fn read(&mut self, handle: &Handle<Image>) -> Vec<Level> {
        let image = self.uploaded(handle);
        let descriptor = &image.texture_descriptor;
        let device = self.app.world().resource::<RenderDevice>().wgpu_device().clone();
        let queue = self.app.world().resource::<RenderQueue>().clone();
        let format = descriptor.format.remove_srgb_suffix();
        let linear = device.create_texture(&wgpu::TextureDescriptor {
            format,
            usage: TextureUsages::COPY_DST | TextureUsages::TEXTURE_BINDING,
            ..descriptor.clone()
        });
        let dimension = match descriptor.dimension {
            TextureDimension::D1 => TextureViewDimension::D1,
            TextureDimension::D2 => TextureViewDimension::D2Array,
            TextureDimension::D3 => TextureViewDimension::D3,
        };
        let view = linear
            .create_view(&wgpu::TextureViewDescriptor { dimension: Some(dimension), ..default() });
        let levels = (0..descriptor.mip_level_count).map(|mip_level| {
            let extent = descriptor.size.mip_level_size(mip_level, descriptor.dimension);
            let mut encoder = device.create_command_encoder(&default());
            encoder.copy_texture_to_texture(
                wgpu::TexelCopyTextureInfo { mip_level, ..image.texture.as_image_copy() },
                wgpu::TexelCopyTextureInfo { mip_level, ..linear.as_image_copy() },
                extent.physical_size(format),
            );
            queue.submit([encoder.finish()]);

            let size = uvec3(extent.width, extent.height, extent.depth_or_array_layers);
            let place = |i| [i % size.x, i / size.x % size.y, i / size.x / size.y, mip_level];
            let places: Vec<_> = (0..size.element_product()).map(place).collect();
            let mut reader = self.app.world_mut().get_resource_or_init::<Reader>();
            let reading = reader.0.read((&device, &queue), (&view, dimension, format), &places);
            self.assert_healthy();
            device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
            Level { size, texels: reading.texels().expect("the device is idle") }
        });
        levels.collect()
    }
}
