//! Reading files, and loading and saving scenes.

use std::ffi::{c_char, c_void};
use std::path::Path;

use super::boundary::*;
use super::results::{SWARD_SUCCESS, SwardLogCallback, SwardResult};
use super::settings::{CHANNELS, SwardLighting, SwardQuality, SwardWind};
use super::sized::{SizedStruct, sized};
use crate::assets::{
    self, ByteOrder, Encoding, MapOptions, MeshOptions, Pivot, Sample, Scene, SceneField, Up,
};

pub const SWARD_SAMPLE_INFER: u32 = 0;
pub const SWARD_SAMPLE_U8: u32 = 1;
pub const SWARD_SAMPLE_U16: u32 = 2;
pub const SWARD_SAMPLE_I16: u32 = 3;
pub const SWARD_SAMPLE_F16: u32 = 4;
pub const SWARD_SAMPLE_F32: u32 = 5;

pub const SWARD_BYTE_ORDER_INFER: u32 = 0;
pub const SWARD_BYTE_ORDER_LITTLE: u32 = 1;
pub const SWARD_BYTE_ORDER_BIG: u32 = 2;

pub const SWARD_ENCODING_NONE: u32 = 0;
pub const SWARD_ENCODING_TERRAIN_RGB: u32 = 1;
pub const SWARD_ENCODING_TERRARIUM: u32 = 2;

pub const SWARD_UP_Y: u32 = 0;
pub const SWARD_UP_Z: u32 = 1;
pub const SWARD_UP_MINUS_Z: u32 = 2;
pub const SWARD_UP_X: u32 = 3;

pub const SWARD_PIVOT_ORIGIN: u32 = 0;
pub const SWARD_PIVOT_BASE: u32 = 1;

const UPS: [(u32, Up); 4] =
    [(SWARD_UP_Y, Up::Y), (SWARD_UP_Z, Up::Z), (SWARD_UP_MINUS_Z, Up::MinusZ), (SWARD_UP_X, Up::X)];
const PIVOTS: [(u32, Pivot); 2] = [(SWARD_PIVOT_ORIGIN, Pivot::Origin), (SWARD_PIVOT_BASE, Pivot::Base)];
const ENCODINGS: [(u32, Option<Encoding>); 3] = [
    (SWARD_ENCODING_NONE, None),
    (SWARD_ENCODING_TERRAIN_RGB, Some(Encoding::TerrainRgb)),
    (SWARD_ENCODING_TERRARIUM, Some(Encoding::Terrarium)),
];
const SAMPLES: [(u32, Option<Sample>); 6] = [
    (SWARD_SAMPLE_INFER, None),
    (SWARD_SAMPLE_U8, Some(Sample::U8)),
    (SWARD_SAMPLE_U16, Some(Sample::U16)),
    (SWARD_SAMPLE_I16, Some(Sample::I16)),
    (SWARD_SAMPLE_F16, Some(Sample::F16)),
    (SWARD_SAMPLE_F32, Some(Sample::F32)),
];
const BYTE_ORDERS: [(u32, Option<ByteOrder>); 3] = [
    (SWARD_BYTE_ORDER_INFER, None),
    (SWARD_BYTE_ORDER_LITTLE, Some(ByteOrder::Little)),
    (SWARD_BYTE_ORDER_BIG, Some(ByteOrder::Big)),
];

/// What a map's file says of itself. A pair that it does not give is zeros.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardMapInfo {
    pub struct_size: u32,
    /// If it holds elevations, the heights of the values 0 and 1 in metres, for a terrain's `height_range`.
    pub height_range: [f32; 2],
    /// The metres between its outermost samples along X and Z, for a terrain's `size`.
    pub extent: [f32; 2],
    /// The bits that its samples make use of. Heights of 8 will terrace.
    pub used_bits: u32,
    /// The SWARD_ENCODING_* that its colours seem to have, if none was given.
    pub likely_encoding: u32,
}

/// How to read a map. Zero is the default of each.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardMapOptions {
    pub struct_size: u32,
    /// Of a RAW file, as are the SWARD_SAMPLE_* and the SWARD_BYTE_ORDER_*.
    pub size: [u32; 2],
    pub sample: u32,
    pub byte_order: u32,
    /// One of SWARD_CHANNEL_*.
    pub channel: u32,
    pub transpose: u32,
    pub flip_x: u32,
    pub flip_y: u32,
    pub invert: u32,
    /// A stored value that means "no data", or NULL.
    pub no_data: *const f64,
    /// Told what was assumed.
    pub log: SwardLogCallback,
    pub log_user: *mut c_void,
    /// One of SWARD_ENCODING_*, for heights that are packed in colours.
    pub encoding: u32,
    /// Filled in, unless it is NULL.
    pub info: *mut SwardMapInfo,
}

/// How to read a mesh or a plant. Zero is the default of each.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardMeshOptions {
    pub struct_size: u32,
    /// One of SWARD_UP_*: the file's axis that points up.
    pub up: u32,
    /// One of SWARD_PIVOT_*: the point that comes to the origin.
    pub pivot: u32,
    pub ignore_vertex_colors: u32,
    /// The name of the only node to read, or NULL.
    pub node: *const c_char,
    /// Told what was left out or seems wrong.
    pub log: SwardLogCallback,
    pub log_user: *mut c_void,
}

/// Where a scene's field is. It turns about Z first, then X, then Y, in degrees.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardScenePlace {
    pub struct_size: u32,
    pub position: [f64; 3],
    pub rotation: [f64; 3],
    pub scale: [f64; 3],
    /// The three together, for sward_move_field. It is ignored when a field is set.
    pub world_from_field: [f64; 16],
}

sized! { SwardMapInfo[]; SwardMeshOptions[]; SwardMapOptions[log_user]; SwardScenePlace[world_from_field]; }

unsafe fn path<'a>(pointer: *const c_char) -> Outcome<&'a Path> {
    unsafe { text(pointer, "path").map(Path::new) }
}

/// Reads a heightmap or a mask. `options` may be NULL. Unless `valid` is NULL it gets a map that is 0 where
/// the file has no data, or NULL if the file has data everywhere.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_read_map(
    file: *const c_char,
    options: *const SwardMapOptions,
    out: *mut *mut SwardMap,
    valid: *mut *mut SwardMap,
) -> SwardResult {
    unsafe {
        create(out, || {
            let given = SwardMapOptions::read_optional(options)?.unwrap_or(SwardMapOptions::defaults());
            let options = MapOptions {
                size: Some(given.size).filter(|size| *size != [0, 0]),
                sample: choice(&SAMPLES, given.sample, "sample")?,
                byte_order: choice(&BYTE_ORDERS, given.byte_order, "byte_order")?,
                channel: choice(&CHANNELS, given.channel, "channel")?.unwrap_or_default(),
                no_data: given.no_data.as_ref().copied(),
                transpose: given.transpose != 0,
                flip_x: given.flip_x != 0,
                flip_y: given.flip_y != 0,
                invert: given.invert != 0,
                encoding: choice(&ENCODINGS, given.encoding, "encoding")?,
            };
            let read = assets::read_map(path(file)?, &options)?;
            read.notes.iter().for_each(|note| Log(given.log, given.log_user).say(SWARD_SUCCESS, note));
            SwardMapInfo {
                struct_size: 0,
                height_range: read.height_range.unwrap_or_default(),
                extent: read.extent.unwrap_or_default(),
                used_bits: read.used_bits,
                likely_encoding: constant(&ENCODINGS, read.likely_encoding),
            }
            .write_optional(given.info)?;
            if !valid.is_null() {
                valid.write(read.valid.map_or(std::ptr::null_mut(), |map| Box::into_raw(Box::new(map))));
            }
            Ok(read.map)
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_read_texture(file: *const c_char, out: *mut *mut SwardTexture) -> SwardResult {
    unsafe { create(out, || Ok(assets::read_texture(path(file)?)?)) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_read_mesh(file: *const c_char, out: *mut *mut SwardMesh) -> SwardResult {
    unsafe { create(out, || Ok(assets::read_mesh(path(file)?)?)) }
}

unsafe fn mesh_options(options: *const SwardMeshOptions) -> Outcome<(MeshOptions, Log)> {
    let given = unsafe { SwardMeshOptions::read_optional(options) }?.unwrap_or(SwardMeshOptions::defaults());
    let options = MeshOptions {
        node: (!given.node.is_null())
            .then(|| unsafe { text(given.node, "node") })
            .transpose()?
            .map(Into::into),
        up: choice(&UPS, given.up, "up")?,
        pivot: choice(&PIVOTS, given.pivot, "pivot")?,
        vertex_colors: given.ignore_vertex_colors == 0,
        materials: false,
    };
    Ok((options, Log(given.log, given.log_user)))
}

/// As sward_read_mesh. `options` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_read_mesh_with(
    file: *const c_char,
    options: *const SwardMeshOptions,
    out: *mut *mut SwardMesh,
) -> SwardResult {
    unsafe {
        create(out, || {
            let (options, log) = mesh_options(options)?;
            let read = assets::read_mesh_with(path(file)?, &options)?;
            read.notes.iter().for_each(|note| log.say(SWARD_SUCCESS, note));
            Ok(read.mesh)
        })
    }
}

/// Reads a plant's LODs, finest first, into an array of three. Those that it lacks are NULL, and each of the others
/// is the caller's to destroy. So is `texture`, which gets the materials as one picture, or NULL if none has a texture.
/// With NULL for `texture` they are not read. `options` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_read_plant(
    file: *const c_char,
    options: *const SwardMeshOptions,
    meshes: *mut *mut SwardMesh,
    texture: *mut *mut SwardTexture,
) -> SwardResult {
    guard(|| unsafe {
        let meshes = given_mut(meshes.cast::<[*mut SwardMesh; 3]>(), "meshes")?;
        *meshes = [std::ptr::null_mut(); 3];
        let mut unwanted = std::ptr::null_mut();
        let (materials, texture) = (!texture.is_null(), texture.as_mut().unwrap_or(&mut unwanted));
        *texture = std::ptr::null_mut();
        let (options, log) = mesh_options(options)?;
        let read = assets::read_plant(path(file)?, &MeshOptions { materials, ..options })?;
        *texture = read.texture.map_or(std::ptr::null_mut(), |read| Box::into_raw(Box::new(read)));
        read.notes.iter().for_each(|note| log.say(SWARD_SUCCESS, note));
        meshes.iter_mut().zip(read.meshes).for_each(|(out, mesh)| *out = Box::into_raw(Box::new(mesh)));
        Ok(())
    })
}

/// Makes a texture that has `opacity`, from 0 to 1, in place of another's alpha.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_texture_with_opacity(
    texture: *const SwardTexture,
    opacity: *const SwardMap,
    out: *mut *mut SwardTexture,
) -> SwardResult {
    unsafe { create(out, || Ok(given(texture, "texture")?.with_opacity(given(opacity, "opacity")?))) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_read_points(file: *const c_char, out: *mut *mut SwardPoints) -> SwardResult {
    unsafe { create(out, || Ok(assets::read_points(path(file)?)?)) }
}

/// Reads a scene file, or `toml` as if it were that file unless it is NULL. Each override is "KEY=VALUE".
/// `log` may be NULL, and is told what was assumed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_scene_load(
    file: *const c_char,
    toml: *const c_char,
    overrides: *const *const c_char,
    override_count: usize,
    log: SwardLogCallback,
    log_user: *mut c_void,
    out: *mut *mut SwardScene,
) -> SwardResult {
    unsafe {
        create(out, || {
            let pair = |&entry| {
                text(entry, "override")?
                    .split_once('=')
                    .map(|(key, value)| (key.into(), value.into()))
                    .ok_or_else(|| invalid("override", "must be KEY=VALUE"))
            };
            let overrides = slice(overrides, override_count, "overrides")?
                .iter()
                .map(pair)
                .collect::<Outcome<Vec<_>>>()?;
            let scene = if toml.is_null() {
                Scene::load(path(file)?, &overrides)
            } else {
                Scene::parse(path(file)?, text(toml, "toml")?, &overrides)
            }?;
            scene.notes.iter().for_each(|note| Log(log, log_user).say(SWARD_SUCCESS, note));
            Ok(scene)
        })
    }
}

/// Gives the number of fields, and each of the settings whose pointer is not NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_scene_get(
    scene: *const SwardScene,
    field_count: *mut usize,
    wind: *mut SwardWind,
    lighting: *mut SwardLighting,
    quality: *mut SwardQuality,
) -> SwardResult {
    guard(|| unsafe {
        let scene = given(scene, "scene")?;
        give(field_count, || Ok(scene.fields.len()))?;
        SwardWind::borrowing(&scene.wind).write_optional(wind)?;
        SwardLighting::borrowing(&scene.lighting).write_optional(lighting)?;
        SwardQuality::borrowing(&scene.quality).write_optional(quality)
    })
}

/// Changes each of the settings whose pointer is not NULL, and drops the fields from `field_count` on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_scene_set(
    scene: *mut SwardScene,
    field_count: usize,
    wind: *const SwardWind,
    lighting: *const SwardLighting,
    quality: *const SwardQuality,
) -> SwardResult {
    guard(|| unsafe {
        let mut changed = given(scene, "scene")?.clone();
        changed.fields.truncate(field_count);
        changed.wind = SwardWind::read_optional(wind)?.map_or(Ok(changed.wind), |wind| wind.to_rust())?;
        changed.lighting = SwardLighting::read_optional(lighting)?
            .map_or(Ok(changed.lighting), |lighting| lighting.to_rust())?;
        changed.quality =
            SwardQuality::read_optional(quality)?.map_or(Ok(changed.quality), |quality| quality.to_rust())?;
        *given_mut(scene, "scene")? = changed;
        Ok(())
    })
}

/// Makes a clone of one of a scene's fields, and says where it is.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_scene_field(
    scene: *const SwardScene,
    index: usize,
    place: *mut SwardScenePlace,
    out: *mut *mut SwardField,
) -> SwardResult {
    unsafe {
        create(out, || {
            let placed @ &SceneField { position, rotation, scale, .. } = given(scene, "scene")?
                .fields
                .get(index)
                .ok_or_else(|| invalid("index", "is past the last field"))?;
            SwardScenePlace {
                struct_size: 0,
                position,
                rotation,
                scale,
                world_from_field: placed.world_from_field(),
            }
            .write(place)?;
            Ok(placed.field.clone())
        })
    }
}

/// Replaces one of a scene's fields, or adds one if `index` is their number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_scene_set_field(
    scene: *mut SwardScene,
    index: usize,
    place: *const SwardScenePlace,
    field: *const SwardField,
) -> SwardResult {
    guard(|| unsafe {
        let (SwardScenePlace { position, rotation, scale, .. }, fields) =
            (SwardScenePlace::read(place)?, &mut given_mut(scene, "scene")?.fields);
        let field = given(field, "field")?.clone();
        let is_tiled = matches!(&field.surface, crate::Surface::Terrain(terrain) if terrain.tiles.is_some());
        let tiles = fields.get(index).and_then(|old| old.tiles.clone()).filter(|_| is_tiled);
        let placed = SceneField { field, position, rotation, scale, tiles };
        match index.cmp(&fields.len()) {
            std::cmp::Ordering::Less => fields[index] = placed,
            std::cmp::Ordering::Equal => fields.push(placed),
            std::cmp::Ordering::Greater => return Err(invalid("index", "is past the last field")),
        }
        Ok(())
    })
}

/// Saves a scene whole or not at all, keeping its comments.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_scene_save(scene: *mut SwardScene, file: *const c_char) -> SwardResult {
    guard(|| unsafe { Ok(given_mut(scene, "scene")?.save(path(file)?)?) })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_scene_destroy(scene: *mut SwardScene) {
    unsafe { destroy(scene) }
}

/// Reads or makes a tile of a scene's streamed terrain, on any thread. For a hole it succeeds, and gives NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_scene_tile(
    scene: *const SwardScene,
    field: usize,
    x: i32,
    z: i32,
    out: *mut *mut SwardTile,
) -> SwardResult {
    guard(|| unsafe {
        let placed = given(scene, "scene")?.fields.get(field);
        let streamed = placed.and_then(|placed| placed.tiles.as_ref().zip(placed.field.surface.terrain()));
        let (source, terrain) =
            streamed.ok_or_else(|| invalid("field", "is not one of the scene's streamed terrains"))?;
        give(out, || {
            let tile = source.load([x, z])?.map(|maps| SwardTile::new(terrain, &maps)).transpose()?;
            Ok(tile.map_or(std::ptr::null_mut(), |tile| Box::into_raw(Box::new(tile))))
        })
    })
}

#[cfg(test)]
mod tests {
    use std::ptr::null_mut;

    use super::*;

    fn written(folder: &tempfile::TempDir, name: &str, text: &str) -> std::ffi::CString {
        let path = folder.path().join(name);
        std::fs::write(&path, text).unwrap();
        c_string(&path.to_string_lossy())
    }

    #[test]
    fn a_map_tells_its_heights_and_extent() {
        let folder = tempfile::tempdir().unwrap();
        let file = written(&folder, "a.asc", "ncols 3 nrows 2 cellsize 10 1 2 3 4 5 6");
        let mut info =
            SwardMapInfo { struct_size: size_of::<SwardMapInfo>() as u32, ..SwardMapInfo::defaults() };
        let struct_size = size_of::<SwardMapOptions>() as u32;
        let options = SwardMapOptions { struct_size, info: &raw mut info, ..SwardMapOptions::defaults() };
        let mut map = null_mut();
        assert_eq!(unsafe { sward_read_map(file.as_ptr(), &options, &mut map, null_mut()) }, SWARD_SUCCESS);
        unsafe { destroy(map) };
        assert_eq!((info.height_range, info.extent, info.used_bits), ([0.0, 1.0], [20.0, 10.0], 32));
    }

    #[test]
    fn a_plant_comes_as_its_lods_and_then_nulls() {
        let folder = tempfile::tempdir().unwrap();
        let text = "v 0 0 0\nv 1 0 0\nv 0 0 2\no B\nf 1 2 3\no A_LOD0\nf 1 2 3\nf 3 2 1\no A_LOD1\nf 1 2 3";
        let (file, struct_size) = (written(&folder, "a.obj", text), size_of::<SwardMeshOptions>() as u32);
        let options = SwardMeshOptions {
            struct_size,
            up: SWARD_UP_Z,
            node: c"A".as_ptr(),
            ..SwardMeshOptions::defaults()
        };
        let mut meshes = [std::ptr::dangling_mut(); 3];
        let mut texture = std::ptr::dangling_mut();
        let result = unsafe { sward_read_plant(file.as_ptr(), &options, meshes.as_mut_ptr(), &mut texture) };
        assert_eq!((result, texture), (SWARD_SUCCESS, std::ptr::null_mut()));
        let shapes = meshes
            .map(|mesh| unsafe { mesh.as_ref() }.map(|mesh| (mesh.triangles().len(), mesh.plant_size().0)));
        assert_eq!(shapes, [Some((2, 2.0)), Some((1, 2.0)), None]);
        meshes.into_iter().for_each(|mesh| unsafe { destroy(mesh) });
    }
}
