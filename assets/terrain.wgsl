#import bevy_pbr::forward_io::VertexOutput

@group(#{MATERIAL_BIND_GROUP}) @binding(0) var layers: texture_2d_array<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(1) var layers_sampler: sampler;

// Each layer covers those before it from a height on.
@fragment
fn fragment(mesh: VertexOutput) -> @location(0) vec4<f32> {
    let uv = mesh.world_position.xz / 3.0;
    var heights = array(-1.0, 0.02, 0.7, 2.7);
    var color = vec3(0.0);
    for (var layer = 0; layer < 4; layer++) {
        let share = smoothstep(heights[layer], heights[layer] + 0.15, mesh.world_position.y);
        color = mix(color, textureSample(layers, layers_sampler, uv, layer).rgb, share);
    }
    let light = dot(normalize(mesh.world_normal), normalize(vec3(0.6, 1.0, 0.3)));
    return vec4(color * (0.3 + 0.8 * max(light, 0.0)), 1.0);
}
