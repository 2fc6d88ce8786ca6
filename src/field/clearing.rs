//! Places that grass keeps out of.

use glam::{DVec3, Quat, Vec3};

use crate::settings::{check, settings};
use crate::{Error, Result};

settings! {
    /// A box in world space, grown by a radius, that no plant gets into. With no size it is a sphere, and with a length
    /// alone a capsule. With points it is a road.
    pub struct Clearing {
        /// Its center.
        position: [f64; 3] = [0.0; 3], -1e10..=1e10;
        /// The box's whole extent along its own axes, in metres.
        size: [f32; 3] = [0.0; 3], 0.0..=10000.0;
        /// How far it reaches beyond the box, in metres.
        radius: f32 = 0.0, 0.0..=10000.0;
        /// The quaternion that turns it, as X, Y, Z and W. A scene file has degrees, as it does for a field.
        #[cfg_attr(feature = "serde", serde(with = "degrees"))]
        rotation: [f32; 4] = [0.0, 0.0, 0.0, 1.0];
        /// The width of the band outside it, in metres, across which the grass thins out.
        edge: f32 = 0.3, 0.0..=1000.0;
        /// A line that takes the place of the box. Its points are counted from `position`, and turned with it.
        #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Vec::is_empty"))]
        points: Vec<[f64; 3]> = Vec::new();
    }
}

impl Clearing {
    /// A box along the world's axes.
    pub fn cuboid(center: [f64; 3], size: [f32; 3]) -> Self {
        Self { position: center, size, ..Self::default() }
    }

    /// A sphere.
    pub fn sphere(center: [f64; 3], radius: f32) -> Self {
        Self { position: center, radius, ..Self::default() }
    }

    /// A capsule between the centers of its ends.
    pub fn capsule(start: [f64; 3], end: [f64; 3], radius: f32) -> Self {
        let (start, end) = (DVec3::from(start), DVec3::from(end));
        let axis = (end - start).as_vec3();
        Self {
            size: [axis.length(), 0.0, 0.0],
            rotation: Quat::from_rotation_arc(Vec3::X, axis.normalize_or(Vec3::X)).into(),
            ..Self::sphere(start.midpoint(end).into(), radius)
        }
    }

    /// All that is within `radius` of a line through points.
    pub fn road(points: &[[f64; 3]], radius: f32) -> Self {
        Self { points: points.to_vec(), radius, ..Self::default() }
    }

    pub(crate) fn check(&self) -> Result<()> {
        self.check_ranges()?;
        self.points.iter().try_for_each(|point| check("points", point, -1e10, 1e10))?;
        if !self.points.is_empty() && self.size != [0.0; 3] {
            return Err(Error::invalid(
                "size",
                "is for a box, and this has points: give its width by radius",
            ));
        }
        if !(0.9..=1.1).contains(&Quat::from_array(self.rotation).length()) {
            return Err(Error::invalid(
                "rotation",
                format!("must be a unit quaternion, not {:?}", self.rotation),
            ));
        }
        Ok(())
    }
}

/// A quaternion as turns about X, Y and Z.
#[cfg(feature = "serde")]
mod degrees {
    use glam::{DQuat, EulerRot, Quat};
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<S: Serializer>(rotation: &[f32; 4], serializer: S) -> Result<S::Ok, S::Error> {
        let (y, x, z) = Quat::from_array(*rotation).as_dquat().normalize().to_euler(EulerRot::YXZ);
        // Rounded, so that whole degrees come back whole.
        [x, y, z].map(|angle| (1e3 * angle.to_degrees()).round() / 1e3 + 0.0).serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<[f32; 4], D::Error> {
        let [x, y, z] = <[f64; 3]>::deserialize(deserializer)?.map(f64::to_radians);
        Ok(DQuat::from_euler(EulerRot::YXZ, y, x, z).as_quat().into())
    }
}
