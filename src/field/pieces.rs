//! The ground of a mesh or of points near a place, through trees that are made when they are first needed.

use std::sync::OnceLock;

use glam::{DVec3, Vec3};

use super::clusters::{Cluster, Clusters, Triangle};
use super::tree::{Box3, BoxTree, box_around, box_of};
use super::{Point, Points};

/// The trees of a field's clusters.
#[derive(Default)]
pub struct Trees {
    clusters: OnceLock<BoxTree>,
    /// Of each one's triangles, with the box of their normals.
    triangles: OnceLock<Vec<OnceLock<(BoxTree, Box3)>>>,
}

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

fn unit_normals(triangle: &Triangle) -> [DVec3; 3] {
    triangle.map(|corner| corner.normal.normalize_or(Vec3::Y).as_dvec3())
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
        self.trees.clusters.get_or_init(|| BoxTree::new(boxes()))
    }

    fn tree_of(&self, cluster: u32) -> &(BoxTree, Box3) {
        let trees = self.trees.triangles.get_or_init(|| vec![OnceLock::new(); self.clusters.len()]);
        trees[cluster as usize].get_or_init(|| {
            let Cluster { triangles, .. } = &self.clusters[cluster as usize];
            let each = triangles.clone().map(|index| (index, &self.triangles[index as usize]));
            let boxes = each.clone().map(|(index, triangle)| (index, box_of(triangle.map(|at| at.position))));
            (BoxTree::new(boxes), box_around(each.flat_map(|(_, triangle)| unit_normals(triangle))))
        })
    }

    /// As `BoxTree::nearest`, of the triangles.
    pub fn nearest<'a>(
        &'a self,
        limit: f64,
        distance: &impl Fn(Box3) -> f64,
        visit: &mut impl FnMut(&'a Triangle, f64) -> f64,
    ) {
        self.tree().nearest(limit, distance, &mut |cluster, limit| {
            let visit = &mut |index, limit| visit(&self.triangles[index as usize], limit);
            self.tree_of(cluster).0.nearest(limit, distance, visit)
        });
    }

    /// All the ground that `is_near`, in pieces that are small. Their number does not grow as the triangles get finer.
    pub fn pieces(
        &self,
        is_near: &impl Fn(Box3) -> bool,
        is_small: &impl Fn(Box3) -> bool,
        found: &mut Vec<Piece>,
    ) {
        let mut large = smallvec::SmallVec::<[_; 64]>::new();
        self.tree().each(is_near, &|_| false, &mut |cluster, _| {
            let (tree, all_normals) = self.tree_of(cluster);
            tree.each(is_near, is_small, &mut |index, bounds| {
                let triangle = &self.triangles[index as usize];
                let corners = (triangle.map(|corner| corner.position.as_dvec3()), unit_normals(triangle));
                let piece = Piece::of(corners.0, corners.1);
                if piece.bounds == bounds {
                    large.push(corners);
                } else {
                    found.push(Piece { bounds, normals: *all_normals, ..piece });
                }
            });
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
        let tree = self.trees.clusters.get_or_init(|| {
            let filled = (0..).zip(points.0.iter()).filter(|(_, cluster)| !cluster.points.is_empty());
            BoxTree::new(filled.map(|(index, cluster)| (index, box_of(cluster.bounds))))
        });
        tree.each(is_near, &|_| false, &mut |index, _| {
            points.0[index as usize].points.iter().for_each(&mut visit)
        });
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
