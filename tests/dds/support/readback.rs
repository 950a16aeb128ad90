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
use wgpu::{
    BufferUsages, TextureDimension, TextureSampleType, TextureUsages, TextureViewDimension,
};

use super::Game;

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

/// The pipelines made so far, by their source.
#[derive(Resource, Default)]
struct Pipelines(std::collections::HashMap<String, wgpu::ComputePipeline>);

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

    /// What `textureLoad` gives for each mip on the GPU, without sRGB decoding.
    #[track_caller]
    pub fn read(&mut self, handle: &Handle<Image>) -> Vec<Level> {
        let image = self.uploaded(handle);
        let descriptor = &image.texture_descriptor;
        let device = self.app.world().resource::<RenderDevice>().wgpu_device().clone();
        let queue = self.app.world().resource::<RenderQueue>().clone();
        let (source, entries, view_dimension) = shader(descriptor.dimension, descriptor.format);
        let mut pipelines = self.app.world_mut().get_resource_or_init::<Pipelines>();
        let pipeline = pipelines
            .0
            .entry(source)
            .or_insert_with_key(|source| pipeline(&device, source, &entries))
            .clone();

        let linear = device.create_texture(&wgpu::TextureDescriptor {
            format: descriptor.format.remove_srgb_suffix(),
            usage: TextureUsages::COPY_DST | TextureUsages::TEXTURE_BINDING,
            ..descriptor.clone()
        });
        let levels = (0..descriptor.mip_level_count).map(|mip_level| {
            let extent = descriptor.size.mip_level_size(mip_level, descriptor.dimension);
            let size = uvec3(extent.width, extent.height, extent.depth_or_array_layers);
            let bytes = 16 * u64::from(size.element_product());
            let [written, mapped] = [
                BufferUsages::STORAGE | BufferUsages::COPY_SRC,
                BufferUsages::COPY_DST | BufferUsages::MAP_READ,
            ]
            .map(|usage| {
                device.create_buffer(&wgpu::BufferDescriptor {
                    label: None,
                    size: bytes,
                    usage,
                    mapped_at_creation: false,
                })
            });
            let view = linear.create_view(&wgpu::TextureViewDescriptor {
                dimension: Some(view_dimension),
                base_mip_level: mip_level,
                mip_level_count: Some(1),
                ..default()
            });
            let bindings = device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout: &pipeline.get_bind_group_layout(0),
                entries: &[
                    wgpu::BindGroupEntry {
                        binding: 0,
                        resource: wgpu::BindingResource::TextureView(&view),
                    },
                    wgpu::BindGroupEntry { binding: 1, resource: written.as_entire_binding() },
                ],
            });

            let mut encoder = device.create_command_encoder(&default());
            encoder.copy_texture_to_texture(
                wgpu::TexelCopyTextureInfo { mip_level, ..image.texture.as_image_copy() },
                wgpu::TexelCopyTextureInfo { mip_level, ..linear.as_image_copy() },
                extent.physical_size(descriptor.format),
            );
            let mut pass = encoder.begin_compute_pass(&default());
            pass.set_pipeline(&pipeline);
            pass.set_bind_group(0, &bindings, &[]);
            pass.dispatch_workgroups(size.x.div_ceil(8), size.y.div_ceil(8), size.z);
            drop(pass);
            encoder.copy_buffer_to_buffer(&written, 0, &mapped, 0, bytes);
            queue.submit([encoder.finish()]);
            self.assert_healthy();

            mapped.map_async(wgpu::MapMode::Read, .., Result::unwrap);
            device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
            Level { size, texels: bytemuck::pod_collect_to_vec(&mapped.get_mapped_range(..)) }
        });
        levels.collect()
    }
}

fn shader(
    dimension: TextureDimension,
    format: wgpu::TextureFormat,
) -> (String, [wgpu::BindGroupLayoutEntry; 2], TextureViewDimension) {
    let (scalar, sample_type) = match format.sample_type(None, None) {
        Some(TextureSampleType::Uint) => ("u32", TextureSampleType::Uint),
        Some(TextureSampleType::Sint) => ("i32", TextureSampleType::Sint),
        _ => ("f32", TextureSampleType::Float { filterable: false }),
    };
    let (kind, size, place, view_dimension) = match dimension {
        TextureDimension::D1 => {
            ("1d", "vec2(textureDimensions(image), 1u)", "id.x", TextureViewDimension::D1)
        }
        TextureDimension::D2 => {
            ("2d_array", "textureDimensions(image)", "id.xy, id.z", TextureViewDimension::D2Array)
        }
        TextureDimension::D3 => {
            ("3d", "textureDimensions(image).xy", "id", TextureViewDimension::D3)
        }
    };
    let source = format!(
        "@group(0) @binding(0) var image: texture_{kind}<{scalar}>;
        @group(0) @binding(1) var<storage, read_write> texels: array<vec4<f32>>;
        @compute @workgroup_size(8, 8) fn main(@builtin(global_invocation_id) id: vec3<u32>) {{
            let size = {size};
            if all(id.xy < size) {{
                texels[(id.z * size.y + id.y) * size.x + id.x] = vec4<f32>(textureLoad(image, {place}, 0));
            }}
        }}"
    );
    let storage = wgpu::BufferBindingType::Storage { read_only: false };
    let entries = [
        (0, wgpu::BindingType::Texture { sample_type, view_dimension, multisampled: false }),
        (
            1,
            wgpu::BindingType::Buffer {
                ty: storage,
                has_dynamic_offset: false,
                min_binding_size: None,
            },
        ),
    ]
    .map(|(binding, ty)| wgpu::BindGroupLayoutEntry {
        binding,
        visibility: wgpu::ShaderStages::COMPUTE,
        ty,
        count: None,
    });
    (source, entries, view_dimension)
}

fn pipeline(
    device: &wgpu::Device,
    source: &str,
    entries: &[wgpu::BindGroupLayoutEntry],
) -> wgpu::ComputePipeline {
    let group =
        device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries });
    let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
        bind_group_layouts: &[Some(&group)],
        ..default()
    });
    let source = wgpu::ShaderSource::Wgsl(source.into());
    device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: None,
        layout: Some(&layout),
        module: &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source }),
        entry_point: None,
        compilation_options: default(),
        cache: None,
    })
}
