//! A scene's lights and clearings.

use super::boundary::*;
use super::results::SwardResult;
use super::sized::SizedStruct;
use super::world::{SwardClearing, SwardLight, read_clearings, read_lights};

/// Writes as many of `all` as `count` says that there is room for, and then sets it to their number.
pub(super) unsafe fn give_list<T: SizedStruct>(
    all: impl ExactSizeIterator<Item = T>,
    out: *mut T,
    count: *mut usize,
) -> Outcome {
    let (count, total) = (unsafe { given_mut(count, "count") }?, all.len());
    unsafe { T::write_each(all.take(if out.is_null() { 0 } else { *count }), out) }?;
    *count = total;
    Ok(())
}

/// Gives a scene's lights. `count` has the room in `out`, which may be NULL, and gets their number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_scene_lights(
    scene: *const SwardScene,
    out: *mut SwardLight,
    count: *mut usize,
) -> SwardResult {
    guard(|| unsafe {
        give_list(given(scene, "scene")?.lights.iter().map(SwardLight::borrowing), out, count)
    })
}

/// The same for its clearings. Their points last until the scene is changed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_scene_clearings(
    scene: *const SwardScene,
    out: *mut SwardClearing,
    count: *mut usize,
) -> SwardResult {
    guard(|| unsafe {
        give_list(given(scene, "scene")?.clearings.iter().map(SwardClearing::borrowing), out, count)
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_scene_set_lights(
    scene: *mut SwardScene,
    lights: *const SwardLight,
    count: usize,
) -> SwardResult {
    guard(|| unsafe {
        given_mut(scene, "scene")?.lights = read_lights(lights, count).collect::<Outcome<_>>()?;
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_scene_set_clearings(
    scene: *mut SwardScene,
    clearings: *const SwardClearing,
    count: usize,
) -> SwardResult {
    guard(|| unsafe {
        given_mut(scene, "scene")?.clearings = read_clearings(clearings, count).collect::<Outcome<_>>()?;
        Ok(())
    })
}
