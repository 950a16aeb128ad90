#import bevy_sprite::mesh2d_vertex_output::VertexOutput

struct Options {
    size: vec2<f32>,
    slot: u32,
    is_light: u32,
    // RGBA, red, green, blue, alpha, RGB.
    channels: u32,
    gain: f32,
}

@group(#{MATERIAL_BIND_GROUP}) @binding(0) var<uniform> options: Options;
@group(#{MATERIAL_BIND_GROUP}) @binding(1) var floats: texture_2d<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(2) var unsigned_ints: texture_2d<u32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(3) var signed_ints: texture_2d<i32>;

// Integers are shown as if 255 were white, and opaque unless alpha is shown alone.
fn texel(at: vec2<u32>) -> vec4<f32> {
    switch options.slot {
        case 1u: { return vec4<f32>(textureLoad(unsigned_ints, at, 0)) / 255.0; }
        case 2u: { return vec4<f32>(textureLoad(signed_ints, at, 0)) / 255.0; }
        default: { return textureLoad(floats, at, 0); }
    }
}

@fragment
fn fragment(mesh: VertexOutput) -> @location(0) vec4<f32> {
    let value = texel(vec2<u32>(min(mesh.uv * options.size, options.size - 1.0)));
    var color = value.rgb;
    if options.channels >= 1u && options.channels <= 4u {
        color = vec3(value[options.channels - 1u]);
    }
    color = max(color * options.gain, vec3(0.0));
    // Plain numbers should reach the screen as they are, so this undoes its encoding.
    if options.is_light == 0u || options.channels == 4u {
        color = pow(color, vec3(2.2));
    }
    if options.channels == 0u && options.slot == 0u {
        let square = vec2<u32>(mesh.position.xy / 16.0);
        color = mix(vec3(0.1 + 0.1 * f32((square.x + square.y) % 2u)), color, saturate(value.a));
    }
    return vec4(color, 1.0);
}
