//! A material that makes its own bind group. Bevy never frees an old one, so its textures are not streamed.

use bevy::{
    ecs::system::SystemParamItem,
    render::{
        self,
        render_resource::{
            AsBindGroup, AsBindGroupError, BindGroupLayout, BindGroupLayoutDescriptor,
            BindGroupLayoutEntry, PipelineCache, PreparedBindGroup,
        },
        renderer::RenderDevice,
    },
    shader::ShaderRef,
};

use super::*;
use crate::{
    same_look::custom_material::{self, Custom},
    support::studio::decibels,
};

/// Draws as `Custom` does.
#[derive(Asset, TypePath, Clone)]
struct Direct {
    #[dependency]
    texture: Handle<Image>,
}

impl AsBindGroup for Direct {
    type Data = ();
    type Param = <Custom as AsBindGroup>::Param;

    fn label() -> &'static str {
        "direct"
    }

    fn bind_group_data(&self) {}

    fn as_bind_group(
        &self,
        layout: &BindGroupLayoutDescriptor,
        device: &RenderDevice,
        pipelines: &PipelineCache,
        #[cfg(bevy_next)] fallback: &render::material_bind_groups::FallbackBuffer,
        #[cfg(bevy_next)] buffers: &render::render_asset::RenderAssets<
            render::storage::GpuShaderBuffer,
        >,
        param: &mut SystemParamItem<'_, '_, Self::Param>,
    ) -> Result<PreparedBindGroup, AsBindGroupError> {
        Custom { texture: self.texture.clone() }.as_bind_group(
            layout,
            device,
            pipelines,
            #[cfg(bevy_next)]
            fallback,
            #[cfg(bevy_next)]
            buffers,
            param,
        )
    }

    #[cfg(bevy_next)]
    fn build_bind_group(
        &self,
        _: &BindGroupLayout,
        _: &RenderDevice,
        _: &mut SystemParamItem<'_, '_, Self::Param>,
        _: bool,
        _: &mut render::render_resource::BindGroupBuilder,
    ) -> Result<(), AsBindGroupError> {
        Err(AsBindGroupError::CreateBindGroupDirectly)
    }

    #[cfg(not(bevy_next))]
    fn unprepared_bind_group(
        &self,
        _: &BindGroupLayout,
        _: &RenderDevice,
        _: &mut SystemParamItem<'_, '_, Self::Param>,
        _: bool,
    ) -> Result<render::render_resource::UnpreparedBindGroup, AsBindGroupError> {
        Err(AsBindGroupError::CreateBindGroupDirectly)
    }

    fn bind_group_layout_entries(device: &RenderDevice, _: bool) -> Vec<BindGroupLayoutEntry> {
        Custom::bind_group_layout_entries(device, true)
    }
}

impl Material for Direct {
    fn fragment_shader() -> ShaderRef {
        <Custom as Material>::fragment_shader()
    }
}

#[test]
fn its_texture_is_made_whole_whatever_the_budget() {
    let mut game = Game::build(|app, folder| {
        app.add_plugins((
            DdsStreamingPlugin::default().with_material::<Direct>().include("in/"),
            Gpu::Full.plugins(folder),
            custom_material::register,
            MaterialPlugin::<Direct>::default(),
        ));
    });
    game.streaming_settings().budget = 0;
    let (_, picture) = game.add_camera(());
    let [streamed, whole] = ["in/a.dds", "out.dds"].map(|name| game.load_as(name, &texture(512)));
    let square = game.add_square(Custom { texture: whole }, -Vec3::Z);
    let reference = game.settled_picture(&picture);
    game.app.world_mut().despawn(square);
    assert_eq!(game.width(&streamed), 64);

    game.add_square(Direct { texture: streamed.clone() }, -Vec3::Z);
    game.until("the whole texture", |game| game.width(&streamed) == 512);
    assert!(decibels(&game.settled_picture(&picture), &reference) > 45.0);
}
