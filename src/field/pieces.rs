//! The ground of a mesh or of points near a place, through a tree of their clusters.

use glam::{DVec3, Vec3};
use smallvec::SmallVec;

use super::clusters::{Clusters, Group, Triangle};
use super::tree::{Box3, BoxTree, box_around, box_of, nearest_first};
use super::{Point, Points};

/// A small part of the ground, in its field's space.
#[derive(Clone, Copy)]
pub struct Piece {
    pub bounds: Box3,
    /// A point of it, and the normal there.
    pub point: DVec3,
    pub normal: DVec3,
    /// The box of all its normals.
    pub normals: Box3,
}

/// Its positions, and its unit normals.
fn corners(triangle: &Triangle) -> ([DVec3; 3], [DVec3; 3]) {
    (triangle.map(|at| at.position.as_dvec3()), triangle.map(|at| at.normal.normalize_or(Vec3::Y).as_dvec3()))
}

impl Piece {
    fn of(positions: [DVec3; 3], normals: [DVec3; 3]) -> Self {
        let [point, normal] = [positions, normals].map(|corners| corners.iter().sum::<DVec3>() / 3.0);
        Self { bounds: box_around(positions), point, normal, normals: box_around(normals) }
    }
}

impl Clusters {
    fn tree(&self) -> &BoxTree {
        let boxes = || (0..).zip(self.clusters.iter().map(|cluster| box_of(cluster.bounds)));
        self.tree.get_or_init(|| BoxTree::new(boxes()))
    }

    fn groups_of(&self, cluster: u32) -> &[Group] {
        let groups = &self.clusters[cluster as usize].groups;
        &self.groups[groups.start as usize..groups.end as usize]
    }

    fn triangles_of(&self, group: &Group) -> &[Triangle] {
        &self.triangles[group.triangles.start as usize..group.triangles.end as usize]
    }

    /// As `BoxTree::nearest`, of the triangles.
    pub fn nearest<'a>(
        &'a self,
        limit: f64,
        distance: &impl Fn(Box3) -> f64,
        visit: &mut impl FnMut(&'a Triangle, f64) -> f64,
    ) {
        self.tree().nearest(limit, distance, &mut |cluster, limit| {
            let groups = self.groups_of(cluster).iter().map(|group| (distance(box_of(group.bounds)), group));
            nearest_first(groups, limit, |group, limit| {
                self.triangles_of(group).iter().fold(limit, |limit, triangle| visit(triangle, limit))
            })
        });
    }

    /// All the ground that `is_near`, in pieces that are small. Their number does not grow as the triangles get finer.
    pub fn pieces(
        &self,
        is_near: &impl Fn(Box3) -> bool,
        is_small: &impl Fn(Box3) -> bool,
        found: &mut Vec<Piece>,
    ) {
        let mut large = SmallVec::<[_; 64]>::new();
        self.tree().each(is_near, &mut |cluster| {
            // Each half of a cluster's groups lies together too.
            let mut open = SmallVec::<[_; 8]>::from_elem(self.groups_of(cluster), 1);
            while let Some(groups) = open.pop() {
                let bounds = box_of(groups.iter().flat_map(|group| group.bounds));
                match groups {
                    _ if !is_near(bounds) => {}
                    _ if is_small(bounds) => {
                        let (positions, normals) = corners(&self.triangles_of(&groups[groups.len() / 2])[0]);
                        let all_normals = box_of(groups.iter().flat_map(|group| group.normals));
                        found.push(Piece { bounds, normals: all_normals, ..Piece::of(positions, normals) });
                    }
                    [group] => large.extend(self.triangles_of(group).iter().map(corners)),
                    _ => open.extend(<[_; 2]>::from(groups.split_at(groups.len() / 2))),
                }
            }
        });
        while let Some((mut positions, mut normals)) = large.pop() {
            let piece = Piece::of(positions, normals);
            if !is_near(piece.bounds) {
                continue;
            }
            if is_small(piece.bounds) {
                found.push(piece);
                continue;
            }
            let edges =
                DVec3::from([0, 1, 2].map(|from| positions[from].distance(positions[(from + 1) % 3])));
            [&mut positions, &mut normals].into_iter().for_each(|all| all.rotate_left(edges.max_position()));
            let halves = |[a, b, c]: [DVec3; 3]| [[a, a.midpoint(b), c], [a.midpoint(b), b, c]];
            large.extend(halves(positions).into_iter().zip(halves(normals)));
        }
    }

    /// Visits the points of the clusters that `is_near`. These must be the clusters of the field that has `points`.
    pub fn each_point(
        &self,
        points: &Points,
        is_near: &impl Fn(Box3) -> bool,
        mut visit: impl FnMut(&Point),
    ) {
        let tree = self.tree.get_or_init(|| {
            let filled = (0..).zip(points.0.iter()).filter(|(_, cluster)| !cluster.points.is_empty());
            BoxTree::new(filled.map(|(index, cluster)| (index, box_of(cluster.bounds))))
        });
        tree.each(is_near, &mut |index| points.0[index as usize].points.iter().for_each(&mut visit));
    }
}

impl From<&Point> for Piece {
    fn from(point: &Point) -> Self {
        Self::of(
            [Vec3::from(point.position).as_dvec3(); 3],
            [Vec3::from(point.normal).as_dvec3().normalize(); 3],
        )
    }
}
