// Lights the grass's G-buffer by Bevy's own functions, and adds what a leaf has besides: its neighbours' shade, and light from behind.

#import bevy_core_pipeline::fullscreen_vertex_shader::FullscreenVertexOutput
#import bevy_render::maths::PI
#import bevy_pbr::{
    clustered_forward, lighting, mesh_types, mesh_view_types, pbr_functions, pbr_types, shadows,
    mesh_view_bindings::{clustered_lights, lights, view},
    utils::octahedral_decode,
    view_transformations::{frag_coord_to_ndc, position_ndc_to_world, position_world_to_view},
}

#ifdef MULTISAMPLED
alias Layer = texture_multisampled_2d<f32>;
#else
alias Layer = texture_2d<f32>;
#endif
@group(2) @binding(0) var albedos: Layer;
@group(2) @binding(1) var normals: Layer;
@group(2) @binding(2) var shades: Layer;
@group(2) @binding(3) var depths: Layer;

// So that a leaf is not in its own shadow, in metres toward the sun.
const CLEARANCE: f32 = 0.02;

fn lobe(in: pbr_types::PbrInput, normal: vec3<f32>, to_eye: vec3<f32>, color: vec3<f32>, mirrored: vec3<f32>) -> lighting::LightingInput {
    var out: lighting::LightingInput;
    let facing = max(dot(normal, to_eye), 1e-4);
    out.layers[lighting::LAYER_BASE].NdotV = facing;
    out.layers[lighting::LAYER_BASE].N = normal;
    out.layers[lighting::LAYER_BASE].R = reflect(-to_eye, normal);
    out.layers[lighting::LAYER_BASE].perceptual_roughness = in.material.perceptual_roughness;
    out.layers[lighting::LAYER_BASE].roughness = lighting::perceptualRoughnessToRoughness(in.material.perceptual_roughness);
    out.P = in.world_position.xyz;
    out.V = to_eye;
    out.diffuse_color = color;
    out.F0_dielectric = mirrored;
    out.F_ab = lighting::F_AB(in.material.perceptual_roughness, facing);
    return out;
}

// What must be added to Bevy's light on an opaque surface that stands alone. The sun reaches it as one leaf by `sunlit`, and as many by
// `of_many`.
fn of_a_leaf(in: pbr_types::PbrInput, sunlit: f32, of_many: f32, translucency: f32) -> vec3<f32> {
    let albedo = in.material.base_color.rgb;
    var front = lobe(in, in.N, in.V, albedo, pbr_functions::calculate_F0_dielectric(in.material.reflectance));
    var back = lobe(in, -in.N, -in.V, albedo * translucency, vec3(0.0));
    let view_z = position_world_to_view(in.world_position.xyz).z;
    var light = vec3(0.0);
    for (var index = 0u; index < lights.n_directional_lights; index += 1u) {
        var shadow = 1.0;
        if (lights.directional_lights[index].flags & mesh_view_types::DIRECTIONAL_LIGHT_FLAGS_SHADOWS_ENABLED_BIT) != 0u {
            shadow = shadows::fetch_directional_shadow(index, in.world_position, in.world_normal, view_z, in.frag_coord.xy);
        }
        let as_one = sunlit * lighting::directional_light(index, &back, true) - (1.0 - sunlit) * lighting::directional_light(index, &front, true);
        light += shadow * (as_one + of_many / PI * albedo * lights.directional_lights[index].color.rgb);
    }

    let cluster = clustered_forward::view_fragment_cluster_index(in.frag_coord.xy, view_z, in.is_orthographic);
    let ranges = clustered_forward::unpack_clusterable_object_index_ranges(cluster);
    for (var index = ranges.first_point_light_index_offset; index < ranges.first_reflection_probe_index_offset; index += 1u) {
        let id = clustered_forward::get_clusterable_object_id(index);
        let casts = (clustered_lights.data[id].flags & mesh_view_types::POINT_LIGHT_FLAGS_SHADOWS_ENABLED_BIT) != 0u;
        var shadow = 1.0;
        if index < ranges.first_spot_light_index_offset {
            if casts { shadow = shadows::fetch_point_shadow(id, in.world_position, -in.N, in.frag_coord.xy); }
            light += shadow * lighting::point_light(id, &back, true, true);
        } else {
            if casts { shadow = shadows::fetch_spot_shadow(id, in.world_position, -in.N, clustered_lights.data[id].shadow_map_near_z, in.frag_coord.xy); }
            light += shadow * lighting::spot_light(id, &back, true);
        }
    }
    return light;
}

fn lit(at: vec3<f32>, sample: i32) -> vec4<f32> {
    let texel = vec2<i32>(at.xy);
    let albedo = textureLoad(albedos, texel, sample).rgb;
    let normal = textureLoad(normals, texel, sample);
    let shade = textureLoad(shades, texel, sample);
    let to_sun = select(vec3(0.0, 1.0, 0.0), lights.directional_lights[0].direction_to_light, lights.n_directional_lights > 0u);

    var in = pbr_types::pbr_input_new();
    in.frag_coord = vec4(at, 1.0);
    in.world_position = vec4(position_ndc_to_world(frag_coord_to_ndc(in.frag_coord)) + CLEARANCE * to_sun, 1.0);
    in.is_orthographic = view.clip_from_view[3].w == 1.0;
    in.V = pbr_functions::calculate_view(in.world_position, in.is_orthographic);
    in.N = octahedral_decode(normal.xy);
    // Shadows are looked up on the side that the sun is on.
    in.world_normal = select(in.N, -in.N, dot(in.N, to_sun) < 0.0 && lights.n_directional_lights > 0u);
    in.flags = mesh_types::MESH_FLAGS_SHADOW_RECEIVER_BIT;
    in.material.flags = pbr_types::STANDARD_MATERIAL_FLAGS_FOG_ENABLED_BIT;
    in.material.base_color = vec4(albedo, 1.0);
    in.material.perceptual_roughness = normal.z;
    in.material.emissive = vec4(albedo * shade.w * shade.w / max(1.0 - shade.w * shade.w, 0.01), 0.0);
    in.diffuse_occlusion = vec3(shade.x * (1.0 + normal.w));
    in.specular_occlusion = shade.x * shade.x;
    let color = pbr_functions::apply_pbr_lighting(in).rgb + view.exposure * of_a_leaf(in, shade.y, 2.0 * shade.z * shade.z, normal.w);
    return pbr_functions::main_pass_post_lighting_processing(in, vec4(max(color, vec3(0.0)), 1.0));
}

struct Shaded {
    @location(0) color: vec4<f32>,
    @builtin(sample_mask) samples: u32,
}

// The samples that have grass all get its mean, which resolves to the same. Those of one fragment have one depth, and are lit once.
@fragment
fn fragment(in: FullscreenVertexOutput) -> Shaded {
    var out = Shaded(vec4(0.0), 0u);
    var last = 0.0;
    var color = vec4(0.0);
    for (var sample = 0; sample < #{SAMPLES}; sample += 1) {
        let depth = textureLoad(depths, vec2<i32>(in.position.xy), sample).x;
        if depth <= 0.0 { continue; }
        if depth != last { color = lit(vec3(in.position.xy, depth), sample); }
        last = depth;
        out.color += color;
        out.samples |= 1u << u32(sample);
    }
    if out.samples == 0u { discard; }
    out.color /= f32(countOneBits(out.samples));
    return out;
}
