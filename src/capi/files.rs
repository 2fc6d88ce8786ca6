//! Reading maps, textures and meshes.

use std::ffi::{c_char, c_void};
use std::path::Path;

use super::boundary::*;
use super::results::{SWARD_SUCCESS, SwardLogCallback, SwardResult};
use super::settings::CHANNELS;
use super::sized::{SizedStruct, sized};
use crate::assets::{self, ByteOrder, Encoding, MapOptions, MeshOptions, Pivot, PlantFile, Sample, Up};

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
    /// Unless it is NULL, the file's contents, which are then not read from its path.
    pub bytes: *const u8,
    pub byte_count: usize,
    /// Unless it is NULL, the map is 1 where this is the stored value, and 0 elsewhere.
    pub value: *const f64,
    /// Reads it as a mask: a shape in alpha counts, and one of only 0 and 1 is bare and full.
    pub mask: u32,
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
    /// Unless it is NULL, the file's contents. Files that they name are still sought beside its path.
    pub bytes: *const u8,
    pub byte_count: usize,
    /// Leaves a plant that has one mesh without coarser LODs.
    pub make_no_lods: u32,
    /// The names of the only materials to read, if there are any.
    pub materials: *const *const c_char,
    pub material_count: usize,
    /// Unless it is NULL, sward_read_plant gives it the plant's normal map, which is the caller's to destroy, or NULL.
    pub normal_map: *mut *mut SwardTexture,
}

sized! { SwardMapInfo[]; SwardMeshOptions[make_no_lods]; SwardMapOptions[log_user, byte_count]; }

pub(super) unsafe fn path<'a>(pointer: *const c_char) -> Outcome<&'a Path> {
    unsafe { text(pointer, "path").map(Path::new) }
}

unsafe fn contents<'a>(bytes: *const u8, count: usize) -> Outcome<Option<&'a [u8]>> {
    (!bytes.is_null()).then(|| unsafe { slice(bytes, count, "bytes") }).transpose()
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
                value: given.value.as_ref().copied(),
                transpose: given.transpose != 0,
                flip_x: given.flip_x != 0,
                flip_y: given.flip_y != 0,
                mask: given.mask != 0,
                invert: given.invert != 0,
                encoding: choice(&ENCODINGS, given.encoding, "encoding")?,
            };
            let read = match contents(given.bytes, given.byte_count)? {
                Some(bytes) => assets::parse_map(path(file)?, bytes, &options),
                None => assets::read_map(path(file)?, &options),
            }?;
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

/// As sward_read_texture, from memory. `file` names it in errors, and tells a format that has no signature.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_parse_texture(
    file: *const c_char,
    bytes: *const u8,
    byte_count: usize,
    out: *mut *mut SwardTexture,
) -> SwardResult {
    unsafe { create(out, || Ok(assets::parse_texture(path(file)?, slice(bytes, byte_count, "bytes")?)?)) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_read_mesh(file: *const c_char, out: *mut *mut SwardMesh) -> SwardResult {
    unsafe { create(out, || Ok(assets::read_mesh(path(file)?, &Default::default())?.mesh)) }
}

unsafe fn mesh_options<'a>(
    options: *const SwardMeshOptions,
) -> Outcome<(MeshOptions, Log, Option<&'a [u8]>)> {
    let given = unsafe { SwardMeshOptions::read_optional(options) }?.unwrap_or(SwardMeshOptions::defaults());
    let materials = unsafe { slice(given.materials, given.material_count, "materials") }?.iter();
    let options = MeshOptions {
        material: materials
            .map(|&name| unsafe { text(name, "materials") }.map(Into::into))
            .collect::<Outcome<_>>()?,
        node: (!given.node.is_null())
            .then(|| unsafe { text(given.node, "node") })
            .transpose()?
            .map(Into::into),
        up: choice(&UPS, given.up, "up")?,
        pivot: choice(&PIVOTS, given.pivot, "pivot")?,
        vertex_colors: given.ignore_vertex_colors == 0,
        materials: false,
        lods: given.make_no_lods == 0,
    };
    Ok((options, Log(given.log, given.log_user), unsafe { contents(given.bytes, given.byte_count) }?))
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
            let (options, log, bytes) = mesh_options(options)?;
            let read = match bytes {
                Some(bytes) => assets::parse_mesh(path(file)?, bytes, &options),
                None => assets::read_mesh(path(file)?, &options),
            }?;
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
    unsafe {
        give_plant(meshes, texture, || {
            let normal_map =
                SwardMeshOptions::read_optional(options)?.and_then(|given| given.normal_map.as_mut());
            let normal_map = normal_map.map(|out| {
                *out = std::ptr::null_mut();
                out
            });
            let (options, log, bytes) = mesh_options(options)?;
            let options = MeshOptions { materials: !texture.is_null(), ..options };
            let read = match bytes {
                Some(bytes) => assets::parse_plant(path(file)?, bytes, &options),
                None => assets::read_plant(path(file)?, &options),
            }?;
            read.notes.iter().for_each(|note| log.say(SWARD_SUCCESS, note));
            normal_map
                .zip(read.normal_map.clone())
                .into_iter()
                .for_each(|(out, map)| *out = Box::into_raw(Box::new(map)));
            Ok(read)
        })
    }
}

/// The whole of a call that makes a plant. On failure its handles are null.
unsafe fn give_plant(
    meshes: *mut *mut SwardMesh,
    texture: *mut *mut SwardTexture,
    make: impl FnOnce() -> Outcome<PlantFile>,
) -> SwardResult {
    guard(|| unsafe {
        given(meshes, "meshes")?;
        let made = make();
        let PlantFile { meshes: lods, texture: picture, .. } = made.as_ref().cloned().unwrap_or_default();
        fn handle<T>(value: Option<T>) -> *mut T {
            value.map_or(std::ptr::null_mut(), |value| Box::into_raw(Box::new(value)))
        }
        (0..3).for_each(|lod| meshes.add(lod).write(handle(lods.get(lod).cloned())));
        if !texture.is_null() {
            texture.write(handle(picture));
        }
        made.map(drop)
    })
}

/// Makes one plant of up to 16, which are its variants. `all_meshes` has three for each, as sward_read_plant gives them,
/// and `textures` is NULL or has one for each, which may be NULL. Each that has one mesh gets its LODs made. The results are
/// as sward_read_plant's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_plant_from_variants(
    all_meshes: *const *const SwardMesh,
    textures: *const *const SwardTexture,
    count: usize,
    meshes: *mut *mut SwardMesh,
    texture: *mut *mut SwardTexture,
) -> SwardResult {
    unsafe {
        give_plant(meshes, texture, || {
            let all = slice(all_meshes.cast::<[*const SwardMesh; 3]>(), count, "all_meshes")?;
            let textures = slice(textures, if textures.is_null() { 0 } else { count }, "textures")?;
            let variant = |(index, lods): (usize, &[*const SwardMesh; 3])| PlantFile {
                meshes: lods.iter().map_while(|mesh| mesh.as_ref()).cloned().collect(),
                texture: textures.get(index).and_then(|own| own.as_ref()).cloned(),
                ..PlantFile::default()
            };
            Ok(PlantFile::from_variants(&Vec::from_iter(all.iter().enumerate().map(variant)))?)
        })
    }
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
