// The engine's own geometry: the ground, and a red wall that stands in the grass.

@group(0) @binding(0) var<uniform> clip_from_world: mat4x4f;

struct Corner {
    @builtin(position) position: vec4f,
    @location(0) color: vec3f,
}

@vertex
fn corner(@builtin(vertex_index) index: u32, @builtin(instance_index) quad: u32) -> Corner {
    let at = vec2f(f32((0x16u >> index) & 1u), f32((0x34u >> index) & 1u)) * 2.0 - 1.0;
    let is_wall = quad == 1u;
    let position = select(vec3f(200.0 * at.x, 0.0, 200.0 * at.y), vec3f(1.5 * at.x, 1.25 + 1.25 * at.y, -6.0), is_wall);
    return Corner(clip_from_world * vec4f(position, 1.0), select(vec3f(0.04, 0.08, 0.02), vec3f(0.6, 0.05, 0.03), is_wall));
}

@fragment
fn paint(corner: Corner) -> @location(0) vec4f {
    return vec4f(corner.color, 1.0);
}
