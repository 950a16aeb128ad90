#import bevy_pbr::forward_io::VertexOutput

@group(#{MATERIAL_BIND_GROUP}) @binding(0) var volume: texture_3d<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(1) var volume_sampler: sampler;

// The volume fills the space from -1 to 1.
@fragment
fn fragment(mesh: VertexOutput) -> @location(0) vec4<f32> {
    let color = textureSample(volume, volume_sampler, mesh.world_position.xyz * 0.5 + 0.5);
    return vec4(color.rgb * (0.8 + 0.4 * normalize(mesh.world_normal).y), 1.0);
}
