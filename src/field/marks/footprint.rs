//! The room that a capsule takes as it sweeps: a quadrilateral, grown by a radius.

use glam::{DVec2, DVec3};

use crate::field::tree::{Box3, box_around, nearest_in};

#[derive(Clone, Copy)]
pub struct Footprint {
    corners: [DVec3; 4],
    pub radius: f64,
}

impl Footprint {
    /// From its ends now, and before.
    pub fn swept([[start, end], [start_before, end_before]]: [[DVec3; 2]; 2], radius: f64) -> Self {
        Self { corners: [start, end, end_before, start_before], radius }
    }

    pub fn bounds(&self, margin: f64) -> Box3 {
        let [least, greatest] = box_around(self.corners);
        [least - self.radius - margin, greatest + self.radius + margin]
    }

    /// The most that it covers, as seen from anywhere.
    pub fn area(&self) -> f64 {
        let [a, b, c, d] = self.corners;
        let around = a.distance(b) + b.distance(c) + c.distance(d) + d.distance(a);
        0.5 * ((b - a).cross(c - a).length() + (c - a).cross(d - a).length())
            + self.radius * (around + std::f64::consts::PI * self.radius)
    }

    /// From the quadrilateral.
    pub fn distance_to(&self, point: DVec3) -> f64 {
        let [a, b, c, d] = self.corners.map(|corner| (corner - point).as_vec3());
        let nearest = |corners @ [a, b, c]: [glam::Vec3; 3]| {
            (glam::Mat3::from_cols(a, b, c) * nearest_in(corners)).length()
        };
        let first = nearest([a, b, c]);
        f64::from(if a == d && b == c { first } else { first.min(nearest([a, c, d])) })
    }

    /// As it is seen from the end of a unit vector.
    pub fn outline(&self, up: DVec3) -> Outline {
        let ((across, down), origin) = (up.any_orthonormal_pair(), self.corners[0]);
        let offsets = self.corners.map(|corner| corner - origin);
        let heights = offsets.map(|offset| offset.dot(up));
        Outline {
            axes: [across, down, up],
            origin,
            corners: offsets.map(|offset| DVec2::new(offset.dot(across), offset.dot(down))),
            edges: if offsets[1] == offsets[2] && offsets[0] == offsets[3] { 1 } else { 4 },
            heights: [
                heights.into_iter().fold(f64::MAX, f64::min) - self.radius,
                heights.into_iter().fold(f64::MIN, f64::max) + self.radius,
            ],
            radius: self.radius,
        }
    }
}

pub struct Outline {
    axes: [DVec3; 3],
    origin: DVec3,
    corners: [DVec2; 4],
    edges: usize,
    heights: [f64; 2],
    radius: f64,
}

impl Outline {
    pub fn up(&self) -> DVec3 {
        self.axes[2]
    }

    /// How far inside it a point is: from its radius at most, to negative outside.
    pub fn depth_at(&self, point: DVec3) -> f64 {
        let offset = point - self.origin;
        let point = DVec2::new(offset.dot(self.axes[0]), offset.dot(self.axes[1]));
        let (mut nearest, mut is_inside) = (f64::MAX, false);
        for index in 0..self.edges {
            let (from, to) = (self.corners[index] - point, self.corners[(index + 1) % 4] - point);
            let span = to - from;
            let share = (-from.dot(span) / span.length_squared().max(1e-12)).clamp(0.0, 1.0);
            nearest = nearest.min((from + span * share).length_squared());
            // By the edges that a ray crosses, so that a blade may turn about its middle.
            is_inside ^= (from.y > 0.0) != (to.y > 0.0) && from.x - from.y * span.x / span.y > 0.0;
        }
        self.radius - if is_inside && self.edges > 1 { 0.0 } else { nearest.sqrt() }
    }

    /// Of its bottom and its top, above a point.
    pub fn heights_over(&self, point: DVec3) -> [f64; 2] {
        let own = (point - self.origin).dot(self.up());
        [self.heights[0] - own, self.heights[1] - own]
    }
}
