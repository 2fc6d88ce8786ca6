#version 460
// The least that a triangle can cost: slivers of four pixels, scattered over the screen, from no data.

void main() {
    uint triangle = uint(gl_VertexIndex) / 3u;
    uint corner = uint(gl_VertexIndex) % 3u;
    vec3 place = fract(float(triangle % 65536u) * vec3(0.8191725, 0.6710436, 0.5497005) + float(triangle / 65536u) * 0.37);
    gl_Position = vec4(place.xy * 2.0 - 1.0 + vec2(corner & 1u, corner >> 1) * vec2(4.0 / 1280.0, 8.0 / 720.0), place.z, 1.0);
}
