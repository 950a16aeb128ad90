//! The devices that tests run on.

use std::{path::Path, sync::LazyLock};

use bevy::{
    app::PluginGroupBuilder,
    log::LogPlugin,
    prelude::*,
    render::{RenderPlugin, pipelined_rendering::PipelinedRenderingPlugin, settings::WgpuSettings},
    window::ExitCondition,
    winit::WinitPlugin,
};
use wgpu::{AdapterInfo, Backends, DeviceType, Features};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gpu {
    /// No renderer at all, as on a server.
    None,
    Full,
    /// Without compression, 16-bit norm and float filtering.
    Weak,
    /// With no more than this many texels on a side.
    Small(u32),
    /// OpenGL, through EGL.
    Gl,
    /// Chromium's SwiftShader without BC, but with its ASTC and ETC2.
    Phone,
    /// SwiftShader with all that it has. It filters anisotropically as GPUs do, where Mesa's software
    /// device blurs even a sprite at its own size.
    #[cfg(feature = "cli")]
    SwiftShader,
}

const BC: Features =
    Features::TEXTURE_COMPRESSION_BC.union(Features::TEXTURE_COMPRESSION_BC_SLICED_3D);

impl Gpu {
    pub const BOTH: [Self; 2] = [Self::Full, Self::Weak];

    /// Bevy's plugins for this device, with the asset folder `folder`.
    pub fn plugins(self, folder: &Path) -> PluginGroupBuilder {
        let assets = AssetPlugin {
            file_path: folder.display().to_string(),
            watch_for_changes_override: Some(false),
            ..default()
        };
        if self == Self::None {
            return MinimalPlugins.build().add(assets).add(ImagePlugin::default());
        }
        let plugins = DefaultPlugins
            .set(assets)
            .set(WindowPlugin {
                primary_window: None,
                exit_condition: ExitCondition::DontExit,
                ..default()
            })
            .set(RenderPlugin {
                render_creation: self.settings().into(),
                synchronous_pipeline_compilation: true,
                ..default()
            })
            .disable::<WinitPlugin>()
            .disable::<LogPlugin>()
            .disable::<PipelinedRenderingPlugin>();
        // One of its shaders does not compile for desktop GL.
        if self == Self::Gl { plugins.disable::<bevy::pbr::PbrPlugin>() } else { plugins }
    }

    pub fn settings(self) -> WgpuSettings {
        if self == Self::Gl {
            return WgpuSettings { backends: Some(Backends::GL), ..default() };
        }
        let adapter_name =
            Some(adapter_name(!matches!(self, Self::Full | Self::Weak | Self::Small(_))));
        let mut settings =
            WgpuSettings { backends: Some(Backends::PRIMARY), adapter_name, ..default() };
        match self {
            Self::Phone => settings.disabled_features = Some(BC),
            Self::Weak => {
                settings.disabled_features = Some(
                    BC | Features::TEXTURE_COMPRESSION_ASTC
                        | Features::TEXTURE_COMPRESSION_ASTC_SLICED_3D
                        | Features::TEXTURE_COMPRESSION_ETC2
                        | Features::TEXTURE_FORMAT_16BIT_NORM
                        | Features::FLOAT32_FILTERABLE,
                );
            }
            Self::Small(side) => {
                settings.constrained_limits =
                    Some(wgpu::Limits { max_texture_dimension_2d: side, ..default() });
            }
            _ => {}
        }
        settings
    }
}

/// The name of SwiftShader, which `with_swiftshader` adds to the drivers, or of the best other.
fn adapter_name(is_swiftshader: bool) -> String {
    static ADAPTERS: LazyLock<Vec<AdapterInfo>> = LazyLock::new(|| {
        let descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor {
            backends: Backends::PRIMARY,
            ..descriptor
        });
        let adapters = bevy::tasks::block_on(instance.enumerate_adapters(Backends::PRIMARY));
        adapters.iter().map(wgpu::Adapter::get_info).collect()
    });
    let adapters =
        ADAPTERS.iter().filter(|adapter| adapter.name.contains("SwiftShader") == is_swiftshader);
    let best = adapters.min_by_key(|adapter| adapter.device_type == DeviceType::Cpu);
    best.expect("there is such a device; `scripts/test` installs it").name.clone()
}
