//! A triangle mesh: as a surface to grow on, or as the shape of a plant.

use std::sync::{Arc, OnceLock};

use glam::Vec3;

use super::limits::Limits;
use super::tree::BoxTree;
use super::{Map, MeshPaint, Texture};
use crate::settings::settings;
use crate::{Error, Result};

/// A channel of an image or of vertex colours. In a grey image, red, green and blue are all the grey.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
pub enum Channel {
    /// The first channel.
    #[default]
    #[cfg_attr(feature = "serde", serde(alias = "r"))]
    Red,
    /// The second.
    #[cfg_attr(feature = "serde", serde(alias = "g"))]
    Green,
    /// The third.
    #[cfg_attr(feature = "serde", serde(alias = "b"))]
    Blue,
    /// The alpha channel.
    #[cfg_attr(feature = "serde", serde(alias = "a"))]
    Alpha,
}

#[derive(Clone, Default)]
struct Data {
    positions: Vec<[f32; 3]>,
    triangles: Vec<[u32; 3]>,
    normals: Vec<[f32; 3]>,
    uvs: Vec<[f32; 2]>,
    colors: Vec<[f32; 4]>,
    /// For each vertex, in rising order; or none.
    variants: Vec<u8>,
    /// Of the triangles, from the first ray on.
    tree: OnceLock<BoxTree>,
}

/// Triangles, with optional normals, texture coordinates and colours at their vertices.
///
/// Clones share their data, and two meshes are equal only if one is a clone of the other.
#[derive(Clone, Default)]
pub struct Mesh(Arc<Data>);

impl PartialEq for Mesh {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || (self.0.triangles.is_empty() && other.0.triangles.is_empty())
    }
}

impl std::fmt::Debug for Mesh {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "Mesh({} triangles)", self.0.triangles.len())
    }
}

/// No coordinate may be larger than this, so that areas fit in a float.
pub(crate) const MAX_COORDINATE: f32 = 1e7;

fn checked<const N: usize>(name: &str, values: &[[f32; N]], count: usize) -> Result<Vec<[f32; N]>> {
    if values.len() != count {
        return Err(Error::invalid(name, format!("has {} entries for {count} vertices", values.len())));
    }
    match values.iter().position(|value| !value.iter().all(|part| part.abs() <= MAX_COORDINATE)) {
        Some(index) => Err(Error::invalid(
            name,
            format!("has {:?} at vertex {index}; values must be within 1e7 of 0", values[index]),
        )),
        None => Ok(values.to_vec()),
    }
}

/// Appends an attribute of `added` vertices to that of `before`, filling in where only one side has it.
pub(crate) fn merge<T: Clone>(all: &mut Vec<T>, part: &[T], [before, added]: [usize; 2], missing: T) {
    if !all.is_empty() || !part.is_empty() {
        all.resize(before, missing.clone());
        all.extend_from_slice(part);
        all.resize(before + added, missing);
    }
}

impl Mesh {
    /// The most triangles in a mesh.
    pub const MAX_TRIANGLES: usize = 2_500_000;

    /// A mesh from positions and three indices for each triangle. Triangles with no area grow nothing.
    ///
    /// Where a vertex has no normal, grass grows on the side from which the corners run anticlockwise.
    pub fn new(positions: &[[f32; 3]], indices: &[u32]) -> Result<Self> {
        let (triangles, rest) = indices.as_chunks::<3>();
        if !rest.is_empty() || triangles.len() > Self::MAX_TRIANGLES {
            let problem = format!(
                "has {} entries; it needs three for each of at most {} triangles",
                indices.len(),
                Self::MAX_TRIANGLES
            );
            return Err(Error::invalid("indices", problem));
        }
        if let Some(index) = indices.iter().find(|&&index| index as usize >= positions.len()) {
            return Err(Error::invalid(
                "indices",
                format!("has {index}, but there are {} vertices", positions.len()),
            ));
        }
        let positions = checked("positions", positions, positions.len())?;
        Ok(Self(Arc::new(Data { positions, triangles: triangles.to_vec(), ..Data::default() })))
    }

    /// One mesh for [`Species::meshes`](crate::Species::meshes) that holds up to 16, of which each plant shows one.
    /// They keep their sizes relative to each other.
    pub fn from_variants(variants: &[Self]) -> Result<Self> {
        let triangles: usize = variants.iter().map(|mesh| mesh.triangles().len()).sum();
        let count: u32 = variants.iter().map(Self::variant_count).sum();
        if !(1..=16).contains(&count)
            || triangles > Self::MAX_TRIANGLES
            || variants.iter().any(|mesh| mesh.triangles().is_empty())
        {
            let problem =
                format!("must be from 1 to 16 meshes that have triangles, {} at most", Self::MAX_TRIANGLES);
            return Err(Error::invalid("variants", problem));
        }
        let mut all = Data::default();
        for mesh @ Self(own) in variants {
            let (first, next) = (all.positions.len(), all.variants.last().map_or(0, |last| last + 1));
            let counts = [first, own.positions.len()];
            merge(&mut all.normals, &own.normals, counts, [0.0; 3]);
            merge(&mut all.uvs, &own.uvs, counts, [0.0; 2]);
            merge(&mut all.colors, &own.colors, counts, [1.0; 4]);
            all.variants.extend((0..counts[1]).map(|vertex| next + mesh.variant_at(vertex).unwrap_or(0)));
            all.positions.extend(&own.positions);
            all.triangles.extend(own.triangles.iter().map(|corners| corners.map(|at| at + first as u32)));
        }
        Ok(Self(Arc::new(all)))
    }

    pub(super) fn tree(&self) -> &OnceLock<BoxTree> {
        &self.0.tree
    }

    pub(crate) fn variant_count(&self) -> u32 {
        self.0.variants.last().map_or(1, |&last| u32::from(last) + 1)
    }

    /// None if it has no variants.
    pub(crate) fn variant_at(&self, vertex: usize) -> Option<u8> {
        self.0.variants.get(vertex).copied().filter(|_| self.variant_count() > 1)
    }

    /// Gives each vertex its variant. They must be in rising order.
    #[cfg(feature = "assets")]
    pub(crate) fn with_variants(mut self, variants: &[u32]) -> Result<Self> {
        if !variants.is_sorted() || variants.len() != self.0.positions.len() || variants.last() >= Some(&16) {
            return Err(Error::invalid("variants", "must number each vertex, from 0 up to 15 at most"));
        }
        Arc::make_mut(&mut self.0).variants = variants.iter().map(|&variant| variant as u8).collect();
        Ok(self)
    }

    /// The normal of each vertex as it was given, or none.
    #[cfg(feature = "assets")]
    pub(crate) fn given_normals(&self) -> &[[f32; 3]] {
        &self.0.normals
    }

    /// These triangles of its vertices, without the vertices that they do not use.
    #[cfg(feature = "assets")]
    pub(crate) fn with_triangles(&self, indices: &[u32]) -> Self {
        let used = Vec::from_iter(std::collections::BTreeSet::from_iter(indices.iter().copied()));
        fn kept<T: Copy>(all: &[T], used: &[u32]) -> Vec<T> {
            used.iter().filter_map(|&vertex| all.get(vertex as usize).copied()).collect()
        }
        let renumbered = |vertex: u32| used.partition_point(|&other| other < vertex) as u32;
        Self(Arc::new(Data {
            tree: OnceLock::new(),
            positions: kept(&self.0.positions, &used),
            triangles: indices
                .as_chunks()
                .0
                .iter()
                .map(|corners: &[u32; 3]| corners.map(renumbered))
                .collect(),
            normals: kept(&self.normals(), &used),
            uvs: kept(&self.0.uvs, &used),
            colors: kept(&self.0.colors, &used),
            variants: kept(&self.0.variants, &used),
        }))
    }

    /// Adds a normal for each vertex. One of no length counts as missing.
    pub fn with_normals(mut self, normals: &[[f32; 3]]) -> Result<Self> {
        Arc::make_mut(&mut self.0).normals = checked("normals", normals, self.0.positions.len())?;
        Ok(self)
    }

    /// Adds texture coordinates for each vertex, with 0, 0 at a picture's top left.
    pub fn with_uvs(mut self, uvs: &[[f32; 2]]) -> Result<Self> {
        Arc::make_mut(&mut self.0).uvs = checked("uvs", uvs, self.0.positions.len())?;
        Ok(self)
    }

    /// Adds a linear RGBA colour for each vertex.
    pub fn with_colors(mut self, colors: &[[f32; 4]]) -> Result<Self> {
        Arc::make_mut(&mut self.0).colors = checked("colors", colors, self.0.positions.len())?;
        Ok(self)
    }

    /// The position of each vertex.
    pub fn positions(&self) -> &[[f32; 3]] {
        &self.0.positions
    }

    /// The vertices of each triangle.
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.0.triangles
    }

    /// The texture coordinates of each vertex, or none.
    pub fn uvs(&self) -> &[[f32; 2]] {
        &self.0.uvs
    }

    /// The colour of each vertex, or none.
    pub fn colors(&self) -> &[[f32; 4]] {
        &self.0.colors
    }

    /// The unit normal of each vertex: the one given, or else the mean over its triangles by area.
    pub fn normals(&self) -> Vec<[f32; 3]> {
        let mut sums = vec![Vec3::ZERO; self.0.positions.len()];
        for &triangle in self.triangles() {
            let [a, b, c] = self.corners(triangle);
            triangle.iter().for_each(|&vertex| sums[vertex as usize] += (b - a).cross(c - a));
        }
        let given = |vertex: usize| Vec3::from(*self.0.normals.get(vertex)?).try_normalize();
        sums.iter()
            .enumerate()
            .map(|(vertex, sum)| given(vertex).unwrap_or(sum.normalize_or(Vec3::Y)).into())
            .collect()
    }

    pub(crate) fn corners(&self, triangle: [u32; 3]) -> [Vec3; 3] {
        triangle.map(|vertex| self.0.positions[vertex as usize].into())
    }

    /// The height and the radius about the Y axis of the mesh as a plant, whose root is at its origin.
    pub(crate) fn plant_size(&self) -> (f32, f32) {
        self.positions()
            .iter()
            .fold((0.0, 0.0), |(height, radius), [x, y, z]| (y.max(height), x.hypot(*z).max(radius)))
    }

    pub(crate) fn area(&self) -> f64 {
        self.triangles().iter().map(|&triangle| f64::from(area(self.corners(triangle)))).sum()
    }
}

pub(crate) fn area([a, b, c]: [Vec3; 3]) -> f32 {
    0.5 * (b - a).cross(c - a).length()
}

settings! {
    /// A mesh that grass grows all over, by its area. Its maps follow its texture coordinates, and repeat.
    pub struct MeshSurface {
        /// Which way grass grows: 0 is along the normal, and 1 is straight up in the world.
        upright: f32 = 0.0, 0.0..=1.0;
        /// The least and greatest slope on which grass grows, in degrees from the field's own up. With 90, overhangs grow it too.
        slope: [f32; 2] = [0.0, 90.0], 0.0..=90.0;
        /// The channel of the vertex colours that multiplies the density, if any.
        vertex_mask: Option<Channel> = None;
        /// The size of the clusters of triangles that are culled together, in the mesh's units. Changing
        /// it moves every blade.
        patch_size: f32 = 2.0, 0.001..=10000.0;

        /// The mesh.
        #[cfg_attr(feature = "serde", serde(skip))]
        mesh: Mesh = Mesh::default();
        /// Multiplies the density of every species, clamped to 0..1.
        #[cfg_attr(feature = "serde", serde(skip))]
        density_map: Option<Map> = None;
        /// Replaces each species' middle colour, by as much as its alpha says.
        #[cfg_attr(feature = "serde", serde(skip))]
        color_map: Option<Texture> = None;
        /// What [`Field::paint`](crate::Field::paint) has painted on it.
        #[cfg_attr(feature = "serde", serde(skip))]
        paint: Option<MeshPaint> = None;
    }
}

impl MeshSurface {
    /// Grass all over `mesh`.
    pub fn new(mesh: Mesh) -> Self {
        Self { mesh, ..Self::default() }
    }

    pub(crate) fn limits(&self) -> Limits {
        Limits { slope: self.slope, ..Limits::NONE }
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.vertex_mask.is_some() && self.mesh.colors().is_empty() {
            return Err(Error::invalid("vertex_mask", "is set, but the mesh has no vertex colours"));
        }
        self.check_ranges()
    }
}
