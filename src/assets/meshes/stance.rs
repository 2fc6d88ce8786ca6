//! How a model stands: which way is up, and where its root is.

use glam::{Vec3, Vec3Swizzles};
use serde::{Deserialize, Serialize};

use super::parts::Part;

/// The axis of a file that points up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Up {
    /// As in Sward, and as glTF prescribes.
    #[default]
    Y,
    /// As in Blender, 3ds Max and Unreal.
    Z,
    /// What a model that had Y up is left with, if it is exported as if it had Z.
    #[serde(rename = "-z")]
    MinusZ,
    /// As bones, and models that were made along one.
    X,
}

/// The point of a model that comes to the origin, where a plant has its root.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Pivot {
    /// The origin of the file, or of the chosen node.
    #[default]
    Origin,
    /// The middle of its lowest tenth, at its lowest point.
    Base,
}

impl Up {
    /// Turns this axis onto Y, without a mirror image.
    fn turned(self, [x, y, z]: [f32; 3]) -> [f32; 3] {
        match self {
            Self::Y => [x, y, z],
            Self::Z => [x, z, -y],
            Self::MinusZ => [x, -z, y],
            Self::X => [-y, x, z],
        }
    }

    pub(super) fn turn(self, part: &mut Part) {
        part.positions.iter_mut().chain(&mut part.normals).for_each(|vector| *vector = self.turned(*vector));
    }
}

#[derive(Clone, Copy)]
pub struct Bounds {
    pub least: Vec3,
    pub greatest: Vec3,
}

impl Bounds {
    pub fn of(points: impl Iterator<Item = Vec3>) -> Self {
        let (least, greatest) = points
            .fold((Vec3::MAX, Vec3::MIN), |(least, greatest), point| (least.min(point), greatest.max(point)));
        Self { least, greatest }
    }

    pub fn height(self) -> f32 {
        self.greatest.y - self.least.y
    }

    /// Whether the two are apart when seen from above, by more than a twentieth of their height.
    pub fn is_beside(self, other: Self) -> bool {
        let gap = (self.least - other.greatest).max(other.least - self.greatest);
        gap.xz().max_element() > 0.05 * self.height().max(other.height())
    }

    /// Whether it rises from about the origin. Roots often reach a little into the ground.
    fn stands(self) -> bool {
        let origin = Self { least: Vec3::ZERO, greatest: Vec3::ZERO };
        self.height() > 0.01 * (self.greatest - self.least).max_element()
            && (-0.25..=0.1).contains(&(self.least.y / self.height()))
            && !self.is_beside(origin)
    }
}

pub fn base(part: &Part) -> Vec3 {
    let whole = Bounds::of(part.corners());
    let foot = Bounds::of(part.corners().filter(|point| point.y <= whole.least.y + 0.1 * whole.height()));
    foot.least.midpoint(foot.greatest).with_y(whole.least.y)
}

/// What is wrong with a plant that has been turned from `up`, and the keys that mend it.
pub fn fault(plant: &Part, up: Up) -> Option<String> {
    let bounds = Bounds::of(plant.corners());
    if bounds.stands() {
        return None;
    }
    let corners =
        |other: Up| [bounds.least, bounds.greatest].map(|corner| other.turned(corner.into()).into());
    let others = [(Up::Z, "z"), (Up::MinusZ, "-z"), (Up::X, "x")];
    let better =
        others.iter().find(|(other, _)| up == Up::Y && Bounds::of(corners(*other).into_iter()).stands());
    Some(match better {
        Some((_, name)) => format!("seems to lie on its side: `up = \"{name}\"` stands it up"),
        None => {
            let [x, y, z] = base(plant).to_array();
            format!(
                "does not stand on its origin, since its base is at [{x:.2}, {y:.2}, {z:.2}]: `pivot = \"base\"` \
                 roots it there, and `up` turns one that lies on its side"
            )
        }
    })
}
