//! A game's own shader, of which this crate knows nothing. It shows blue and alpha as data.

use bevy::{
    asset::uuid_handle,
    prelude::*,
    render::render_resource::AsBindGroup,
    shader::ShaderRef,
    sprite_render::{Material2d, Material2dPlugin},
};

#[derive(Asset, TypePath, AsBindGroup, Clone)]
pub struct Custom {
    #[texture(0)]
    #[sampler(1)]
    pub texture: Handle<Image>,
}

#[derive(Asset, TypePath, AsBindGroup, Clone)]
pub struct CustomArray {
    #[texture(0, dimension = "2d_array")]
    #[sampler(1)]
    pub texture: Handle<Image>,
}

const IN_3D: Handle<Shader> = uuid_handle!("5b1f0c1e-6f0a-4c55-9d53-000000000001");
const IN_2D: Handle<Shader> = uuid_handle!("5b1f0c1e-6f0a-4c55-9d53-000000000002");
const IN_UI: Handle<Shader> = uuid_handle!("5b1f0c1e-6f0a-4c55-9d53-000000000003");
const OF_ARRAY: Handle<Shader> = uuid_handle!("5b1f0c1e-6f0a-4c55-9d53-000000000004");

impl Material for Custom {
    fn fragment_shader() -> ShaderRef {
        IN_3D.into()
    }
}

impl Material2d for Custom {
    fn fragment_shader() -> ShaderRef {
        IN_2D.into()
    }
}

impl UiMaterial for Custom {
    fn fragment_shader() -> ShaderRef {
        IN_UI.into()
    }
}

impl Material for CustomArray {
    fn fragment_shader() -> ShaderRef {
        OF_ARRAY.into()
    }
}

pub fn register(app: &mut App) {
    app.add_plugins((
        MaterialPlugin::<Custom>::default(),
        Material2dPlugin::<Custom>::default(),
        UiMaterialPlugin::<Custom>::default(),
        MaterialPlugin::<CustomArray>::default(),
    ));
    // The bind group, the location of the texture coordinates, the kind of texture, and its layer.
    for (handle, group, location, kind, layer) in [
        (IN_3D, 3, 2, "2d", ""),
        (IN_2D, 2, 2, "2d", ""),
        (IN_UI, 1, 0, "2d", ""),
        (OF_ARRAY, 3, 2, "2d_array", ", 1"),
    ] {
        let source = format!(
            "@group({group}) @binding(0) var image: texture_{kind}<f32>;
            @group({group}) @binding(1) var image_sampler: sampler;
            @fragment fn fragment(@location({location}) uv: vec2<f32>) -> @location(0) vec4<f32> {{
                return vec4(textureSample(image, image_sampler, uv{layer}).rba, 1.0);
            }}"
        );
        let shader = Shader::from_wgsl(source, format!("custom_{group}_{kind}.wgsl"));
        app.world_mut().resource_mut::<Assets<Shader>>().insert(&handle, shader).unwrap();
    }
}
