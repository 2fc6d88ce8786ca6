//! FBX, binary or text.

use std::collections::HashMap;
use std::io::Cursor;
use std::path::{Path, PathBuf};

use glam::{DMat4, DVec3, Vec3};

use super::materials::{Material, Wrap, picture};
use super::parts::{Part, Parts, Place};
use crate::Texture;
use crate::assets::maps::decode_texture;
use crate::assets::scene::resolve_path;

/// A small file can unpack to any size.
const MOST_BYTES: usize = 2 << 30;

fn vector(of: ufbx::Vec3) -> Vec3 {
    DVec3::new(of.x, of.y, of.z).as_vec3()
}

fn matrix(of: &ufbx::Matrix) -> DMat4 {
    DMat4::from_cols_array_2d(&[
        [of.m00, of.m10, of.m20, 0.0],
        [of.m01, of.m11, of.m21, 0.0],
        [of.m02, of.m12, of.m22, 0.0],
        [of.m03, of.m13, of.m23, 1.0],
    ])
}

fn load(bytes: &[u8]) -> Result<ufbx::SceneRoot, String> {
    let limited = || ufbx::AllocatorOpts { memory_limit: MOST_BYTES, ..Default::default() };
    let options = ufbx::LoadOpts {
        temp_allocator: limited(),
        result_allocator: limited(),
        ignore_animation: true,
        skip_skin_vertices: true,
        node_depth_limit: 1000,
        file_format: ufbx::FileFormat::Fbx,
        target_axes: ufbx::CoordinateAxes::right_handed_y_up(),
        target_unit_meters: 1.0,
        ..Default::default()
    };
    ufbx::load_memory(bytes, options)
        .map_err(|error| format!("cannot be read as FBX: {}", &*error.description))
}

/// Y up and in metres, whatever the file's own axes and unit. A plant's UVs follow its material's texture.
pub fn read(bytes: &[u8], path: &Path, is_plant: bool, parts: &mut Parts) -> Result<(), String> {
    let scene = load(bytes)?;
    let has = [
        (!scene.materials.is_empty() && !parts.reads_materials, "the colours and textures of materials"),
        (!scene.skin_deformers.is_empty(), "skins"),
        (!scene.blend_deformers.is_empty(), "morph targets"),
        (!scene.nurbs_surfaces.is_empty(), "curves and curved surfaces"),
    ];
    parts.dropped.extend(has.into_iter().filter_map(|(has, what)| has.then_some(what)));
    let mut pending = vec![(&*scene.root_node, Place::default())];
    while let Some((node, around)) = pending.pop() {
        let name = Some(&*node.element.name).filter(|_| !node.is_root);
        let place = parts.enter(&around, name, matrix(&node.node_to_world).w_axis.truncate().as_vec3());
        if !node.visible && parts.wanted.is_none() {
            parts.dropped.insert("hidden nodes");
            continue;
        }
        for (index, child) in (0..).zip(&node.children) {
            let mut within = place.clone();
            within.lod =
                if node.attrib_type == ufbx::ElementType::LodGroup { Some(index) } else { within.lod };
            pending.push((child, within));
        }
        let Some(mesh) = &node.mesh else { continue };
        parts.dropped.extend((mesh.num_point_faces + mesh.num_line_faces > 0).then_some("points and lines"));
        for faces in mesh.material_parts.iter().filter(|faces| faces.num_triangles > 0) {
            let material = node.materials.get(faces.index as usize);
            let material_name = material.map_or("", |own| &own.element.name).to_owned();
            if !parts.chooses(&place, &material_name) {
                continue;
            }
            parts.check_room(0, faces.num_triangles)?;
            let texture = material.and_then(|own| file_texture(&own.pbr.base_color)).filter(|_| is_plant);
            let part = triangles(mesh, faces, texture).moved(matrix(&node.geometry_to_world));
            let material = material.and_then(|own| {
                parts.material(own.element.typed_id as usize, |parts| read_material(own, path, parts))
            });
            parts.add(&place, Part { material, material_name, ..part })?;
        }
    }
    Ok(())
}

/// The file gives each corner its own attributes. Those that are the same become one vertex again.
fn triangles(mesh: &ufbx::Mesh, faces: &ufbx::MeshPart, texture: Option<&ufbx::Texture>) -> Part {
    let own_set = texture.and_then(|texture| mesh.uv_sets.iter().find(|set| *set.name == *texture.uv_set));
    let uvs = own_set.map_or(&mesh.vertex_uv, |set| &set.vertex_uv);
    let mapping = texture.map_or(DMat4::IDENTITY, |texture| matrix(&texture.texture_to_uv));
    let (mut part, mut known, mut corners) = (Part::default(), HashMap::new(), Vec::new());
    for &face in &faces.face_indices {
        ufbx::triangulate_face_vec(&mut corners, mesh, mesh.faces[face as usize]);
        for corner in corners.iter().map(|&corner| corner as usize) {
            let normal: Option<[f32; 3]> =
                mesh.vertex_normal.exists.then(|| vector(mesh.vertex_normal[corner]).into());
            // FBX counts V from the bottom of a picture.
            let uv =
                uvs.exists.then(|| mapping.transform_point3(DVec3::new(uvs[corner].x, uvs[corner].y, 0.0)));
            let uv = uv.map(|uv| [uv.x as f32, 1.0 - uv.y as f32]);
            let color = mesh.vertex_color.exists.then(|| mesh.vertex_color[corner]);
            let color = color.map(|color| [color.x, color.y, color.z, color.w].map(|channel| channel as f32));
            let key = (
                mesh.vertex_indices[corner],
                normal.map(|parts| parts.map(f32::to_bits)),
                uv.map(|parts| parts.map(f32::to_bits)),
                color.map(|parts| parts.map(f32::to_bits)),
            );
            let vertex = *known.entry(key).or_insert_with(|| {
                part.positions.push(vector(mesh.vertex_position[corner]).into());
                part.normals.extend(normal);
                part.uvs.extend(uv);
                part.colors.extend(color);
                part.positions.len() as u32 - 1
            });
            part.indices.push(vertex);
        }
    }
    part
}

/// The first that is a picture, where it has layers or is a shader.
fn file_texture(map: &ufbx::MaterialMap) -> Option<&ufbx::Texture> {
    map.texture.as_ref()?.file_textures.iter().next().map(|texture| &**texture)
}

/// Where a texture may be. The file has its paths from the artist's machine, so it is also sought by its name where projects keep them.
fn places_of(texture: &ufbx::Texture, model: &Path) -> Vec<PathBuf> {
    let folder = model.parent().unwrap_or(Path::new(""));
    let named = [&*texture.relative_filename, &*texture.absolute_filename]
        .into_iter()
        .filter(|name| !name.is_empty());
    let name = named.clone().next().and_then(|path| path.rsplit(['/', '\\']).next()).unwrap_or_default();
    let beside = format!("{}.fbm/", model.file_stem().unwrap_or_default().to_string_lossy());
    let usual = ["", &beside, "Textures/", "../Textures/"].map(|within| format!("{within}{name}"));
    named.chain(usual.iter().map(String::as_str)).map(|path| resolve_path(folder, path)).collect()
}

fn read_texture(texture: &ufbx::Texture, model: &Path, parts: &mut Parts) -> Result<Texture, String> {
    let places = places_of(texture, model);
    if !texture.content.is_empty() {
        return decode_texture(Cursor::new(&*texture.content), &places[0], false, &mut Vec::new());
    }
    picture(places.iter().find(|path| path.is_file()).unwrap_or(&places[0]), parts)
        .map_err(|error| error.to_string())
}

fn read_material(own: &ufbx::Material, model: &Path, parts: &mut Parts) -> Material {
    let textures = [
        file_texture(&own.pbr.base_color),
        file_texture(&own.pbr.opacity)
            .or(file_texture(&own.fbx.transparency_color))
            .or(file_texture(&own.fbx.transparency_factor)),
        file_texture(&own.pbr.normal_map).or(file_texture(&own.fbx.bump)),
    ];
    // The colours' own file adds nothing as opacity, and with no alpha its red would be taken for that.
    let is_same =
        matches!(textures, [Some(colors), Some(opacity), _] if colors.file_index == opacity.file_index);
    let pictures = [textures[0], textures[1].filter(|_| !is_same), textures[2]].map(|texture| {
        let read = read_texture(texture?, model, parts);
        read.map_err(|problem| parts.notes.push(format!("is drawn without a texture: {problem}"))).ok()
    });
    let color = Some(&own.pbr.base_color).filter(|map| map.has_value).map(|map| map.value_vec4);
    let color = color.map_or(Vec3::ONE, |color| DVec3::new(color.x, color.y, color.z).as_vec3());
    let wrap = |mode| if mode == ufbx::WrapMode::Clamp { Wrap::Clamp } else { Wrap::Repeat };
    let wraps = textures[0].map_or(Default::default(), |texture| [texture.wrap_u, texture.wrap_v].map(wrap));
    Material { wraps, ..Material::from_pictures(color, pictures, parts) }
}
