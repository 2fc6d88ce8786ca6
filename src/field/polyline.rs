//! A line through many points, with coarser versions of each stretch of it.

use glam::DVec3;
use smallvec::SmallVec;

/// From one of a line's points to a later one. It is halved at the point in its middle.
#[derive(Clone, Copy)]
pub struct Stretch {
    pub ends: [DVec3; 2],
    /// The farthest that the line strays from straight between those.
    pub bulge: f64,
}

impl Stretch {
    /// The center and the radius of a ball around it.
    pub fn ball(&self) -> (DVec3, f64) {
        let [start, end] = self.ends;
        (start.midpoint(end), 0.5 * start.distance(end) + self.bulge)
    }

    pub fn distance_to(&self, point: DVec3) -> f64 {
        let (offset, span) = (point - self.ends[0], self.ends[1] - self.ends[0]);
        offset.distance(span * (offset.dot(span) / span.length_squared().max(1e-12)).clamp(0.0, 1.0))
    }
}

pub struct Polyline {
    points: Vec<DVec3>,
    /// For each point but the outermost, the bulge of the stretch that is halved there.
    bulges: Vec<f64>,
}

impl Polyline {
    /// It needs a point.
    pub fn new(points: &[[f64; 3]]) -> Self {
        let mut line = Self {
            points: points.iter().map(|&point| point.into()).collect(),
            bulges: vec![0.0; points.len()],
        };
        let mut open = vec![[0, points.len() - 1]];
        while let Some([first, last]) = open.pop() {
            if last - first > 1 {
                let (middle, straight) = (first.midpoint(last), line.stretch([first, last]));
                let each = line.points[first..last].iter().map(|&point| straight.distance_to(point));
                line.bulges[middle] = each.fold(0.0, f64::max);
                open.extend([[first, middle], [middle, last]]);
            }
        }
        line
    }

    pub fn has(&self, points: &[[f64; 3]]) -> bool {
        bytemuck::cast_slice::<_, [f64; 3]>(&self.points) == points
    }

    fn stretch(&self, [first, last]: [usize; 2]) -> Stretch {
        let bulge = if last - first > 1 { self.bulges[first.midpoint(last)] } else { 0.0 };
        Stretch { ends: [self.points[first], self.points[last]], bulge }
    }

    pub fn whole(&self) -> Stretch {
        self.stretch([0, self.points.len() - 1])
    }

    /// Visits the whole, and then the halves of each stretch for which `visit` says so. One with no bulge is halved in its middle.
    pub fn descend(&self, mut visit: impl FnMut(Stretch) -> bool) {
        let mut open = SmallVec::<[_; 32]>::from_elem((self.whole(), [0, self.points.len() - 1]), 1);
        while let Some((stretch, [first, last])) = open.pop() {
            if !visit(stretch) {
                continue;
            }
            let (middle, [start, end]) = (first.midpoint(last), stretch.ends);
            open.extend(match stretch.bulge > 0.0 {
                true => [[first, middle], [middle, last]].map(|half| (self.stretch(half), half)),
                false => [[start, start.midpoint(end)], [start.midpoint(end), end]]
                    .map(|ends| (Stretch { ends, bulge: 0.0 }, [first; 2])),
            });
        }
    }
}
