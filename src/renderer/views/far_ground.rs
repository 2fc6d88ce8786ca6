//! The parts of each field's far ground that a view can see. `draw_ground.vert` makes their corners.

use glam::{DVec2, DVec3, I64Vec2, Mat3, Mat4, UVec2, Vec2, Vec3, Vec3Swizzles, Vec4};

use crate::camera::USUAL_SLOPE;
use crate::constants::{
    GROUND_BLOCKS_TEXEL, GROUND_MOST_PIXELS, GROUND_QUADS, GROUND_SPLIT, TRAIL_DIRECTORY_TEXEL,
};
use crate::passes::structs::{Placement, View};
use crate::passes::variants::Variant;
use crate::passes::work::GroundWork;
use crate::renderer::fields::placement::PlacedField;
use crate::{Stage, Terrain};

const MOST_BLOCKS: usize = (TRAIL_DIRECTORY_TEXEL - GROUND_BLOCKS_TEXEL) as usize;
/// A mesh is culled in this many parts, and those that follow each other are one draw.
const MESH_PARTS: usize = 32;

/// The blocks of all its terrains: the first cell of each, and its level.
pub struct FarGrounds {
    blocks: Vec<[i32; 4]>,
}

impl Default for FarGrounds {
    fn default() -> Self {
        Self { blocks: Vec::with_capacity(MOST_BLOCKS) }
    }
}

/// Whether the sheet over a box in a field's local space may show. No plant is longer than `reach`.
fn may_show(view: &View, placement: &Placement, reach: f32, [least, greatest]: [Vec3; 2]) -> bool {
    let anchor_from_local = Mat4::from_cols_array(&placement.anchor_from_local);
    let center = anchor_from_local.transform_point3(least.midpoint(greatest));
    let extent = Mat3::from_mat4(anchor_from_local).abs() * (0.5 * (greatest - least));
    let farthest = center.distance(view.viewpoint.into()) + extent.length().min(1e5);
    let lift = reach + GROUND_MOST_PIXELS * (view.pixel_metres[0] * farthest + view.pixel_metres[1]);
    let is_inside = |&plane: &[f32; 4]| {
        let plane = Vec4::from(plane);
        plane.truncate().dot(center) + plane.truncate().abs().dot(extent) + plane.w >= -lift
    };
    view.stages & Stage::Frustum.bit() == 0 || view.planes.chunks(6).any(|eye| eye.iter().all(is_inside))
}

/// The sides of the finest quads: those of the heightmap's cells, halved or doubled to between these.
fn cell_of(terrain: &Terrain, samples: [u32; 2]) -> DVec2 {
    const METRES: [f64; 2] = [0.4, 2.0];
    const LEVEL_METRES: f64 = 8.0;
    let size = terrain.tiles.as_ref().map_or(terrain.size, |tiling| [tiling.size; 2]);
    let own = Vec2::from(size).as_dvec2() / (UVec2::from(samples).max(UVec2::splat(2)) - 1).as_dvec2();
    let fitted = |side: f64| {
        side * ((METRES[0] / side).log2().ceil().max(0.0) + (METRES[1] / side).log2().floor().min(0.0)).exp2()
    };
    if samples == [1; 2] { DVec2::splat(LEVEL_METRES) } else { own.map(fitted) }
}

/// A terrain's quadtree, in cells from one near the viewpoint.
struct Quadtree<'a> {
    view: &'a View,
    placement: &'a Placement,
    reach: f32,
    cells: [I64Vec2; 2],
    heights: [f32; 2],
}

impl Quadtree<'_> {
    /// Adds what shows of a block, and fails if there is no room.
    fn visit(&self, first: I64Vec2, level: u32, blocks: &mut Vec<[i32; 4]>, room: usize) -> Option<()> {
        let side = i64::from(GROUND_QUADS) << level;
        let ([x, z, across, down], eye) = (self.placement.ground_grid, Vec4::from(self.placement.ground_eye));
        let corners = [first, first + side].map(|cell| cell.as_vec2());
        let local = [0, 1]
            .map(|end| Vec3::new(x + corners[end].x * across, self.heights[end], z + corners[end].y * down));
        // It overhangs the edges by half of its side.
        let is_off = (first + side + side / 2).cmple(self.cells[0]).any()
            || (first - side / 2).cmpge(self.cells[1]).any();
        if is_off || !may_show(self.view, self.placement, self.reach, local) {
            return Some(());
        }
        let aside = eye.truncate().xy() - eye.truncate().xy().clamp(corners[0], corners[1]);
        if level == 0 || (aside * eye.w).extend(eye.z).length() >= GROUND_SPLIT * side as f32 {
            return (blocks.len() < room)
                .then(|| blocks.push([first.x as i32, first.y as i32, level as i32, 0]));
        }
        // From near to far, so that a hill hides what is behind it before that is blended.
        let flip = I64Vec2::from(eye.truncate().xy().cmpgt(corners[0].midpoint(corners[1])));
        (0..4).try_for_each(|child| {
            self.visit(
                first + (I64Vec2::new(child & 1, child >> 1) ^ flip) * (side / 2),
                level - 1,
                blocks,
                room,
            )
        })
    }
}

impl FarGrounds {
    pub fn clear(&mut self) {
        self.blocks.clear();
    }

    pub fn texels(&self) -> (u32, &[u8]) {
        (GROUND_BLOCKS_TEXEL, bytemuck::cast_slice(&self.blocks))
    }

    /// Adds the draws of a field whose local space starts at `origin`. It leaves room for `later` fields.
    pub fn add(
        &mut self,
        (field, placed, variant): (usize, &PlacedField, Variant),
        (placement, origin): (&mut Placement, DVec2),
        view: &View,
        later: usize,
        draws: &mut Vec<GroundWork>,
    ) {
        let reach = placed.gpu.bounds.farthest();
        if let Some((terrain, own_box)) = placed.gpu.field.surface.terrain().zip(placed.own_box()) {
            let (first, room) = (self.blocks.len(), MOST_BLOCKS - 16 * later);
            let local = own_box.map(|corner| corner - DVec3::new(origin.x, 0.0, origin.y));
            // Its blocks overhang it, so they may be in a view that it is not in.
            if placed.gpu.host.heights.is_none()
                && !may_show(view, placement, reach, local.map(|at| at.as_vec3()))
            {
                return;
            }
            self.add_terrain(
                placed,
                cell_of(terrain, placed.gpu.height_samples),
                local,
                placement,
                view,
                room,
            );
            let range = first as u32..self.blocks.len() as u32;
            return draws.extend((!range.is_empty()).then_some(GroundWork { field, variant, range }));
        }
        let clusters = &placed.gpu.maps.clusters.clusters;
        for part in clusters.chunks(clusters.len().div_ceil(MESH_PARTS).max(1)) {
            let bounds = crate::field::clusters::bounds(part.iter().flat_map(|cluster| cluster.bounds));
            let range = part[0].triangles.start..part[part.len() - 1].triangles.end;
            match draws.last_mut() {
                _ if !may_show(view, placement, reach, bounds) => {}
                Some(last) if last.field == field && last.range.end == range.start => {
                    last.range.end = range.end
                }
                _ => draws.push(GroundWork { field, variant, range }),
            }
        }
    }

    fn add_terrain(
        &mut self,
        placed: &PlacedField,
        cell: DVec2,
        [least, greatest]: [DVec3; 2],
        placement: &mut Placement,
        view: &View,
        room: usize,
    ) {
        /// It ends this many cells from the viewpoint, where a float still counts them.
        const HORIZON: f64 = 4e6;
        let eye = Mat4::from_cols_array(&placement.local_from_anchor)
            .transform_point3(view.viewpoint.into())
            .as_dvec3();
        // Cells are counted from a corner that is on the heightmap's grid, and stays as the eye moves and tiles come and go.
        let corner = if placed.tiled.is_some() {
            least.xz() - placed.tiled.map_or(DVec2::ZERO, |tiled| tiled[0].xz())
        } else {
            least.xz()
        };
        let base = ((eye.xz().clamp(least.xz(), greatest.xz()) - corner) / cell).floor();
        let start = corner + base * cell;
        let in_cells = |at: DVec2| ((at - start) / cell).clamp(DVec2::splat(-HORIZON), DVec2::splat(HORIZON));
        let cells =
            [in_cells(least.xz()).floor(), in_cells(greatest.xz()).ceil()].map(|end| end.as_i64vec2());

        // Quads are as large on screen through any lens.
        let [per_metre, at_least] =
            view.pixel_metres.map(|metres| f64::from(metres * view.viewport[1].abs() / USUAL_SLOPE));
        let is_known = placed.gpu.host.heights.is_none();
        let above = if is_known { (eye.y - eye.y.clamp(least.y, greatest.y)).abs() } else { 0.0 };
        let (weight, mut above) =
            (per_metre.min(1.0), (above * per_metre.min(1.0) + at_least) / cell.max_element());
        placement.ground_grid = [start.x, start.y, cell.x, cell.y].map(|value| value as f32);
        let heights = if is_known { [least.y as f32, greatest.y as f32] } else { [-1e7, 1e7] };

        let level =
            (((cells[1] - cells[0]).max_element() as u64).div_ceil(GROUND_QUADS.into()).next_power_of_two())
                .ilog2();
        let (side, base) = (i64::from(GROUND_QUADS) << level, base.as_i64vec2());
        let [first, last] = [cells[0] - side / 2, cells[1] + side / 2]
            .map(|end| (end + base).div_euclid(I64Vec2::splat(side)));
        let start = self.blocks.len();
        // Seen as if from higher up, until there is room.
        for _ in 0..32 {
            placement.ground_eye = in_cells(eye.xz()).extend(above).extend(weight).as_vec4().into();
            let tree = Quadtree { view, placement, reach: placed.gpu.bounds.farthest(), cells, heights };
            let mut roots = (first.y..=last.y)
                .flat_map(|z| (first.x..=last.x).map(move |x| I64Vec2::new(x, z) * side - base));
            if roots.try_for_each(|root| tree.visit(root, level, &mut self.blocks, room)).is_some() {
                return;
            }
            self.blocks.truncate(start);
            above = 2.0 * above.max(GROUND_QUADS.into());
        }
    }
}
