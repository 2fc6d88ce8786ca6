//! What all of a renderer's fields share: wind, light, interactors and clearings.

use super::boundary::*;
use super::renderer::{SwardRenderer, editing};
use super::results::SwardResult;
use super::settings::{SwardLighting, SwardWeather, SwardWind, mirror};
use super::sized::{SizedStruct, sized};
use crate::{Clearing, Interactor, Light, Renderer};

/// A capsule, or a sphere if both ends are the same.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardInteractor {
    pub struct_size: u32,
    pub start: [f64; 3],
    pub end: [f64; 3],
    pub radius: f32,
    /// How flat it presses the grass, from 0 to 1.
    pub strength: f32,
    /// Its movement since the last frame, divided by the time since.
    pub velocity: [f32; 3],
}

sized! { SwardInteractor[velocity]; }

/// A point or spot light for the built-in lighting.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardLight {
    pub struct_size: u32,
    /// The distance in metres by which it has faded to nothing.
    pub range: f32,
    pub position: [f64; 3],
    /// The linear radiance of a white matt surface that faces it from a metre away.
    pub color: [f32; 3],
    /// Where a spot light points. Zero makes a point light.
    pub direction: [f32; 3],
    /// The angles from that direction at which it starts to fade, and has gone.
    pub cone_degrees: [f32; 2],
}

mirror! {
    SwardLight[], Light, |c, rust|
    same: [range, position, color, direction, cone_degrees],
    to_rust: {},
    to_c: {},
}

/// A box, grown by a radius, that no plant gets into. With no size it is a sphere, with a length alone a capsule, and with points a road.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardClearing {
    pub struct_size: u32,
    pub radius: f32,
    /// Its center.
    pub position: [f64; 3],
    /// The box's whole extent along its own axes.
    pub size: [f32; 3],
    /// A unit quaternion: X, Y, Z and W.
    pub rotation: [f32; 4],
    /// The width of the band outside it across which the grass thins out.
    pub edge: f32,
    /// A line that takes the place of the box: three doubles for each point, counted from `position`.
    pub points: *const f64,
    pub point_count: usize,
}

mirror! {
    SwardClearing[edge], Clearing, |c, rust|
    same: [radius, position, size, rotation, edge],
    to_rust: { points: unsafe { slice(c.points.cast(), c.point_count, "points") }?.to_vec(), },
    to_c: { points: rust.points.first().map_or(std::ptr::null(), |first| first.as_ptr()), point_count: rust.points.len(), },
}

pub(super) unsafe fn read_lights(
    first: *const SwardLight,
    count: usize,
) -> impl Iterator<Item = Outcome<Light>> {
    unsafe { SwardLight::read_each(first, count).map(|light| light?.to_rust()) }
}

pub(super) unsafe fn read_clearings(
    first: *const SwardClearing,
    count: usize,
) -> impl Iterator<Item = Outcome<Clearing>> {
    unsafe { SwardClearing::read_each(first, count).map(|clearing| clearing?.to_rust()) }
}

/// The whole of a call that replaces a list. It is gathered in one that the handle keeps.
pub(super) unsafe fn set_list<T>(
    handle: *mut SwardRenderer,
    kept: fn(&mut SwardRenderer) -> &mut Vec<T>,
    mut given: impl Iterator<Item = Outcome<T>>,
    set: fn(&mut Renderer, &[T]) -> crate::Result<()>,
) -> SwardResult {
    unsafe {
        let mut list = handle.as_mut().map(|handle| std::mem::take(kept(handle))).unwrap_or_default();
        list.clear();
        let code = editing(handle, |renderer| {
            given.try_for_each(|entry| entry.map(|entry| list.push(entry)))?;
            Ok(set(renderer, &list)?)
        });
        if let Some(handle) = handle.as_mut() {
            *kept(handle) = list;
        }
        code
    }
}

/// Fills in the defaults. Set struct_size first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_light_defaults(out: *mut SwardLight) -> SwardResult {
    guard(|| unsafe { SwardLight::defaults().write(out) })
}

/// Fills in the defaults. Set struct_size first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_clearing_defaults(out: *mut SwardClearing) -> SwardResult {
    guard(|| unsafe { SwardClearing::defaults().write(out) })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_set_wind(renderer: *mut SwardRenderer, wind: *const SwardWind) -> SwardResult {
    unsafe { editing(renderer, |renderer| Ok(renderer.set_wind(&SwardWind::read(wind)?.to_rust()?)?)) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_set_lighting(
    renderer: *mut SwardRenderer,
    lighting: *const SwardLighting,
) -> SwardResult {
    unsafe {
        editing(renderer, |renderer| Ok(renderer.set_lighting(&SwardLighting::read(lighting)?.to_rust()?)?))
    }
}

/// It may change in every frame.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_set_weather(
    renderer: *mut SwardRenderer,
    weather: *const SwardWeather,
) -> SwardResult {
    unsafe {
        editing(renderer, |renderer| Ok(renderer.set_weather(&SwardWeather::read(weather)?.to_rust()?)?))
    }
}

/// Sets what presses the grass, until the next call. A view feels the 256 that are nearest to its eye.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_set_interactors(
    renderer: *mut SwardRenderer,
    interactors: *const SwardInteractor,
    count: usize,
) -> SwardResult {
    unsafe {
        let given = SwardInteractor::read_each(interactors, count).map(|interactor| {
            let SwardInteractor { start, end, radius, strength, velocity, .. } = interactor?;
            Ok(Interactor { ends: [start, end], radius, strength, velocity })
        });
        set_list(renderer, |handle| &mut handle.interactors, given, Renderer::set_interactors)
    }
}

/// Sets the point and spot lights, until the next call. A view has the 128 nearest that reach into it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_set_lights(
    renderer: *mut SwardRenderer,
    lights: *const SwardLight,
    count: usize,
) -> SwardResult {
    unsafe {
        set_list(renderer, |handle| &mut handle.lights, read_lights(lights, count), Renderer::set_lights)
    }
}

/// Sets the places that grass keeps out of, until the next call. A view has the 1,024 that are nearest to its eye.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_set_clearings(
    renderer: *mut SwardRenderer,
    clearings: *const SwardClearing,
    count: usize,
) -> SwardResult {
    unsafe {
        set_list(
            renderer,
            |handle| &mut handle.clearings,
            read_clearings(clearings, count),
            Renderer::set_clearings,
        )
    }
}

/// Says that the host has moved its origin to this point. Nothing that is drawn changes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_shift_origin(
    renderer: *mut SwardRenderer,
    x: f64,
    y: f64,
    z: f64,
) -> SwardResult {
    unsafe { editing(renderer, |renderer| Ok(renderer.shift_origin([x, y, z])?)) }
}
