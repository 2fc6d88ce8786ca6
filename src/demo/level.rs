//! A mesh that is opened alone: where its grass grows, and where to look at that from.

use std::path::Path;

use glam::{Vec2, Vec3, Vec3Swizzles};
use sward::{Mesh, MeshSurface};

use super::console::say;

/// From farther away than a larger one needs, grass is too small to make out.
const LARGEST_OBJECT_METRES: f32 = 25.0;
const STEEPEST_DEGREES: f32 = 45.0;
const EYE_METRES: f32 = 2.5;

fn bounds(mesh: &Mesh) -> [Vec3; 2] {
    let points = mesh.positions().iter().copied().map(Vec3::from);
    points.fold([Vec3::MAX, Vec3::MIN], |[least, greatest], point| [least.min(point), greatest.max(point)])
}

/// The middle and the area of each triangle that is gentle and faces this way.
fn floors(mesh: &Mesh, way: Vec3) -> Vec<(Vec3, f32)> {
    let normals = mesh.normals();
    let floor = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|vertex| Vec3::from(mesh.positions()[vertex as usize]));
        let (face, own) =
            ((b - a).cross(c - a), triangle.iter().map(|&vertex| Vec3::from(normals[vertex as usize])).sum());
        let is_gentle = (face * face.dot(own).signum()).angle_between(way) < STEEPEST_DEGREES.to_radians();
        is_gentle.then_some(((a + b + c) / 3.0, 0.5 * face.length()))
    };
    mesh.triangles().iter().filter_map(floor).collect()
}

/// A level's walls stay bare. This also says why a mesh may show no grass.
pub fn fit(surface: &mut MeshSurface, file: &Path, is_given: &impl Fn(&str) -> bool) {
    let ([least, greatest], file) = (bounds(&surface.mesh), file.display());
    let [up, down] =
        [Vec3::Y, Vec3::NEG_Y].map(|way| floors(&surface.mesh, way).iter().map(|floor| floor.1).sum::<f32>());
    let (size, width) = (greatest - least, (greatest - least).xz().max_element());
    if down > 10.0 * up {
        say(format_args!(
            "{file}: faces down, so its grass hangs underneath: `--set mesh.up=z` turns one that lies on its side, or else flip its normals"
        ));
    } else if size.max_element() < 0.3 && !is_given("scale") {
        say(format_args!(
            "{file}: is {:.3} m across, too small for much grass: `--set scale=100` enlarges it",
            size.max_element()
        ));
    } else if width > LARGEST_OBJECT_METRES && size.y < 0.5 * width && !is_given("mesh.slope") {
        surface.slope[1] = STEEPEST_DEGREES;
        say(format_args!(
            "{file}: seems to be a level, so grass grows on slopes up to {STEEPEST_DEGREES}°: `mesh.slope` and `mesh.material` choose"
        ));
    }
}

/// The eye and its target: around a small one, and on the open ground of a large one. `scale` is the metres in its unit.
pub fn viewpoint(mesh: &Mesh, scale: f32) -> [Vec3; 2] {
    let ([least, greatest], height) = (bounds(mesh), EYE_METRES / scale);
    let (middle, floors) = (least.midpoint(greatest), floors(mesh, Vec3::Y));
    // Some places, evenly by area.
    let (step, mut area) = (floors.iter().map(|floor| floor.1).sum::<f32>() / 200.0, 0.0);
    let spread = floors.into_iter().filter(|floor| {
        (area / step).floor()
            < ({
                area += floor.1;
                area
            } / step)
                .floor()
    });
    let mut open = Vec::from_iter(
        spread
            .map(|floor| floor.0)
            .filter(|at| mesh.raycast((at + 0.01 * Vec3::Y).into(), [0.0, 1.0, 0.0]).is_none()),
    );
    // Not the roofs.
    open.sort_by(|first, second| first.y.total_cmp(&second.y));
    open.truncate(open.len().div_ceil(2));
    let spot = open.into_iter().min_by(|first, second| {
        first.xz().distance(middle.xz()).total_cmp(&second.xz().distance(middle.xz()))
    });
    let Some(spot) = spot.filter(|_| scale * least.distance(greatest) > 2.0 * LARGEST_OBJECT_METRES) else {
        return [middle + Vec3::new(0.25, 0.3, 0.7) * (least.distance(greatest) + 3.0 / scale), middle];
    };
    let eye = spot + height * Vec3::Y;
    // Toward where it sees the farthest ground.
    let seen = (0..16).filter_map(|turn| {
        let way = Vec2::from_angle(turn as f32 * std::f32::consts::TAU / 16.0).extend(-0.15).xzy();
        mesh.raycast(eye.into(), way.into()).map(|hit| Vec3::from(hit.position))
    });
    [
        eye,
        seen.max_by(|first, second| first.distance(eye).total_cmp(&second.distance(eye)))
            .unwrap_or(spot + height * Vec3::NEG_Z),
    ]
}
