//! Loading and saving scenes.

use std::ffi::{c_char, c_void};

use super::boundary::*;
use super::files::path;
use super::results::{SWARD_SUCCESS, SwardLogCallback, SwardResult};
use super::settings::{SwardLighting, SwardQuality, SwardWeather, SwardWind};
use super::sized::{SizedStruct, sized};
use crate::assets::{Scene, SceneField};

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

sized! { SwardScenePlace[world_from_field]; }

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

#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_scene_weather(
    scene: *const SwardScene,
    weather: *mut SwardWeather,
) -> SwardResult {
    guard(|| unsafe { SwardWeather::borrowing(&given(scene, "scene")?.weather).write(weather) })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_scene_set_weather(
    scene: *mut SwardScene,
    weather: *const SwardWeather,
) -> SwardResult {
    guard(|| unsafe {
        given_mut(scene, "scene")?.weather = SwardWeather::read(weather)?.to_rust()?;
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

/// Saves a scene whole or not at all, keeping its comments. It fails with SWARD_ERROR_CONFLICT if the file is read-only,
/// or if it or a file that it names has changed since this scene read or wrote it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_scene_save(scene: *mut SwardScene, file: *const c_char) -> SwardResult {
    guard(|| unsafe { Ok(given_mut(scene, "scene")?.save(path(file)?)?) })
}

/// Saves in spite of any conflict. Text that this replaces is kept in the scene's folder of files.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_scene_save_anyway(scene: *mut SwardScene, file: *const c_char) -> SwardResult {
    guard(|| unsafe { Ok(given_mut(scene, "scene")?.save_anyway(path(file)?)?) })
}

/// Tells `each` the path of every file that saves of a scene file have made, and that no scene in its folder or below
/// still names. A save removes none: deleting them is the user's choice.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_unused_files(
    file: *const c_char,
    each: SwardLogCallback,
    user: *mut c_void,
) -> SwardResult {
    guard(|| {
        let unused = crate::assets::unused_files(unsafe { path(file) }?)?;
        unused.iter().for_each(|file| Log(each, user).say(SWARD_SUCCESS, &file.to_string_lossy()));
        Ok(())
    })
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

/// Gives a species of a field the plant or the texture in a file, so that a save can name the file. `log` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_scene_load_into(
    scene: *mut SwardScene,
    field: usize,
    species: usize,
    file: *const c_char,
    log: SwardLogCallback,
    log_user: *mut c_void,
) -> SwardResult {
    guard(|| unsafe {
        let notes = given_mut(scene, "scene")?.load_into(field, species, path(file)?)?;
        notes.iter().for_each(|note| Log(log, log_user).say(SWARD_SUCCESS, note));
        Ok(())
    })
}
