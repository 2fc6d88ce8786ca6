//! The pieces of a file that the options choose, and how they join into one mesh.

use std::collections::BTreeSet;

use glam::{DMat3, DMat4, Vec3};

use super::materials::{MAX_MATERIALS, Material};
use super::{MeshOptions, names};
use crate::Mesh;
use crate::field::mesh::{area, merge};

/// Part of a mesh. An attribute that it lacks is empty.
#[derive(Clone, Default)]
pub struct Part {
    pub positions: Vec<[f32; 3]>,
    pub normals: Vec<[f32; 3]>,
    pub uvs: Vec<[f32; 2]>,
    pub colors: Vec<[f32; 4]>,
    pub indices: Vec<u32>,
    /// Its place in `Parts::materials`.
    pub material: Option<usize>,
    /// Empty if it has none.
    pub material_name: String,
}

/// Where a part is among a file's nodes.
#[derive(Clone, Default)]
pub struct Place {
    /// The name of the innermost node that has one, without its LOD.
    pub name: String,
    /// From the name of the innermost node that has one.
    pub lod: Option<u32>,
    /// What it is a LOD of.
    pub lod_group: String,
    /// The origin of the chosen node that it is in, if it is in one.
    root: Option<Vec3>,
    /// The names of the nodes that it is in, without their LODs.
    path: Vec<String>,
    /// The node that makes it a twin for collision or the like, if one does. A node that is asked for by name is none.
    pub unseen: Option<String>,
}

/// The chosen parts so far.
#[derive(Default)]
pub struct Parts {
    /// The name of the node to read, in lower case, or else all are.
    pub wanted: Option<String>,
    /// The materials to read, or else all are.
    wanted_materials: Vec<String>,
    pub list: Vec<(Place, Part)>,
    /// Of the nodes that have triangles, without their LODs; and of the materials in those that are chosen.
    pub names: BTreeSet<String>,
    pub material_names: BTreeSet<String>,
    /// Whether the node to read is there at all.
    pub has_wanted: bool,
    /// What the file has that is not read.
    pub dropped: BTreeSet<&'static str>,
    pub notes: Vec<String>,
    /// The buffers, libraries and pictures that were sought beside the file.
    pub files: Vec<std::path::PathBuf>,
    pub reads_materials: bool,
    /// Those that the chosen parts use, and the file's number for each.
    pub materials: Vec<Material>,
    material_numbers: Vec<usize>,
    vertices: usize,
    triangles: usize,
}

impl Parts {
    pub fn new(options: &MeshOptions, reads_materials: bool) -> Self {
        let wanted = options.node.as_ref().map(|name| name.trim().to_lowercase());
        Self { wanted, wanted_materials: options.material.clone(), reads_materials, ..Self::default() }
    }

    /// The place of the file's material `number`, which is read when it is first used.
    pub fn material(&mut self, number: usize, read: impl FnOnce(&mut Self) -> Material) -> Option<usize> {
        if self.reads_materials && !self.material_numbers.contains(&number) {
            if self.materials.len() == MAX_MATERIALS {
                self.dropped.insert("materials past the 64th");
                return None;
            }
            let material = read(self);
            self.materials.push(material);
            self.material_numbers.push(number);
        }
        self.material_numbers.iter().position(|&known| known == number)
    }

    /// The place of a node that is called `name`, inside `parent`. `origin` is in the file's space.
    pub fn enter(&mut self, parent: &Place, name: Option<&str>, origin: Vec3) -> Place {
        let Some(name) = name.map(str::trim).filter(|name| !name.is_empty()) else { return parent.clone() };
        let (stem, lod) = names::split_lod(name).map_or((name, None), |(stem, lod)| (stem, Some(lod)));
        let stem = if stem.is_empty() { &parent.name } else { stem };
        let is_wanted = [name, stem].iter().any(|name| Some(name.to_lowercase()) == self.wanted);
        self.has_wanted |= is_wanted;
        Place {
            path: parent
                .path
                .iter()
                .take(16)
                .cloned()
                .chain((!stem.is_empty()).then(|| stem.into()))
                .collect(),
            unseen: parent
                .unseen
                .clone()
                .or(names::is_unseen(name).then(|| name.into()))
                .filter(|_| !is_wanted),
            name: stem.into(),
            lod: lod.or(parent.lod),
            lod_group: if lod.is_none() && parent.lod.is_some() {
                parent.lod_group.clone()
            } else {
                stem.into()
            },
            root: parent.root.or(is_wanted.then_some(origin)),
        }
    }

    /// Of some triangles in a place. `material` is empty if they have none.
    pub fn chooses(&mut self, place: &Place, material: &str) -> bool {
        self.names.extend(place.path.iter().cloned());
        if self.wanted.is_some() && place.root.is_none() {
            return false;
        }
        self.material_names.extend((!material.is_empty()).then(|| material.to_owned()));
        self.wanted_materials.is_empty()
            || self.wanted_materials.iter().any(|wanted| names::is_material(material, wanted))
    }

    pub fn check_room(&self, vertices: usize, triangles: usize) -> Result<(), String> {
        if triangles.saturating_add(self.triangles) > Mesh::MAX_TRIANGLES
            || vertices.saturating_add(self.vertices) > 3 * Mesh::MAX_TRIANGLES
        {
            return Err(format!(
                "has over {} triangles, or three times as many vertices: decimate it",
                Mesh::MAX_TRIANGLES
            ));
        }
        Ok(())
    }

    /// A chosen node comes to the origin, from wherever the file has laid it out.
    pub fn add(&mut self, place: &Place, mut part: Part) -> Result<(), String> {
        let count = part.positions.len();
        self.check_room(count, part.indices.len() / 3)?;
        if let Some(index) = part.indices.iter().find(|&&index| index as usize >= count) {
            return Err(format!("has the index {index} in a part of {count} vertices"));
        }
        let lengths = [part.normals.len(), part.uvs.len(), part.colors.len()];
        if let Some(length) = lengths.iter().find(|length| ![0, count].contains(length)) {
            return Err(format!("has an attribute for {length} of a part's {count} vertices"));
        }
        if let Some(root) = place.root {
            part.move_origin(root);
        }
        (self.vertices, self.triangles) = (self.vertices + count, self.triangles + part.indices.len() / 3);
        if !part.indices.is_empty() {
            self.list.push((place.clone(), part));
        }
        Ok(())
    }
}

impl Part {
    pub fn joined<'a>(parts: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut all = Self::default();
        for part in parts {
            let counts @ [before, _] = [all.positions.len(), part.positions.len()];
            merge(&mut all.normals, &part.normals, counts, [0.0; 3]);
            merge(&mut all.uvs, &part.uvs, counts, [0.0; 2]);
            merge(&mut all.colors, &part.colors, counts, [1.0; 4]);
            all.positions.extend(&part.positions);
            all.indices.extend(part.indices.iter().map(|index| index + before as u32));
        }
        all
    }

    /// A mirror would turn its triangles inside out, so those are turned back.
    pub fn moved(mut self, transform: DMat4) -> Self {
        let for_normals = DMat3::from_mat4(transform).inverse().transpose();
        let wide = |vector: [f32; 3]| Vec3::from(vector).as_dvec3();
        self.positions
            .iter_mut()
            .for_each(|point| *point = transform.transform_point3(wide(*point)).as_vec3().into());
        self.normals
            .iter_mut()
            .for_each(|normal| *normal = (for_normals * wide(*normal)).normalize_or_zero().as_vec3().into());
        if transform.determinant() < 0.0 {
            self.indices.chunks_exact_mut(3).for_each(|corners| corners.swap(1, 2));
        }
        self
    }

    pub fn area(&self) -> f64 {
        let corner = |index: u32| Vec3::from(self.positions[index as usize]);
        self.indices.as_chunks().0.iter().map(|corners| f64::from(area(corners.map(corner)))).sum()
    }

    pub fn move_origin(&mut self, to: Vec3) {
        self.positions.iter_mut().for_each(|point| *point = (Vec3::from(*point) - to).into());
    }

    /// The corners of its triangles.
    pub fn corners(&self) -> impl Iterator<Item = Vec3> + Clone {
        self.indices.iter().map(|&index| self.positions[index as usize].into())
    }

    pub fn to_mesh(&self) -> Result<Mesh, String> {
        let build = || {
            let mut mesh = Mesh::new(&self.positions, &self.indices)?;
            if !self.normals.is_empty() {
                mesh = mesh.with_normals(&self.normals)?;
            }
            if !self.uvs.is_empty() {
                mesh = mesh.with_uvs(&self.uvs)?;
            }
            if self.colors.is_empty() { Ok(mesh) } else { mesh.with_colors(&self.colors) }
        };
        build().map_err(|error| error.to_string())
    }
}
