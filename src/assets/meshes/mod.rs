//! Meshes, whatever their format.

mod bake;
mod fbx;
mod gltf;
mod lods;
mod materials;
mod mtl;
mod names;
mod obj;
mod parts;
mod plant;
pub(super) mod saved;
mod stance;
mod variants;

use std::collections::{BTreeMap, BTreeSet};
use std::io::Cursor;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

pub use stance::{Pivot, Up};

use super::{FileError, extension, identify, read};
use crate::{Mesh, Texture};
use parts::{Part, Parts};

const MAX_FILE_BYTES: u64 = 1 << 30;

pub(super) enum Format {
    Fbx,
    Gltf,
    Obj,
}

impl Format {
    pub(super) fn named(extension: &str) -> Option<Self> {
        match extension {
            "gltf" | "glb" => Some(Self::Gltf),
            "fbx" => Some(Self::Fbx),
            "obj" => Some(Self::Obj),
            _ => None,
        }
    }
}

/// How to read a mesh or a plant.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct MeshOptions {
    /// Reads only the nodes, or OBJ objects and groups, of this name, about their own origin. Letter case does not
    /// count, and `Fern` also chooses `Fern_LOD0` and `Fern_LOD1`.
    pub node: Option<String>,
    /// Reads only what has one of these materials, if there are any. Letter case does not count, and `Lawn` also chooses `Lawn.001`.
    #[serde(deserialize_with = "one_or_more")]
    pub material: Vec<String>,
    /// The file's axis that points up.
    pub up: Up,
    /// The point that comes to the origin.
    pub pivot: Pivot,
    /// Whether to keep the vertex colours. In many plants they are masks for another engine's wind.
    pub vertex_colors: bool,
    /// Whether to read a plant's materials. Without them its UVs are left for a texture of your own.
    pub materials: bool,
    /// Whether to make LODs for a plant that has none.
    pub lods: bool,
}

fn one_or_more<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected a material's name, or a list of those")]
    enum Names {
        One(String),
        More(Vec<String>),
    }
    Ok(match Names::deserialize(deserializer)? {
        Names::One(name) => vec![name],
        Names::More(names) => names,
    })
}

impl Default for MeshOptions {
    fn default() -> Self {
        Self {
            node: None,
            material: Vec::new(),
            up: Up::Y,
            pivot: Pivot::Origin,
            vertex_colors: true,
            materials: true,
            lods: true,
        }
    }
}

/// A mesh as it was read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MeshFile {
    /// All of the chosen triangles.
    pub mesh: Mesh,
    /// The area of those in each node that has a name.
    pub nodes: BTreeMap<String, f64>,
    /// Likewise in each material.
    pub materials: BTreeMap<String, f64>,
    /// What was left out, for the user to check.
    pub notes: Vec<String>,
    /// The other files that it names.
    pub(crate) files: Vec<PathBuf>,
}

/// A plant as it was read.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PlantFile {
    /// From one to three LODs, finest first, for [`Species::meshes`](crate::Species::meshes).
    pub meshes: Vec<Mesh>,
    /// Its materials as one picture, for [`Species::texture`](crate::Species::texture), if any of them has a texture.
    pub texture: Option<Texture>,
    /// Their normal maps in the same layout, for [`Species::normal_map`](crate::Species::normal_map).
    pub normal_map: Option<Texture>,
    /// What was left out or seems wrong, for the user to check.
    pub notes: Vec<String>,
    /// The other files that it names.
    pub(crate) files: Vec<PathBuf>,
}

/// Reads the triangles of a glTF, GLB, FBX or OBJ file as one mesh: the whole default scene with its nodes' transforms
/// applied, but for twins for collision and coarser LODs. Materials are not read.
pub fn read_mesh(path: &Path, options: &MeshOptions) -> Result<MeshFile, FileError> {
    parse_mesh(path, &contents(path)?, options)
}

/// As [`read_mesh`], from memory. `bytes` are taken for the file at `path`, and any files that they name are sought beside it.
pub fn parse_mesh(path: &Path, bytes: &[u8], options: &MeshOptions) -> Result<MeshFile, FileError> {
    let whole = || {
        if let Some(bytes) = bytes.strip_prefix(saved::MAGIC) {
            return Ok(MeshFile {
                mesh: saved::decode(bytes)?.remove(0),
                nodes: BTreeMap::new(),
                materials: BTreeMap::new(),
                notes: Vec::new(),
                files: Vec::new(),
            });
        }
        let mut parts = decode(path, bytes, options, false)?;
        keep_finest(&mut parts);
        let [mut nodes, mut materials] = [(); 2].map(|()| BTreeMap::new());
        for (place, part) in &parts.list {
            for (areas, name) in [(&mut nodes, &place.name), (&mut materials, &part.material_name)] {
                *areas.entry(name.clone()).or_default() += part.area();
                areas.remove("");
            }
        }
        let (notes, files) = (notes_on(&parts), parts.files.clone());
        let mut all = Part::joined(parts.list.iter().map(|(_, part)| part));
        drop(parts);
        if options.pivot == Pivot::Base {
            let root = stance::base(&all);
            all.move_origin(root);
        }
        Ok(MeshFile { mesh: all.to_mesh()?, nodes, materials, notes, files })
    };
    whole().map_err(|problem: String| FileError::new(path, problem))
}

/// Reads a glTF, GLB, FBX or OBJ file as a plant. Nodes whose names end in `_LOD0`, `_LOD1` and so on are its LODs.
pub fn read_plant(path: &Path, options: &MeshOptions) -> Result<PlantFile, FileError> {
    parse_plant(path, &contents(path)?, options)
}

/// As [`read_plant`], from memory, in the way of [`parse_mesh`].
pub fn parse_plant(path: &Path, bytes: &[u8], options: &MeshOptions) -> Result<PlantFile, FileError> {
    let plant = || {
        if let Some(bytes) = bytes.strip_prefix(saved::MAGIC) {
            return Ok(PlantFile { meshes: saved::decode(bytes)?, ..PlantFile::default() });
        }
        let mut parts = decode(path, bytes, options, true)?;
        let [texture, normal_map] = bake::bake(&mut parts);
        let mut notes = notes_on(&parts);
        Ok(PlantFile {
            meshes: plant::meshes(&parts, options, &mut notes)?,
            texture,
            normal_map,
            notes,
            files: parts.files,
        })
    };
    plant().map_err(|problem: String| FileError::new(path, problem))
}

/// The first few of some names.
fn listed(names: &[&str]) -> String {
    const MOST: usize = 12;
    let more = if names.len() > MOST { format!(", and {} more", names.len() - MOST) } else { String::new() };
    names[..names.len().min(MOST)].join(", ") + &more
}

fn contents(path: &Path) -> Result<Vec<u8>, FileError> {
    read(path, MAX_FILE_BYTES).map_err(|problem| FileError::new(path, problem))
}

fn read_parts(
    path: &Path,
    bytes: &[u8],
    format: Format,
    options: &MeshOptions,
    is_plant: bool,
) -> Result<Parts, String> {
    let node = options.node.as_deref();
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let mut parts = Parts::new(options, is_plant && options.materials);
    match format {
        Format::Gltf => gltf::read(bytes, path, is_plant, &mut parts)?,
        Format::Fbx => fbx::read(bytes, path, is_plant, &mut parts)?,
        Format::Obj => obj::read(bytes, path, &mut parts)?,
    }
    let [names, materials] =
        [&parts.names, &parts.material_names].map(|all| Vec::from_iter(all.iter().map(String::as_str)));
    let is_missing = |wanted: &&String| !materials.iter().any(|name| names::is_material(name, wanted));
    match (node, options.material.iter().find(is_missing)) {
        (None, _) if parts.list.is_empty() && options.material.is_empty() => Err("has no triangles".into()),
        (Some(node), _) if parts.list.is_empty() && materials.is_empty() => {
            Err(match (parts.has_wanted, &names[..]) {
                (true, []) => "has no triangles".into(),
                (false, []) => "has no names for its nodes: leave out `node`".into(),
                (_, names) => format!("has no triangles in a node `{node}`: `node` can be {}", listed(names)),
            })
        }
        (_, Some(_)) if materials.is_empty() => {
            Err("has no names for its materials: leave out `material`".into())
        }
        (_, Some(name)) => {
            Err(format!("has no triangles of a material `{name}`: `material` can be {}", listed(&materials)))
        }
        _ if parts.list.is_empty() => Err("has no triangles".into()),
        _ => Ok(parts),
    }
}

/// Leaves out what no engine draws, unless that is all there is.
fn keep_seen(parts: &mut Parts) {
    let twins = BTreeSet::from_iter(parts.list.iter().filter_map(|(place, _)| place.unseen.as_deref()));
    if !twins.is_empty() && parts.list.iter().any(|(place, _)| place.unseen.is_none()) {
        let twins = listed(&Vec::from_iter(twins));
        parts
            .notes
            .push(format!("these are left out, since their names say that they are not drawn: {twins}"));
        parts.list.retain(|(place, _)| place.unseen.is_none());
    }
}

/// A surface's coarser LODs lie in the same place, and would grow grass again.
fn keep_finest(parts: &mut Parts) {
    let mut finest = BTreeMap::new();
    for (place, _) in &parts.list {
        finest
            .entry(place.lod_group.clone())
            .and_modify(|lod| *lod = place.lod.min(*lod))
            .or_insert(place.lod);
    }
    let count = parts.list.len();
    parts.list.retain(|(place, _)| place.lod.unwrap_or(0) == 0 || finest[&place.lod_group] == place.lod);
    parts.dropped.extend((parts.list.len() < count).then_some("coarser LODs"));
}

/// The chosen parts with Y up, of which there is at least one.
fn decode(path: &Path, bytes: &[u8], options: &MeshOptions, is_plant: bool) -> Result<Parts, String> {
    let start = identify::start(&mut Cursor::new(bytes))?;
    let mismatch = || {
        identify::mismatch(&start, path, "a glTF, GLB, FBX or OBJ mesh", "export it as one, and name it so")
    };
    let signed = [(&b"glTF"[..], Format::Gltf), (b"Kaydara FBX", Format::Fbx), (b"; FBX", Format::Fbx)];
    let signed =
        signed.into_iter().find_map(|(signature, format)| start.starts_with(signature).then_some(format));
    let is_signed = signed.is_some();
    let format = signed.or(Format::named(&extension(path))).ok_or_else(mismatch)?;
    let is_foreign =
        !is_signed && (identify::recognize(&start, path).is_some() || !identify::is_text(&start));
    let mut parts = read_parts(path, bytes, format, options, is_plant)
        .map_err(|problem| if is_foreign { mismatch() } else { problem })?;
    keep_seen(&mut parts);
    for (_, part) in &mut parts.list {
        options.up.turn(part);
        if !options.vertex_colors {
            part.colors.clear();
        }
    }
    Ok(parts)
}

fn notes_on(parts: &Parts) -> Vec<String> {
    let dropped = Vec::from_iter(parts.dropped.iter().copied());
    let dropped = (!dropped.is_empty()).then(|| format!("these are not read: {}", listed(&dropped)));
    parts.notes.iter().cloned().chain(dropped).collect()
}
