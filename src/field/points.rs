//! Plants that are placed one by one.

use std::sync::Arc;

use glam::{Vec2, Vec3};
use half::f16;

use super::Field;
use super::clusters::{bounds, pack_normal, split, texel};
use super::grid::Table;
use super::mesh::MAX_COORDINATE;
use super::noise::hash;
use crate::constants::TEXELS_PER_BLOCK;
use crate::settings::check;
use crate::{Error, Result};

pub(crate) const POINTS_PER_CLUSTER: usize = TEXELS_PER_BLOCK as usize / 2 - 1;

/// One placed plant.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// Its root, in the field's space.
    pub position: [f32; 3],
    /// The way it grows, of any length but zero.
    pub normal: [f32; 3],
    /// Multiplies its width, from 0 to 100.
    pub width: f32,
    /// Multiplies its height, from 0 to 100.
    pub height: f32,
    /// Multiplies its colour, each channel from 0 to 100.
    pub color: [f32; 3],
    /// The index of its species in the field.
    pub species: u32,
}

impl Point {
    /// An unchanged plant of the first species.
    pub fn new(position: [f32; 3], normal: [f32; 3]) -> Self {
        Self { position, normal, width: 1.0, height: 1.0, color: [1.0; 3], species: 0 }
    }

    pub(crate) fn check(&self) -> Result<()> {
        check("position", &self.position, -MAX_COORDINATE, MAX_COORDINATE)?;
        check("width", &self.width, 0.0, 100.0)?;
        check("height", &self.height, 0.0, 100.0)?;
        check("color", &self.color, 0.0, 100.0)?;
        check("species", &(self.species as f32), 0.0, Field::MAX_SPECIES as f32 - 1.0)?;
        Vec3::from(self.normal)
            .try_normalize()
            .map(drop)
            .ok_or_else(|| Error::invalid("normal", "must be finite and not zero"))
    }

    /// From the position alone, so that no edit changes a plant's looks or its turn to be thinned.
    fn seed(&self) -> u32 {
        self.position.iter().fold(0, |seed, part| hash(seed ^ part.to_bits()))
    }
}

/// Nearby points of one species, in an order in which every prefix is a fair sample.
#[derive(Clone, Default)]
pub(crate) struct Cluster {
    pub points: Vec<Point>,
    pub bounds: [Vec3; 2],
    /// The greatest width and height.
    pub size: Vec2,
}

impl Cluster {
    pub fn new(mut points: Vec<Point>) -> Arc<Self> {
        points.sort_by_key(Point::seed);
        let bounds = if points.is_empty() {
            [Vec3::ZERO; 2]
        } else {
            bounds(points.iter().map(|point| point.position.into()))
        };
        let size =
            points.iter().map(|point| Vec2::new(point.width, point.height)).fold(Vec2::ZERO, Vec2::max);
        Arc::new(Self { points, bounds, size })
    }

    pub fn species(&self) -> Option<u32> {
        self.points.first().map(|point| point.species)
    }

    fn texels(&self) -> Vec<[u32; 4]> {
        let halves = |low: f32, high: f32| {
            u32::from(f16::from_f32(low).to_bits()) | u32::from(f16::from_f32(high).to_bits()) << 16
        };
        let mut texels = vec![
            texel(self.bounds[0], self.points.len() as u32 | self.species().unwrap_or(0) << 16),
            texel(self.bounds[1], halves(self.size.x, self.size.y)),
        ];
        for point @ Point { color: [red, green, blue], .. } in &self.points {
            texels.push(texel(point.position.into(), pack_normal(Vec3::from(point.normal).normalize())));
            texels.push([
                halves(point.width, point.height),
                halves(*red, *green),
                halves(*blue, 0.0),
                hash(point.seed()),
            ]);
        }
        texels
    }
}

/// A surface that is a list of points. Species of any kind but shell grow on it, one plant at each point.
///
/// Clones share their points as those of a [`Map`](crate::Map) share their values.
#[derive(Clone, Default)]
pub struct Points(pub(crate) Arc<Vec<Arc<Cluster>>>);

impl PartialEq for Points {
    fn eq(&self, other: &Self) -> bool {
        self.0.len() == other.0.len()
            && self.0.iter().zip(other.0.iter()).all(|(first, second)| Arc::ptr_eq(first, second))
    }
}

impl std::fmt::Debug for Points {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "Points({})", self.len())
    }
}

impl Points {
    /// The most points in a list.
    pub const MAX: usize = 4_000_000;
    /// What fits in a table of 4096 by 4096 texels, which every device allows.
    pub(crate) const MAX_CLUSTERS: usize = 4096 * 4096 / TEXELS_PER_BLOCK as usize;

    /// A list of these points. It does not keep their order.
    pub fn new(points: &[Point]) -> Result<Self> {
        let mut list = Self::default();
        list.add(points)?;
        Ok(list)
    }

    /// The number of points.
    pub fn len(&self) -> usize {
        self.0.iter().map(|cluster| cluster.points.len()).sum()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Each point.
    pub fn iter(&self) -> impl Iterator<Item = &Point> {
        self.0.iter().flat_map(|cluster| &cluster.points)
    }

    pub(super) fn remove_species(&mut self, removed: u32) {
        let clusters = Arc::make_mut(&mut self.0);
        clusters.retain(|cluster| cluster.species() != Some(removed));
        for cluster in clusters.iter_mut().filter(|cluster| cluster.species() > Some(removed)) {
            Arc::make_mut(cluster).points.iter_mut().for_each(|point| point.species -= 1);
        }
    }

    /// Adds points. Those that are near a cluster with room join it, so that painting leaves few clusters.
    pub fn add(&mut self, points: &[Point]) -> Result<()> {
        /// Metres across that a cluster may grow to by taking in points.
        const JOIN_SIZE: f32 = 3.0;
        if self.len() + points.len() > Self::MAX {
            return Err(Error::invalid(
                "points",
                format!("would be {}; a list holds at most {}", self.len() + points.len(), Self::MAX),
            ));
        }
        points.iter().enumerate().try_for_each(|(index, point)| {
            point.check().map_err(|error| error.under(&format!("points[{index}]")))
        })?;
        let mut points = points.to_vec();
        points.sort_by_key(|point| point.species);
        let mut groups = Vec::new();
        for one_species in points.chunk_by_mut(|first, second| first.species == second.species) {
            split(
                one_species,
                &|point| point.position.into(),
                &|group| group.len() <= POINTS_PER_CLUSTER,
                &mut groups,
            );
        }

        let mut clusters = Vec::clone(&self.0);
        // A search for each of thousands of groups would take quadratic time, and they are nearly full anyway.
        let searched = if groups.len() <= 256 { clusters.len() } else { 0 };
        for group in groups {
            let added = Cluster::new(group.to_vec());
            let takes_in = |cluster: &Arc<Cluster>| {
                let size = cluster.bounds[1].max(added.bounds[1]) - cluster.bounds[0].min(added.bounds[0]);
                cluster.species() == added.species()
                    && cluster.points.len() + group.len() <= POINTS_PER_CLUSTER
                    && size.max_element() <= JOIN_SIZE
            };
            let old = &clusters[..searched];
            match old
                .iter()
                .position(takes_in)
                .or_else(|| old.iter().position(|cluster| cluster.points.is_empty()))
            {
                Some(index) => clusters[index] = Cluster::new([&clusters[index].points, group].concat()),
                None => clusters.push(added),
            }
        }
        if clusters.len() > Self::MAX_CLUSTERS {
            return Err(Error::invalid("points", "are too scattered by edits: make a new list from them"));
        }
        self.0 = Arc::new(clusters);
        Ok(())
    }

    /// The table of these points. `before` is an earlier list and its table, which is kept where it holds.
    pub(crate) fn table(&self, before: Option<(&Self, &Table)>) -> Table {
        const BLOCK: usize = TEXELS_PER_BLOCK as usize;
        let before = before.filter(|(_, table)| table.room() >= self.0.len() * BLOCK);
        // With room to paint into, since a table that grows is uploaded whole.
        let roomy =
            || Table::with_room((self.0.len() + self.0.len() / 4 + 256).min(Self::MAX_CLUSTERS) * BLOCK);
        let mut table = before.map_or_else(roomy, |(_, table)| table.clone());
        for (index, cluster) in self.0.iter().enumerate() {
            if !before
                .and_then(|(points, _)| points.0.get(index))
                .is_some_and(|old| Arc::ptr_eq(old, cluster))
            {
                table.write(index * BLOCK, &cluster.texels());
            }
        }
        table
    }
}
