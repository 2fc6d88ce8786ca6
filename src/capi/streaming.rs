//! Tiles, and the host's own maps.

use super::boundary::*;
use super::field::terrain_of;
use super::frame::{SwardCamera, camera, reading};
use super::renderer::{SwardFieldId, SwardRenderer, editing};
use super::results::SwardResult;
use super::settings::CHANNELS;
use super::sized::{SizedStruct, sized};
use crate::{FieldId, HostMap, HostMaps, Tile, TileMaps};

/// The maps of one tile, any of which may be NULL. They mean what a whole terrain's do.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardTileMaps {
    pub struct_size: u32,
    pub heightmap: *const SwardMap,
    pub density_map: *const SwardMap,
    pub stature_map: *const SwardMap,
    pub color_map: *const SwardTexture,
    /// By species: the first 8, and the rest.
    pub weight_maps: [*const SwardMap; 8],
    pub more_weight_maps: [*const SwardMap; 56],
}

/// A 2D view of a sampled image of the host's, in a format that can be filtered linearly. Past `size`, zero is the
/// default of each.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardHostMap {
    pub struct_size: u32,
    /// The layout that it is in whenever Sward's commands run.
    pub layout: VkImageLayout,
    pub view: VkImageView,
    pub size: [u32; 2],
    /// One of SWARD_CHANNEL_*. A colour map reads all four.
    pub channel: u32,
    /// Whether it repeats past its edges, as a clipmap that follows the camera needs.
    pub wraps: u32,
    /// The point X, Z of the field has the texture coordinates {X, Z} * scale + offset. With no scale, its texels tile
    /// the terrain.
    pub scale: [f64; 2],
    pub offset: [f64; 2],
    /// For a species' weights: whether the channel has layer numbers in 8-bit UNORM, and the one where the weight is 1.
    pub has_value: u32,
    pub value: u32,
}

/// The host's images that stand in for a terrain's own maps, or NULL for those that do not. On a streamed terrain they
/// apply on top of the tiles'.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardHostMaps {
    pub struct_size: u32,
    pub density: *const SwardHostMap,
    pub stature: *const SwardHostMap,
    pub color: *const SwardHostMap,
    /// By species. Together they are channels of at most two images, each placed in one way.
    pub weights: [*const SwardHostMap; 8],
    /// For the species after those.
    pub more_weights: [*const SwardHostMap; 56],
}

sized! { SwardTileMaps[weight_maps]; SwardHostMap[offset]; SwardHostMaps[weights]; }

/// Prepares a tile for a field whose terrain has a tile_size. This is the heavy part, and may run on any thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_tile_create(
    field: *const SwardField,
    maps: *const SwardTileMaps,
    out: *mut *mut SwardTile,
) -> SwardResult {
    unsafe {
        create(out, || {
            let maps = SwardTileMaps::read(maps)?;
            let mut weights = maps.weight_maps.into_iter().chain(maps.more_weight_maps);
            let maps = TileMaps {
                heightmap: maps.heightmap.as_ref().cloned(),
                density_map: maps.density_map.as_ref().cloned(),
                stature_map: maps.stature_map.as_ref().cloned(),
                color_map: maps.color_map.as_ref().cloned(),
                weight_maps: std::array::from_fn(|_| weights.next()?.as_ref().cloned()),
            };
            Ok(Tile::new(terrain_of(given(field, "field")?)?, &maps)?)
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_tile_destroy(tile: *mut SwardTile) {
    unsafe { destroy(tile) }
}

/// Puts a tile in, in place of any that is there. The tile may then be destroyed. Past tile_capacity this fails.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_put_tile(
    renderer: *mut SwardRenderer,
    id: SwardFieldId,
    x: i32,
    z: i32,
    tile: *const SwardTile,
) -> SwardResult {
    unsafe { editing(renderer, |renderer| Ok(renderer.put_tile(FieldId(id), [x, z], given(tile, "tile")?)?)) }
}

/// Takes a tile out, if there is one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_remove_tile(
    renderer: *mut SwardRenderer,
    id: SwardFieldId,
    x: i32,
    z: i32,
) -> SwardResult {
    unsafe { editing(renderer, |renderer| Ok(renderer.remove_tile(FieldId(id), [x, z]).map(drop)?)) }
}

/// The tiles in which a camera has blades, and those up to `margin` metres farther. It gives how many there are, and
/// the X and Z of the nearest `room` of them in `places`, nearest first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_tiles_needed(
    renderer: *const SwardRenderer,
    id: SwardFieldId,
    viewer: *const SwardCamera,
    margin: f32,
    places: *mut i32,
    room: usize,
    count: *mut usize,
) -> SwardResult {
    unsafe {
        reading(renderer, |renderer| {
            let viewer = camera(viewer)?.ok_or_else(|| invalid("viewer", "must not be NULL"))?;
            let needed = renderer.tiles_needed(FieldId(id), &viewer, margin)?;
            if room > 0 {
                given_mut(places, "places")?;
                places.cast::<[i32; 2]>().copy_from(needed.as_ptr(), needed.len().min(room));
            }
            give(count, || Ok(needed.len()))
        })
    }
}

/// Takes a terrain's maps from the host's images, which the host may write between frames with no call. They must be
/// readable by compute and fragment shaders in every frame.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_set_host_maps(
    renderer: *mut SwardRenderer,
    id: SwardFieldId,
    maps: *const SwardHostMaps,
) -> SwardResult {
    let read = |pointer| -> Outcome<Option<HostMap>> {
        let Some(given) = unsafe { SwardHostMap::read_optional(pointer) }? else { return Ok(None) };
        let channel =
            choice(&CHANNELS, given.channel, "channel")?.filter(|_| !ash::vk::Handle::is_null(given.view));
        let channel = channel.ok_or_else(|| invalid("SwardHostMap", "needs a view and a channel"))?;
        let map = HostMap::new(given.view, given.layout, given.size).channel(channel);
        let map = if given.scale == [0.0; 2] { map } else { map.placed(given.scale, given.offset) };
        let number = u8::try_from(given.value).map_err(|_| invalid("value", "must be at most 255"))?;
        let map = if given.has_value != 0 { map.value(number) } else { map };
        Ok(Some(if given.wraps != 0 { map.wrapping() } else { map }))
    };
    unsafe {
        editing(renderer, |renderer| {
            let given = SwardHostMaps::read(maps)?;
            let mut maps = HostMaps {
                heights: renderer.host_maps(FieldId(id))?.heights,
                density: read(given.density)?,
                stature: read(given.stature)?,
                color: read(given.color)?,
                ..HostMaps::default()
            };
            for (weights, given) in
                maps.weights.iter_mut().zip(given.weights.into_iter().chain(given.more_weights))
            {
                *weights = read(given)?;
            }
            Ok(renderer.set_host_maps(FieldId(id), &maps)?)
        })
    }
}
