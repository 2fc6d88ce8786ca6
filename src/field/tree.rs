//! Finding the few boxes that matter among many.

use glam::{DMat4, DVec3, Vec3};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{ParentNode, RTree, RTreeNode, RTreeObject};
use smallvec::SmallVec;

/// The least and the greatest corner.
pub type Box3 = [DVec3; 2];
type Entry = GeomWithData<Rectangle<[f64; 3]>, u32>;

pub fn box_around(points: impl IntoIterator<Item = DVec3>) -> Box3 {
    (points.into_iter())
        .fold([DVec3::MAX, DVec3::MIN], |[least, greatest], point| [least.min(point), greatest.max(point)])
}

pub fn box_of(points: impl IntoIterator<Item = Vec3>) -> Box3 {
    box_around(points.into_iter().map(Vec3::as_dvec3))
}

/// The box around a box that has been moved, turned and scaled.
pub fn moved_box(transform: DMat4, [least, greatest]: Box3) -> Box3 {
    let (center, half) = (transform.transform_point3(least.midpoint(greatest)), 0.5 * (greatest - least));
    let extent: DVec3 = (0..3).map(|axis| transform.col(axis).truncate().abs() * half[axis]).sum();
    [center - extent, center + extent]
}

pub fn distance_to_box([least, greatest]: Box3, point: DVec3) -> f64 {
    (least - point).max(point - greatest).max(DVec3::ZERO).length()
}

/// How far along a ray it enters and leaves a box, if it meets that.
pub fn span_in_box(bounds: Box3, origin: DVec3, direction: DVec3) -> Option<[f64; 2]> {
    /// So that a ray along a face of the box meets it.
    const SLACK: f64 = 1e-6;
    let steps = direction.map(|part| part.abs().max(1e-30).copysign(part));
    let [first, second] = [bounds[0] - SLACK, bounds[1] + SLACK].map(|corner| (corner - origin) / steps);
    let span = [first.min(second).max_element().max(0.0), first.max(second).min_element()];
    (span[0] <= span[1]).then_some(span)
}

fn bounds_of(node: &RTreeNode<Entry>) -> Box3 {
    [node.envelope().lower().into(), node.envelope().upper().into()]
}

/// Boxes, each known by a number.
#[derive(Clone)]
pub struct BoxTree(RTree<Entry>);

impl BoxTree {
    pub fn new(boxes: impl Iterator<Item = (u32, Box3)>) -> Self {
        let entry = |(number, [least, greatest]): (u32, Box3)| {
            Entry::new(Rectangle::from_corners(least.into(), greatest.into()), number)
        };
        Self(RTree::bulk_load(boxes.map(entry).collect()))
    }

    /// Visits each box that `is_near`.
    pub fn each(&self, is_near: &impl Fn(Box3) -> bool, visit: &mut impl FnMut(u32)) {
        let mut open = SmallVec::<[_; 64]>::from_iter(self.0.root().children());
        while let Some(node) = open.pop() {
            match node {
                _ if !is_near(bounds_of(node)) => {}
                RTreeNode::Leaf(entry) => visit(entry.data),
                RTreeNode::Parent(parent) => open.extend(parent.children()),
            }
        }
    }

    /// Visits the boxes whose `distance` is within `limit`, the nearer ones first. A visit returns the limit from then on.
    pub fn nearest(
        &self,
        limit: f64,
        distance: &impl Fn(Box3) -> f64,
        visit: &mut impl FnMut(u32, f64) -> f64,
    ) -> f64 {
        nearest_under(self.0.root(), limit, distance, visit)
    }
}

/// Visits the items whose distance is within `limit`, the nearer ones first. A visit returns the limit from then on.
pub fn nearest_first<T>(
    items: impl Iterator<Item = (f64, T)>,
    limit: f64,
    mut visit: impl FnMut(T, f64) -> f64,
) -> f64 {
    let mut near = SmallVec::<[_; 16]>::from_iter(items.filter(|&(metres, _)| metres <= limit));
    near.sort_unstable_by(|first, second| first.0.total_cmp(&second.0));
    near.into_iter()
        .fold(limit, |limit, (metres, item)| if metres > limit { limit } else { visit(item, limit) })
}

fn nearest_under(
    parent: &ParentNode<Entry>,
    limit: f64,
    distance: &impl Fn(Box3) -> f64,
    visit: &mut impl FnMut(u32, f64) -> f64,
) -> f64 {
    let children = parent.children().iter().map(|node| (distance(bounds_of(node)), node));
    nearest_first(children, limit, |node, limit| match node {
        RTreeNode::Leaf(entry) => visit(entry.data, limit),
        RTreeNode::Parent(parent) => nearest_under(parent, limit, distance, visit),
    })
}

/// The barycentric coordinates of a triangle's point that is nearest to the origin.
pub fn nearest_in(corners @ [a, b, c]: [Vec3; 3]) -> Vec3 {
    let normal = (b - a).cross(c - a);
    let inside = Vec3::from([b.cross(c), c.cross(a), a.cross(b)].map(|area| area.dot(normal)))
        / normal.length_squared();
    if inside.cmpge(Vec3::ZERO).all() && inside.is_finite() {
        return inside;
    }
    let on_edges = (0..3).map(|from| {
        let (to, span) = ((from + 1) % 3, corners[(from + 1) % 3] - corners[from]);
        let share = (-corners[from].dot(span) / span.length_squared().max(1e-20)).clamp(0.0, 1.0);
        ((corners[from] + span * share).length(), Vec3::AXES[from].lerp(Vec3::AXES[to], share))
    });
    on_edges.min_by(|first, second| first.0.total_cmp(&second.0)).map_or(Vec3::X, |(_, shares)| shares)
}
