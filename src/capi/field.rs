//! Fields as descriptions, and painting them.

use super::boundary::*;
use super::data::SwardHit;
use super::results::SwardResult;
use super::settings::{SwardBrush, SwardMeshSurface, SwardTerrain};
use super::sized::{SizedStruct, sized};
use super::species::SwardSpecies;
use crate::{FarGround, Field, Surface, Terrain};

/// Who paints a field's far ground: Sward until sward_bind_sets binds the field for graphics, Sward always, or never.
pub const SWARD_FAR_GROUND_AUTO: u32 = 0;
pub const SWARD_FAR_GROUND_SWARD: u32 = 1;
pub const SWARD_FAR_GROUND_HOST: u32 = 2;

const FAR_GROUNDS: [(u32, FarGround); 3] = [
    (SWARD_FAR_GROUND_AUTO, FarGround::Auto),
    (SWARD_FAR_GROUND_SWARD, FarGround::Sward),
    (SWARD_FAR_GROUND_HOST, FarGround::Host),
];

/// A surface and its species. Exactly one of the three surfaces is not NULL.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardFieldDesc {
    pub struct_size: u32,
    /// From 1 to 64.
    pub species_count: u32,
    pub species: *const SwardSpecies,
    pub terrain: *const SwardTerrain,
    pub mesh: *const SwardMeshSurface,
    pub points: *const SwardPoints,
    pub seed: u32,
    /// The size of the blotches of young and old grass, in metres; 0 for the default.
    pub age_size: f32,
    /// One of SWARD_FAR_GROUND_*.
    pub far_ground: u32,
    /// For sward_field_get: the length of its array of species, if that is over 8.
    pub species_room: u32,
}

sized! { SwardFieldDesc[age_size]; }

pub(super) fn terrain_of(field: &Field) -> Outcome<&Terrain> {
    field.surface.terrain().ok_or_else(|| invalid("field", "is not a terrain"))
}

/// Makes a field, which shares the maps and meshes that it is given: their handles may be destroyed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_field_create(
    desc: *const SwardFieldDesc,
    out: *mut *mut SwardField,
) -> SwardResult {
    unsafe {
        create(out, || {
            let desc = SwardFieldDesc::read(desc)?;
            let surface: Surface = match (
                SwardTerrain::read_optional(desc.terrain)?,
                SwardMeshSurface::read_optional(desc.mesh)?,
                desc.points.as_ref(),
            ) {
                (Some(terrain), None, None) => terrain.to_rust()?.into(),
                (None, Some(mesh), None) => mesh.to_rust()?.into(),
                (None, None, Some(points)) => points.clone().into(),
                _ => return Err(invalid("SwardFieldDesc", "needs exactly one of terrain, mesh and points")),
            };
            if desc.species_count as usize > Field::MAX_SPECIES {
                return Err(invalid("species_count", format!("must be at most {}", Field::MAX_SPECIES)));
            }
            let species = SwardSpecies::read_each(desc.species, desc.species_count as usize)
                .map(|species| species?.to_rust());
            let mut field =
                Field { seed: desc.seed, ..Field::new(surface, species.collect::<Outcome<Vec<_>>>()?) };
            field.far_ground = choice(&FAR_GROUNDS, desc.far_ground, "far_ground")?;
            if desc.age_size != 0.0 {
                field.age_size = desc.age_size;
            }
            field.check()?;
            Ok(field)
        })
    }
}

/// Makes a field that shares everything with another until one is painted: an undo step.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_field_clone(
    field: *const SwardField,
    out: *mut *mut SwardField,
) -> SwardResult {
    unsafe { create(out, || given(field, "field").cloned()) }
}

/// Describes a field, so that it can be made again with changes. `species` is an array of 8, or of `out->species_room`, and each struct
/// needs its struct_size set. The description points at those of them that apply, and they point into
/// the field until it is changed or destroyed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_field_get(
    field: *const SwardField,
    out: *mut SwardFieldDesc,
    species: *mut SwardSpecies,
    terrain: *mut SwardTerrain,
    mesh: *mut SwardMeshSurface,
) -> SwardResult {
    guard(|| unsafe {
        let field = given(field, "field")?;
        let species_room = SwardFieldDesc::read(out)?.species_room;
        if field.species.len() > species_room.max(8) as usize {
            return Err(invalid(
                "species_room",
                format!("must be at least the field's {} species", field.species.len()),
            ));
        }
        let mut desc = SwardFieldDesc {
            species_room,
            species_count: field.species.len() as u32,
            species,
            seed: field.seed,
            age_size: field.age_size,
            far_ground: constant(&FAR_GROUNDS, field.far_ground),
            ..SwardFieldDesc::defaults()
        };
        match &field.surface {
            Surface::Terrain(own) => {
                SwardTerrain::borrowing(own).write(terrain).map(|()| desc.terrain = terrain)?
            }
            Surface::Mesh(own) => SwardMeshSurface::borrowing(own).write(mesh).map(|()| desc.mesh = mesh)?,
            Surface::Points(own) => desc.points = own,
        }
        SwardSpecies::write_each(field.species.iter().map(SwardSpecies::borrowing), species)?;
        desc.write(out)
    })
}

/// Paints one dab at `center`, three floats in the field's space. `ground` is the mesh on which new points
/// are placed, or NULL. Pass the field to sward_update_field to show it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_field_paint(
    field: *mut SwardField,
    brush: *const SwardBrush,
    center: *const f32,
    ground: *const SwardMesh,
) -> SwardResult {
    guard(|| unsafe {
        // A copy, since `ground` may point into the field itself.
        let (brush, ground) = (SwardBrush::read(brush)?.to_rust()?, ground.as_ref().cloned());
        Ok(given_mut(field, "field")?.paint(&brush, *given(center.cast(), "center")?, ground.as_ref())?)
    })
}

/// Takes a species out, with any points of it. The points of later species follow those to their new indices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_field_remove_species(field: *mut SwardField, index: usize) -> SwardResult {
    guard(|| Ok(unsafe { given_mut(field, "field") }?.remove_species(index).map(drop)?))
}

fn whole_terrain_of(field: &Field) -> Outcome<&Terrain> {
    Some(terrain_of(field)?)
        .filter(|terrain| terrain.tiles.is_none())
        .ok_or_else(|| invalid("field", "does not hold its tiles: ask sward_raycast"))
}

/// The height of a terrain that is not in tiles at a point of its field's XZ plane.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_field_height_at(
    field: *const SwardField,
    x: f32,
    z: f32,
    out: *mut f32,
) -> SwardResult {
    guard(|| unsafe { give(out, || Ok(whole_terrain_of(given(field, "field")?)?.height_at(x, z))) })
}

/// Where a ray comes down on such a terrain. `origin` and `direction` are three floats each.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_field_raycast(
    field: *const SwardField,
    origin: *const f32,
    direction: *const f32,
    out: *mut SwardHit,
) -> SwardResult {
    guard(|| unsafe {
        SwardHit::from(
            whole_terrain_of(given(field, "field")?)?
                .raycast(*given(origin.cast(), "origin")?, *given(direction.cast(), "direction")?),
        )
        .write(out)
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_field_destroy(field: *mut SwardField) {
    unsafe { destroy(field) }
}
