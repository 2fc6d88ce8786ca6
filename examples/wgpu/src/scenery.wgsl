// The engine's own geometry: the ground, a wall of red bricks that stands in the grass, and the sky.

@group(0) @binding(0) var<uniform> clip_from_world: mat4x4f;

const GROUND = 0u;
const WALL = 1u;
const FOG = vec3f(0.6, 0.76, 1.0);

struct Corner {
    @builtin(position) position: vec4f,
    @location(0) place: vec3f,
    @location(1) @interpolate(flat) quad: u32,
}

@vertex
fn corner(@builtin(vertex_index) index: u32, @builtin(instance_index) quad: u32) -> Corner {
    let at = vec2f(f32((0x16u >> index) & 1u), f32((0x34u >> index) & 1u)) * 2.0 - 1.0;
    var places = array(1e4 * vec3f(at.x, 0.0, at.y), vec3f(1.5 * at.x, 1.25 + 1.25 * at.y, -6.0), 1e4 * vec3f(3.0 * at.x, 1.0 + at.y, -1.0));
    return Corner(clip_from_world * vec4f(places[quad], 1.0), places[quad], quad);
}

fn bricks(place: vec2f) -> vec3f {
    let row = floor(place.y / 0.125);
    let at = vec2f(place.x / 0.3 + 0.5 * row, place.y / 0.125);
    let shade = fract(43.7 * sin(floor(at.x) * 12.9 + row * 7.8));
    let inside = (0.5 - abs(fract(at) - 0.5)) * vec2f(0.3, 0.125);
    return vec3f(0.5, 0.07, 0.04) * mix(0.7, 0.9 + 0.3 * shade, smoothstep(0.0, 0.016, min(inside.x, inside.y)));
}

@fragment
fn paint(corner: Corner) -> @location(0) vec4f {
    switch corner.quad {
        case GROUND: { return vec4f(mix(FOG, vec3f(0.2, 0.15, 0.09), exp(-0.0005 * length(corner.place))), 1.0); }
        case WALL: { return vec4f(bricks(corner.place.xy), 1.0); }
        default: { return vec4f(mix(vec3f(0.1, 0.27, 0.72), FOG, exp(-5.0 * normalize(corner.place).y)), 1.0); }
    }
}
