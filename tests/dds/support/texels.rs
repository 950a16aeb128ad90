//! Reading texels in a fragment shader, which every backend has. The browser's probe uses this too.

use std::{
    collections::HashMap,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
};

use wgpu::{
    BindingResource, BindingType, BufferUsages, TextureFormat, TextureSampleType, TextureUsages,
    TextureViewDimension as View, util::DeviceExt,
};

/// X, Y, the layer or slice, and the mip.
pub type Place = [u32; 4];

/// The places go to the GPU as a picture of this width, and the texels come back as one.
const WIDTH: u32 = 256;

/// The pipelines made so far, by their source.
#[derive(Default)]
pub struct TexelReader(HashMap<String, wgpu::RenderPipeline>);

/// Texels on their way back from the GPU.
pub struct Reading {
    buffer: wgpu::Buffer,
    is_mapped: Arc<AtomicBool>,
    count: usize,
}

impl Reading {
    /// The texels, once the device has been polled for long enough. Integers come as numbers.
    pub fn texels(&self) -> Option<Vec<[f32; 4]>> {
        let read = || {
            let bytes = self.buffer.get_mapped_range(..);
            #[cfg(bevy_next)]
            let bytes = bytes.expect("the buffer is mapped");
            bytemuck::pod_collect_to_vec(&bytes[..16 * self.count])
        };
        self.is_mapped.load(Ordering::Acquire).then(read)
    }
}

impl TexelReader {
    pub fn read(
        &mut self,
        (device, queue): (&wgpu::Device, &wgpu::Queue),
        (view, dimension, format): (&wgpu::TextureView, View, TextureFormat),
        places: &[Place],
    ) -> Reading {
        let (source, sample_type) = shader(dimension, format);
        let image =
            BindingType::Texture { sample_type, view_dimension: dimension, multisampled: false };
        let pipeline =
            self.0.entry(source).or_insert_with_key(|code| pipeline(device, code, image));

        let height = (places.len() as u32).div_ceil(WIDTH).max(1);
        let size = wgpu::Extent3d { width: WIDTH, height, depth_or_array_layers: 1 };
        let descriptor = |usage| wgpu::TextureDescriptor {
            label: None,
            size,
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: TextureFormat::Rgba32Uint,
            usage,
            view_formats: &[],
        };
        let mut bytes = bytemuck::cast_slice(places).to_vec();
        bytes.resize((16 * WIDTH * height) as usize, 0);
        let input = descriptor(TextureUsages::TEXTURE_BINDING);
        let input = device.create_texture_with_data(queue, &input, Default::default(), &bytes);
        let output = device.create_texture(&descriptor(
            TextureUsages::RENDER_ATTACHMENT | TextureUsages::COPY_SRC,
        ));
        let buffer = device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: bytes.len() as u64,
            usage: BufferUsages::COPY_DST | BufferUsages::MAP_READ,
            mapped_at_creation: false,
        });
        let [input_view, output_view] =
            [&input, &output].map(|texture| texture.create_view(&Default::default()));
        let nearest = device.create_sampler(&Default::default());
        let resources = [
            (0, BindingResource::TextureView(view)),
            (1, BindingResource::TextureView(&input_view)),
            (2, BindingResource::Sampler(&nearest)),
        ];
        let bindings = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &pipeline.get_bind_group_layout(0),
            entries: &resources
                .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource }),
        });

        let mut encoder = device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &output_view,
                depth_slice: None,
                resolve_target: None,
                ops: Default::default(),
            })],
            ..Default::default()
        });
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &bindings, &[]);
        pass.draw(0..3, 0..1);
        drop(pass);
        let layout =
            wgpu::TexelCopyBufferLayout { bytes_per_row: Some(16 * WIDTH), ..Default::default() };
        let destination = wgpu::TexelCopyBufferInfo { buffer: &buffer, layout };
        encoder.copy_texture_to_buffer(output.as_image_copy(), destination, size);
        queue.submit([encoder.finish()]);

        let is_mapped = Arc::new(AtomicBool::new(false));
        let flag = is_mapped.clone();
        buffer.map_async(wgpu::MapMode::Read, .., move |result| {
            flag.store(result.is_ok(), Ordering::Release)
        });
        Reading { buffer, is_mapped, count: places.len() }
    }
}

fn shader(dimension: View, format: TextureFormat) -> (String, TextureSampleType) {
    let (scalar, sample_type) = match format.sample_type(None, None) {
        Some(TextureSampleType::Uint) => ("u32", TextureSampleType::Uint),
        Some(TextureSampleType::Sint) => ("i32", TextureSampleType::Sint),
        _ => ("f32", TextureSampleType::Float { filterable: false }),
    };
    let (kind, read) = match dimension {
        View::D1 => ("1d", "textureLoad(image, at.x, 0)"),
        View::D2 => ("2d", "textureLoad(image, at.xy, at.w)"),
        View::D2Array => ("2d_array", "textureLoad(image, at.xy, at.z, at.w)"),
        View::D3 => ("3d", "textureLoad(image, at.xyz, at.w)"),
        // A cube can only be sampled.
        View::Cube => ("cube", "textureSampleLevel(image, nearest, towards(at), f32(at.w))"),
        View::CubeArray => {
            ("cube_array", "textureSampleLevel(image, nearest, towards(at), at.z / 6, f32(at.w))")
        }
    };
    let source = format!(
        "@group(0) @binding(0) var image: texture_{kind}<{scalar}>;
        @group(0) @binding(1) var places: texture_2d<u32>;
        @group(0) @binding(2) var nearest: sampler;

        fn towards(at: vec4<i32>) -> vec3<f32> {{
            let side = max(vec2<u32>(textureDimensions(image){first}).x >> u32(at.w), 1u);
            let on = (vec2<f32>(at.xy) + 0.5) / f32(side) * 2.0 - 1.0;
            var faces = array(
                vec3(1.0, -on.y, -on.x), vec3(-1.0, -on.y, on.x), vec3(on.x, 1.0, on.y),
                vec3(on.x, -1.0, -on.y), vec3(on.x, -on.y, 1.0), vec3(-on.x, -on.y, -1.0),
            );
            return faces[at.z % 6];
        }}
        @vertex fn vertex(@builtin(vertex_index) i: u32) -> @builtin(position) vec4<f32> {{
            return vec4(f32(i % 2u) * 4.0 - 1.0, f32(i / 2u) * 4.0 - 1.0, 0.0, 1.0);
        }}
        @fragment fn fragment(@builtin(position) pixel: vec4<f32>) -> @location(0) vec4<u32> {{
            let at = vec4<i32>(textureLoad(places, vec2<i32>(pixel.xy), 0));
            return bitcast<vec4<u32>>(vec4<f32>({read}));
        }}",
        first = if dimension == View::D1 { "" } else { ".x" },
    );
    (source, sample_type)
}

fn pipeline(device: &wgpu::Device, source: &str, image: BindingType) -> wgpu::RenderPipeline {
    let places = BindingType::Texture {
        sample_type: TextureSampleType::Uint,
        view_dimension: View::D2,
        multisampled: false,
    };
    let nearest = BindingType::Sampler(wgpu::SamplerBindingType::NonFiltering);
    let visibility = wgpu::ShaderStages::FRAGMENT;
    let entries = &[(0, image), (1, places), (2, nearest)]
        .map(|(binding, ty)| wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None });
    let group =
        device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries });
    let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
        bind_group_layouts: &[Some(&group)],
        ..Default::default()
    });
    let source = wgpu::ShaderSource::Wgsl(source.into());
    let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: Some(&layout),
        vertex: wgpu::VertexState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            buffers: &[],
        },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[Some(TextureFormat::Rgba32Uint.into())],
        }),
        primitive: Default::default(),
        depth_stencil: None,
        multisample: Default::default(),
        multiview_mask: None,
        cache: None,
    })
}
