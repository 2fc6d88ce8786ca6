//! The ground of a field as the renderer has it, with its tiles.

use glam::{DVec2, DVec3, Vec2, Vec3, Vec3Swizzles};

use crate::field::raycast::landing;
use crate::field::tree::span_in_box;
use crate::renderer::fields::placement::PlacedField;
use crate::renderer::streaming::cache::TileCache;
use crate::{Error, Hit, Result, Surface, Terrain, Tile};

/// The tile at a point, and the point's place in it.
pub fn tile_under(tiles: &TileCache, at: DVec2) -> Option<(&Tile, Vec2)> {
    let in_tiles = at / f64::from(tiles.atlas.tiling.size);
    Some((tiles.tile(in_tiles.floor().as_ivec2().into())?, in_tiles.fract_gl().as_vec2()))
}

fn ground_on(tiles: &TileCache, terrain: &Terrain, at: DVec2) -> Option<(f32, Vec3)> {
    tile_under(tiles, at).map(|(tile, within)| tile.ground_at(terrain, within))
}

impl PlacedField {
    /// That of a terrain, if the CPU knows it there.
    pub fn height_at(&self, tiles: Option<&TileCache>, at: DVec2) -> Option<f32> {
        let terrain = self.gpu.field.surface.terrain().filter(|_| self.gpu.host.heights.is_none())?;
        match tiles {
            Some(tiles) => ground_on(tiles, terrain, at).map(|(height, _)| height),
            None => Some(terrain.height_at(at.x as f32, at.y as f32)),
        }
    }

    pub fn raycast(
        &self,
        tiles: Option<&TileCache>,
        origin: [f32; 3],
        direction: [f32; 3],
    ) -> Result<Option<Hit>> {
        match (&self.gpu.field.surface, tiles) {
            _ if self.gpu.host.heights.is_some() => Err(Error::invalid(
                "field",
                "has its heights in an image of the host's, which the CPU cannot read",
            )),
            (Surface::Terrain(terrain), Some(tiles)) => {
                Ok(hit_tiles(terrain, tiles, origin.into(), direction.into()))
            }
            (Surface::Terrain(terrain), None) => Ok(terrain.raycast(origin, direction)),
            (Surface::Mesh(surface), _) => Ok(surface.mesh.raycast(origin, direction)),
            (Surface::Points(_), _) => Err(Error::invalid("field", "is of points, which have no ground")),
        }
    }
}

fn hit_tiles(terrain: &Terrain, tiles: &TileCache, origin: Vec3, direction: Vec3) -> Option<Hit> {
    let (origin, direction) = (origin.as_dvec3(), direction.as_dvec3().try_normalize()?);
    let [least, greatest] = tiles.bounds(terrain.height_range)?;
    let span = span_in_box([least - DVec3::Y, greatest + DVec3::Y], origin, direction)?;
    let cells_per_metre = f64::from(tiles.atlas.tiling.height_samples) / f64::from(tiles.atlas.tiling.size);
    let steps = 2.0 * cells_per_metre * (span[1] - span[0]) * direction.xz().abs().element_sum();
    let at = |along: f64| origin + direction * along;
    let clearance =
        |along| ground_on(tiles, terrain, at(along).xz()).map(|(height, _)| at(along).y - f64::from(height));
    let point = at(landing(span, steps + 2.0, clearance)?);
    let (_, normal) = ground_on(tiles, terrain, point.xz())?;
    Some(Hit { position: point.as_vec3().into(), normal: normal.into() })
}
