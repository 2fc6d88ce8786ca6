//! Maps, textures, meshes and points.

use super::boundary::*;
use super::results::SwardResult;
use super::sized::{SizedStruct, sized};
use crate::field::grid::check_size;
use crate::{Hit, Map, Mesh, Point, Points, Texture};

fn area(name: &str, size: [u32; 2]) -> Outcome<usize> {
    let count = size[0] as usize * size[1] as usize;
    Ok(check_size(name, size, count).map(|()| count)?)
}

/// Copies to a caller's array of `room` elements, unless that is NULL.
unsafe fn copy_out<T: Copy>(values: &[T], out: *mut T, room: usize) -> Outcome {
    if !out.is_null() && room < values.len() {
        return Err(invalid("room", format!("is {room}, but there are {} values", values.len())));
    }
    if !out.is_null() {
        unsafe { out.copy_from_nonoverlapping(values.as_ptr(), values.len()) };
    }
    Ok(())
}

/// Makes a map from width * height finite values, row by row.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_map_create(
    width: u32,
    height: u32,
    values: *const f32,
    out: *mut *mut SwardMap,
) -> SwardResult {
    unsafe {
        create(out, || {
            Ok(Map::new([width, height], slice(values, area("map", [width, height])?, "values")?)?)
        })
    }
}

/// Makes a map that shares its values with another until one is edited.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_map_clone(map: *const SwardMap, out: *mut *mut SwardMap) -> SwardResult {
    unsafe { create(out, || given(map, "map").cloned()) }
}

/// Replaces a region. A field that has the map keeps the old values until it is made again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_map_write(
    map: *mut SwardMap,
    column: u32,
    row: u32,
    width: u32,
    height: u32,
    values: *const f32,
) -> SwardResult {
    let size = [width, height];
    guard(|| unsafe {
        Ok(given_mut(map, "map")?.write(
            [column, row],
            size,
            slice(values, area("region", size)?, "values")?,
        )?)
    })
}

/// Gives the two numbers of the size, and the values too unless `values` is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_map_get(
    map: *const SwardMap,
    size: *mut u32,
    values: *mut f32,
    room: usize,
) -> SwardResult {
    guard(|| unsafe {
        let map = given(map, "map")?;
        give(size.cast(), || Ok(map.size()))?;
        if values.is_null() { Ok(()) } else { copy_out(&map.to_vec(), values, room) }
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_map_destroy(map: *mut SwardMap) {
    unsafe { destroy(map) }
}

/// Makes a texture from width * height texels of RGBA bytes, top row first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_texture_create(
    width: u32,
    height: u32,
    rgba: *const u8,
    out: *mut *mut SwardTexture,
) -> SwardResult {
    unsafe {
        create(out, || {
            Ok(Texture::new([width, height], slice(rgba.cast(), area("texture", [width, height])?, "rgba")?)?)
        })
    }
}

/// Gives the two numbers of the size, and the bytes too unless `rgba` is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_texture_get(
    texture: *const SwardTexture,
    size: *mut u32,
    rgba: *mut u8,
    room: usize,
) -> SwardResult {
    guard(|| unsafe {
        let texture = given(texture, "texture")?;
        give(size.cast(), || Ok(texture.size()))?;
        if rgba.is_null() { Ok(()) } else { copy_out(texture.to_vec().as_flattened(), rgba, room) }
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_texture_destroy(texture: *mut SwardTexture) {
    unsafe { destroy(texture) }
}

/// Triangles. Each vertex has 3 floats of position and, unless the array is NULL, 3 of normal, 2 of UV and
/// 4 of linear colour.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardMeshDesc {
    pub struct_size: u32,
    pub vertex_count: u32,
    pub index_count: u32,
    pub positions: *const f32,
    pub normals: *const f32,
    pub uvs: *const f32,
    pub colors: *const f32,
    pub indices: *const u32,
}

/// One placed plant. Width, height and colour are multipliers, so 1 changes nothing.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardPoint {
    pub struct_size: u32,
    pub position: [f32; 3],
    pub normal: [f32; 3],
    pub width: f32,
    pub height: f32,
    pub color: [f32; 3],
    pub species: u32,
}

/// Where a ray meets a surface, if it does.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardHit {
    pub struct_size: u32,
    pub is_hit: u32,
    pub position: [f32; 3],
    pub normal: [f32; 3],
}

sized! { SwardMeshDesc[indices]; SwardPoint[species]; SwardHit[normal]; }

impl From<Option<Hit>> for SwardHit {
    fn from(hit: Option<Hit>) -> Self {
        hit.map_or(Self::defaults(), |Hit { position, normal }| Self {
            struct_size: 0,
            is_hit: 1,
            position,
            normal,
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_mesh_create(
    desc: *const SwardMeshDesc,
    out: *mut *mut SwardMesh,
) -> SwardResult {
    unsafe {
        create(out, || {
            let desc = SwardMeshDesc::read(desc)?;
            let count = desc.vertex_count as usize;
            let mut mesh = Mesh::new(
                slice(desc.positions.cast(), count, "positions")?,
                slice(desc.indices, desc.index_count as usize, "indices")?,
            )?;
            if !desc.normals.is_null() {
                mesh = mesh.with_normals(slice(desc.normals.cast(), count, "normals")?)?;
            }
            if !desc.uvs.is_null() {
                mesh = mesh.with_uvs(slice(desc.uvs.cast(), count, "uvs")?)?;
            }
            if desc.colors.is_null() {
                Ok(mesh)
            } else {
                Ok(mesh.with_colors(slice(desc.colors.cast(), count, "colors")?)?)
            }
        })
    }
}

/// Describes a mesh, with pointers into it. Its normals go to `normals`, of `room` floats, unless that is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_mesh_get(
    mesh: *const SwardMesh,
    out: *mut SwardMeshDesc,
    normals: *mut f32,
    room: usize,
) -> SwardResult {
    guard(|| unsafe {
        let mesh = given(mesh, "mesh")?;
        if !normals.is_null() {
            copy_out(mesh.normals().as_flattened(), normals, room)?;
        }
        let desc = SwardMeshDesc {
            struct_size: 0,
            vertex_count: mesh.positions().len() as u32,
            index_count: 3 * mesh.triangles().len() as u32,
            positions: mesh.positions().as_ptr().cast(),
            normals,
            uvs: if mesh.uvs().is_empty() { std::ptr::null() } else { mesh.uvs().as_ptr().cast() },
            colors: if mesh.colors().is_empty() { std::ptr::null() } else { mesh.colors().as_ptr().cast() },
            indices: mesh.triangles().as_ptr().cast(),
        };
        desc.write(out)
    })
}

/// `origin` and `direction` are three floats each.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_mesh_raycast(
    mesh: *const SwardMesh,
    origin: *const f32,
    direction: *const f32,
    out: *mut SwardHit,
) -> SwardResult {
    guard(|| unsafe {
        SwardHit::from(
            given(mesh, "mesh")?
                .raycast(*given(origin.cast(), "origin")?, *given(direction.cast(), "direction")?),
        )
        .write(out)
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_mesh_destroy(mesh: *mut SwardMesh) {
    unsafe { destroy(mesh) }
}

/// Makes a list of the points of `base`, which may be NULL, and `count` more.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_points_create(
    base: *const SwardPoints,
    points: *const SwardPoint,
    count: usize,
    out: *mut *mut SwardPoints,
) -> SwardResult {
    let converted = |SwardPoint { position, normal, width, height, color, species, .. }| Point {
        position,
        normal,
        width,
        height,
        color,
        species,
    };
    unsafe {
        create(out, || {
            if count > Points::MAX {
                return Err(invalid("count", format!("is {count}; a list holds at most {}", Points::MAX)));
            }
            let mut list = base.as_ref().cloned().unwrap_or_default();
            list.add(
                &SwardPoint::read_each(points, count)
                    .map(|point| point.map(converted))
                    .collect::<Outcome<Vec<_>>>()?,
            )?;
            Ok(list)
        })
    }
}

/// Gives the number of points, and the first `room` of them. Each of those needs its struct_size set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_points_get(
    list: *const SwardPoints,
    count: *mut usize,
    points: *mut SwardPoint,
    room: usize,
) -> SwardResult {
    guard(|| unsafe {
        let list = given(list, "list")?;
        give(count, || Ok(list.len()))?;
        let converted = |&Point { position, normal, width, height, color, species }| SwardPoint {
            struct_size: 0,
            position,
            normal,
            width,
            height,
            color,
            species,
        };
        SwardPoint::write_each(list.iter().take(room).map(converted), points)
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_points_destroy(points: *mut SwardPoints) {
    unsafe { destroy(points) }
}
